import { copyOf, newDoubles } from '../../bindings/arrays.js';
import { checkMemory } from '../base/limits.js';

/** Stored by rows: entry (i, j) is `data[i * columns + j]`. A symmetric matrix holds both triangles. */
export interface DenseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

export function zeros(rows: number, columns = rows): DenseMatrix {
  checkMemory(8 * rows * columns, 'a dense matrix');
  return { rows, columns, data: newDoubles(rows * columns) };
}

export function identity(order: number, diagonal = 1): DenseMatrix {
  return addToDiagonal(zeros(order), diagonal);
}

export function copy(matrix: DenseMatrix): DenseMatrix {
  return { rows: matrix.rows, columns: matrix.columns, data: copyOf(matrix.data) };
}

export function scaledMatrix(factor: number, matrix: DenseMatrix): DenseMatrix {
  const result = copy(matrix);
  for (let k = 0; k < result.data.length; k++) result.data[k] *= factor;
  return result;
}

/** Changes the matrix and returns it. */
export function addToDiagonal(matrix: DenseMatrix, amount: number): DenseMatrix {
  for (let i = 0; i < matrix.columns; i++) matrix.data[i * matrix.columns + i] += amount;
  return matrix;
}

export function trace(matrix: DenseMatrix): number {
  let sum = 0;
  for (let i = 0; i < matrix.columns; i++) sum += matrix.data[i * matrix.columns + i];
  return sum;
}

/** A view, not a copy. */
export function rowOf(matrix: DenseMatrix, row: number): Float64Array {
  return matrix.data.subarray(row * matrix.columns, (row + 1) * matrix.columns);
}

export function fromRows(rows: readonly ArrayLike<number>[]): DenseMatrix {
  const matrix = zeros(rows.length, rows[0]?.length ?? 0);
  rows.forEach((row, i) => matrix.data.set(row, i * matrix.columns));
  return matrix;
}

export function toRows({ rows, columns, data }: DenseMatrix): number[][] {
  const result: number[][] = [];
  const row: number[] = [];
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) row[j] = data[i * columns + j];
    result.push(row.slice());
  }
  return result;
}

export function transpose({ rows, columns, data }: DenseMatrix): DenseMatrix {
  const result = zeros(columns, rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  }
  return result;
}

export function multiplyVector({ rows, columns, data }: DenseMatrix, vector: Float64Array): Float64Array {
  const result = newDoubles(rows);
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let j = 0; j < columns; j++) sum += data[i * columns + j] * vector[j];
    result[i] = sum;
  }
  return result;
}

/** The matrix in the top left corner of a larger square one. */
export function padded(matrix: DenseMatrix, order: number): DenseMatrix {
  const result = zeros(order);
  for (let i = 0; i < matrix.rows; i++) result.data.set(rowOf(matrix, i), i * order);
  return result;
}

/** factor · D·matrix·D for the diagonal matrix D. */
export function scaledOnBothSides(matrix: DenseMatrix, diagonal: Float64Array, factor = 1): DenseMatrix {
  const order = matrix.rows;
  const result = zeros(order);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < order; j++) {
      result.data[i * order + j] = factor * (diagonal[i] * diagonal[j]) * matrix.data[i * order + j];
    }
  }
  return result;
}
