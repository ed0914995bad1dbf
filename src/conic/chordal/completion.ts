import { cholesky, isPositiveDefinite } from '../../linalg/cholesky.js';
import { type DenseMatrix, zeros } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import type { Clique } from './clique-tree.js';
import { indicesOf } from './split-block.js';

// The shares by which the diagonal is enlarged in turn.
const LEAST_SHIFT = 1e-15;
const SHIFT_GROWTH = 4;

/**
 * The semidefinite matrix of largest determinant that has the cliques' multipliers as principal parts (Grone, Johnson,
 * Sá and Wolkowicz). They agree on the separators only up to the dual residual, which a larger diagonal makes up for.
 */
export function complete(
  order: number,
  cliques: readonly Clique[],
  parts: readonly DenseMatrix[],
): DenseMatrix {
  const result = zeros(order);
  const { data } = result;
  const lists = cliques.map(indicesOf);
  lists.forEach((indices, c) => write(result, indices, indices, parts[c]));
  const diagonal = new Float64Array(order).map((_, i) => data[i * (order + 1)]);
  let shift = 0;
  lists.forEach((indices, c) => {
    if (cliques[c].parent < 0) return;
    while (shift < 1 && !isPositiveDefinite(read(result, indices, indices))) {
      shift = Math.max(LEAST_SHIFT, SHIFT_GROWTH * shift);
      diagonal.forEach((entry, i) => (data[i * (order + 1)] = (1 + shift) * entry));
    }
  });
  // By clique: the indices of its component that are done, a list that the component's cliques share.
  const done: number[][] = [];
  for (let c = cliques.length - 1; c >= 0; c--) {
    const { own, separator, parent } = cliques[c];
    done[c] = parent < 0 ? [] : done[parent];
    const others = done[c].filter((index) => !separator.includes(index));
    const factor = others.length > 0 && cholesky(read(result, separator, separator));
    if (factor) {
      const weights = factor.solveMatrix(read(result, separator, own));
      write(result, own, others, multiply(weights, read(result, separator, others), { transposeLeft: true }));
    }
    done[c].push(...own);
  }
  return result;
}

function read(
  { data, rows: order }: DenseMatrix,
  rows: readonly number[],
  columns: readonly number[],
): DenseMatrix {
  const part = zeros(rows.length, columns.length);
  for (let i = 0, k = 0; i < rows.length; i++)
    for (const column of columns) part.data[k++] = data[rows[i] * order + column];
  return part;
}

/** Also writes the mirror image. */
function write(
  { data, rows: order }: DenseMatrix,
  rows: readonly number[],
  columns: readonly number[],
  part: DenseMatrix,
): void {
  for (let i = 0, k = 0; i < rows.length; i++)
    for (const column of columns)
      data[rows[i] * order + column] = data[column * order + rows[i]] = part.data[k++];
}
