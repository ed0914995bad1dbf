import { congruent, isSecondOrder, spectralMap, tailNorm } from '../../linalg/block-algebra.js';
import { addToDiagonal, type DenseMatrix, scaledMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { addScaled, dot } from '../../linalg/vector.js';
import { lagrangianGradient, linearizedValues, zeroMultipliers } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { blockParts, diagonals, termsByVariable } from '../terms.js';
import { solveCertificateSystem } from './certificate-system.js';
import { allowedCertificateError, certificateError, isDecisive } from './farkas.js';
import { withoutSlightParts, withoutSpecks } from './support.js';

// A candidate with a larger error is too far off for Newton's method.
const LARGEST_ERROR = 1e-3;
const MOST_STEPS = 12;
// Levenberg and Marquardt's damping is the square of the error, and at least a few roundings.
const LEAST_DAMPING = 1e-15;

/**
 * The certificate near a candidate, if there is one. A certificate is singular as a rule, so a solver that stays
 * inside the cone loses its digits before it gets there. Gauss-Newton steps on a factor of each multiplier do not.
 */
export function refineCertificate(point: Point, given: Multipliers): Multipliers | undefined {
  const isNear = certificateError(point, given) <= LARGEST_ERROR;
  const candidate = isNear ? given : withoutSpecks(point, given, LARGEST_ERROR);
  const error = certificateError(point, candidate);
  if (error <= allowedCertificateError(point)) return isDecisive(point, candidate) ? candidate : undefined;
  if (!(error <= LARGEST_ERROR)) return undefined;
  // An eigenvalue that tends to zero does so with the error, or without strict complementarity with its root.
  const leading = withoutSlightParts(point, candidate, Math.sqrt(error));
  return (
    (leading && iterate(point, truncated(leading, Math.sqrt(error)), error)) ??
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
    const unit = congruent(
      block,
      roots[j].map((root) => root && 1 / root),
    );
    return congruent(
      spectralMap(unit, (value) => (value > least ? value : 0)),
      roots[j],
    );
  });
  return { ...multipliers, blocks };
}

/** Y becomes TYTᵀ with T = I − diag(Y)·A(z)/2, for the z that cancels the slopes to first order. */
function gaussNewtonStep(point: Point, multipliers: Multipliers, error: number): Multipliers | undefined {
  const { problem, derivatives } = point;
  const sizes = diagonals(multipliers);
  const parts = blockParts(sizes, multipliers);
  const slopes = lagrangianGradient(derivatives, 0, multipliers);
  const units = termsByVariable(derivatives, sizes).map((terms, k) => {
    const isStopped = Number.isFinite(slopes[k] > 0 ? problem.lower[k] : problem.upper[k]);
    return terms === 0 || (isStopped && Math.abs(slopes[k]) > error * terms) ? 0 : 1 / terms;
  });
  const z = solveCertificateSystem(
    derivatives,
    multipliers,
    units,
    Math.max(LEAST_DAMPING, error ** 2),
    slopes,
  );
  if (!z) return undefined;
  const image = linearizedValues(zeroMultipliers(problem), derivatives, z);
  return {
    equalities: multipliers.equalities.map((y, i) => y * (1 - y * image.equalities[i])),
    inequalities: multipliers.inequalities.map((y, i) => y * (1 - (y * image.inequalities[i]) / 2) ** 2),
    blocks: multipliers.blocks.map((block, j) => {
      if (isSecondOrder(block))
        return quadraticRepresentation(
          addToDiagonal(scaledMatrix(-parts[j][0] / 2, image.blocks[j]), 1),
          block,
        );
      const order = block.rows;
      const change = image.blocks[j].data.map((entry, k) => (-parts[j][Math.floor(k / order)] * entry) / 2);
      const factor = addToDiagonal({ ...block, data: change }, 1);
      return symmetrized(multiply(multiply(factor, block), factor, { transposeRight: true }));
    }),
  };
}

/** What TYT is to matrices: 2t(tᵀy) − det(t)·Jy, with J = diag(1, −1, …, −1). */
function quadraticRepresentation(t: DenseMatrix, y: DenseMatrix): DenseMatrix {
  const result = scaledMatrix(t.data[0] ** 2 - tailNorm(t.data) ** 2, y);
  result.data[0] *= -1;
  addScaled(result.data, 2 * dot(t.data, y.data), t.data);
  return result;
}

function symmetrized(matrix: DenseMatrix): DenseMatrix {
  const { rows: order, data } = matrix;
  for (let i = 0; i < order; i++) for (let j = 0; j < i; j++) data[j * order + i] = data[i * order + j];
  return matrix;
}
