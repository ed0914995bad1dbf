import { copy, type DenseMatrix } from '../../linalg/dense.js';
import { projected } from '../../linalg/block-algebra.js';
import { addScaled, normInf } from '../../linalg/vector.js';
import { lagrangianGradient, pairings } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { largestViolation } from '../violation.js';
import { roomDownhill } from './conditions.js';

/**
 * The sequential optimality conditions in the user's units. Both bound the violation and the slope of the
 * Lagrangian. AKKT adds |min(λ, −g)|, and its counterpart for matrices; CAKKT adds each |λg| and |μh|.
 */
export function sequentialResiduals(point: Point, multipliers: Multipliers): { akkt: number; cakkt: number } {
  const { values } = point;
  let akkt = largestViolation(values);
  let cakkt = Math.max(akkt, normInf(pairings(multipliers, values)));
  lagrangianGradient(point.derivatives, 1, multipliers).forEach((slope, i) => {
    const room = roomDownhill(point, i, slope);
    akkt = Math.max(akkt, Math.min(Math.abs(slope), room));
    cakkt = Math.max(cakkt, Math.abs(slope) * Math.min(1, room));
  });
  multipliers.inequalities.forEach((multiplier, i) => {
    akkt = Math.max(akkt, Math.abs(Math.min(multiplier, -values.inequalities[i])));
  });
  multipliers.blocks.forEach(
    (multiplier, j) => (akkt = Math.max(akkt, blockMinimum(multiplier, values.blocks[j]))),
  );
  return { akkt, cakkt };
}

/** The largest entry of Y − (Y + G)₊, which is min(Y, −G) when the two commute. */
function blockMinimum(multiplier: DenseMatrix, value: DenseMatrix): number {
  const total = copy(multiplier);
  addScaled(total.data, 1, value.data);
  return normInf(addScaled(projected(total).data, -1, multiplier.data));
}
