import { cholesky } from '../../linalg/cholesky.js';
import { addToDiagonal, copy, scaledMatrix } from '../../linalg/dense.js';
import { diagonalMatrix, isSparse, type Symmetric } from '../../linalg/symmetric.js';
import { normInf } from '../../linalg/vector.js';
import { scaledParts, zeroMultipliers } from '../../problem/lagrangian.js';
import type { Point } from '../../problem/point.js';
import type { Estimate } from '../method.js';
import { DampedBfgs } from '../shared/bfgs.js';
import { exactHessian } from '../shared/exact-hessian.js';
import { shiftedToConvex } from './convexify-sparse.js';
import { SQP } from './parameters.js';
import type { Step } from './subproblems.js';

/** gradientᵀd + ½dᵀ·hessian·d, which is convex. */
export interface QuadraticModel {
  readonly gradient: Float64Array;
  readonly hessian: Symmetric;
}

/** Convex quadratic models of the Lagrangian at successive iterates. */
export interface HessianModel {
  /** Whether it wants a trial step's multipliers before the first real step. */
  readonly lacksMultipliers?: boolean;
  /** A model whose steps are sure to lead downhill. */
  at(point: Point): QuadraticModel;
  /** A model that converges faster, but is valid only for steps that meet the linearized constraints. */
  onFace?(point: Point): QuadraticModel | undefined;
  /** After a step of which this share was taken. */
  update(from: Point, to: Point, step: Step, length: number): void;
  /** After a failure. Tells whether there was a face to forget. */
  forgetFace?(): boolean;
}

/** Damped BFGS for the Lagrangian in which the objective has the current `weight`. */
export function quasiNewton(bfgs: DampedBfgs, weight = (): number => 1): HessianModel {
  return {
    at: ({ derivatives: { gradient } }) => ({ gradient, hessian: scaledMatrix(1 / weight(), bfgs.matrix) }),
    update: (from, to, { multipliers }) =>
      bfgs.update(from, to, scaledParts(weight(), multipliers), weight()),
  };
}

/** The Lagrangian's Hessian plus a multiple of the identity that makes it definite, or BFGS if there is none. */
export function shiftedHessian(start: Estimate): HessianModel {
  const { problem } = start.point;
  if (!problem.hessian) return quasiNewton(new DampedBfgs(problem.start.length));
  let multipliers = start.multipliers ?? zeroMultipliers(problem);
  return {
    at(point) {
      const { gradient } = point.derivatives;
      const exact = exactHessian(point, multipliers);
      if (!exact) return { gradient, hessian: diagonalMatrix(gradient.map(() => 1)) };
      if (isSparse(exact)) return { gradient, hessian: shiftedToConvex(exact) };
      let hessian = exact;
      let shift = SQP.hessianShift.first * normInf(exact.data) || 1;
      for (; !cholesky(hessian) && shift < Infinity; shift *= SQP.hessianShift.growth)
        hessian = addToDiagonal(copy(exact), shift);
      return { gradient, hessian };
    },
    update: (_from, _to, step) => void ({ multipliers } = step),
  };
}
