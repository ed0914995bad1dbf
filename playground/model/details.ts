import type { Result } from 'nsdp';
import { plainValues } from '../../src/base/plain-values.js';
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

export function detailsOf(result: Result): HTMLElement[] {
  const { variables, constraints } = result;
  const multipliers = namedValues(
    'Multipliers',
    constraints.map(({ name, multiplier }) => [name, multiplier]),
  );
  return [
    ...conflictsOf(result),
    namedValues('Variables', plainValues(variables)),
    ...(constraints.length > 0 ? [multipliers] : []),
  ];
}
