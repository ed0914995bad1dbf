import type { Budget, Interruption } from '../base/budget.js';
import type { ConicProblem, ConicSettings, ConicSolution } from '../conic/problem.js';
import type { Point } from '../problem/point.js';
import type { Multipliers, NonlinearProblem } from '../problem/problem.js';
import { isFeasible as isWithinTolerance } from '../problem/verify/feasibility.js';
import type { ViolationMeasure } from '../problem/violation.js';

export interface MethodSettings {
  /** Follow the paper's own parameters and rules. */
  readonly published: boolean;
  readonly measure: ViolationMeasure;
  readonly tolerance: number;
  readonly initialPenalty?: number;
}

/** A reason to stop that comes from outside the method. */
export type Halt = Interruption | 'iteration-limit' | 'unbounded';

/** A point with multipliers for an objective weight of 1, in the user's units. */
export interface Estimate {
  readonly point: Point;
  readonly multipliers?: Multipliers;
}

/** How a method ended. It is a claim, not a status: the verifier gives that. */
export interface Outcome extends Estimate {
  readonly ending: 'converged' | 'stalled' | Halt;
  /** With `unbounded` on a convex problem: a direction in which the objective falls for ever. */
  readonly ray?: Float64Array;
  /** Multipliers that prove that affine constraints conflict. */
  readonly certificate?: Multipliers;
  /** At a KKT point: a direction in which the Lagrangian curves down, as long as the variables' sizes. */
  readonly negativeCurvature?: Float64Array;
  /** At a point of least violation: the objective falls without bound among such points. */
  readonly isBottomless?: boolean;
}

/** What a method is given for one run from one start. */
export interface Run {
  readonly problem: NonlinearProblem;
  readonly settings: MethodSettings;
  readonly budget: Budget;
  /** Logs and counts a new iterate, and keeps it if it is the best so far. The start is logged already. */
  record(point: Point, details: Record<string, number>): Promise<Halt | undefined>;
  /** The verifier's test of the KKT conditions with these multipliers. Cheap enough for every iteration. */
  isOptimal(point: Point, multipliers: Multipliers): boolean;
  /**
   * The verifier's full judgement, for when the method believes that it has converged. It may solve
   * subproblems for better multipliers. `infeasible` means a stationary point of the violation measure, or a point
   * beside a `witness` that is one for the failing constraints alone.
   */
  judge(
    point: Point,
    multipliers?: Multipliers,
    witness?: Point,
  ): Promise<'optimal' | 'infeasible' | undefined>;
  /** Whether a point judged `infeasible` is also known to be the best of that violation. */
  isBestOfItsViolation(point: Point): Promise<boolean>;
  /** Runs the chosen subsolver under this run's budget. */
  solveConic(problem: ConicProblem, settings: Omit<ConicSettings, 'budget'>): Promise<ConicSolution>;
  /** The same for a conic problem that is the whole task: its iterations are the run's, at the points that `pointAt` gives. */
  solveWhole(
    problem: ConicProblem,
    pointAt: (x: Float64Array) => Point,
    settings: Omit<ConicSettings, 'budget'>,
  ): Promise<ConicSolution>;
}

/** The start is defined and differentiable; it has multipliers when it is a warm start. */
export type Method = (run: Run, start: Estimate) => Promise<Outcome>;

export function isFeasible(run: Run, point: Point): boolean {
  return isWithinTolerance(point, run.settings.tolerance);
}
