import { sum } from '../../linalg/vector.js';
import { multiplierSizes, pairings, scaledParts } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import type { Relaxation } from '../relaxation.js';
import { withRightSigns } from './conditions.js';
import { stationarity } from './stationarity.js';
import type { Errors } from './verdict.js';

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
): Errors {
  const multipliers = normalized(relaxation, candidate);
  const violation = relaxation.violation(point.values);
  // A small violation is the difference of much larger terms, so it is asked for half the digits.
  const scale = Math.min(violation / Math.sqrt(tolerance), Math.max(1, violation));
  const gap = (violation - sum(pairings(multipliers, point.values))) / scale;
  if (!(gap <= tolerance)) return { stationarity: Infinity, complementarity: gap };
  const { error, freeGain, boundGain } = stationarity(point, 0, multipliers, violation, tolerance);
  return {
    stationarity: Math.max(error, freeGain / scale),
    complementarity: Math.max(0, gap) + boundGain / scale,
  };
}

export function provesLeastViolation(
  point: Point,
  relaxation: Relaxation,
  candidate: Multipliers,
  tolerance: number,
): boolean {
  const { stationarity, complementarity } = leastViolationErrors(point, relaxation, candidate, tolerance);
  return stationarity <= tolerance && complementarity <= tolerance;
}
