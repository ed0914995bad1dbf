import { rowOf } from '../../linalg/dense.js';
import { toDense } from '../../linalg/symmetric.js';
import { normInf, scaled } from '../../linalg/vector.js';
import { isSemidefinite } from '../../problem/convexity.js';
import { stepSizes } from '../../problem/magnitudes.js';
import type { Estimate, Method, Outcome, Run } from '../method.js';
import { ActiveFace, curvatureAlong } from './active-face.js';
import { LARGEST_ORDER_FOR_EIGENVALUES, scaledHessian } from './exact-hessian.js';
import { isHalted } from './least-violation.js';

// In sizes of the variables: far enough from a saddle point for its negative curvature to take over.
const DISTANCE = 0.1;

/**
 * First-order conditions hold at saddle points too, and a symmetric start leads straight to one. Descends again
 * from either side of a KKT point that may be one, and gives the better outcome.
 */
export async function escapeSaddle(run: Run, found: Outcome, descend: Method): Promise<Outcome> {
  const { tolerance } = run.settings;
  const direction = found.negativeCurvature ?? negativeCurvature(found, tolerance);
  if (!direction) return found;
  const { objective } = found.point.values;
  for (const length of [DISTANCE, -DISTANCE]) {
    const point = found.point.moved(direction, length);
    if (!point.isDefined || !point.isDifferentiable) continue;
    const other = await descend(run, { point });
    const isLower = objective - other.point.values.objective > tolerance * Math.abs(objective);
    if (other.ending === 'unbounded' || (other.ending === 'converged' && isLower)) return other;
    if (isHalted(other)) break;
  }
  return found;
}

/** A direction along the active face in which the Lagrangian curves down, as long as the variables' sizes. */
function negativeCurvature({ point, multipliers }: Estimate, tolerance: number): Float64Array | undefined {
  if (!multipliers || !point.problem.hessian || point.x.length > LARGEST_ORDER_FOR_EIGENVALUES)
    return undefined;
  const sizes = stepSizes(point);
  const face = new ActiveFace(point, scaled(0, sizes), multipliers, sizes, tolerance);
  const hessian = face.isFlat ? toDense(scaledHessian(point, multipliers)) : undefined;
  if (!hessian || isSemidefinite(hessian)) return undefined;
  const { values, vectors } = curvatureAlong(hessian, face.basis(point));
  return values[0] < -tolerance * normInf(hessian.data)
    ? rowOf(vectors, 0).map((value, i) => value * sizes[i])
    : undefined;
}
