import { innerProducts, setSubmatrix, submatrix } from '../../linalg/blocks.js';
import { cholesky, isPositiveDefinite } from '../../linalg/cholesky.js';
import { type DenseMatrix, transpose, zeros } from '../../linalg/dense.js';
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
  lists.forEach((indices, c) => setSubmatrix(result, parts[c], indices));
  const diagonal = new Float64Array(order).map((_, i) => data[i * (order + 1)]);
  let shift = 0;
  lists.forEach((indices, c) => {
    if (cliques[c].parent < 0) return;
    while (shift < 1 && !isPositiveDefinite(submatrix(result, indices))) {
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
    const factor = others.length > 0 && cholesky(submatrix(result, separator));
    if (factor) {
      const weights = factor.solveMatrix(submatrix(result, separator, own));
      const entries = innerProducts(weights, submatrix(result, separator, others));
      setSubmatrix(result, entries, own, others);
      setSubmatrix(result, transpose(entries), others, own);
    }
    done[c].push(...own);
  }
  return result;
}
