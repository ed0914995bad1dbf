import { type DenseMatrix, scaledOnBothSides, zeros } from '../../linalg/dense.js';
import { allFinite } from '../../linalg/vector.js';
import { stepSizes } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';

/** The Lagrangian's Hessian, if the problem has one and it is finite here. */
export function exactHessian({ problem, x }: Point, multipliers: Multipliers): DenseMatrix | undefined {
  const hessian = problem.hessian?.(x, 1, multipliers);
  return hessian && allFinite(hessian.data) ? hessian : undefined;
}

/** The same in units of the variables' sizes, with zero in place of none. */
export function scaledHessian(point: Point, multipliers: Multipliers): DenseMatrix {
  return scaledOnBothSides(exactHessian(point, multipliers) ?? zeros(point.x.length), stepSizes(point));
}
