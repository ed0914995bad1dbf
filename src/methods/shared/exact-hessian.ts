import {
  diagonalMatrix,
  entriesOf,
  scaledSymmetric,
  type Symmetric,
  toDense,
} from '../../linalg/symmetric.js';
import { allFinite, scaled } from '../../linalg/vector.js';
import { stepSizes } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';

/** Up to this order, eigendecompositions of the Hessian cost no more than a subproblem does. */
export const LARGEST_ORDER_FOR_EIGENVALUES = 300;

/** The Lagrangian's Hessian, if the problem has one and it is finite here. */
export function exactHessian({ problem, x }: Point, multipliers: Multipliers): Symmetric | undefined {
  const hessian = problem.hessian?.(x, 1, multipliers);
  return hessian && allFinite(entriesOf(hessian)) ? hessian : undefined;
}

/** The same in units of the variables' sizes, with zero in place of none. It is sparse only if it is also large. */
export function scaledHessian(point: Point, multipliers: Multipliers): Symmetric {
  const sizes = stepSizes(point);
  const hessian = scaledSymmetric(
    exactHessian(point, multipliers) ?? diagonalMatrix(scaled(0, sizes)),
    sizes,
  );
  return sizes.length > LARGEST_ORDER_FOR_EIGENVALUES ? hessian : toDense(hessian);
}
