// A block is a symmetric matrix, or a single column (t, v) of a second-order cone. The column stands for the arrow
// matrix [t, vᵀ; v, t·I], whose extreme eigenvalues are t ± ‖v‖. It has one diagonal entry, t, and one unit, and two
// columns pair by their dot product. So sums, `addToDiagonal` and `trace` serve for both kinds, as do the functions here.
import { isPositiveDefinite } from './cholesky.js';
import { componentsOf, mapComponents } from './components.js';
import { addToDiagonal, type DenseMatrix, scaledMatrix, scaledOnBothSides, trace, zeros } from './dense.js';
import { symmetricEigenvalues } from './eigen.js';
import { mapEigenvalues, positivePart } from './spectral.js';

export function isSecondOrder({ rows, columns }: DenseMatrix): boolean {
  return columns < rows;
}

/** ‖v‖ of the column (t, v) that lies from `first` up to `end`. */
export function tailNorm(data: Float64Array, first = 0, end = data.length): number {
  let sum = 0;
  for (let i = first + 1; i < end; i++) sum += data[i] * data[i];
  return Math.sqrt(sum);
}

/** Whether all eigenvalues of factor·block + shift·I are positive. */
export function isInterior(block: DenseMatrix, factor = 1, shift = 0): boolean {
  if (block.columns !== 1)
    return componentsOf(block).every((part) => isPositiveDefinite(part, factor, shift));
  const least = factor * block.data[0] + shift - Math.abs(factor) * tailNorm(block.data);
  return least > 0 && least < Infinity;
}

export function largestEigenvalue(block: DenseMatrix): number {
  return block.columns === 1
    ? block.data[0] + tailNorm(block.data)
    : Math.max(...componentsOf(block).map((part) => symmetricEigenvalues(part)[part.rows - 1]));
}

/** The block with the same eigenvectors and changed eigenvalues. */
export function spectralMap(block: DenseMatrix, change: (eigenvalue: number) => number): DenseMatrix {
  if (block.columns !== 1) return mapComponents(block, (part) => mapEigenvalues(part, change));
  const radius = tailNorm(block.data);
  const [lower, upper] = [change(block.data[0] - radius), change(block.data[0] + radius)];
  const result = scaledMatrix(radius && (upper - lower) / (2 * radius), block);
  result.data[0] = (upper + lower) / 2;
  return result;
}

/** The nearest block without negative eigenvalues. */
export function projected(block: DenseMatrix): DenseMatrix {
  return block.columns === 1
    ? spectralMap(block, (value) => Math.max(0, value))
    : mapComponents(block, positivePart);
}

/** D·block·D, with one factor for each diagonal entry. */
export function congruent(block: DenseMatrix, factors: Float64Array): DenseMatrix {
  return block.columns === 1 ? scaledMatrix(factors[0] ** 2, block) : scaledOnBothSides(block, factors);
}

export function blockDiagonal({ columns, data }: DenseMatrix): Float64Array {
  return new Float64Array(columns).map((_, i) => data[i * (columns + 1)]);
}

export function toArrow({ rows: order, data }: DenseMatrix): DenseMatrix {
  const arrow = addToDiagonal(zeros(order), data[0]);
  for (let i = 1; i < order; i++) arrow.data[i] = arrow.data[i * order] = data[i];
  return arrow;
}

/** The column that pairs with each cone's column as this matrix does with its arrow. */
export function fromArrowMultiplier(matrix: DenseMatrix): DenseMatrix {
  const data = matrix.data.slice(0, matrix.rows).map((value, i) => (i === 0 ? trace(matrix) : 2 * value));
  return { rows: matrix.rows, columns: 1, data };
}

/** The reverse. The matrix is semidefinite if the column is in the cone. */
export function toArrowMultiplier({ rows: order, data }: DenseMatrix): DenseMatrix {
  const matrix = zeros(order);
  if (!(data[0] > 0)) return matrix;
  const spare = (data[0] - tailNorm(data) ** 2 / data[0]) / (2 * (order - 1));
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < order; j++) matrix.data[i * order + j] = (data[i] * data[j]) / (2 * data[0]);
    if (i > 0) matrix.data[i * order + i] += spare;
  }
  return matrix;
}
