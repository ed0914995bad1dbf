import { sum } from '../../linalg/vector.js';
import { lagrangianGradient, multiplierSizes, pairings, scaledParts } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import type { Relaxation } from '../relaxation.js';
import { diagonals, termsByVariable } from '../terms.js';
import { withRightSigns } from './conditions.js';
import { constantsOf } from './constants.js';
import { stationarity } from './stationarity.js';

/**
 * The backward error of a certificate, whatever the tolerance. A stable system can be closer to an unstable one
 * than any tolerance, so nothing but rounding may stand between the user's problem and one without a solution.
 */
export const CERTIFICATE_ERROR = 1e-13;
// Constraints that only look affine have their slopes from finite differences as a rule, and a local verdict.
const SAMPLED_CERTIFICATE_ERROR = 1e-9;

export function allowedCertificateError({ problem }: Point): number {
  return problem.affinityIsSampled ? SAMPLED_CERTIFICATE_ERROR : CERTIFICATE_ERROR;
}

/** Scaled so that they give a lower bound on the violation measure. */
export function normalized(relaxation: Relaxation, multipliers: Multipliers): Multipliers {
  const signed = withRightSigns(multipliers);
  return scaledParts(1 / (relaxation.dualNorm(multiplierSizes(signed)) || 1), signed);
}

/**
 * How far the multipliers are from showing that, to first order, no step lowers the violation: their combination of
 * the constraints must attain the measure here and have no slope. Both errors are to be compared with the tolerance.
 */
export function leastViolationErrors(
  point: Point,
  relaxation: Relaxation,
  candidate: Multipliers,
  tolerance: number,
): { stationarity: number; gap: number } {
  const multipliers = normalized(relaxation, candidate);
  const violation = relaxation.violation(point.values);
  // A small violation is the difference of much larger terms, so it is asked for half the digits.
  const scale = Math.min(violation / Math.sqrt(tolerance), Math.max(1, violation));
  const gap = (violation - sum(pairings(multipliers, point.values))) / scale;
  if (!(gap <= tolerance)) return { stationarity: Infinity, gap };
  const { error, freeGain, boundGain } = stationarity(point, 0, multipliers, violation, tolerance);
  return { stationarity: Math.max(error, freeGain / scale), gap: Math.max(0, gap) + boundGain / scale };
}

export function provesLeastViolation(
  point: Point,
  relaxation: Relaxation,
  candidate: Multipliers,
  tolerance: number,
): boolean {
  const { stationarity, gap } = leastViolationErrors(point, relaxation, candidate, tolerance);
  return stationarity <= tolerance && gap <= tolerance;
}

/**
 * For affine constraints, the backward error of Farkas's certificate: multipliers whose combination of the
 * constraints has no slope, or only slopes that bounds stop, and is positive. Infinite if it is not positive.
 */
export function certificateError(point: Point, multipliers: Multipliers): number {
  const { problem, derivatives } = point;
  const constants = constantsOf(point);
  const terms = termsByVariable(derivatives, diagonals(multipliers));
  let value = sum(pairings(multipliers, constants));
  let valueTerms = sum(pairings(absolute(multipliers), absolute(constants)));
  let error = 0;
  lagrangianGradient(derivatives, 0, multipliers).forEach((slope, k) => {
    const bound = slope > 0 ? problem.lower[k] : problem.upper[k];
    const relative = slope && Math.abs(slope) / terms[k];
    if (relative <= allowedCertificateError(point) || !Number.isFinite(bound))
      error = Math.max(error, relative);
    else [value, valueTerms] = [value + slope * bound, valueTerms + terms[k] * Math.abs(bound)];
  });
  return value > CERTIFICATE_ERROR * valueTerms ? error : Infinity;
}

function absolute({ equalities, inequalities, blocks }: Multipliers): Multipliers {
  return {
    equalities: equalities.map(Math.abs),
    inequalities: inequalities.map(Math.abs),
    blocks: blocks.map((block) => ({ ...block, data: block.data.map(Math.abs) })),
  };
}
