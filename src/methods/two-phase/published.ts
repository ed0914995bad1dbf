import { identity, scaledMatrix } from '../../linalg/dense.js';
import { addSymmetricProduct } from '../../linalg/symmetric.js';
import { dot, norm2, normInf, sum, scaled } from '../../linalg/vector.js';
import { multiplierSizes, scaledParts, zeroMultipliers } from '../../problem/lagrangian.js';
import type { Multipliers } from '../../problem/problem.js';
import { DampedBfgs } from '../shared/bfgs.js';
import { armijo, penaltyFunction } from '../sqp/acceptance.js';
import { publishedIngredients } from '../sqp/ingredients.js';
import type { Preset, StepRule } from '../sqp/iteration.js';
import { TWO_PHASE } from './parameters.js';

const { feasibilityCurvature, sufficientDecrease, margin, weightFactor, stepFactor, leastHessianFactor } =
  TWO_PHASE;

/** The algorithm as its paper gives it, with the subproblem and the merit function divided by the weight ρ. */
export const publishedTwoPhase: Preset = (run, start) => {
  const order = start.point.x.length;
  const bfgs = new DampedBfgs(order);
  const common = publishedIngredients(run, start, {
    at: ({ derivatives: { gradient } }) => ({
      gradient,
      hessian: scaledMatrix(Math.max(leastHessianFactor, weight) / weight, bfgs.matrix),
    }),
    update: (from, to, { multipliers }) => bfgs.update(from, to, scaledParts(stepWeight, multipliers)),
  });
  let weight = 1 / common.penalty.first;
  let stepWeight = weight;

  const propose: StepRule = async (subproblems) => {
    // The feasibility step and the optimality step
    const hessian = identity(order, feasibilityCurvature);
    const feasibility = await subproblems.elasticStep({ penalty: 1 }, { hessian });
    if (!feasibility) return undefined;
    const optimality = await subproblems.shiftedStep(feasibility);
    const step = optimality ?? { ...feasibility, multipliers: zeroMultipliers(run.problem) };
    const { direction, slope, gain } = step;

    // The weight must outbalance the multipliers, and the step must lead downhill.
    stepWeight = weight;
    const sizes = [size(feasibility.multipliers), weight * size(step.multipliers)];
    if (weight * Math.max(...sizes) > 1)
      weight = Math.min(weightFactor * weight, (1 - margin) / (sizes[0] + sizes[1]));
    if (gain > 0 && gain - weight * slope < margin * gain) {
      const curvature =
        stepWeight *
        dot(direction, addSymmetricProduct(scaled(0, direction), subproblems.safeModel.hessian, direction));
      weight = Math.min(weightFactor * weight, ((1 - margin) * gain) / (slope + curvature / 2));
    }

    const merit = penaltyFunction(common.scaling, 1 / weight);
    return {
      step,
      stops: () => norm2(direction) < run.settings.tolerance,
      accepts: armijo(merit, subproblems.point, sufficientDecrease * (gain / weight - slope)),
      taken: ({ length }) => ({ step: length * norm2(direction), penalty: 1 / weight }),
    };
  };
  return {
    ingredients: { ...common, search: { ...common.search, shrink: stepFactor }, earlyStop: 'never' },
    propose,
  };
};

/** ‖μ‖∞ + tr Y */
function size(multipliers: Multipliers): number {
  const { equalities } = multipliers;
  return normInf(equalities) + sum(multiplierSizes(multipliers).subarray(equalities.length));
}
