import type { Point } from '../../problem/point.js';
import { isFeasible, type Method, type Outcome } from '../method.js';
import { safeguarded } from '../shared/safeguards.js';
import { filterWithRestoration } from './filter/restoration.js';
import { followPath } from './follow-path.js';
import { deeperInside } from './interior-restart.js';
import { hasSmallBlocks } from './newton-matrix.js';
import { BARRIER, FILTER } from './parameters.js';
import { publishedPenaltyBarrier } from './published.js';

/**
 * After Andreani, Martínez, Santos and Svaiter, "On the behaviour of constrained optimization methods when
 * Lagrange multipliers do not exist".
 */
export const penaltyBarrier: Method = async (run, start) => {
  if (run.settings.published) return publishedPenaltyBarrier(run, start);
  if (isLargeAndSparse(start.point)) return safeguarded(run, start, filterFirst, filterFirst);
  const outcome = await safeguarded(run, start, withInteriorRestarts, (inner, from) =>
    followPath(inner, from),
  );
  const isLost =
    outcome.ending === 'stalled' && !isFeasible(run, outcome.point) && run.problem.blocks.length === 0;
  if (!isLost || (await run.judge(outcome.point, outcome.multipliers))) return outcome;
  // The filter descent has no damping, and so can follow a violation that is least only at infinity.
  return safeguarded(run, start, filterFirst, filterFirst);
};

/** Many variables or nonlinear matrix inequalities, and none of those joins most of the variables. */
export function isLargeAndSparse({ problem, x, derivatives }: Point): boolean {
  const isLarge =
    x.length > FILTER.small.variables ||
    problem.blocks.filter(({ affine }) => !affine).length > FILTER.small.curvedBlocks;
  return isLarge && problem.hessian !== undefined && hasSmallBlocks(derivatives.blocks, x.length);
}

/** A finite penalty lets each link of a long chain give way a little, and so the chain as a whole a lot. */
const filterFirst: Method = async (run, start) => {
  const outcome = await filterWithRestoration(run, start);
  if (outcome.ending !== 'stalled') return outcome;
  if (!isFeasible(run, outcome.point)) return followPath(run, start);
  const isVerified = await run.judge(outcome.point, outcome.multipliers);
  return isVerified ? { ...outcome, ending: 'converged' } : followPath(run, outcome);
};

const withInteriorRestarts: Method = async (run, start) => {
  const isTrapped = ({ ending, point }: Outcome): boolean => ending === 'stalled' && !isFeasible(run, point);
  const outcome = await followPath(run, start);
  if (!isTrapped(outcome) || run.problem.blocks.every(({ affine }) => affine)) return outcome;
  for (const depth of BARRIER.restartDepths) {
    const point = deeperInside(start.point, depth);
    // The other factor of a product may have to grow as well.
    const retry = point && (await followPath(run, { point }, Math.sqrt(depth)));
    if (retry && !isTrapped(retry)) return retry;
  }
  return outcome;
};
