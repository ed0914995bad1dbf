import { newDoubles } from '../../bindings/arrays.js';

/** Compressed rows: row i has the entries `starts[i]` to `starts[i + 1] - 1`, each column at most once. */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** Collects a sparse matrix row by row. */
export class SparseBuilder {
  private readonly starts = [0];
  private readonly indices: number[] = [];
  private readonly values: number[] = [];

  constructor(private readonly columns: number) {}

  /** A builder that already holds the rows of a matrix. */
  static from(matrix: SparseMatrix): SparseBuilder {
    const builder = new SparseBuilder(matrix.columns);
    for (let i = 0; i < matrix.rows; i++) {
      builder.addRowOf(matrix, i);
      builder.endRow();
    }
    return builder;
  }

  add(column: number, value: number): void {
    if (value === 0) return;
    this.indices.push(column);
    this.values.push(value);
  }

  addRowOf(matrix: SparseMatrix, row: number, factor = 1): void {
    for (let k = matrix.starts[row]; k < matrix.starts[row + 1]; k++) {
      this.add(matrix.indices[k], factor * matrix.values[k]);
    }
  }

  endRow(): void {
    this.starts.push(this.indices.length);
  }

  build(): SparseMatrix {
    return {
      rows: this.starts.length - 1,
      columns: this.columns,
      starts: new Int32Array(this.starts),
      indices: new Int32Array(this.indices),
      values: new Float64Array(this.values),
    };
  }
}

/** A view of the rows from `first` up to `end`. */
export function rowRange(matrix: SparseMatrix, first: number, end: number): SparseMatrix {
  if (end - first === matrix.rows) return matrix;
  const { columns, starts, indices, values } = matrix;
  return { rows: end - first, columns, starts: starts.subarray(first, end + 1), indices, values };
}

export function transposed({ rows, columns, starts, indices, values }: SparseMatrix): SparseMatrix {
  const firsts = new Int32Array(columns + 1);
  for (const column of indices) firsts[column + 1]++;
  for (let j = 0; j < columns; j++) firsts[j + 1] += firsts[j];
  const result = {
    rows: columns,
    columns: rows,
    starts: firsts,
    indices: indices.slice(),
    values: values.slice(),
  };
  const next = firsts.slice();
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const place = next[indices[k]]++;
      [result.indices[place], result.values[place]] = [i, values[k]];
    }
  }
  return result;
}

/** target += A·vector; returns the target. */
export function addProduct(target: Float64Array, matrix: SparseMatrix, vector: Float64Array): Float64Array {
  const { starts, indices, values } = matrix;
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) target[i] += values[k] * vector[indices[k]];
  }
  return target;
}

/** target += Aᵀ·vector; returns the target. */
export function addTransposedProduct(
  target: Float64Array,
  matrix: SparseMatrix,
  vector: Float64Array,
): Float64Array {
  const { starts, indices, values } = matrix;
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) target[indices[k]] += values[k] * vector[i];
  }
  return target;
}

export function appendRow(matrix: SparseMatrix, row: Float64Array): SparseMatrix {
  const builder = SparseBuilder.from(matrix);
  row.forEach((value, column) => builder.add(column, value));
  builder.endRow();
  return builder.build();
}

/** The rows of these matrices, one after another. Listed zeros stay, so that the pattern does not depend on the values. */
export function stacked(parts: readonly SparseMatrix[]): SparseMatrix {
  const starts = new Int32Array(parts.reduce((count, { rows }) => count + rows, 1));
  const indices = new Int32Array(
    parts.reduce((count, part) => count + part.starts[part.rows] - part.starts[0], 0),
  );
  const values = newDoubles(indices.length);
  let row = 0;
  for (const part of parts) {
    const [first, end, offset] = [part.starts[0], part.starts[part.rows], starts[row]];
    indices.set(part.indices.subarray(first, end), offset);
    values.set(part.values.subarray(first, end), offset);
    for (let i = 1; i <= part.rows; i++) starts[++row] = offset + part.starts[i] - first;
  }
  return { rows: row, columns: parts[0].columns, starts, indices, values };
}
