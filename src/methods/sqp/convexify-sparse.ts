import { OuterProductSum } from '../../linalg/outer-product-sum.js';
import { addTransposedProduct, type SparseMatrix } from '../../linalg/sparse.js';
import { diagonalOf, entriesOf, type Symmetric, withDiagonalAdded } from '../../linalg/symmetric.js';
import { normInf, scaled } from '../../linalg/vector.js';
import { isSemidefinite } from '../../problem/convexity.js';
import { SQP } from './parameters.js';

/** Plus about the least multiple of the identity that makes it semidefinite. */
export function shiftedToConvex(hessian: Symmetric, size = normInf(entriesOf(hessian))): Symmetric {
  let shifted = hessian;
  const { first, growth } = SQP.hessianShift;
  for (let shift = first * size; shift < Infinity && !isSemidefinite(shifted); shift *= growth)
    shifted = withDiagonalAdded(hessian, new Float64Array(hessian.rows).fill(shift));
  return shifted;
}

/**
 * `convexifyAcrossFace` without eigenvalues: the augmented Lagrangian's Hessian, with about the least penalty on the
 * face's equations that makes it convex. Long equations would fill the matrix, and get none.
 */
export function convexifyByPenalty(
  hessian: SparseMatrix,
  { normals, residuals }: { normals: SparseMatrix; residuals: Float64Array },
): { hessian: Symmetric; gradientShift: Float64Array } {
  const order = hessian.rows;
  const size = normInf(hessian.values);
  const { starts } = normals;
  const isShort = residuals.map((_, k) => Number((starts[k + 1] - starts[k]) ** 2 <= order));
  // Row and column i both get the diagonal entry.
  const halved = withDiagonalAdded(hessian, scaled(-1 / 2, diagonalOf(hessian))) as SparseMatrix;
  const sum = new OuterProductSum(order);
  for (let penalty = size; ; penalty *= SQP.penaltyMargin) {
    for (let i = 0; i < order; i++) sum.addToRow(i, halved, halved.starts[i], halved.starts[i + 1], 1);
    for (let k = 0; k < normals.rows; k++)
      if (isShort[k])
        sum.add(normals, starts[k], starts[k + 1], normals, starts[k], starts[k + 1], penalty / 2);
    const augmented = sum.take();
    if (penalty < SQP.curvatureGrowth * size && !isSemidefinite(augmented)) continue;
    const weights = residuals.map((residual, k) => penalty * isShort[k] * residual);
    return {
      hessian: shiftedToConvex(augmented, size),
      gradientShift: addTransposedProduct(new Float64Array(order), normals, weights),
    };
  }
}
