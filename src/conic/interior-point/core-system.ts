import type { Workspace } from '../../../bindings/workspace.js';
import { poll } from '../../base/polling.js';
import { SparseAnalysis } from '../../linalg/sparse-ldl.js';
import { entriesOf } from '../../linalg/symmetric.js';
import type { ReducedVector } from './cone.js';
import { DenseCore } from './dense-core.js';
import type { Iterate } from './iterate.js';
import { augmentedPattern, SparseCore } from './sparse-core.js';
import type { Structure } from './structure.js';

/** The reduced system in the core's variables and rows. Arrays are indexed as in the whole system. */
export interface CoreSystem {
  /** Yields now and then. False if rounding errors have taken over. */
  factor(diagonal: Float64Array, compliance: Float64Array): Generator<void, boolean>;
  /** Makes later factorizations more accurate, at a cost. */
  sharpen?(): void;
  /** In place. */
  solve(vector: ReducedVector): void;
}

// In multiplications of a dense product: what an entry of a sparse matrix costs to list, scale and assemble, and
// the work below which an analysis is not repaid.
const WORK_PER_ENTRY = 60;
const SMALL_WORK = 2e5;

/** The dense normal equations or the sparse augmented system, whichever is predicted to take less work. */
export function chooseCore(iterate: Iterate, structure: Structure, workspace: Workspace): CoreSystem {
  const { problem } = iterate;
  const { core } = structure;
  // Only the sparse factorization takes the negative compliances of second-order cones.
  const dense = problem.coneStarts.length > 1 ? Infinity : denseWork(iterate, structure);
  let entries = core.starts[core.rows] + core.rows + core.columns;
  let largestClique = 0;
  for (const { coefficients } of problem.blocks) {
    entries += coefficients.variables.length ** 2 / 2;
    largestClique = Math.max(largestClique, coefficients.variables.length);
  }
  if (dense > SMALL_WORK && problem.quadratic)
    for (const value of entriesOf(problem.quadratic)) if (value !== 0) entries++;
  const assembly = WORK_PER_ENTRY * entries;
  if (dense > SMALL_WORK && dense > assembly + largestClique ** 3 / 6) {
    const { pattern, curvature } = augmentedPattern(problem, structure);
    poll();
    const analysis = new SparseAnalysis(pattern);
    if (assembly + analysis.work < dense)
      return new SparseCore(iterate, structure, analysis, curvature, workspace);
  }
  return new DenseCore(iterate, structure, workspace);
}

function denseWork({ problem }: Iterate, { core, coreRows }: Structure): number {
  const size = core.columns;
  let [work, equalities] = [size ** 3 / 6, 0];
  for (let i = 0; i < core.rows; i++) {
    work += Math.min(size, 4 * (core.starts[i + 1] - core.starts[i])) ** 2 / 2;
    if (coreRows[i] < problem.equalityCount) equalities++;
  }
  // The border holds the equalities, and near a solution the active inequalities.
  const border = equalities + Math.min(size, core.rows - equalities) / 4;
  return work + (border * size * (size + border)) / 2 + border ** 3 / 6;
}
