import { type DenseMatrix, rowOf, zeros } from './dense.js';
import { multiply } from './product.js';
import type { SparseMatrix } from './sparse.js';
import { addScaled } from './vector.js';

// A row with this share of its entries, and at least so many, goes faster through the dense kernel.
const DENSE_SHARE = 0.25;
const DENSE_ENTRIES = 24;
const ROWS_AT_ONCE = 512;

/** Adds aₖaₖᵀ/divisors[k] for the rows aₖ from `first` on to the leading part of the target. */
export function addRowProducts(
  target: DenseMatrix,
  { rows, columns, starts, indices, values }: SparseMatrix,
  first: number,
  divisors: Float64Array,
): void {
  const dense: number[] = [];
  for (let k = first; k < rows; k++) {
    if (starts[k + 1] - starts[k] >= Math.max(DENSE_ENTRIES, DENSE_SHARE * columns) && divisors[k] > 0) {
      dense.push(k);
      continue;
    }
    for (let a = starts[k]; a < starts[k + 1]; a++) {
      const factor = values[a] / divisors[k];
      for (let b = starts[k]; b < starts[k + 1]; b++)
        target.data[indices[a] * target.columns + indices[b]] += factor * values[b];
    }
  }
  while (dense.length > 0) {
    const batch = dense.splice(0, ROWS_AT_ONCE);
    const panel = zeros(batch.length, columns);
    batch.forEach((k, i) => {
      const factor = 1 / Math.sqrt(divisors[k]);
      for (let e = starts[k]; e < starts[k + 1]; e++)
        panel.data[i * columns + indices[e]] = factor * values[e];
    });
    const product = multiply(panel, panel, { transposeLeft: true });
    for (let i = 0; i < columns; i++) addScaled(rowOf(target, i).subarray(0, columns), 1, rowOf(product, i));
  }
}
