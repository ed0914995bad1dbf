import { copy, type DenseMatrix, padded } from '../../linalg/dense.js';
import type { Linearization } from './linearization.js';
import { dampingCurvature, type State } from './subproblem.js';

/** How far each row's value, and then each block's shift, gives way for a unit of its multiplier. */
export function compliancesAt({ subproblem, primal, dual }: State, { blocks }: Linearization): Float64Array {
  const { firstInequality, count } = subproblem.rows;
  return subproblem.inversePenalties.map((inverse, k) => {
    if (k >= count) return 1 / (1 / inverse + blocks[k - count].traceSlope);
    return k < firstInequality ? inverse : inverse + primal.slacks[k] / dual.rows[k];
  });
}

/**
 * The lower triangle of the paper's matrix (41). Slacks, shifts and the multipliers of inequalities are
 * eliminated. Equalities keep their rows, because adding ρ∇h∇hᵀ would drown the Hessian.
 */
export function newtonMatrix(
  { subproblem, primal }: State,
  { jacobian, blocks, curvature }: Linearization,
  compliances: Float64Array,
): DenseMatrix {
  const { firstInequality, count, fixed } = subproblem.rows;
  const size = curvature.rows;
  const order = size + firstInequality;
  const matrix = padded(curvature, order);
  const { data } = matrix;
  const { starts, indices, values } = jacobian;
  dampingCurvature(subproblem, primal.point.x).forEach((value, i) => (data[i * (order + 1)] += value));
  for (let k = 0; k < firstInequality; k++) {
    for (let e = starts[k]; e < starts[k + 1]; e++) data[(size + k) * order + indices[e]] = values[e];
    data[(size + k) * (order + 1)] = -compliances[k];
  }
  for (let k = firstInequality; k < count; k++) {
    for (let a = starts[k]; a < starts[k + 1]; a++) {
      const factor = values[a] / compliances[k];
      for (let b = starts[k]; b < starts[k + 1]; b++)
        data[indices[a] * order + indices[b]] += factor * values[b];
    }
  }
  blocks.forEach(({ coupling, derivative: { variables } }, j) => {
    if (compliances[count + j] === 0) return;
    for (const a of variables) {
      for (const b of variables) data[a * order + b] -= compliances[count + j] * coupling[a] * coupling[b];
    }
  });
  for (const i of fixed) {
    for (let j = 0; j < order; j++) data[i * order + j] = data[j * order + i] = Number(i === j);
  }
  return matrix;
}

export function withDiagonalAdded(matrix: DenseMatrix, amount: number, diagonal: Float64Array): DenseMatrix {
  if (amount === 0) return matrix;
  const result = copy(matrix);
  diagonal.forEach((value, i) => (result.data[i * (matrix.rows + 1)] += amount * value));
  return result;
}
