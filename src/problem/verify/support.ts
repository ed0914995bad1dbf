// Which multipliers belong to a certificate. A solver leaves specks in the others, and they are all error.
import { congruent } from '../../linalg/block-algebra.js';
import { lagrangianGradient } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { blockParts, diagonals, forEachCoefficient, termsByVariable } from '../terms.js';

const MOST_ROUNDS = 50;

/**
 * A variable whose terms do not cancel to this error meets specks only, so its constraints are dropped, and so on
 * with the variables that this leaves unbalanced.
 */
export function withoutSpecks(
  { problem, derivatives }: Point,
  candidate: Multipliers,
  error: number,
): Multipliers {
  let multipliers = candidate;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const sizes = diagonals(multipliers);
    const terms = termsByVariable(derivatives, sizes);
    const isUnbalanced = lagrangianGradient(derivatives, 0, multipliers).map((slope, k) => {
      const isStopped = Number.isFinite(slope > 0 ? problem.lower[k] : problem.upper[k]);
      return Number(!isStopped && Math.abs(slope) > error * terms[k]);
    });
    const kept = sizes.map(() => 1);
    forEachCoefficient(derivatives, (i, j, variable) => {
      if (i === j && isUnbalanced[variable] && sizes[i] !== 0) kept[i] = 0;
    });
    if (!kept.includes(0)) break;
    multipliers = masked(multipliers, kept);
  }
  return multipliers;
}

/** Without the indices that give no variable more than that share of its terms. Undefined if there are none. */
export function withoutSlightParts(
  { derivatives }: Point,
  multipliers: Multipliers,
  share: number,
): Multipliers | undefined {
  const sizes = diagonals(multipliers);
  const roots = sizes.map((size) => Math.sqrt(Math.abs(size)));
  const terms = termsByVariable(derivatives, sizes);
  const kept = sizes.map((size) => Number(size === 0));
  forEachCoefficient(derivatives, (i, j, variable, size) => {
    if (size * roots[i] * roots[j] > share * terms[variable]) kept[i] = kept[j] = 1;
  });
  return kept.includes(0) ? masked(multipliers, kept) : undefined;
}

/** With the indices at which `kept` is 0 set to zero. */
export function masked(multipliers: Multipliers, kept: Float64Array): Multipliers {
  const { equalities, inequalities, blocks } = multipliers;
  return {
    equalities: equalities.map((value, i) => value * kept[i]),
    inequalities: inequalities.map((value, i) => value * kept[equalities.length + i]),
    blocks: blockParts(kept, multipliers).map((part, j) => congruent(blocks[j], part)),
  };
}
