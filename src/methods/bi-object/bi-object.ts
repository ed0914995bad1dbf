import type { Point } from '../../problem/point.js';
import { armijo } from '../sqp/acceptance.js';
import { shiftedHessian } from '../sqp/hessian-model.js';
import { defaultIngredients, type Ingredients, publishedIngredients } from '../sqp/ingredients.js';
import { sqpMethod } from '../sqp/iteration.js';
import { type Acceptance, steeredAlgorithm, STEERING } from '../steering/steering-rules.js';

const BI_OBJECT = {
  smallestPenalty: 1, // σ_min
  largestPenalty: 1e8, // σ_max
  switchFactor: 10, // δ
  switchPower: 2.1, // s_v
  ceilingFactor: 0.9, // β₁
  ceilingShare: 0.75, // β₂
  /** The paper leaves the first ceiling open. It is this multiple of the first violation, and at least 1. */
  headroom: 1.25,
} as const;

/** Chen and Dai's LSBO: the penalty σ shapes the step, but has no say in whether the step is accepted. */
export const biObject = sqpMethod({
  published(run, start) {
    const common = publishedIngredients(run, start, shiftedHessian(start));
    const next = (penalty: number): number =>
      Math.min(BI_OBJECT.largestPenalty, Math.max(BI_OBJECT.smallestPenalty, penalty));
    return steeredAlgorithm(
      { ...common, penalty: { ...common.penalty, next } },
      twoGoals(common, start.point),
    );
  },
  default(run, start) {
    const ingredients = defaultIngredients(run, start);
    return steeredAlgorithm(ingredients, twoGoals(ingredients, start.point), STEERING.affordableRise);
  },
});

/** Steps 6 to 10: a step must lower either the objective or the violation, whichever it is aimed at. */
function twoGoals({ scaling }: Ingredients, start: Point): Acceptance {
  const { switchFactor, switchPower, ceilingFactor, ceilingShare, headroom } = BI_OBJECT;
  const violationAt = (point: Point): number => scaling.violation(point);
  let ceiling = Math.max(1, headroom * violationAt(start)); // v^max
  return ({ point, violation }, { step: { slope, gain } }) => {
    const aimsAtObjective = (length: number): boolean =>
      -length * slope > switchFactor * violation ** switchPower; // (2.10)
    const lowersObjective = armijo(
      ({ values }) => values.objective,
      point,
      -STEERING.sufficientDecrease * slope,
    ); // (2.11)
    const lowersViolation = armijo(violationAt, point, STEERING.sufficientDecrease * gain); // (2.13)
    return {
      accepts: (trial, length) =>
        violationAt(trial) <= ceiling && // (2.12)
        (aimsAtObjective(length) ? lowersObjective : lowersViolation)(trial, length),
      taken(next) {
        const reached = violationAt(next.point);
        if (!aimsAtObjective(next.length))
          ceiling = Math.max(ceilingFactor * ceiling, reached + ceilingShare * (violation - reached)); // (2.14)
        return { ceiling };
      },
    };
  };
}
