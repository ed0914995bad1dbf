// A symmetric matrix that is block diagonal in some order of its indices is factored one diagonal block at a time.
import { setSubmatrix, submatrix } from './blocks.js';
import { type DenseMatrix, zeros } from './dense.js';

// For smaller matrices the search is not repaid.
const SMALLEST_ORDER = 100;

/** The diagonal blocks, or just the matrix. */
export function componentsOf(matrix: DenseMatrix): DenseMatrix[] {
  return findComponents(matrix)?.map((indices) => submatrix(matrix, indices)) ?? [matrix];
}

/** The matrix with each diagonal block changed. */
export function mapComponents(matrix: DenseMatrix, change: (part: DenseMatrix) => DenseMatrix): DenseMatrix {
  const components = findComponents(matrix);
  if (!components) return change(matrix);
  const result = zeros(matrix.rows);
  for (const indices of components) setSubmatrix(result, change(submatrix(matrix, indices)), indices);
  return result;
}

/** The ascending indices of each connected component of the lower triangle, if there are several. */
function findComponents({ rows: order, data }: DenseMatrix): number[][] | undefined {
  if (order < SMALLEST_ORDER || !data.subarray((order - 1) * order).includes(0)) return undefined;
  const links = new Int32Array(order).map((_, i) => i);
  const rootOf = (i: number): number => {
    while (links[i] !== i) i = links[i] = links[links[i]];
    return i;
  };
  for (let i = 1; i < order; i++) {
    for (let j = 0, k = i * order; j < i; j++, k++) if (data[k] !== 0) links[rootOf(j)] = i;
  }
  const components = new Map<number, number[]>();
  for (let i = 0; i < order; i++) if (!components.get(rootOf(i))?.push(i)) components.set(rootOf(i), [i]);
  return components.size > 1 ? [...components.values()] : undefined;
}
