import { cholesky } from '../../linalg/cholesky.js';
import { copy, type DenseMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { addScaled } from '../../linalg/vector.js';

// Finds a step length to within 3%.
const BISECTIONS = 5;

/** matrix + factor · change */
export function combination(matrix: DenseMatrix, factor: number, change: DenseMatrix): DenseMatrix {
  const result = copy(matrix);
  addScaled(result.data, factor, change.data);
  return result;
}

/** The mean of left·right and its transpose. */
export function symmetricProduct(left: DenseMatrix, right: DenseMatrix, transposeRight = false): DenseMatrix {
  const product = multiply(left, right, { transposeRight });
  const { rows: order, data } = product;
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < i; j++) {
      data[i * order + j] = data[j * order + i] = (data[i * order + j] + data[j * order + i]) / 2;
    }
  }
  return product;
}

/** factor · matrix · factorᵀ */
export function congruence(factor: DenseMatrix, matrix: DenseMatrix): DenseMatrix {
  return symmetricProduct(multiply(factor, matrix), factor, true);
}

/** Nearly the longest step, up to `limit`, that goes at most `fraction` of the way to the cone's boundary. */
export function lengthInCone(
  matrix: DenseMatrix,
  change: DenseMatrix,
  fraction: number,
  limit: number,
): number {
  const fits = (length: number): boolean =>
    cholesky(combination(matrix, length / fraction, change)) !== undefined;
  let length = limit;
  while (!fits(length)) {
    length /= 2;
    if (!(length > Number.EPSILON)) return 0;
  }
  if (length === limit) return limit;
  for (let k = 0, gap = length / 2; k < BISECTIONS; k++, gap /= 2) if (fits(length + gap)) length += gap;
  return length;
}
