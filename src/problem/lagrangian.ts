import { copy, scaledMatrix, trace, zeros } from '../linalg/dense.js';
import { addProduct, addTransposedProduct } from '../linalg/sparse.js';
import { addAdjoint, addImage } from '../linalg/symmetric-map.js';
import { addScaled, dot, scaled } from '../linalg/vector.js';
import type { Derivatives, Multipliers, NonlinearProblem, PerConstraint } from './problem.js';

export function zeroMultipliers(problem: NonlinearProblem): Multipliers {
  return {
    equalities: new Float64Array(problem.equalities.length),
    inequalities: new Float64Array(problem.inequalities.length),
    blocks: problem.blocks.map(({ order, secondOrder }) => zeros(order, secondOrder ? 1 : order)),
  };
}

export function scaledParts(factor: number, parts: PerConstraint): PerConstraint {
  return {
    equalities: scaled(factor, parts.equalities),
    inequalities: scaled(factor, parts.inequalities),
    blocks: parts.blocks.map((block) => scaledMatrix(factor, block)),
  };
}

/** firstFactor · first + secondFactor · second */
export function combineParts(
  firstFactor: number,
  first: PerConstraint,
  secondFactor: number,
  second: PerConstraint,
): PerConstraint {
  const sum = scaledParts(firstFactor, first);
  addScaled(sum.equalities, secondFactor, second.equalities);
  addScaled(sum.inequalities, secondFactor, second.inequalities);
  sum.blocks.forEach((block, j) => addScaled(block.data, secondFactor, second.blocks[j].data));
  return sum;
}

/** |μ|, λ and tr Y for each constraint: the sizes that are dual to the violations. */
export function multiplierSizes({ equalities, inequalities, blocks }: Multipliers): Float64Array {
  const sizes = new Float64Array(equalities.length + inequalities.length + blocks.length);
  let k = 0;
  for (const value of equalities) sizes[k++] = Math.abs(value);
  for (const value of inequalities) sizes[k++] = Math.abs(value);
  for (const block of blocks) sizes[k++] = trace(block);
  return sizes;
}

/** μh, λg and ⟨Y, G⟩ for each constraint. */
export function pairings(multipliers: Multipliers, values: PerConstraint): Float64Array {
  const { equalities, inequalities, blocks } = multipliers;
  const products = new Float64Array(equalities.length + inequalities.length + blocks.length);
  let k = 0;
  equalities.forEach((value, i) => (products[k++] = value * values.equalities[i]));
  inequalities.forEach((value, i) => (products[k++] = value * values.inequalities[i]));
  blocks.forEach((block, j) => (products[k++] = dot(block.data, values.blocks[j].data)));
  return products;
}

export function lagrangianGradient(
  derivatives: Derivatives,
  objectiveWeight: number,
  multipliers: Multipliers,
): Float64Array {
  const { gradient } = derivatives;
  // A weight of zero must also silence an objective that is undefined here.
  const sum = objectiveWeight === 0 ? new Float64Array(gradient.length) : scaled(objectiveWeight, gradient);
  addTransposedProduct(sum, derivatives.equalities, multipliers.equalities);
  addTransposedProduct(sum, derivatives.inequalities, multipliers.inequalities);
  derivatives.blocks.forEach((map, j) => addAdjoint(sum, map, multipliers.blocks[j]));
  return sum;
}

/** The constraints' values after a step, to first order. */
export function linearizedValues(
  values: PerConstraint,
  derivatives: Derivatives,
  step: Float64Array,
): PerConstraint {
  return {
    equalities: addProduct(values.equalities.slice(), derivatives.equalities, step),
    inequalities: addProduct(values.inequalities.slice(), derivatives.inequalities, step),
    blocks: values.blocks.map((block, j) => addImage(copy(block), derivatives.blocks[j], step)),
  };
}
