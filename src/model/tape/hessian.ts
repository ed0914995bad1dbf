import { OuterProductSum, type SparseVectors } from '../../linalg/outer-product-sum.js';
import type { Symmetric } from '../../linalg/symmetric.js';
import type { Evaluator } from './evaluator.js';
import { DOT, FIRST_FUNCTION, FUNCTION_STEPS } from './tape.js';

const knownSums = new WeakMap<Evaluator, OuterProductSum>();

/**
 * The Hessian of Σ weights[s]·(slot s) where the evaluator last differentiated. A backward sweep turns the
 * weights into each slot's adjoint, and each step adds its own curvature between its operands' gradients.
 * A slot of weight zero adds nothing, even where it is undefined.
 */
export function weightedHessian(evaluator: Evaluator, weights: Float64Array): Symmetric {
  const { values, plan } = evaluator;
  const { steps, starts, left, right, variableCount } = plan.tape;
  const sum = knownSums.get(evaluator) ?? new OuterProductSum(variableCount);
  // A refusal half way must not leave its terms for the next Hessian.
  knownSums.delete(evaluator);
  const gradients = { indices: plan.sparsity.variables, values: evaluator.gradients };
  const places = plan.sparsity.starts;
  const addPair = (a: number, b: number, factor: number): void => {
    if (factor !== 0)
      sum.add(gradients, places[a], places[a + 1], gradients, places[b], places[b + 1], factor);
  };
  for (let k = plan.nonlinear.length - 1; k >= 0; k--) {
    const slot = plan.nonlinear[k];
    const weight = weights[slot];
    if (steps[slot] !== DOT && steps[slot] < FIRST_FUNCTION) {
      evaluator.matrixSteps.at(slot).addCurvature(weights, sum);
    } else if (weight === 0) {
      continue;
    } else if (steps[slot] === DOT) {
      for (let t = starts[slot], end = starts[slot + 1]; t < end; t++) {
        weights[left[t]] += weight * values[right[t]];
        weights[right[t]] += weight * values[left[t]];
      }
    } else {
      const a = left[starts[slot]];
      const b = right[starts[slot]];
      const partials = FUNCTION_STEPS[steps[slot] - FIRST_FUNCTION].partials(
        values[a],
        values[slot],
        values[b],
      );
      weights[a] += weight * partials[0];
      addPair(a, a, (weight * partials[1]) / 2);
      if (partials.length === 2) continue;
      weights[b] += weight * partials[2];
      addPair(a, b, weight * partials[3]);
      addPair(b, b, (weight * partials[4]) / 2);
    }
  }
  addProductCurvature(evaluator, gradients, weights, sum);
  const hessian = sum.take();
  knownSums.set(evaluator, sum);
  return hessian;
}

/** One term for each pivot: its gradient, with the weighted sum of its partners' gradients. */
function addProductCurvature(
  { plan }: Evaluator,
  gradients: SparseVectors,
  weights: Float64Array,
  sum: OuterProductSum,
): void {
  const { starts: places, variables } = plan.sparsity;
  const { starts, partners, owners } = plan.products;
  const { variableCount } = plan.tape;
  const combined = { indices: new Int32Array(variableCount), values: new Float64Array(variableCount) };
  const { indices, values } = combined;
  const ranks = new Int32Array(variableCount);
  for (let pivot = 0; pivot < weights.length; pivot++) {
    let count = 0;
    for (let k = starts[pivot]; k < starts[pivot + 1]; k++) {
      const weight = weights[owners[k]];
      if (weight === 0) continue;
      for (let p = places[partners[k]], end = places[partners[k] + 1]; p < end; p++) {
        const variable = variables[p];
        if (ranks[variable] >= count || indices[ranks[variable]] !== variable) {
          indices[(ranks[variable] = count++)] = variable;
          values[ranks[variable]] = 0;
        }
        values[ranks[variable]] += weight * gradients.values[p];
      }
    }
    if (count > 0) sum.add(gradients, places[pivot], places[pivot + 1], combined, 0, count);
  }
}
