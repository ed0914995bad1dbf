import { findFronts, type SymmetricPattern } from '../../bindings/sparse-ldl.js';
import type { AffineBlock } from './problem.js';

// With a larger share of nonzero entries, the factor of a block is full whatever the order of its indices.
const DENSE_SHARE = 0.3;

/** The positions below a block's diagonal that can be other than zero, and an order of elimination with little fill. */
export interface BlockPattern extends SymmetricPattern {
  /** By index, its turn in that order. */
  readonly places: Int32Array;
}

/** Undefined for a dense block. */
export function sparsePattern({ constant, coefficients }: AffineBlock): BlockPattern | undefined {
  const { order } = coefficients;
  const isListed = new Uint8Array(order * order);
  for (let e = 0; e < coefficients.rows.length; e++)
    isListed[coefficients.rows[e] * order + coefficients.columns[e]] = 1;
  const [rows, columns]: number[][] = [[], []];
  for (let i = 0; i < order; i++) {
    for (let j = 0, k = i * order; j < i; j++, k++) {
      if (!isListed[k] && constant.data[k] === 0) continue;
      rows.push(i);
      columns.push(j);
    }
    if (rows.length > (DENSE_SHARE * order * order) / 2) return undefined;
  }
  const pattern = { order, rows: new Int32Array(rows), columns: new Int32Array(columns) };
  const places = new Int32Array(order);
  findFronts(pattern, false).originals.forEach((index, place) => (places[index] = place));
  return { ...pattern, places };
}
