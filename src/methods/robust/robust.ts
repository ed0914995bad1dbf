import { normInf } from '../../linalg/vector.js';
import type { Run } from '../method.js';
import { DampedBfgs } from '../shared/bfgs.js';
import { armijo, penaltyFunction } from '../sqp/acceptance.js';
import { quasiNewton } from '../sqp/hessian-model.js';
import { defaultIngredients, type Ingredients, publishedIngredients } from '../sqp/ingredients.js';
import { type Algorithm, sqpMethod, type StepRule } from '../sqp/iteration.js';
import { SQP } from '../sqp/parameters.js';
import type { Step, Subproblems } from '../sqp/subproblems.js';
import { fixedRegion } from '../sqp/trust-region.js';

/** The paper leaves its parameters open. The radius σ is that of its first example. */
const ROBUST = {
  residualRadius: 1, // σ
  stepRadius: 10, // β
  sufficientDecrease: 1e-4, // μ₁
} as const;

/** Burke and Han's model algorithm: SQP on constraints shifted by their least linearized residual. */
export const robust = sqpMethod({
  published(run, start) {
    const common = publishedIngredients(run, start, quasiNewton(new DampedBfgs(start.point.x.length)));
    return algorithm(run, { ...common, region: fixedRegion(ROBUST.stepRadius) }, modifiedStep);
  },
  default: (run, start) => algorithm(run, defaultIngredients(run, start), cautiousStep),
});

function algorithm(
  run: Run,
  ingredients: Ingredients,
  findStep: (subproblems: Subproblems) => Promise<Step | undefined>,
): Algorithm {
  let penalty = ingredients.penalty.first; // α
  const propose: StepRule = async (subproblems) => {
    // Steps 1 and 2
    const step = await findStep(subproblems);
    if (!step) return undefined;

    // Step 3. The paper's Δ is minus the gain.
    const { direction, slope, curvature, gain } = step;
    const isTooLow = gain > subproblems.negligible && slope + curvature > penalty * gain;
    const raised = isTooLow ? Math.max((slope + curvature) / gain, 2 * penalty) : penalty;

    // Steps 4 and 5
    const decrease = ROBUST.sufficientDecrease * (raised * gain - slope);
    return {
      step,
      accepts: armijo(penaltyFunction(ingredients.scaling, raised), subproblems.point, decrease),
      // Near a stationary point of the violation d need not vanish, but the step that is taken does.
      stops: (length) => length * normInf(direction) <= run.settings.tolerance,
      taken() {
        penalty = ingredients.penalty.next(raised, subproblems, step);
        return { penalty: raised, residual: step.remaining };
      },
    };
  };
  return { ingredients, propose };
}

/** Finds the least residual r within the radius σ, and solves the paper's Q with it. */
async function modifiedStep(subproblems: Subproblems): Promise<Step | undefined> {
  const least = await subproblems.feasibilityStep(ROBUST.residualRadius);
  if (!least) return undefined;
  const plain = least.remaining <= subproblems.negligible ? await subproblems.plainStep() : undefined;
  return plain ?? (await subproblems.shiftedStep(least)) ?? least;
}

/** The same with σ stretched as far as β if that makes the residual zero, which takes one subproblem only. */
async function cautiousStep(subproblems: Subproblems): Promise<Step | undefined> {
  const consistent = await subproblems.stabilizedStep();
  if (consistent) return consistent;
  const least = await subproblems.feasibilityStep();
  return least && ((await subproblems.shiftedStep(least, SQP.keptGain)) ?? least);
}
