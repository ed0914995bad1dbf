import { isFeasible, type Method, type Outcome } from '../method.js';
import { safeguarded } from '../shared/safeguards.js';
import { followPath } from './follow-path.js';
import { deeperInside } from './interior-restart.js';
import { BARRIER } from './parameters.js';
import { publishedPenaltyBarrier } from './published.js';

/**
 * After Andreani, Martínez, Santos and Svaiter, "On the behaviour of constrained optimization methods when
 * Lagrange multipliers do not exist".
 */
export const penaltyBarrier: Method = (run, start) =>
  run.settings.published
    ? publishedPenaltyBarrier(run, start)
    : safeguarded(run, start, withInteriorRestarts, (inner, from) => followPath(inner, from));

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
