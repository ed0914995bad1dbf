import { equilibratedWeights } from '../sqp/constraint-scaling.js';
import { defaultIngredients } from '../sqp/ingredients.js';
import { sqpMethod } from '../sqp/iteration.js';
import { SQP } from '../sqp/parameters.js';
import type { Step, Subproblems } from '../sqp/subproblems.js';
import { ConstraintPenalties } from './merit.js';
import { publishedTwoPhase } from './published.js';

/** The two-phase SQP method with least constraint violation. */
export const twoPhase = sqpMethod({
  published: publishedTwoPhase,
  default(run, start) {
    const ingredients = defaultIngredients(run, start, 'l1', equilibratedWeights(start.point));
    const penalties = new ConstraintPenalties(ingredients.scaling, run.settings.initialPenalty);
    let wasConsistent = true;
    return {
      ingredients,
      async propose(subproblems) {
        const step = await twoPhaseStep(subproblems, wasConsistent);
        if (!step) return undefined;
        wasConsistent = step.isConsistent;
        const accepts = penalties.acceptanceTest(subproblems.point, step);
        return { step, accepts, taken: () => ({ penalty: penalties.largest }) };
      },
    };
  },
});

/** The feasibility step and the optimality step. While the linearization is consistent, the second is enough. */
async function twoPhaseStep(subproblems: Subproblems, wasConsistent: boolean): Promise<Step | undefined> {
  const direct = wasConsistent && (await subproblems.stabilizedStep());
  if (direct) return direct;
  const feasibility = await subproblems.feasibilityStep();
  if (!feasibility) return undefined;
  const consistent = feasibility.remaining <= subproblems.negligible && (await subproblems.stabilizedStep());
  const level = feasibility.remaining + (1 - SQP.keptGain) * Math.max(0, feasibility.gain);
  return consistent || subproblems.elasticStep({ level });
}
