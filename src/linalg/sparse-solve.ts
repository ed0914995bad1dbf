import { withWorkspace } from '../../bindings/workspace.js';
import { SparseAnalysis, SparseLdl, type SymmetricPattern } from './sparse-ldl.js';

/** Factors a matrix that is used once. The factors last for the call only. */
export function withFactors<Result>(
  pattern: SymmetricPattern,
  values: ArrayLike<number>,
  use: (factors: SparseLdl) => Result,
  analysis = new SparseAnalysis(pattern),
): Result {
  return withWorkspace((workspace) => {
    const factors = new SparseLdl(workspace, analysis);
    factors.values.view.set(values);
    factors.factor();
    return use(factors);
  });
}
