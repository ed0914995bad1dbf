import type { Point } from '../problem/point.js';
import type { Multipliers } from '../problem/problem.js';
import type { Verdict } from '../problem/verify/verdict.js';
import type { Result, Status } from '../result.js';

/** A verified answer from one start. */
export interface Finding {
  readonly status: Status;
  readonly point: Point;
  readonly multipliers?: Multipliers;
  readonly verdict?: Verdict;
  readonly isBottomless?: boolean;
  /** With `stalled`: where rounding is in the way, and what to do about it. */
  readonly advice?: string;
  /** With `stalled`: the kink or the edge of a domain that the point is at. */
  readonly obstacle?: string;
  readonly method: Result['method'];
  readonly objective: number;
  readonly violation: number;
  readonly feasible: boolean;
}

type Standing = Pick<Finding, 'status' | 'objective' | 'violation' | 'feasible'>;

// Values this close are one answer found twice, and the first finding keeps its place.
const SAME = 1e-7;

function rank({ status, feasible }: Standing): number {
  if (status === 'unbounded') return 0;
  if (status === 'optimal') return 1;
  // Any feasible point refutes a verdict of infeasibility.
  if (feasible) return 2;
  return status === 'infeasible' ? 3 : 4;
}

export function isBetter(challenger: Standing, holder: Standing): boolean {
  if (rank(challenger) !== rank(holder)) return rank(challenger) < rank(holder);
  if (!holder.feasible && Math.abs(challenger.violation - holder.violation) > SAME * holder.violation) {
    return challenger.violation < holder.violation;
  }
  if (Number.isNaN(holder.objective)) return !Number.isNaN(challenger.objective);
  return challenger.objective < holder.objective - SAME * Math.abs(holder.objective);
}
