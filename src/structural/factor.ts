import { Workspace } from '../../bindings/workspace.js';
import { poll } from '../base/polling.js';
import { type DenseMatrix, rowOf, transpose } from '../linalg/dense.js';
import { SparseAnalysis, SparseLdl } from '../linalg/sparse-ldl.js';
import type { SymmetricMap } from '../linalg/symmetric-map.js';
import { type Combination, MAPS } from './combination.js';
import type { Structure } from './structure.js';

export interface Factor {
  solve(right: Float64Array): Float64Array;
  solveMatrix(right: DenseMatrix): DenseMatrix;
}

/** The positions that the matrices of one ground structure use: the diagonal, and then those of its bars. */
class Pattern {
  readonly analysis: SparseAnalysis;
  readonly size: number;
  readonly slots = new Map<keyof Combination, Int32Array>();

  constructor(structure: Structure) {
    const { order } = structure;
    const rows = Array.from({ length: order }, (_, i) => i);
    const columns = [...rows];
    const slotsByRow = rows.map((i) => new Map([[i, i]]));
    for (const name of MAPS) {
      const map = structure[name];
      const slots = map.rows.map((row, e) => {
        const known = slotsByRow[row].get(map.columns[e]);
        if (known !== undefined) return known;
        slotsByRow[row].set(map.columns[e], rows.length);
        columns.push(map.columns[e]);
        return rows.push(row) - 1;
      });
      this.slots.set(name, slots);
    }
    this.size = rows.length;
    this.analysis = new SparseAnalysis({
      order,
      rows: Int32Array.from(rows),
      columns: Int32Array.from(columns),
    });
  }
}

const patterns = new WeakMap<SymmetricMap, Pattern>();

/**
 * Designs come and go with the garbage collector, which does not reach the kernels' memory. So a factor keeps only its
 * matrix, and the last one used stays factored until the running code next awaits.
 */
let resident: { pattern: Pattern; workspace: Workspace; ldl: SparseLdl; values?: Float64Array } | undefined;

function release(): void {
  resident?.workspace.release();
  resident = undefined;
}

function factored(pattern: Pattern, values: Float64Array): SparseLdl {
  if (resident?.pattern !== pattern) {
    release();
    const workspace = new Workspace();
    queueMicrotask(() => (resident?.workspace === workspace ? release() : workspace.release()));
    resident = { pattern, workspace, ldl: new SparseLdl(workspace, pattern.analysis) };
  }
  if (resident.values !== values) {
    resident.values = undefined;
    resident.ldl.values.view.set(values);
    resident.ldl.factor();
    resident.values = values;
  }
  return resident.ldl;
}

/** Undefined unless the matrix is positive definite. */
export function factorize(structure: Structure, matrix: Combination): Factor | undefined {
  if (!patterns.has(structure.stiffness)) patterns.set(structure.stiffness, new Pattern(structure));
  const pattern = patterns.get(structure.stiffness)!;
  const values = new Float64Array(pattern.size);
  if (matrix.diagonal) values.set(matrix.diagonal);
  for (const name of MAPS) {
    const amounts = matrix[name];
    if (!amounts) continue;
    const { variables, starts, values: entries } = structure[name];
    const slots = pattern.slots.get(name)!;
    variables.forEach((bar, k) => {
      for (let e = starts[k]; e < starts[k + 1]; e++) values[slots[e]] += amounts[bar] * entries[e];
    });
  }
  if (factored(pattern, values).inertia.positive < structure.order) return undefined;
  return {
    solve: (right) => factored(pattern, values).solve(right.slice()),
    solveMatrix(right) {
      const [ldl, columns] = [factored(pattern, values), transpose(right)];
      for (let j = 0; j < columns.rows; j++) {
        poll();
        ldl.solve(rowOf(columns, j));
      }
      return transpose(columns);
    },
  };
}
