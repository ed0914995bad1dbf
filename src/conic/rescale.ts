import { scaledMatrix } from '../linalg/dense.js';
import { entriesOf, scaledSymmetric } from '../linalg/symmetric.js';
import { normInf, scaled } from '../linalg/vector.js';
import type { AffineBlock, AffineRows, ConicProblem, PrimalDual } from './problem.js';

// A constraint that is far from active is shrunk until its constant is at most this, so that it cannot
// swamp the residuals of the others.
const LARGEST_CONSTANT = 1e3;

export interface Rescaled {
  readonly problem: ConicProblem;
  restore(solution: PrimalDual): PrimalDual;
}

/**
 * States the problem in the variables xᵢ/sizeᵢ, with the objective and each constraint of size one. A
 * subsolver's tolerance then bounds the error relative to those sizes, which only the caller knows.
 */
export function rescale(problem: ConicProblem, sizes: Float64Array): Rescaled {
  const linear = problem.linear.map((value, i) => value * sizes[i]);
  const { quadratic } = problem;
  const objectiveSize =
    normInf(linear) || (quadratic && normInf(entriesOf(scaledSymmetric(quadratic, sizes)))) || 1;
  const equalities = rescaleRows(problem.equalities, sizes);
  const inequalities = rescaleRows(problem.inequalities, sizes);
  const blocks = problem.blocks.map((block) => rescaleBlock(block, sizes));
  return {
    problem: {
      linear: scaled(1 / objectiveSize, linear),
      quadratic: quadratic && scaledSymmetric(quadratic, sizes, 1 / objectiveSize),
      equalities,
      inequalities,
      blocks,
    },
    restore: ({ x, multipliers }) => ({
      x: x.map((value, i) => value * sizes[i]),
      multipliers: {
        equalities: multipliers.equalities.map((value, i) => value * objectiveSize * equalities.factors[i]),
        inequalities: multipliers.inequalities.map(
          (value, i) => value * objectiveSize * inequalities.factors[i],
        ),
        blocks: multipliers.blocks.map((block, j) => scaledMatrix(objectiveSize * blocks[j].factor, block)),
      },
    }),
  };
}

function normalizer(largestCoefficient: number, largestConstant: number): number {
  return 1 / (Math.max(largestCoefficient, largestConstant / LARGEST_CONSTANT) || 1);
}

function rescaleRows(
  { constant, coefficients }: AffineRows,
  sizes: Float64Array,
): AffineRows & { factors: Float64Array } {
  const { starts, indices } = coefficients;
  const values = coefficients.values.map((value, k) => value * sizes[indices[k]]);
  const factors = new Float64Array(constant.length);
  for (let i = 0; i < constant.length; i++) {
    let largest = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) largest = Math.max(largest, Math.abs(values[k]));
    factors[i] = normalizer(largest, Math.abs(constant[i]));
    for (let k = starts[i]; k < starts[i + 1]; k++) values[k] *= factors[i];
  }
  return {
    constant: constant.map((value, i) => value * factors[i]),
    coefficients: { ...coefficients, values },
    factors,
  };
}

function rescaleBlock(
  { constant, coefficients }: AffineBlock,
  sizes: Float64Array,
): AffineBlock & { factor: number } {
  const { variables, starts } = coefficients;
  const values = coefficients.values.slice();
  for (let k = 0; k < variables.length; k++) {
    for (let e = starts[k]; e < starts[k + 1]; e++) values[e] *= sizes[variables[k]];
  }
  const factor = normalizer(normInf(values), normInf(constant.data));
  return {
    constant: scaledMatrix(factor, constant),
    coefficients: { ...coefficients, values: scaled(factor, values) },
    factor,
  };
}
