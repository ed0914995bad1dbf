import { isPositiveDefinite } from '../linalg/cholesky.js';
import { withFactors } from '../linalg/sparse-solve.js';
import { SparseAnalysis } from '../linalg/sparse-ldl.js';
import {
  diagonalOf,
  forEachEntry,
  isSparse,
  patternOf,
  scaledSymmetric,
  type Symmetric,
  withDiagonalAdded,
} from '../linalg/symmetric.js';
import { zeroMultipliers } from './lagrangian.js';
import type { NonlinearProblem } from './problem.js';
import { allConstraints } from './violation.js';

// Negative curvature below this share does not disturb a step. A claim of convexity allows rounding alone.
const SLIGHT_CURVATURE = 1e-11;
const ROUNDINGS = 16;

const knownConic = new WeakMap<NonlinearProblem, boolean>();

/** Up to that share of the diagonal, whatever the units of each row; or up to what factoring it rounds. */
export function isSemidefinite(matrix: Symmetric, share: number | 'rounding' = SLIGHT_CURVATURE): boolean {
  const factors = diagonalOf(matrix).map((entry) => (entry > 0 ? 1 / Math.sqrt(entry) : 0));
  let [isPossible, isDiagonal] = [true, true];
  forEachEntry(matrix, (i, j) => {
    isPossible &&= factors[i] > 0 && factors[j] > 0;
    isDiagonal &&= i === j;
  });
  if (!isPossible || isDiagonal) return isPossible;
  const unit = scaledSymmetric(matrix, factors);
  const shift = (terms: number): number =>
    share === 'rounding' ? (ROUNDINGS + terms) * Number.EPSILON : share;
  if (!isSparse(unit)) return isPositiveDefinite(unit, 1, shift(unit.rows));
  const shifted = (amount: number): typeof unit =>
    withDiagonalAdded(
      unit,
      factors.map(() => amount),
    );
  const pattern = patternOf(shifted(0));
  const analysis = new SparseAnalysis(pattern);
  const { values } = shifted(shift(analysis.largestFront));
  return withFactors(pattern, values, ({ inertia }) => inertia.positive === unit.rows, analysis);
}

export function hasAffineConstraints(problem: NonlinearProblem): boolean {
  return !problem.affinityIsSampled && allConstraints(problem).every(({ affine }) => affine);
}

/** Whether this is a convex quadratic SDP, which the conic solvers take as it is. */
export function isConic(problem: NonlinearProblem): boolean {
  if (problem.objectiveKind === 'general' || !hasAffineConstraints(problem)) return false;
  if (problem.objectiveKind === 'affine') return true;
  if (!knownConic.has(problem)) {
    const hessian = problem.hessian?.(problem.start, 1, zeroMultipliers(problem));
    knownConic.set(problem, hessian !== undefined && isConvexForm(hessian));
  }
  return knownConic.get(problem) as boolean;
}

/** Up to rounding alone. */
export function isConvexForm(matrix: Symmetric): boolean {
  return isSemidefinite(matrix, 'rounding');
}
