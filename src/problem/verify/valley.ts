import { diagonalOf, principalPart, scaledSymmetric } from '../../linalg/symmetric.js';
import { dot } from '../../linalg/vector.js';
import { hasAffineConstraints } from '../convexity.js';
import { lagrangianGradient } from '../lagrangian.js';
import type { Point } from '../point.js';
import { solveShifted } from '../principal-axes.js';
import type { Multipliers } from '../problem.js';
import { isFeasible } from './feasibility.js';

// The probe goes as far as should gain this many times what the tolerance allows.
const CONVINCING = 20;

/**
 * Whether a feasible point on the floor of a valley is lower by as much as the slope promises. A slope that is small
 * beside the curvature of the valley's walls passes for zero in each variable, however long the floor is.
 */
export function fallsAlongValley(
  point: Point,
  multipliers: Multipliers,
  scale: number,
  tolerance: number,
): boolean {
  const { problem, x } = point;
  // The principal axes of a quadratic are exact.
  const isMeasured = problem.objectiveKind === 'quadratic' && hasAffineConstraints(problem);
  if (problem.objectiveKind === 'affine' || isMeasured || !problem.hessian || x.length < 2) return false;
  const hessian = problem.hessian(x, 1, multipliers);
  const diagonal = diagonalOf(hessian);
  const curved = Array.from(x.keys()).filter((k) => diagonal[k] > 0 && diagonal[k] < Infinity);
  if (curved.length < 2) return false;
  const units = Float64Array.from(curved, (k) => 1 / Math.sqrt(diagonal[k]));
  const matrix = scaledSymmetric(principalPart(hessian, curved), units);
  const gradient = lagrangianGradient(point.derivatives, 1, multipliers);
  const slopes = units.map((unit, i) => unit * gradient[curved[i]]);
  // Two steps of inverse iteration leave the flattest direction that has a slope.
  const step = solveShifted(matrix, slopes);
  const floor = step && solveShifted(matrix, step);
  if (!floor || !(dot(floor, step) < tolerance * dot(floor, floor))) return false;
  const direction = new Float64Array(x.length);
  curved.forEach((k, i) => (direction[k] = floor[i] * units[i]));
  const promised = CONVINCING * tolerance * scale;
  const probe = point.moved(direction, -promised / dot(slopes, floor));
  const fall = point.values.objective - probe.values.objective;
  return Math.abs(fall - promised) < promised / 2 && isFeasible(probe, tolerance);
}
