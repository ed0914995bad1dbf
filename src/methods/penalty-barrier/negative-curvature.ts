import type { Random } from '../../base/random.js';
import { dot, scaled } from '../../linalg/vector.js';
import { relativeLength } from '../shared/line-search.js';
import { type Advance, searchArc } from './arc.js';
import type { NewtonSystem, Step } from './newton-system.js';
import { BARRIER } from './parameters.js';

const { inverseIterations, length, shortest, leastGainInBarriers } = BARRIER.negativeCurvature;

/**
 * Adds a direction of negative curvature to Newton's step, and gives the result if it beats what that step
 * promises. A symmetric start, such as zero for a product, has no gradient that would lead away from its saddle.
 */
export async function negativeCurvatureStep(
  system: NewtonSystem,
  newton: Step,
  random: Random,
): Promise<Advance | undefined> {
  const { metric, state } = system;
  let perturbation: Float64Array = metric.map((weight) => Math.sqrt(weight) * random.normal());
  for (let iteration = 1; ; iteration++) {
    const direction = system.response(perturbation);
    const factor = length / relativeLength(state.primal.point, direction);
    if (iteration === inverseIterations) {
      perturbation = scaled(dot(perturbation, newton.x) < 0 ? -factor : factor, perturbation);
      break;
    }
    perturbation = direction.map((value, i) => factor * value * metric[i]);
  }
  const advance = await searchArc(system, system.step(perturbation), 1, shortest);
  const needed = Math.max(-newton.slope, leastGainInBarriers * state.subproblem.barrier);
  return advance && advance.gain > needed ? advance : undefined;
}
