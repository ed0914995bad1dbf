import type { Point } from '../problem/point.js';
import { Feasibility } from '../problem/verify/feasibility.js';
import { violations } from '../problem/violation.js';
import { normInf } from '../linalg/vector.js';
import { ROUNDING_FLOOR } from './parameters.js';

/** Notices iterates that have settled, with a violation above the tolerance that only rounding causes. No method can lower it. */
export class RoundingFloor {
  private objective = NaN;
  private violation = Infinity;
  private waited = 0;
  isReached = false;

  constructor(private readonly tolerance: number) {}

  note(point: Point): void {
    const { objective } = point.values;
    const violation = normInf(violations(point.values));
    const isLevel = Math.abs(objective - this.objective) <= this.tolerance * Math.abs(objective);
    if (!isLevel || violation <= this.tolerance || violation < this.violation / 2)
      [this.objective, this.violation, this.waited] = [objective, violation, 0];
    else if (++this.waited === ROUNDING_FLOOR.patience)
      this.isReached = isRoundingError(point, this.tolerance);
  }
}

function isRoundingError(point: Point, tolerance: number): boolean {
  if (!point.isDefined) return false;
  const feasibility = Feasibility.of(point);
  return violations(point.values).every((amount, k) => amount <= tolerance || feasibility.holdsExactly(k));
}
