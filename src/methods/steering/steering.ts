import { armijo, penaltyFunction } from '../sqp/acceptance.js';
import { shiftedHessian } from '../sqp/hessian-model.js';
import { defaultIngredients, type Ingredients, publishedIngredients } from '../sqp/ingredients.js';
import { type Algorithm, sqpMethod } from '../sqp/iteration.js';
import { type Acceptance, steeredAlgorithm, STEERING } from './steering-rules.js';

/** LSEP, Byrd, Lopez-Calva and Nocedal's line search exact penalty method, as Chen and Dai state it. */
export const steering = sqpMethod({
  published: (run, start) => algorithm(publishedIngredients(run, start, shiftedHessian(start))),
  default: (run, start) => algorithm(defaultIngredients(run, start), STEERING.affordableRise),
});

function algorithm(ingredients: Ingredients, largestRise?: number): Algorithm {
  const lowersPenaltyFunction: Acceptance = ({ point }, { penalty, predicted }) => ({
    accepts: armijo(
      penaltyFunction(ingredients.scaling, penalty),
      point,
      STEERING.sufficientDecrease * predicted,
    ),
  });
  return steeredAlgorithm(ingredients, lowersPenaltyFunction, largestRise);
}
