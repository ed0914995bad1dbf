import { cholesky } from '../../linalg/cholesky.js';
import { addToDiagonal, type DenseMatrix, identity, scaledOnBothSides, zeros } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { addSchurComplement } from '../../linalg/schur-complement.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import { mapEigenvalues } from '../../linalg/spectral.js';
import { lagrangianGradient, linearizedValues, zeroMultipliers } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { blockParts, diagonals, termsByVariable } from '../terms.js';
import { allowedCertificateError, certificateError, isDecisive } from './farkas.js';

// A candidate with a larger error is too far off for Newton's method.
const LARGEST_ERROR = 1e-3;
const MOST_STEPS = 12;
// The system is dense.
const MOST_VARIABLES = 2000;
// Levenberg and Marquardt's damping is the square of the error, and at least a few roundings.
const LEAST_DAMPING = 1e-15;

/**
 * The certificate near a candidate, if there is one. A certificate is singular as a rule, so a solver that stays
 * inside the cone loses its digits before it gets there. Gauss-Newton steps on a factor of each multiplier do not.
 */
export function refineCertificate(point: Point, candidate: Multipliers): Multipliers | undefined {
  const error = certificateError(point, candidate);
  if (error <= allowedCertificateError(point)) return isDecisive(point, candidate) ? candidate : undefined;
  if (!(error <= LARGEST_ERROR) || point.x.length > MOST_VARIABLES) return undefined;
  // An eigenvalue that tends to zero does so with the error, or without strict complementarity with its root.
  return (
    iterate(point, truncated(candidate, Math.sqrt(error)), error) ??
    iterate(point, truncated(candidate, error), error)
  );
}

function iterate(point: Point, first: Multipliers, firstError: number): Multipliers | undefined {
  let [multipliers, error] = [first, firstError];
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const next = gaussNewtonStep(point, multipliers, error);
    const nextError = next ? certificateError(point, next) : Infinity;
    if (!next || !(nextError < (steps === 0 ? 1 : error / 2))) return undefined;
    if (nextError <= allowedCertificateError(point)) return isDecisive(point, next) ? next : undefined;
    [multipliers, error] = [next, nextError];
  }
  return undefined;
}

/** Without the eigenvalues below `least`, with a unit diagonal. */
function truncated(multipliers: Multipliers, least: number): Multipliers {
  const roots = blockParts(diagonals(multipliers).map(Math.sqrt), multipliers);
  const blocks = multipliers.blocks.map((block, j) => {
    const unit = scaledOnBothSides(
      block,
      roots[j].map((root) => root && 1 / root),
    );
    return scaledOnBothSides(
      mapEigenvalues(unit, (value) => (value > least ? value : 0)),
      roots[j],
    );
  });
  return { ...multipliers, blocks };
}

/** Y becomes TYTᵀ with T = I − diag(Y)·A(z)/2, for the z that cancels the slopes to first order. */
function gaussNewtonStep(point: Point, multipliers: Multipliers, error: number): Multipliers | undefined {
  const { problem, derivatives, x } = point;
  const sizes = diagonals(multipliers);
  const parts = blockParts(sizes, multipliers);
  const matrix = addSchurComplement(
    zeros(x.length),
    derivatives.blocks,
    parts.map(diagonalMatrix),
    multipliers.blocks,
  );
  addRows(matrix, derivatives.equalities, multipliers.equalities);
  addRows(matrix, derivatives.inequalities, multipliers.inequalities);
  const slopes = lagrangianGradient(derivatives, 0, multipliers);
  const units = termsByVariable(derivatives, sizes).map((terms, k) => {
    const isStopped = Number.isFinite(slopes[k] > 0 ? problem.lower[k] : problem.upper[k]);
    return terms === 0 || (isStopped && Math.abs(slopes[k]) > error * terms) ? 0 : 1 / terms;
  });
  const damped = addToDiagonal(scaledOnBothSides(matrix, units), Math.max(LEAST_DAMPING, error ** 2));
  const z = cholesky(damped)?.solve(slopes.map((slope, k) => slope * units[k]));
  if (!z) return undefined;
  const image = linearizedValues(
    zeroMultipliers(problem),
    derivatives,
    z.map((value, k) => value * units[k]),
  );
  return {
    equalities: multipliers.equalities.map((y, i) => y * (1 - y * image.equalities[i])),
    inequalities: multipliers.inequalities.map((y, i) => y * (1 - (y * image.inequalities[i]) / 2) ** 2),
    blocks: multipliers.blocks.map((block, j) => {
      const order = block.rows;
      const change = image.blocks[j].data.map((entry, k) => (-parts[j][Math.floor(k / order)] * entry) / 2);
      const factor = addToDiagonal({ ...block, data: change }, 1);
      return symmetrized(multiply(multiply(factor, block), factor, { transposeRight: true }));
    }),
  };
}

function addRows(
  matrix: DenseMatrix,
  { rows, starts, indices, values }: SparseMatrix,
  y: Float64Array,
): void {
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      for (let l = starts[i]; l < starts[i + 1]; l++)
        matrix.data[indices[k] * matrix.rows + indices[l]] += y[i] ** 2 * values[k] * values[l];
    }
  }
}

function diagonalMatrix(diagonal: Float64Array): DenseMatrix {
  return scaledOnBothSides(identity(diagonal.length), diagonal.map(Math.sqrt));
}

function symmetrized(matrix: DenseMatrix): DenseMatrix {
  const { rows: order, data } = matrix;
  for (let i = 0; i < order; i++) for (let j = 0; j < i; j++) data[j * order + i] = data[i * order + j];
  return matrix;
}
