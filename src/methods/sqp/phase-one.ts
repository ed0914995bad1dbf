import { largestEigenvalue } from '../../linalg/block-algebra.js';
import { normInf, scaled } from '../../linalg/vector.js';
import type { Point } from '../../problem/point.js';
import { Relaxation, userWeights } from '../../problem/relaxation.js';
import { isFeasible, type Method, type Outcome, type Run } from '../method.js';
import { isHalted } from '../shared/least-violation.js';
import { lowerMeasure } from '../shared/lower-measure.js';
import type { Descent } from '../shared/safeguards.js';

// Each search keeps the linear matrix inequalities at `depth` times their first distance from the boundary, and
// moves the variables by at most `radius` times their size: unconfined, they drift far for tiny gains. The deep
// searches make the bilinear terms outweigh the constant ones.
const SEARCHES = [
  { depth: 0.5, radius: 3 },
  { depth: 0.5, radius: 3 },
  { depth: 0.5, radius: 3 },
  { depth: 0.5, radius: 10 },
  { depth: 10, radius: 30 },
  { depth: 100, radius: 30 },
];
// A search that leaves more than this share of the violation is not repeated at its depth.
const WORTH_REPEATING = 0.999;
const PATIENCE = 8;

/** A descent that begins with phase I, unless its start is warm. */
export function afterPhaseOne(descend: Descent): Descent {
  return async (run, start) => {
    const inside = start.multipliers ? undefined : await phaseOne(run, start.point, descend);
    return inside && isHalted(inside) ? inside : descend(run, inside ?? start);
  };
}

/**
 * Looks for a feasible point well inside the linear matrix inequalities that hold strictly at the start. A product
 * with a singular matrix loses part of its other factor, so the violation of a nonlinear block tends to have local
 * minima on their boundary. Gives nothing if it does not apply or fails.
 */
async function phaseOne(run: Run, start: Point, descend: Method): Promise<Outcome | undefined> {
  const { problem } = run;
  if (isFeasible(run, start) || problem.blocks.every(({ affine }) => affine)) return undefined;
  const weights = userWeights(problem);
  const distances = new Float64Array(weights.length);
  problem.blocks.forEach(({ affine }, j) => {
    const k = weights.length - problem.blocks.length + j;
    const distance = affine ? -largestEigenvalue(start.values.blocks[j]) : 0;
    if (distance > 0) [distances[k], weights[k]] = [distance, Infinity];
  });
  if (normInf(distances) === 0) return undefined;
  let point = start;
  let exhausted = 0;
  for (const { depth, radius } of SEARCHES) {
    if (depth === exhausted) continue;
    const relaxation = new Relaxation(problem, run.settings.measure, weights, scaled(depth, distances));
    const before = relaxation.violation(point.values);
    const outcome = await lowerMeasure(run, point, descend, {
      relaxation,
      isEnough: (at) => isFeasible(run, at),
      patience: PATIENCE,
      radius,
    });
    ({ point } = outcome);
    if (relaxation.violation(point.values) > WORTH_REPEATING * before) exhausted = depth;
    if (isHalted(outcome)) return outcome;
    if (isFeasible(run, point))
      return point.isDefined && point.isDifferentiable ? { ending: 'converged', point } : undefined;
  }
  return undefined;
}
