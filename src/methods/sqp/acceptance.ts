import type { Point } from '../../problem/point.js';
import { ROUNDING } from '../shared/line-search.js';
import type { ConstraintScaling } from './constraint-scaling.js';

/** Whether a trial point at this share of the step becomes the next iterate. */
export type AcceptanceTest = (trial: Point, length: number) => boolean;

/** Armijo's rule: a step of length α must lower the merit function by α·decrease, up to rounding. */
export function armijo(merit: (point: Point) => number, from: Point, decrease: number): AcceptanceTest {
  const current = merit(from);
  return (trial, length) =>
    merit(trial) <= current + ROUNDING * Math.abs(current) - length * Math.max(0, decrease);
}

/** f + penalty·v */
export function penaltyFunction(scaling: ConstraintScaling, penalty: number): (point: Point) => number {
  return (point) => point.values.objective + penalty * scaling.violation(point);
}
