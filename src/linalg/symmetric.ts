// A symmetric matrix over the variables, such as a Hessian, in whichever form its maker finds cheaper.
import { newDoubles } from '../../bindings/arrays.js';
import type { SymmetricPattern } from '../../bindings/sparse-ldl.js';
import { type DenseMatrix, fromRows, scaledOnBothSides, zeros } from './dense.js';
import { SparseBuilder, type SparseMatrix } from './sparse.js';

/** A dense matrix holds both triangles. A sparse one holds the lower triangle, and may list zeros. */
export type Symmetric = DenseMatrix | SparseMatrix;

export function isSparse(matrix: Symmetric): matrix is SparseMatrix {
  return 'starts' in matrix;
}

/** The stored numbers, for norms and tests of finiteness. */
export function entriesOf(matrix: Symmetric): Float64Array {
  return isSparse(matrix) ? matrix.values : matrix.data;
}

/** A dense matrix is returned as it is. */
export function toDense(matrix: Symmetric): DenseMatrix {
  if (!isSparse(matrix)) return matrix;
  const { rows: order, starts, indices, values } = matrix;
  const result = zeros(order);
  for (let i = 0; i < order; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++)
      result.data[i * order + indices[k]] = result.data[indices[k] * order + i] = values[k];
  }
  return result;
}

/** A sparse matrix is returned as it is. */
export function toSparse(matrix: Symmetric): SparseMatrix {
  if (isSparse(matrix)) return matrix;
  const { rows: order, data } = matrix;
  const builder = new SparseBuilder(order);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) builder.add(j, data[i * order + j]);
    builder.endRow();
  }
  return builder.build();
}

export function diagonalMatrix(diagonal: Float64Array): SparseMatrix {
  const { length } = diagonal;
  const starts = new Int32Array(length + 1);
  for (let i = 0; i <= length; i++) starts[i] = i;
  return { rows: length, columns: length, starts, indices: starts.subarray(0, length), values: diagonal };
}

export function diagonalOf(matrix: Symmetric): Float64Array {
  const diagonal = newDoubles(matrix.rows);
  if (isSparse(matrix)) forEachEntry(matrix, (i, j, value) => i === j && (diagonal[i] = value));
  else for (let i = 0; i < matrix.rows; i++) diagonal[i] = matrix.data[i * (matrix.rows + 1)];
  return diagonal;
}

/** Visits the entries of the lower triangle that are not zero, by rows. */
export function forEachEntry(
  matrix: Symmetric,
  visit: (row: number, column: number, value: number) => unknown,
): void {
  const { rows: order } = matrix;
  if (isSparse(matrix)) {
    const { starts, indices, values } = matrix;
    for (let i = 0; i < order; i++)
      for (let k = starts[i]; k < starts[i + 1]; k++) if (values[k] !== 0) visit(i, indices[k], values[k]);
  } else {
    const { data } = matrix;
    for (let i = 0; i < order; i++)
      for (let j = 0; j <= i; j++) if (data[i * order + j] !== 0) visit(i, j, data[i * order + j]);
  }
}

/** target += A·x; returns the target. */
export function addSymmetricProduct(target: Float64Array, matrix: Symmetric, x: Float64Array): Float64Array {
  const { rows: order } = matrix;
  if (!isSparse(matrix)) {
    const { data } = matrix;
    for (let i = 0; i < order; i++) {
      let sum = 0;
      for (let j = 0; j < order; j++) sum += data[i * order + j] * x[j];
      target[i] += sum;
    }
    return target;
  }
  const { starts, indices, values } = matrix;
  for (let i = 0; i < order; i++) {
    let sum = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = indices[k];
      sum += values[k] * x[j];
      if (j !== i) target[j] += values[k] * x[i];
    }
    target[i] += sum;
  }
  return target;
}

/** factor · D·A·D for the diagonal matrix D, in A's form. */
export function scaledSymmetric(matrix: Symmetric, diagonal: Float64Array, factor = 1): Symmetric {
  if (!isSparse(matrix)) return scaledOnBothSides(matrix, diagonal, factor);
  const { rows, starts, indices } = matrix;
  const values = newDoubles(matrix.values.length);
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++)
      values[k] = factor * (diagonal[i] * diagonal[indices[k]]) * matrix.values[k];
  }
  return { ...matrix, values };
}

/** A + diag(amounts), in A's form. Amounts beyond A's order enlarge it. */
export function withDiagonalAdded(matrix: SparseMatrix, amounts: Float64Array): SparseMatrix;
export function withDiagonalAdded(matrix: Symmetric, amounts: Float64Array): Symmetric;
export function withDiagonalAdded(matrix: Symmetric, amounts: Float64Array): Symmetric {
  const order = amounts.length;
  if (!isSparse(matrix)) {
    const result = zeros(order);
    for (let i = 0, { rows, data } = matrix; i < rows; i++)
      result.data.set(data.subarray(i * rows, (i + 1) * rows), i * order);
    for (let i = 0; i < order; i++) result.data[i * (order + 1)] += amounts[i];
    return result;
  }
  const starts = new Int32Array(order + 1);
  const indices = new Int32Array(matrix.values.length + order);
  const values = newDoubles(indices.length);
  let count = 0;
  for (let i = 0; i < order; starts[++i] = count) {
    let diagonal = amounts[i];
    for (let k = matrix.starts[i]; i < matrix.rows && k < matrix.starts[i + 1]; k++) {
      if (matrix.indices[k] === i) diagonal += matrix.values[k];
      else {
        indices[count] = matrix.indices[k];
        values[count++] = matrix.values[k];
      }
    }
    indices[count] = i;
    values[count++] = diagonal;
  }
  return {
    rows: order,
    columns: order,
    starts,
    indices: indices.subarray(0, count),
    values: values.subarray(0, count),
  };
}

/** The positions of a sparse matrix's values. */
export function patternOf({ rows: order, starts, indices }: SparseMatrix): SymmetricPattern {
  const rows = new Int32Array(starts[order]);
  for (let i = 0; i < order; i++) for (let k = starts[i]; k < starts[i + 1]; k++) rows[k] = i;
  return { order, rows, columns: indices.subarray(0, rows.length) };
}

/** The rows and columns with these ascending indices, in the matrix's form. */
export function principalPart(matrix: Symmetric, kept: readonly number[]): Symmetric {
  if (kept.length === matrix.rows) return matrix;
  if (!isSparse(matrix)) return fromRows(kept.map((i) => kept.map((j) => matrix.data[i * matrix.rows + j])));
  const { starts, indices, values } = matrix;
  const places = new Int32Array(matrix.rows).fill(-1);
  kept.forEach((i, place) => (places[i] = place));
  const builder = new SparseBuilder(kept.length);
  for (const i of kept) {
    for (let k = starts[i]; k < starts[i + 1]; k++)
      if (places[indices[k]] >= 0) builder.add(places[indices[k]], values[k]);
    builder.endRow();
  }
  return builder.build();
}
