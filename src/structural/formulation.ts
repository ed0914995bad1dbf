import type { NonlinearProblem } from '../problem/problem.js';
import type { Result } from '../result.js';

export type Solution = Pick<Result, 'x' | 'objective' | 'constraints'>;

/** One way of stating a design problem for the solver. */
export interface Formulation {
  readonly problem: NonlinearProblem;
  /** The design that an iterate stands for. */
  volumesAt(x: readonly number[]): Float64Array;
  interpret(solution: Solution): {
    readonly volumes: Float64Array;
    /** For each requirement, what the objective loses as its demand grows, per unit of relative growth. */
    readonly multipliers: number[];
    /** The total volume, or the reserve, that the solver believes to be the best. */
    readonly claim: number;
  };
}
