import { plainValues } from '../base/plain-values.js';
import type { Result } from '../result.js';
import { counted, formatNumber, formatTable, indent } from './terminal.js';

// About a screenful. The JSON result has everything.
const MOST_ROWS = 20;
const MOST_COLUMNS = 10;
const SEE_ALL = '--json shows all';

const STATIONARITY = {
  kkt: 'KKT point',
  'fritz-john': 'Fritz John point: a constraint qualification fails',
};

/** The result for a person to read. `details` says what was found. */
export function summarize(result: Result, details: readonly string[]): string[] {
  const sections = [overview(result), details, describeConflicts(result), describeWarnings(result)];
  return sections
    .filter((lines) => lines.length > 0)
    .flatMap((lines, k) => (k === 0 ? lines : ['', ...lines]));
}

function overview(result: Result): string[] {
  const { status, scope, stationarity, method, subsolver, restarts } = result;
  const qualities = [scope, status === 'optimal' && stationarity && STATIONARITY[stationarity]].filter(
    Boolean,
  );
  const work = [
    counted(result.iterations, 'iteration'),
    ...(restarts > 0 ? [counted(restarts, 'restart')] : []),
  ];
  return [
    ...formatTable([
      ['status', qualities.length > 0 ? `${status} (${qualities.join(', ')})` : status],
      ['objective', formatNumber(result.objective, 9)],
      ['violation', formatNumber(result.violation, status === 'optimal' ? 2 : 6)],
      ['method', subsolver ? `${method} with ${subsolver}` : method],
      ['work', `${work.join(', ')}, ${formatNumber(result.seconds, 2)} s`],
    ]),
    '',
    result.message,
  ];
}

export function describeVariables({ variables }: Result): string[] {
  const entries = plainValues(variables);
  const lines = entries.slice(0, MOST_ROWS).flatMap(([name, value]) => describeNamed(name, value));
  return [...lines, ...omitted(entries.length, 'variable')];
}

/** A number, vector or matrix under its name, cut to fit a screen. */
export function describeNamed(
  name: string,
  value: number | readonly number[] | readonly number[][],
): string[] {
  if (typeof value === 'number') return [`${name} = ${formatNumber(value)}`];
  if (Array.isArray(value[0])) return describeMatrix(name, value as readonly number[][]);
  const shown = (value as readonly number[]).slice(0, MOST_COLUMNS).map((entry) => formatNumber(entry));
  if (shown.length === value.length) return [`${name} = [${shown.join(', ')}]`];
  return [`${name} = [${shown.join(', ')}, ...] (${value.length} entries; ${SEE_ALL})`];
}

function describeMatrix(name: string, rows: readonly number[][]): string[] {
  const cells = rows
    .slice(0, MOST_ROWS)
    .map((row) => row.slice(0, MOST_COLUMNS).map((entry) => formatNumber(entry)));
  const isCut = rows.length > MOST_ROWS || rows[0].length > MOST_COLUMNS;
  const remark = isCut ? ` (the top left of ${rows.length} by ${rows[0].length}; ${SEE_ALL})` : '';
  return [`${name} =${remark}`, ...indent(formatTable(cells, 'r'))];
}

function describeConflicts({ status, scope, conflicts, constraints }: Result): string[] {
  if (status !== 'infeasible' || conflicts.length === 0) return [];
  const violations = new Map<string, number>();
  for (const { name, violation } of constraints)
    violations.set(name, Math.max(violation, violations.get(name) ?? 0));
  const groups = conflicts.length > MOST_ROWS ? families(conflicts) : conflicts.map((name) => [name]);
  const rows = groups.slice(0, MOST_ROWS).map(([first, ...others]) => {
    const amount = others.reduce(
      (most, name) => Math.max(most, violations.get(name) ?? 0),
      violations.get(first) ?? 0,
    );
    const text = amount === 0 ? '0 (holds, and blocks the others)' : formatNumber(amount);
    return [
      others.length > 0 ? `${first} and ${others.length} like it` : first,
      violations.has(first) ? `${others.length > 0 && amount > 0 ? 'up to ' : ''}${text}` : '',
    ];
  });
  return [
    'Constraints in conflict, the strongest first:',
    ...indent([
      ...formatTable([['constraint', 'must move by'], ...rows]),
      ...omitted(groups.length, 'constraint'),
    ]),
    scope === 'global'
      ? 'This verdict is global: no point satisfies all the constraints.'
      : 'This verdict is local: a feasible point may exist far from this one.',
  ];
}

/** Names that differ only in their indices, so that one loop or vector does not crowd out the other constraints. */
function families(names: readonly string[]): string[][] {
  const groups = new Map<string, string[]>();
  for (const name of names) {
    const family = name.replace(/\{[\d,]+\}|\([\d,:]+\)$| of (bar|node) \d+$/g, '');
    if (!groups.has(family)) groups.set(family, []);
    groups.get(family)!.push(name);
  }
  return [...groups.values()];
}

function describeWarnings({ warnings }: Result): string[] {
  return [
    ...warnings.slice(0, MOST_ROWS).map((text) => `warning: ${text}`),
    ...omitted(warnings.length, 'warning'),
  ];
}

function omitted(count: number, noun: string): string[] {
  return count > MOST_ROWS ? [`... and ${counted(count - MOST_ROWS, `more ${noun}`)}; ${SEE_ALL}`] : [];
}
