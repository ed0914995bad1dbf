// Sums of the sizes of terms. They run over the constraints' *indices*: the equalities, the inequalities, and then
// the diagonal places of each block, of which a second-order cone has one. Each index may have a unit of its own.
import { newDoubles } from '../../bindings/arrays.js';
import { poll } from '../base/polling.js';
import { tailNorm } from '../linalg/block-algebra.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import type { SymmetricMap } from '../linalg/symmetric-map.js';
import type { Derivatives, PerConstraint } from './problem.js';

export type Jacobian = Omit<Derivatives, 'gradient'>;

/** Told of the entry (i, j) of a variable's coefficient. For a scalar constraint i and j are the same. */
export type CoefficientVisitor = (i: number, j: number, variable: number, size: number) => void;

export function indexCount({ equalities, inequalities, blocks }: Jacobian): number {
  return blocks.reduce(
    (count, map) => count + (map.secondOrder ? 1 : map.order),
    equalities.rows + inequalities.rows,
  );
}

/** The scalars and the blocks' diagonals, by index. */
export function diagonals({ equalities, inequalities, blocks }: PerConstraint): Float64Array {
  let index = equalities.length + inequalities.length;
  const all = new Float64Array(blocks.reduce((count, { columns }) => count + columns, index));
  all.set(equalities);
  all.set(inequalities, equalities.length);
  for (const { rows, data } of blocks) for (let k = 0; k < data.length; k += rows + 1) all[index++] = data[k];
  return all;
}

/** The part of a list by index that belongs to each block. */
export function blockParts(
  byIndex: Float64Array,
  { equalities, inequalities, blocks }: PerConstraint,
): Float64Array[] {
  let end = equalities.length + inequalities.length;
  return blocks.map(({ columns }) => byIndex.subarray(end, (end += columns)));
}

/** Visits each nonzero finite coefficient. */
export function forEachCoefficient(jacobian: Jacobian, visit: CoefficientVisitor): void {
  forEachPart(
    jacobian,
    ({ rows, starts, indices, values }, first) => {
      for (let i = 0; i < rows; i++) {
        for (let k = starts[i]; k < starts[i + 1]; k++) {
          const size = Math.abs(values[k]);
          if (size > 0 && size < Infinity) visit(first + i, first + i, indices[k], size);
        }
      }
    },
    ({ variables, starts, rows, columns, values }, first) => {
      for (let k = 0; k < variables.length; k++) {
        for (let e = starts[k]; e < starts[k + 1]; e++) {
          const size = Math.abs(values[e]);
          if (size > 0 && size < Infinity) visit(first + rows[e], first + columns[e], variables[k], size);
        }
      }
    },
    (map, index) => {
      for (let k = 0; k < map.variables.length; k++) {
        const size = coefficientNorm(map, k);
        if (size > 0 && size < Infinity) visit(index, index, map.variables[k], size);
      }
    },
  );
}

/** For each index i, Σₖ |Aₖᵢᵢ xₖ|. */
export function termsByIndex(jacobian: Jacobian, x: Float64Array): Float64Array {
  const terms = new Float64Array(indexCount(jacobian));
  forEachPart(
    jacobian,
    ({ rows, starts, indices, values }, first) => {
      for (let i = 0; i < rows; i++)
        for (let k = starts[i]; k < starts[i + 1]; k++)
          terms[first + i] += Math.abs(values[k] * x[indices[k]]);
    },
    ({ variables, starts, rows, columns, values }, first) => {
      for (let k = 0; k < variables.length; k++) {
        for (let e = starts[k]; e < starts[k + 1]; e++)
          if (rows[e] === columns[e]) terms[first + rows[e]] += Math.abs(values[e] * x[variables[k]]);
      }
    },
    ({ order, variables, starts, rows, values }, index) => {
      const entries = newDoubles(order);
      for (let k = 0; k < variables.length; k++)
        for (let e = starts[k]; e < starts[k + 1]; e++)
          entries[rows[e]] += Math.abs(values[e] * x[variables[k]]);
      terms[index] = entries[0] + tailNorm(entries);
    },
  );
  return terms;
}

/** For each variable k, Σᵢⱼ |Aₖᵢⱼ| √|yᵢyⱼ|: the most that multipliers with the diagonal y can add to its slope. */
export function termsByVariable(jacobian: Jacobian, y: Float64Array): Float64Array {
  const terms = new Float64Array(jacobian.equalities.columns);
  const roots = y.map((value) => Math.sqrt(Math.abs(value)));
  forEachPart(
    jacobian,
    ({ rows, starts, indices, values }, first) => {
      for (let i = 0; i < rows; i++)
        for (let k = starts[i]; k < starts[i + 1]; k++)
          terms[indices[k]] += Math.abs(values[k] * y[first + i]);
    },
    ({ variables, starts, rows, columns, values }, first) => {
      for (let k = 0; k < variables.length; k++) {
        let sum = 0;
        for (let e = starts[k]; e < starts[k + 1]; e++) {
          const weight = roots[first + rows[e]] * roots[first + columns[e]];
          sum += (rows[e] === columns[e] ? 1 : 2) * Math.abs(values[e]) * weight;
        }
        terms[variables[k]] += sum;
      }
    },
    (map, index) => {
      for (let k = 0; k < map.variables.length; k++)
        terms[map.variables[k]] += coefficientNorm(map, k) * Math.abs(y[index]);
    },
  );
  return terms;
}

/** A map whose entries are costly to list stands for its diagonal, which only makes the sums smaller. */
function forEachPart(
  { equalities, inequalities, blocks }: Jacobian,
  visitRows: (rows: SparseMatrix, firstIndex: number) => void,
  visitBlock: (map: SymmetricMap, firstIndex: number) => void,
  visitCone: (map: SymmetricMap, index: number) => void,
): void {
  poll();
  visitRows(equalities, 0);
  visitRows(inequalities, equalities.rows);
  let first = equalities.rows + inequalities.rows;
  for (const map of blocks) {
    if (map.secondOrder) visitCone(map, first);
    else visitBlock(map.shortcuts?.diagonal() ?? map, first);
    first += map.secondOrder ? 1 : map.order;
  }
}

function coefficientNorm({ starts, values }: SymmetricMap, k: number): number {
  let squares = 0;
  for (let e = starts[k]; e < starts[k + 1]; e++) squares += values[e] * values[e];
  return Math.sqrt(squares);
}
