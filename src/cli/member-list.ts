import type { Truss, TrussAnalysis } from '../structural/index.js';

type Column = [title: string, cell: (bar: number) => number | string];

/** The bars that have not vanished as CSV, in the truss's units. */
export function memberList(truss: Truss, { areas, volumes, utilization, loadCases }: TrussAnalysis): string {
  const { name, bars, groups, density } = truss;
  const groupOf = new Map(groups?.flatMap((group, k) => group.map((bar) => [bar, k])));
  const columns: (Column | undefined | null)[] = [
    name ? ['truss', () => name] : null,
    ['bar', (bar) => bar],
    ['from', (bar) => bars[bar][0]],
    ['to', (bar) => bars[bar][1]],
    groups && ['group', (bar) => groupOf.get(bar) ?? ''],
    ['length', (bar) => volumes[bar] / areas[bar]],
    ['area', (bar) => areas[bar]],
    density ? ['mass', (bar) => density * volumes[bar]] : null,
    utilization.stress && ['stress utilization', (bar) => utilization.stress![bar]],
    ['buckling utilization', (bar) => utilization.memberBuckling[bar]],
    ...loadCases.flatMap(({ forces, stresses }, k): Column[] => [
      [`force ${k}`, (bar) => forces[bar]],
      [`stress ${k}`, (bar) => stresses[bar]],
    ]),
  ];
  const shown = columns.filter((column) => Array.isArray(column));
  const rows = [...bars.keys()]
    .filter((bar) => areas[bar] > 0)
    .map((bar) => shown.map(([, cell]) => field(cell(bar))));
  return [shown.map(([title]) => title), ...rows].map((row) => `${row.join(',')}\r\n`).join('');
}

/** A spreadsheet would run text that begins like a formula, unless an apostrophe comes first. */
function field(value: number | string): string {
  if (typeof value === 'number') return String(Number(value.toPrecision(12)));
  const text = value.replace(/\p{Cc}/gu, ' ').replace(/(^|[;,])(?=[\s"]*[=+\-@])/g, "$1'");
  return text && `"${text.replaceAll('"', '""')}"`;
}
