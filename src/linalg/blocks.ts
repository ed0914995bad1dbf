import { zeros, type DenseMatrix } from './dense.js';
import { multiply } from './product.js';
import { addScaled } from './vector.js';

/** The matrix made of these rows of blocks. */
export function fromBlocks(blocks: readonly (readonly DenseMatrix[])[]): DenseMatrix {
  const result = zeros(
    blocks.reduce((sum, [first]) => sum + first.rows, 0),
    blocks[0].reduce((sum, block) => sum + block.columns, 0),
  );
  let next = 0;
  for (const band of blocks) {
    for (let i = 0; i < band[0].rows; i++) {
      for (const { columns, data } of band) {
        for (let j = 0; j < columns; j++) result.data[next++] = data[i * columns + j];
      }
    }
  }
  return result;
}

export function blockOf(
  a: DenseMatrix,
  top: number,
  left: number,
  rows: number,
  columns: number,
): DenseMatrix {
  const result = zeros(rows, columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) result.data[i * columns + j] = a.data[(top + i) * a.columns + left + j];
  }
  return result;
}

/** target += factor · source; returns the target. */
export function addMatrix(target: DenseMatrix, source: DenseMatrix, factor = 1): DenseMatrix {
  addScaled(target.data, factor, source.data);
  return target;
}

/** AᵀB. */
export function innerProducts(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  return multiply(a, b, { transposeLeft: true });
}

/** ABᵀ. */
export function outerProducts(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  return multiply(a, b, { transposeRight: true });
}

/** Entry (i, j) times `factor(i, j)`. */
export function scaleEntries(a: DenseMatrix, factor: (row: number, column: number) => number): DenseMatrix {
  const result = zeros(a.rows, a.columns);
  for (let i = 0, k = 0; i < a.rows; i++) {
    for (let j = 0; j < a.columns; j++, k++) result.data[k] = a.data[k] * factor(i, j);
  }
  return result;
}

/** The entries in these rows and columns. */
export function submatrix(a: DenseMatrix, rows: readonly number[], columns = rows): DenseMatrix {
  const part = zeros(rows.length, columns.length);
  for (let i = 0, k = 0; i < rows.length; i++) {
    const first = rows[i] * a.columns;
    for (let j = 0; j < columns.length; j++) part.data[k++] = a.data[first + columns[j]];
  }
  return part;
}

export function setSubmatrix(
  a: DenseMatrix,
  part: DenseMatrix,
  rows: readonly number[],
  columns = rows,
): void {
  for (let i = 0, k = 0; i < rows.length; i++) {
    const first = rows[i] * a.columns;
    for (let j = 0; j < columns.length; j++) a.data[first + columns[j]] = part.data[k++];
  }
}
