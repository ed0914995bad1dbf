import { poll } from '../../base/polling.js';
import { type DenseMatrix, rowOf } from '../../linalg/dense.js';
import type { SparseBuilder } from '../../linalg/sparse.js';
import type { SymmetricMap } from '../../linalg/symmetric-map.js';
import { addScaled } from '../../linalg/vector.js';
import type { Equilibrium } from '../equilibrium.js';

/** A point of the search. The reserve s multiplies every demand. */
export interface Trial {
  readonly state: Equilibrium;
  readonly reserve: number;
  /** The reserve is a variable, after those of the bars. Otherwise it is 1. */
  readonly isReserveFree: boolean;
}

/** A requirement as scalar inequalities. */
export interface RowCondition {
  readonly count: number;
  /** The right side of each row, unless it is 1. */
  limits?(trial: Trial): Float64Array;
  values(trial: Trial): Float64Array;
  addDerivatives(rows: SparseBuilder, trial: Trial): void;
  addHessian(hessian: DenseMatrix, trial: Trial, multipliers: Float64Array): void;
}

/** A requirement as a matrix inequality. */
export interface BlockCondition {
  readonly order: number;
  readonly affine: boolean;
  value(trial: Trial): DenseMatrix;
  derivative(trial: Trial): SymmetricMap;
  addHessian(hessian: DenseMatrix, trial: Trial, multiplier: DenseMatrix): void;
  /** What the objective loses for each unit of relative growth of the demand. */
  price(trial: Trial, multiplier: DenseMatrix): number;
}

/** The second derivatives by the reserve and each other variable. */
export function addReserveSlopes(hessian: DenseMatrix, { isReserveFree }: Trial, slopes: Float64Array): void {
  if (!isReserveFree) return;
  const last = slopes.length;
  addScaled(rowOf(hessian, last).subarray(0, last), 1, slopes);
  slopes.forEach((slope, i) => (hessian.data[i * hessian.columns + last] += slope));
}

/** Ends a row with these derivatives. */
export function addRow(
  rows: SparseBuilder,
  { isReserveFree }: Trial,
  factor: number,
  slopes: Float64Array,
  reserveSlope: number,
): void {
  poll();
  for (let i = 0; i < slopes.length; i++) rows.add(i, factor * slopes[i]);
  if (isReserveFree) rows.add(slopes.length, reserveSlope);
  rows.endRow();
}
