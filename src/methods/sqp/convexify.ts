import { type DenseMatrix, multiplyVector, rowOf, transpose } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { fromEigenpairs, mapEigenvalues } from '../../linalg/spectral.js';
import { difference, norm2, normInf } from '../../linalg/vector.js';
import { curvatureAlong, type FaceBasis } from '../shared/active-face.js';
import { combination, congruence } from '../shared/symmetric.js';
import { SQP } from './parameters.js';

export interface Convexified {
  readonly hessian: DenseMatrix;
  readonly gradientShift: Float64Array;
  /** A unit direction along the face in which the given Hessian curves down, if there is one. */
  readonly negativeCurvature?: Float64Array;
}

/**
 * Makes a Hessian positive semidefinite without changing the Newton step on a face. Curvature along the face is
 * changed only where it is negative. The rest is added across the face, as a penalty on the distance from it.
 * The gradient's shift cancels that penalty for steps that end on the face.
 */
export function convexifyAcrossFace(hessian: DenseMatrix, face: FaceBasis): Convexified {
  const size = normInf(hessian.data);
  const { values, vectors } = curvatureAlong(hessian, face);
  const coupling = multiply(multiply(vectors, hessian), face.across, { transposeRight: true });
  const curvatures = values.map((value, k) =>
    Math.max(
      Math.abs(value),
      norm2(rowOf(coupling, k)) ** 2 / (SQP.curvatureGrowth * size),
      Number.EPSILON * size,
    ),
  );
  const inverses = curvatures.map((value) => 1 / value);
  const schurComplement = combination(
    congruence(face.across, hessian),
    -1,
    fromEigenpairs(inverses, coupling),
  );
  const lacking = mapEigenvalues(schurComplement, (value) => Math.max(0, -2 * value));
  const addedAcross = congruence(transpose(face.across), lacking);
  const addedAlong = fromEigenpairs(difference(curvatures, values), vectors);
  return {
    hessian: combination(combination(hessian, 1, addedAcross), 1, addedAlong),
    gradientShift: multiplyVector(addedAcross, face.offset),
    negativeCurvature: values[0] < -SQP.proximity * size ? rowOf(vectors, 0) : undefined,
  };
}
