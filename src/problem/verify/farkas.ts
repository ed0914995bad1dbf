import { dot, normInf, sum } from '../../linalg/vector.js';
import { lagrangianGradient, pairings } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { diagonals, termsByVariable } from '../terms.js';
import { constantsOf, ROUNDING } from './constants.js';
import { inherit, resolution } from './resolution.js';
import { Scales } from './scales.js';

/**
 * The backward error of a certificate, whatever the tolerance. A stable system can be closer to an unstable one
 * than any tolerance, so nothing but rounding may stand between the user's problem and one without a solution.
 */
export const CERTIFICATE_ERROR = 1e-13;
// Constraints that only look affine have their slopes from finite differences as a rule, and a local verdict.
const SAMPLED_CERTIFICATE_ERROR = 1e-9;

/** A certificate must outweigh its errors by this factor. */
export const FAR_BEYOND = 1e3;

export function allowedCertificateError({ problem }: Point): number {
  return problem.affinityIsSampled ? SAMPLED_CERTIFICATE_ERROR : CERTIFICATE_ERROR;
}

/**
 * For affine constraints, the backward error of Farkas's certificate: multipliers whose combination of the
 * constraints has no slope, or only slopes that bounds stop, and is positive. Infinite if it is not positive.
 */
export function certificateError(point: Point, multipliers: Multipliers): number {
  const { error, value } = combination(point, multipliers);
  return value > 0 ? error : Infinity;
}

/**
 * Constraints without an interior have a combination that is zero throughout, and a speck of a margin added to that
 * passes for a certificate up to rounding. So the combination must also stay positive, whatever is left of its slopes,
 * far beyond the sizes that its own constants give the variables.
 */
export function isDecisive(point: Point, multipliers: Multipliers): boolean {
  const { value, valueTerms, doubts } = combination(point, multipliers);
  const { constants } = Scales.of(point);
  const shares = diagonals(multipliers).map((y, i) => Math.abs(y) * constants[i]);
  const leading = normInf(shares) / FAR_BEYOND;
  const room = constants.map((constant, i) => (shares[i] > leading ? constant : Infinity));
  const sizes = inherit(point, resolution(point, room), 0).map((size) => (size < Infinity ? size : 0));
  return value > FAR_BEYOND * (dot(doubts, sizes) + ROUNDING * valueTerms);
}

/** The least value within the bounds with the sizes of its terms, and the slopes that no bound stops. */
function combination(
  point: Point,
  multipliers: Multipliers,
): { value: number; valueTerms: number; error: number; doubts: Float64Array } {
  const { problem, derivatives } = point;
  const constants = constantsOf(point);
  const terms = termsByVariable(derivatives, diagonals(multipliers));
  let value = sum(pairings(multipliers, constants));
  let valueTerms = sum(pairings(absolute(multipliers), absolute(constants)));
  let error = 0;
  const doubts = lagrangianGradient(derivatives, 0, multipliers).map((slope, k) => {
    const bound = slope > 0 ? problem.lower[k] : problem.upper[k];
    const relative = slope && Math.abs(slope) / terms[k];
    if (relative > allowedCertificateError(point) && Number.isFinite(bound)) {
      value += slope * bound;
      valueTerms += terms[k] * Math.abs(bound);
      return 0;
    }
    error = Math.max(error, relative);
    return Math.abs(slope) + Number.EPSILON * terms[k];
  });
  return { value, valueTerms, error, doubts };
}

function absolute({ equalities, inequalities, blocks }: Multipliers): Multipliers {
  return {
    equalities: equalities.map(Math.abs),
    inequalities: inequalities.map(Math.abs),
    blocks: blocks.map((block) => ({ ...block, data: block.data.map(Math.abs) })),
  };
}
