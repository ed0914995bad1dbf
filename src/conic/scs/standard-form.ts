import type { ConeLayout } from '../../../bindings/cone.js';
import { isSecondOrder } from '../../linalg/block-algebra.js';
import { zeros } from '../../linalg/dense.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import { forEachEntry, type Symmetric } from '../../linalg/symmetric.js';
import type { ConicProblem, PerConstraint } from '../problem.js';

/** Minimize ½xᵀPx + cᵀx subject to Ax + s = b with s in the cone. The arrays are the solver's own. */
export interface StandardForm {
  readonly layout: ConeLayout;
  /** P, with both triangles. */
  readonly quadratic: SparseMatrix;
  /** c */
  readonly linear: Float64Array;
  /** A */
  readonly matrix: SparseMatrix;
  /** b */
  readonly bound: Float64Array;
}

export function toStandardForm(problem: ConicProblem): StandardForm {
  const { equalities, inequalities, blocks, linear } = problem;
  const layout = {
    equalities: equalities.constant.length,
    inequalities: inequalities.constant.length,
    orders: blocks.map(({ constant }) => (isSecondOrder(constant) ? -constant.rows : constant.rows)),
  };
  const bound = pack(layout, {
    equalities: equalities.constant,
    inequalities: inequalities.constant,
    blocks: blocks.map((block) => block.constant),
  });
  for (let i = 0; i < bound.length; i++) bound[i] = -bound[i];
  return {
    layout,
    quadratic: compress(linear.length, linear.length, (visit) => visitSymmetric(problem.quadratic, visit)),
    linear: linear.slice(),
    matrix: compress(bound.length, linear.length, (visit) => visitCoefficients(problem, visit)),
    bound,
  };
}

export function packedLength(order: number): number {
  return order < 0 ? -order : (order * (order + 1)) / 2;
}

export function pack(layout: ConeLayout, { equalities, inequalities, blocks }: PerConstraint): Float64Array {
  let next = layout.equalities + layout.inequalities;
  const packed = new Float64Array(layout.orders.reduce((sum, order) => sum + packedLength(order), next));
  packed.set(equalities);
  packed.set(inequalities, layout.equalities);
  for (const { columns: order, data } of blocks) {
    if (order === 1) for (const value of data) packed[next++] = value;
    for (let i = 0; order > 1 && i < order; i++) {
      for (let j = 0; j <= i; j++) packed[next++] = data[i * order + j] * (i === j ? 1 : Math.SQRT2);
    }
  }
  return packed;
}

export function unpack(layout: ConeLayout, packed: Float64Array): PerConstraint {
  let next = layout.equalities + layout.inequalities;
  return {
    equalities: packed.slice(0, layout.equalities),
    inequalities: packed.slice(layout.equalities, next),
    blocks: layout.orders.map((order) => {
      if (order < 0) return { rows: -order, columns: 1, data: packed.slice(next, (next -= order)) };
      const block = zeros(order);
      for (let i = 0; i < order; i++) {
        for (let j = 0; j <= i; j++) {
          block.data[i * order + j] = block.data[j * order + i] =
            packed[next++] * (i === j ? 1 : Math.SQRT1_2);
        }
      }
      return block;
    }),
  };
}

type Visit = (row: number, column: number, value: number) => unknown;

/** Lists the entries twice: to count them, and to place them. */
export function compress(rows: number, columns: number, list: (visit: Visit) => void): SparseMatrix {
  const starts = new Int32Array(rows + 1);
  list((row) => starts[row + 1]++);
  for (let i = 0; i < rows; i++) starts[i + 1] += starts[i];
  const next = starts.slice();
  const indices = new Int32Array(starts[rows]);
  const values = new Float64Array(starts[rows]);
  list((row, column, value) => {
    indices[next[row]] = column;
    values[next[row]++] = value;
  });
  return { rows, columns, starts, indices, values };
}

export function visitSparse(
  { rows, starts, indices, values }: SparseMatrix,
  visit: Visit,
  firstRow = 0,
): void {
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) visit(firstRow + i, indices[k], values[k]);
  }
}

function visitSymmetric(matrix: Symmetric | undefined, visit: Visit): void {
  if (!matrix) return;
  forEachEntry(matrix, (i, j, value) => {
    visit(i, j, value);
    if (i !== j) visit(j, i, value);
  });
}

function visitCoefficients({ equalities, inequalities, blocks }: ConicProblem, visit: Visit): void {
  visitSparse(equalities.coefficients, visit);
  visitSparse(inequalities.coefficients, visit, equalities.constant.length);
  let firstRow = equalities.constant.length + inequalities.constant.length;
  for (const block of blocks) {
    const { order, variables, starts, rows, columns, values, secondOrder } = block.coefficients;
    for (let k = 0; k < variables.length; k++) {
      for (let e = starts[k]; e < starts[k + 1]; e++) {
        const value = values[e] * (secondOrder || rows[e] === columns[e] ? 1 : Math.SQRT2);
        visit(firstRow + (secondOrder ? rows[e] : packedLength(rows[e]) + columns[e]), variables[k], value);
      }
    }
    firstRow += secondOrder ? order : packedLength(order);
  }
}
