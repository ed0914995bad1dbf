import type { NonlinearProblem } from '../problem/problem.js';
import type { Result } from '../result.js';

/** One way of stating a design problem for the solver. */
export interface Formulation {
  readonly problem: NonlinearProblem;
  /** The design that an iterate stands for. */
  volumesAt(x: readonly number[]): Float64Array;
  interpret(result: Result): {
    readonly volumes: Float64Array;
    /** For each requirement, what the objective loses as its demand grows, per unit of relative growth. */
    readonly multipliers: number[];
    /** The total volume, or the reserve, that the solver believes to be the best. */
    readonly claim: number;
  };
}
