import type { Budget } from '../../base/budget.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import { compress, visitSparse } from './standard-form.js';

// About 5 ms.
const WORK_BETWEEN_CHECKPOINTS = 2e6;

export interface Triplets {
  readonly rows: number[];
  readonly columns: number[];
  readonly values: number[];
}

/** The lower triangle of Aᵀ·diag(weights)·A. Undefined after an interruption. */
export async function normalMatrix(
  matrix: SparseMatrix,
  weights: Float64Array,
  budget: Budget,
): Promise<Triplets | undefined> {
  const { columns: order, starts, indices, values } = matrix;
  const transposed = compress(order, matrix.rows, (visit) =>
    visitSparse(matrix, (i, j, value) => weights[i] !== 0 && visit(j, i, weights[i] * value)),
  );
  const result: Triplets = { rows: [], columns: [], values: [] };
  const places = new Int32Array(order).fill(-1);
  const addRow = (i: number): number => {
    const first = result.values.length;
    let work = 0;
    for (let e = transposed.starts[i]; e < transposed.starts[i + 1]; e++) {
      const row = transposed.indices[e];
      work += starts[row + 1] - starts[row];
      for (let k = starts[row]; k < starts[row + 1]; k++) {
        const j = indices[k];
        if (j > i) continue;
        if (places[j] < first) {
          places[j] = result.values.push(0) - 1;
          result.rows.push(i);
          result.columns.push(j);
        }
        result.values[places[j]] += transposed.values[e] * values[k];
      }
    }
    return work;
  };
  for (let i = 0, work = 0; i < order; i++) {
    if ((work += addRow(i)) < WORK_BETWEEN_CHECKPOINTS) continue;
    work = 0;
    if (await budget.checkpoint()) return undefined;
  }
  return result;
}
