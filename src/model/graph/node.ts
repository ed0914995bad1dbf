import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import type { FunctionName } from '../scalar-functions.js';
import type { Recording } from '../tape/recording.js';

export interface Shape {
  readonly rows: number;
  readonly columns: number;
}

/** In a list of entries, one that is always zero. */
export const NO_ENTRY = -1;

/** Entries are numbered row by row. `sum`, `times` and `function` repeat a scalar argument to fill the shape. */
export type Operation =
  | { readonly kind: 'constant'; readonly data: Float64Array }
  /** `entries` are places in x, or in the list of all parameter values. */
  | { readonly kind: 'variable' | 'parameter'; readonly entries: Int32Array }
  /** `entries` are terms of a file's recording. */
  | { readonly kind: 'recorded'; readonly entries: Int32Array; readonly recording: Recording }
  /** Picks from the arguments' entries laid end to end: indexing, transposes, blocks and diagonals. */
  | { readonly kind: 'select'; readonly entries: Int32Array }
  | { readonly kind: 'sum'; readonly weights: readonly number[] }
  | { readonly kind: 'function'; readonly name: FunctionName }
  /** The sum of the `count` largest. If they are several, the matrix is [0, A; Aᵀ, 0] and A has `count` rows. */
  | { readonly kind: 'eigenvalues'; readonly count: number }
  /** The arguments are the real and the imaginary part. No other node has a complex argument. */
  | { readonly kind: 'complex' }
  | { readonly kind: 'times' | 'product' | 'solve' | 'logdet' };

/** A matrix-valued expression. Nodes never change, and one that is used twice is shared. */
export type Node = Shape & Operation & { readonly args: readonly Node[]; readonly hasVariables: boolean };

export type Constant = Extract<Node, { kind: 'constant' }>;

export const SCALAR: Shape = { rows: 1, columns: 1 };

export function constant({ rows, columns, data }: DenseMatrix): Constant {
  return { rows, columns, args: [], hasVariables: false, kind: 'constant', data };
}

export function scalar(value: number): Constant {
  const data = new Float64Array(1);
  data[0] = value;
  return constant({ rows: 1, columns: 1, data });
}

export function filled({ rows, columns }: Shape, value: number): Constant {
  return constant({ rows, columns, data: new Float64Array(checkedSize({ rows, columns })).fill(value) });
}

export function leaf(kind: 'variable' | 'parameter', { rows, columns }: Shape, entries: Int32Array): Node {
  return { rows, columns, args: [], hasVariables: kind === 'variable', kind, entries };
}

/** The list of `entryAt` for each place of the shape. */
export function tabulate(shape: Shape, entryAt: (row: number, column: number) => number): Int32Array {
  const entries = new Int32Array(checkedSize(shape));
  for (let k = 0; k < entries.length; k++)
    entries[k] = entryAt(Math.floor(k / shape.columns), k % shape.columns);
  return entries;
}

/** The place of an entry of a symmetric matrix in its lower triangle, taken row by row. */
export function triangleEntry(row: number, column: number): number {
  return row >= column ? (row * (row + 1)) / 2 + column : triangleEntry(column, row);
}

export function sizeOf({ rows, columns }: Shape): number {
  return rows * columns;
}

export function checkedSize(shape: Shape): number {
  const extent = Math.max(sizeOf(shape), shape.rows, shape.columns);
  if (extent > 1) checkLimit('matrixEntries', extent, `the size of a ${describeShape(shape)} matrix`);
  return sizeOf(shape);
}

export function isScalar({ rows, columns }: Shape): boolean {
  return rows === 1 && columns === 1;
}

export function isVector({ rows, columns }: Shape): boolean {
  return rows === 1 || columns === 1;
}

export function isSymmetric(entries: Int32Array | Float64Array, order: number): boolean {
  return entries.every((entry, k) => entry === entries[(k % order) * order + Math.floor(k / order)]);
}

export function sameShape(a: Shape, b: Shape): boolean {
  return a.rows === b.rows && a.columns === b.columns;
}

/** The value of a constant scalar. */
export function numberOf(node: Node): number | undefined {
  return node.kind === 'constant' && isScalar(node) ? node.data[0] : undefined;
}

export function describeShape({ rows, columns }: Shape): string {
  return `${rows}×${columns}`;
}

export function requireSquare(node: Shape, operation: string): void {
  if (node.rows !== node.columns)
    throw new InputError(`${operation} needs a square matrix, not a ${describeShape(node)} one`);
}
