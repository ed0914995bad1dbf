import type { DenseMatrix } from './dense.js';

/**
 * The linear map x ↦ Σ xᵢAᵢ into the symmetric matrices: the coefficients of a linear matrix inequality, or
 * the derivative of a nonlinear one. The matrix of `variables[k]` has the entries `starts[k]` to
 * `starts[k + 1] - 1`. Only the lower triangle (row ≥ column) is listed, each position at most once.
 */
export interface SymmetricMap {
  readonly order: number;
  /** The image is the column of a second-order cone (see block-algebra.ts), and every entry is in column 0. */
  readonly secondOrder?: boolean;
  /** Ascending. A variable that is not listed has a zero matrix. */
  readonly variables: Int32Array;
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
  /** Present if the entries are costly to list. Read them only when these will not do. */
  readonly shortcuts?: MapShortcuts;
}

/** The functions of the same names, for a map that knows a cheaper way than through its entries. */
export interface MapShortcuts {
  addImage(target: DenseMatrix, x: Float64Array): DenseMatrix;
  addAdjoint(target: Float64Array, y: DenseMatrix): Float64Array;
  addSchurComplement(target: DenseMatrix, u: DenseMatrix, v: DenseMatrix): void;
  /** May be an estimate, but is finite only where the entries are. */
  largestEntries(): Float64Array;
  /** The map without its entries off the diagonal. */
  diagonal(): SymmetricMap;
}

/** Collects a map one variable at a time, in ascending order. */
export class SymmetricMapBuilder {
  private readonly variables: number[] = [];
  private readonly starts: number[] = [];
  private readonly rows: number[] = [];
  private readonly columns: number[] = [];
  private readonly values: number[] = [];

  constructor(private readonly order: number) {}

  add(variable: number, row: number, column: number, value: number): void {
    if (value === 0) return;
    if (this.variables.at(-1) !== variable) {
      this.variables.push(variable);
      this.starts.push(this.values.length);
    }
    this.rows.push(Math.max(row, column));
    this.columns.push(Math.min(row, column));
    this.values.push(value);
  }

  build(): SymmetricMap {
    return {
      order: this.order,
      variables: new Int32Array(this.variables),
      starts: new Int32Array([...this.starts, this.values.length]),
      rows: new Int32Array(this.rows),
      columns: new Int32Array(this.columns),
      values: new Float64Array(this.values),
    };
  }
}

/** target += Σ xᵢAᵢ; returns the target. */
export function addImage(target: DenseMatrix, map: SymmetricMap, x: Float64Array): DenseMatrix {
  if (map.shortcuts) return map.shortcuts.addImage(target, x);
  const { variables, starts, rows, columns, values } = map;
  const { data, columns: order } = target;
  for (let k = 0; k < variables.length; k++) {
    const weight = x[variables[k]];
    for (let e = starts[k]; e < starts[k + 1]; e++) {
      data[rows[e] * order + columns[e]] += weight * values[e];
      if (rows[e] !== columns[e] && order > 1) data[columns[e] * order + rows[e]] += weight * values[e];
    }
  }
  return target;
}

/** targetᵢ += ⟨Aᵢ, Y⟩ for a symmetric Y; returns the target. */
export function addAdjoint(target: Float64Array, map: SymmetricMap, y: DenseMatrix): Float64Array {
  if (map.shortcuts) return map.shortcuts.addAdjoint(target, y);
  const { data, columns: order } = y;
  const { variables, starts, rows, columns, values } = map;
  for (let k = 0; k < variables.length; k++) {
    let sum = 0;
    for (let e = starts[k]; e < starts[k + 1]; e++) {
      sum += (rows[e] === columns[e] || order === 1 ? 1 : 2) * values[e] * data[rows[e] * order + columns[e]];
    }
    target[variables[k]] += sum;
  }
  return target;
}

/** The largest size of an entry in the matrix of each listed variable; NaN if an entry is. */
export function largestEntries(map: SymmetricMap): Float64Array {
  if (map.shortcuts) return map.shortcuts.largestEntries();
  const { variables, starts, values } = map;
  const sizes = new Float64Array(variables.length);
  for (let k = 0; k < sizes.length; k++) {
    for (let e = starts[k]; e < starts[k + 1]; e++) sizes[k] = Math.max(sizes[k], Math.abs(values[e]));
  }
  return sizes;
}
