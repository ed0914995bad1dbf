import type { Budget } from '../base/budget.js';
import { allFinite, normInf } from '../linalg/vector.js';
import type { Iteration, SolveOptions } from '../options.js';
import type { Result } from '../result.js';
import { solveProblem } from '../solve.js';
import { addWork, type Context, noWork } from '../solve/multi-start.js';
import { isBetter, postprocess, type Specification, type Candidate } from './candidate.js';
import type { Formulation } from './formulation.js';
import { CONFIRMATION } from './parameters.js';
import { sum } from './structure.js';

/** A design with the solve that it came from. */
export interface Finding {
  readonly result: Result;
  readonly design: Candidate;
  readonly multipliers: readonly number[];
  /** The solver converged, and analysis of the design bears out what it claimed. */
  readonly confirmed: boolean;
}

/** Says whether the design is as good as the solver claims, to within this fraction. */
export type Confirmation = (design: Candidate, claim: number, slack: number) => boolean;

/** Runs the solver for one start, as often as that takes, and adds up the work. */
export class Designer {
  work = noWork();
  readonly budget: Budget;

  constructor(
    private readonly options: SolveOptions,
    private readonly context: Context,
    private readonly attempt: number,
    /** The log has one iteration 0, the start of the whole design. */
    private isFirstSolve: boolean,
  ) {
    this.budget = context.budget;
  }

  /** Solves once more with a tighter tolerance if the design does not live up to the solver's claim. */
  async run(
    spec: Specification,
    formulation: Formulation,
    fallback: Candidate,
    confirm: Confirmation,
  ): Promise<Finding> {
    const attempt = async (tolerance: number): Promise<Finding> => {
      const result = await this.solve(spec, formulation, tolerance);
      const { volumes, multipliers, claim } = formulation.interpret(result);
      const converged = result.status === 'optimal';
      const sources = allFinite(volumes) && normInf(volumes) > 0 ? [volumes] : [];
      if (!converged || sources.length === 0) sources.push(fallback.response.volumes);
      const design = sources
        .map((source) => postprocess(spec, source))
        .reduce((best, other) => (isBetter(spec, other, best) ? other : best));
      const confirmed = converged && confirm(design, claim, CONFIRMATION.slack * spec.tolerance);
      return { result, design, multipliers, confirmed };
    };
    const first = await attempt(spec.tolerance);
    if (first.confirmed || first.result.status !== 'optimal') return first;
    const second = await attempt(CONFIRMATION.tightening * spec.tolerance);
    return isBetter(spec, first.design, second.design) ? first : second;
  }

  private async solve(
    { structure }: Specification,
    formulation: Formulation,
    tolerance: number,
  ): Promise<Result> {
    const { problem } = formulation;
    const { method = 'auto' } = this.options;
    const { onIteration } = this.context;
    const report = (iteration: Iteration): void => {
      if (!this.isFirstSolve && iteration.iteration === 0) return;
      const volumes = formulation.volumesAt(iteration.x).map((volume) => volume * structure.unitVolume);
      const count = this.work.iterations + iteration.iteration;
      onIteration?.({
        ...iteration,
        iteration: count,
        attempt: this.attempt,
        x: [...volumes],
        objective: sum(volumes),
      });
    };
    // A barrier keeps K invertible and the truss stable at every iterate, as the derivatives need.
    const isLinear = [...problem.inequalities, ...problem.blocks].every(({ affine }) => affine);
    const chosen = method === 'auto' && !isLinear ? 'penalty-barrier' : method;
    const options = {
      ...this.options,
      method: chosen,
      tolerance,
      restarts: 0,
      warmStart: undefined,
      onIteration: onIteration && report,
    };
    const result = await solveProblem(problem, options, this.budget);
    this.work = addWork(this.work, result);
    this.isFirstSolve = false;
    return result;
  }
}
