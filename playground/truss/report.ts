import type { Truss, TrussResult } from 'nsdp/structural';
import { formatNumber } from '../shared/format.js';
import { table } from '../shared/tables.js';
import type { Figures } from '../shared/verdict.js';

export interface Solved {
  truss: Truss;
  result: TrussResult;
  /** Then it is in newtons and metres. A file's units are unknown. */
  isSketch: boolean;
}

const UNITS = {
  mass: ['kg', 1],
  length: ['m', 1],
  area: ['mm²', 1e6],
  force: ['kN', 1e-3],
  stress: ['MPa', 1e-6],
  displacement: ['mm', 1e3],
} as const;
// As a share of the largest area or force.
const NEGLIGIBLE = { area: 1e-5, force: 1e-6 };

function amount(isSketch: boolean, kind: keyof typeof UNITS, value: number): string {
  return formatNumber(isSketch ? UNITS[kind][1] * value : value, 4);
}

function largest(values: number[]): number {
  return values.reduce((most, value) => Math.max(most, value), 0);
}

function remaining({ areas }: TrussResult): number[] {
  const least = NEGLIGIBLE.area * largest(areas);
  return [...areas.keys()].filter((bar) => areas[bar] >= least).sort((a, b) => areas[b] - areas[a]);
}

export function sizeOf({ density }: Truss, isSketch: boolean, volume: number): Figures {
  if (!density) return { Volume: formatNumber(volume, 4) };
  return { Mass: `${formatNumber(density * volume, 4)}${isSketch ? ' kg' : ''}` };
}

export function figuresOf({ truss, result, isSketch }: Solved): Figures {
  const { loadCases, utilization, frequencies } = result;
  const bars = remaining(result);
  const withUnit = (kind: keyof typeof UNITS, values: number[]): string =>
    `${amount(isSketch, kind, largest(values))}${isSketch ? ` ${UNITS[kind][0]}` : ''}`;
  const figures = sizeOf(truss, isSketch, result.objective);
  if (loadCases.length > 0) {
    const joints = bars.flatMap((bar) => truss.bars[bar]);
    const slenderest = largest(bars.map((bar) => utilization.memberBuckling[bar]));
    Object.assign(figures, {
      Stress: withUnit(
        'stress',
        loadCases.flatMap(({ stresses }) => bars.map((bar) => Math.abs(stresses[bar]))),
      ),
      Displacement: withUnit(
        'displacement',
        loadCases.flatMap(({ displacements }) => joints.map((node) => Math.hypot(...displacements[node]))),
      ),
      'Member buckling factor': formatNumber((truss.minMemberBucklingFactor ?? 1) / slenderest, 3),
      'Global buckling factor': formatNumber(result.bucklingFactor ?? Infinity, 3),
    });
  }
  if (truss.minFrequency ?? truss.minFrequencies)
    figures.Frequencies = frequencies.map((frequency) => formatNumber(frequency, 4)).join(', ');
  return figures;
}

/** With several load cases, a bar's force is the largest in size. */
export function memberTable({ truss, result, isSketch }: Solved): HTMLElement {
  const { areas, volumes, loadCases, utilization } = result;
  const titled = (title: string, kind: keyof typeof UNITS): string =>
    isSketch ? `${title}, ${UNITS[kind][0]}` : title;
  const percent = (share?: number): string => (share === undefined ? '–' : `${(100 * share).toFixed(0)}%`);
  const forces = areas.map((_, bar) =>
    loadCases.reduce((most, one) => (Math.abs(one.forces[bar]) > Math.abs(most) ? one.forces[bar] : most), 0),
  );
  const leastForce = NEGLIGIBLE.force * largest(forces.map(Math.abs));
  const rows = remaining(result).map((bar) => {
    const force = Math.abs(forces[bar]) > leastForce ? forces[bar] : 0;
    const ends = truss.bars[bar].map((node) =>
      isSketch ? `(${truss.nodes[node].map(Math.round).join(', ')})` : node,
    );
    return [
      ends.join(' – '),
      amount(isSketch, 'length', volumes[bar] / areas[bar]),
      amount(isSketch, 'area', areas[bar]),
      amount(isSketch, 'force', force),
      amount(isSketch, 'stress', force / areas[bar]),
      percent(utilization.stress?.[bar]),
      percent(utilization.memberBuckling[bar]),
    ];
  });
  const amounts = [
    titled('Length', 'length'),
    titled('Area', 'area'),
    titled('Force', 'force'),
    titled('Stress', 'stress'),
  ];
  return table('Members', ['Nodes', ...amounts, 'Of stress limit', 'Of buckling limit'], rows);
}
