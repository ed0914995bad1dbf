import { type DenseMatrix, zeros } from '../../linalg/dense.js';
import { sparsePattern } from '../block-pattern.js';
import type { AffineBlock } from '../problem.js';

// Smaller blocks are as fast in dense arithmetic.
const SMALLEST_ORDER = 40;

/** New places for a block's indices that keep its Cholesky factor sparse. Undefined if there is nothing to gain. */
export function sparseOrdering(block: AffineBlock): Int32Array | undefined {
  return block.coefficients.order < SMALLEST_ORDER ? undefined : sparsePattern(block)?.places;
}

export function reorderBlock({ constant, coefficients }: AffineBlock, places: Int32Array): AffineBlock {
  const rows = coefficients.rows.slice();
  const columns = coefficients.columns.slice();
  for (let e = 0; e < rows.length; e++) {
    const i = places[rows[e]];
    const j = places[columns[e]];
    rows[e] = Math.max(i, j);
    columns[e] = Math.min(i, j);
  }
  const { order, variables, starts, values } = coefficients;
  return {
    constant: reorder(constant, places),
    coefficients: { order, variables, starts, rows, columns, values },
  };
}

/** Moves entry (i, j) to (places[i], places[j]), or `back` from there. */
export function reorder({ rows: order, data }: DenseMatrix, places: Int32Array, back = false): DenseMatrix {
  const result = zeros(order);
  for (let i = 0; i < order; i++) {
    const [from, to] = [i * order, places[i] * order];
    if (back) for (let j = 0; j < order; j++) result.data[from + j] = data[to + places[j]];
    else for (let j = 0; j < order; j++) result.data[to + places[j]] = data[from + j];
  }
  return result;
}
