import type { Multipliers } from '../problem.js';

/** The errors that a point was judged by. */
export interface Errors {
  readonly stationarity: number;
  readonly complementarity: number;
}

export interface Verdict extends Errors {
  readonly status: 'optimal' | 'infeasible';
  /** `kkt` if bounded multipliers exist. */
  readonly kind: 'kkt' | 'fritz-john';
  /** Of the problem if it is solved, and of the problem of least violation if it is infeasible. */
  readonly multipliers: Multipliers;
  /** The hard constraints conflict among themselves, and the verdict is about them alone. */
  readonly hardConflict?: boolean;
  /** A certificate shows that there is no feasible point, but this one is not shown to violate least. */
  readonly mayNotBeLeast?: boolean;
}

/** Multipliers of this many times the objective's variation may be diverging. */
export const LARGE_MULTIPLIERS = 1e2;
