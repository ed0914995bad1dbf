import type { Result } from 'nsdp';
import { formatNumber } from '../shared/format.js';
import { namedValues, table } from '../shared/tables.js';

/** The strongest first, with how far each must move; nothing unless the result is infeasible. */
function conflictsOf({ conflicts, constraints }: Result): HTMLElement[] {
  if (conflicts.length === 0) return [];
  const violations = new Map(constraints.map(({ name, violation }) => [name, formatNumber(violation)]));
  const rows = conflicts.map((name) => [name, violations.get(name) ?? '']);
  const card = table('Constraints in conflict', ['Constraint', 'Must move by'], rows);
  card.classList.add('conflicts');
  return [card];
}

/** A complex value is shown by its parts, and a family of matrices by its members. */
function partsOf([name, value]: [string, unknown]): [string, number | number[] | number[][]][] {
  const entry: unknown = Array.isArray(value) ? [value[0]].flat()[0] : value;
  if (typeof entry === 'number') return [[name, value as number | number[] | number[][]]];
  if (Array.isArray(value)) return value.flatMap((member, k) => partsOf([`${name}{${k + 1}}`, member]));
  return Object.entries(value as object).map(([part, numbers]) => [`${name}.${part}`, numbers]);
}

export function detailsOf(result: Result): HTMLElement[] {
  const { variables, constraints } = result;
  const multipliers = namedValues(
    'Multipliers',
    constraints.map(({ name, multiplier }) => [name, multiplier]),
  );
  return [
    ...conflictsOf(result),
    namedValues('Variables', Object.entries(variables).flatMap(partsOf)),
    ...(constraints.length > 0 ? [multipliers] : []),
  ];
}
