import { multiplyVector } from '../../linalg/dense.js';
import { mapEigenvalues } from '../../linalg/spectral.js';
import {
  entriesOf,
  isSparse,
  scaledSymmetric,
  type Symmetric,
  withDiagonalAdded,
} from '../../linalg/symmetric.js';
import { addScaled, difference, dot, normInf, scaled } from '../../linalg/vector.js';
import { hasAffineConstraints, isSemidefinite } from '../../problem/convexity.js';
import { combineParts, zeroMultipliers } from '../../problem/lagrangian.js';
import { objectiveSlope, stepSizes } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';
import type { Estimate } from '../method.js';
import { ActiveFace } from '../shared/active-face.js';
import { DampedBfgs } from '../shared/bfgs.js';
import { scaledHessian } from '../shared/exact-hessian.js';
import { relativeLength } from '../shared/line-search.js';
import { convexifyAcrossFace } from './convexify.js';
import { convexifyByPenalty, shiftedToConvex } from './convexify-sparse.js';
import { type HessianModel, type QuadraticModel, quasiNewton } from './hessian-model.js';
import { SQP } from './parameters.js';
import type { Step } from './subproblems.js';

/** The default: the exact Hessian made convex, or else BFGS from a multiple of the identity that suits the start. */
export function defaultHessian(start: Estimate): HessianModel {
  const { point } = start;
  if (point.problem.hessian) return new ConvexifiedHessian(start);
  const curvature = (objectiveSlope(point) || 1) / normInf(stepSizes(point)) ** 2;
  return quasiNewton(new DampedBfgs(point.x.length, true, curvature));
}

class ConvexifiedHessian implements HessianModel {
  readonly lacksMultipliers: boolean;
  private multipliers: Multipliers;
  private face?: ActiveFace;
  private lastStep = 0;
  /** In the variables' sizes, at the current iterate. */
  private exact?: Symmetric;

  constructor({ point, multipliers }: Estimate) {
    this.lacksMultipliers = !multipliers && !hasAffineConstraints(point.problem);
    this.multipliers = multipliers ?? zeroMultipliers(point.problem);
    this.face = multipliers && new ActiveFace(point, scaled(0, point.x), multipliers, stepSizes(point));
  }

  at(point: Point): QuadraticModel {
    const exact = (this.exact ??= scaledHessian(point, this.multipliers));
    if (isSparse(exact)) return inUserUnits(point, shiftedToConvex(exact));
    return inUserUnits(point, isSemidefinite(exact) ? exact : mapEigenvalues(exact, Math.abs));
  }

  onFace(point: Point): QuadraticModel | undefined {
    const exact = (this.exact ??= scaledHessian(point, this.multipliers));
    if (!this.face || isSemidefinite(exact)) return undefined;
    if (isSparse(exact)) {
      const { hessian, gradientShift } = convexifyByPenalty(exact, this.face.equations(point));
      return inUserUnits(point, hessian, gradientShift);
    }
    const { hessian, gradientShift, negativeCurvature } = convexifyAcrossFace(exact, this.face.basis(point));
    if (negativeCurvature && this.face.isFlat) {
      // On a ridge the gradient has no part along the negative curvature, and the iterates would never leave it.
      const push =
        SQP.ridgeStep * this.lastStep * dot(negativeCurvature, multiplyVector(hessian, negativeCurvature));
      const slope = dot(
        negativeCurvature,
        stepSizes(point).map((size, i) => size * point.derivatives.gradient[i]),
      );
      if (Math.abs(slope) < SQP.ridgeStep * push)
        addScaled(gradientShift, slope > 0 ? push : -push, negativeCurvature);
    }
    return inUserUnits(point, hessian, gradientShift);
  }

  update(from: Point, to: Point, step: Step, length: number): void {
    const { direction, multipliers, sizes } = step;
    this.multipliers = combineParts(1 - length, this.multipliers, length, multipliers);
    this.face = step.isConsistent ? new ActiveFace(from, direction, multipliers, sizes) : undefined;
    this.exact = undefined;
    this.lastStep = relativeLength(from, difference(to.x, from.x));
  }

  forgetFace(): boolean {
    const hadFace = this.face !== undefined;
    this.face = undefined;
    return hadFace;
  }
}

function inUserUnits(point: Point, convex: Symmetric, gradientShift?: Float64Array): QuadraticModel {
  const inverseSizes = stepSizes(point).map((size) => 1 / size);
  // One steep variable on its bound must not set the scale for the others.
  const slope = Math.min(objectiveSlope(point), Math.max(1, Math.abs(point.values.objective)));
  const proximity = SQP.proximity * (slope || normInf(entriesOf(convex))) || 1;
  return {
    gradient: point.derivatives.gradient.map(
      (value, i) => value + (gradientShift?.[i] ?? 0) * inverseSizes[i],
    ),
    hessian: scaledSymmetric(
      withDiagonalAdded(
        convex,
        inverseSizes.map(() => proximity),
      ),
      inverseSizes,
    ),
  };
}
