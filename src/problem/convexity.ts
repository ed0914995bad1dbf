import { cholesky } from '../linalg/cholesky.js';
import { addToDiagonal, type DenseMatrix, rowOf, scaledOnBothSides } from '../linalg/dense.js';
import { normInf } from '../linalg/vector.js';
import { zeroMultipliers } from './lagrangian.js';
import type { NonlinearProblem } from './problem.js';
import { allConstraints } from './violation.js';

// Negative curvature below this share does not disturb a step. A claim of convexity allows rounding alone.
const SLIGHT_CURVATURE = 1e-11;
const ROUNDINGS = 16;

/** Up to that share of the diagonal, whatever the units of each row. */
export function isSemidefinite(matrix: DenseMatrix, share = SLIGHT_CURVATURE): boolean {
  const order = matrix.rows;
  const factors = new Float64Array(order);
  for (let i = 0; i < order; i++) {
    const diagonal = matrix.data[i * order + i];
    if (diagonal > 0) factors[i] = 1 / Math.sqrt(diagonal);
    else if (normInf(rowOf(matrix, i)) !== 0) return false;
  }
  return cholesky(addToDiagonal(scaledOnBothSides(matrix, factors), share)) !== undefined;
}

export function hasAffineConstraints(problem: NonlinearProblem): boolean {
  return !problem.affinityIsSampled && allConstraints(problem).every(({ affine }) => affine);
}

/** Whether this is a convex quadratic SDP, which the conic solvers take as it is. */
export function isConic(problem: NonlinearProblem): boolean {
  if (problem.objectiveKind === 'general' || !hasAffineConstraints(problem)) return false;
  if (problem.objectiveKind === 'affine') return true;
  const hessian = problem.hessian?.(problem.start, 1, zeroMultipliers(problem));
  return hessian !== undefined && isConvexForm(hessian);
}

/** Up to rounding alone. */
export function isConvexForm(matrix: DenseMatrix): boolean {
  return isSemidefinite(matrix, (ROUNDINGS + matrix.rows) * Number.EPSILON);
}
