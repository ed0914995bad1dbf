import { copy, type DenseMatrix, multiplyVector, rowOf, transpose, zeros } from '../linalg/dense.js';
import { SparseBuilder } from '../linalg/sparse.js';
import { addImage, SymmetricMapBuilder } from '../linalg/symmetric-map.js';
import type { AffineBlock, AffineRows, ConicProblem } from './problem.js';

/** New directions for some of the variables, which the objective couples with no others. */
export interface Basis {
  /** Ascending. */
  readonly variables: readonly number[];
  /** By rows, in those variables. They are conjugate in the objective's Hessian, with these curvatures. */
  readonly directions: DenseMatrix;
  readonly curvatures: Float64Array;
}

/** The problem in which each of the basis's variables stands for a move along its direction. */
export function substitute(problem: ConicProblem, basis: Basis): ConicProblem {
  const { variables, directions, curvatures } = basis;
  const count = problem.linear.length;
  const quadratic = problem.quadratic ? copy(problem.quadratic) : zeros(count);
  variables.forEach((k, j) => (rowOf(quadratic, k).fill(0)[k] = curvatures[j]));
  const rows = ({ constant, coefficients: { starts, indices, values } }: AffineRows): AffineRows => {
    const builder = new SparseBuilder(count);
    for (let i = 0; i < constant.length; i++) {
      const row = new Float64Array(count);
      for (let k = starts[i]; k < starts[i + 1]; k++) row[indices[k]] = values[k];
      transform(row, variables, directions).forEach((value, k) => builder.add(k, value));
      builder.endRow();
    }
    return { constant, coefficients: builder.build() };
  };
  const columns = transpose(directions);
  const block = ({ constant, coefficients }: AffineBlock): AffineBlock => {
    const { order } = coefficients;
    const builder = new SymmetricMapBuilder(order);
    for (let k = 0; k < count; k++) {
      const move = transform(
        problem.linear.map((_, i) => Number(i === k)),
        variables,
        columns,
      );
      const { data } = addImage(zeros(order), coefficients, move);
      for (let i = 0; i < order; i++) for (let j = 0; j <= i; j++) builder.add(k, i, j, data[i * order + j]);
    }
    return { constant, coefficients: builder.build() };
  };
  return {
    quadratic,
    linear: transform(problem.linear, variables, directions),
    equalities: rows(problem.equalities),
    inequalities: rows(problem.inequalities),
    blocks: problem.blocks.map(block),
  };
}

/** A point of the substituted problem in the original's variables. */
export function substituteBack(z: Float64Array, { variables, directions }: Basis): Float64Array {
  return transform(z, variables, transpose(directions));
}

function transform(vector: Float64Array, variables: readonly number[], matrix: DenseMatrix): Float64Array {
  const result = vector.slice();
  multiplyVector(
    matrix,
    Float64Array.from(variables, (k) => vector[k]),
  ).forEach((value, j) => (result[variables[j]] = value));
  return result;
}
