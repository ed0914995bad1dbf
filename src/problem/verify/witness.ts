import { difference } from '../../linalg/vector.js';
import type { Point } from '../point.js';
import { Relaxation, weightsOfSome } from '../relaxation.js';
import { violations } from '../violation.js';

/** The measure of only those constraints that make up the violation at the point. It is nowhere above the whole. */
export function failingPart(point: Point, whole: Relaxation, tolerance: number): Relaxation {
  const { problem, measure, weights } = whole;
  const amounts = violations(point.values);
  const least = tolerance * whole.violation(point.values);
  const fails = (k: number): boolean => weights[k] < Infinity && weights[k] * amounts[k] > least;
  return new Relaxation(problem, measure, weightsOfSome(problem, fails));
}

/**
 * Whether the point shares the verdict of a `witness` at which the failing part is least: that part has the point's
 * violation there and on the way. The whole may have no minimum, as when x·y = 1 keeps x from reaching 0.
 */
export function agreesWith(
  point: Point,
  whole: Relaxation,
  witness: Point,
  part: Relaxation,
  tolerance: number,
): boolean {
  const violation = whole.violation(point.values);
  const halfway = point.moved(difference(witness.x, point.x), 0.5);
  return [witness, halfway].every(
    ({ values }) => Math.abs(part.violation(values) - violation) <= tolerance * violation,
  );
}
