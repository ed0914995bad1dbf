import type { Budget } from '../base/budget.js';
import { INTERRUPTED } from '../base/polling.js';
import { solveInteriorPoint } from '../conic/interior-point/interior-point.js';
import type { ConicSolution } from '../conic/problem.js';
import { allFinite, normInf, scaled, sum } from '../linalg/vector.js';
import type { Iteration, SolveOptions } from '../options.js';
import type { Residuals, Result, Status } from '../result.js';
import { solveProblem } from '../solve.js';
import { addWork, type Context, noWork, type Work } from '../solve/multi-start.js';
import { isBetter, postprocess, shortfall, type Specification, type Candidate } from './candidate.js';
import type { Formulation, Solution } from './formulation.js';
import { solveGuarded } from './guarded-solve.js';
import type { PlasticProblem } from './layout/plastic-problem.js';
import { CONFIRMATION, SMALL_TRUSS } from './parameters.js';

/** What a truss's result takes from the solve that found it. */
export type Summary = Work & Pick<Result, 'status' | 'stationarity' | 'residuals' | 'method' | 'subsolver'>;

type Solved = Summary & Solution;

/** A design with the solve that it came from. */
export interface Finding {
  readonly result: Summary;
  readonly design: Candidate;
  readonly multipliers: readonly number[];
  /** The solver converged, and analysis of the design bears out what it claimed. */
  readonly confirmed: boolean;
  /** Only the bars that remain were sized. */
  readonly isOfOneLayout?: boolean;
  /** No design on the ground structure has less volume. */
  readonly bound?: number;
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

  /** Runs a formulation that minimizes the volume. */
  lighten(
    spec: Specification,
    formulation: Formulation,
    start: Candidate,
    own?: SolveOptions,
  ): Promise<Finding> {
    const confirm = (design: Candidate, volume: number, slack: number): boolean =>
      shortfall(spec, design) <= spec.tolerance && design.volume <= volume * (1 + slack);
    return this.run(spec, formulation, start, confirm, own);
  }

  /** Solves once more with a tighter tolerance if the design does not live up to the solver's claim. */
  async run(
    spec: Specification,
    formulation: Formulation,
    fallback: Candidate,
    confirm: Confirmation,
    own?: SolveOptions,
  ): Promise<Finding> {
    const attempt = async (tolerance: number): Promise<Finding> => {
      const result = await this.solve(spec, formulation, tolerance, own);
      const { volumes, multipliers, claim } = formulation.interpret(result);
      const converged = result.status === 'optimal';
      const sources = allFinite(volumes) && normInf(volumes) > 0 ? [volumes] : [];
      if (!converged || sources.length === 0) sources.push(fallback.response.volumes);
      const design = sources
        .map((source) => postprocess(spec, source, !this.budget.interruption))
        .reduce((best, other) => (isBetter(spec, other, best) ? other : best));
      const confirmed = converged && confirm(design, claim, CONFIRMATION.slack * spec.tolerance);
      return { result, design, multipliers, confirmed };
    };
    const first = await attempt(spec.tolerance);
    if (first.confirmed || first.result.status !== 'optimal') return first;
    const second = await attempt(CONFIRMATION.tightening * spec.tolerance);
    return isBetter(spec, first.design, second.design) ? first : second;
  }

  /** `own` takes the place of the user's options. */
  async solve(
    spec: Specification,
    formulation: Formulation,
    tolerance: number,
    own?: SolveOptions,
  ): Promise<Solved> {
    const { problem } = formulation;
    const asked = own?.method ?? this.options.method ?? 'auto';
    // A barrier keeps K invertible and the truss stable at every iterate, as the derivatives need.
    const isLinear = [...problem.inequalities, ...problem.blocks].every(({ affine }) => affine);
    const method = asked === 'auto' && !isLinear ? 'penalty-barrier' : asked;
    const isGuarded = !isLinear && problem.start.length > SMALL_TRUSS.bars;
    const { evaluations } = noWork();
    let last = { iteration: 0, x: Array.from(problem.start) };
    const onIteration = (step: Iteration): void => {
      last = step;
      if (this.context.onIteration) this.report(spec, step, formulation.volumesAt(step.x));
    };
    const options: SolveOptions = {
      ...this.options,
      ...own,
      method,
      tolerance,
      restarts: 0,
      warmStart: undefined,
      onIteration: isGuarded || this.context.onIteration ? onIteration : undefined,
    };
    try {
      const { budget } = this;
      return this.count(
        await (isGuarded
          ? solveGuarded(problem, options, budget, evaluations)
          : solveProblem(problem, options, budget)),
      );
    } catch (error) {
      if (error !== INTERRUPTED) throw error;
      return this.count<Solved>({
        status: this.budget.interruption!,
        x: last.x,
        objective: NaN,
        constraints: [],
        iterations: last.iteration,
        evaluations,
        stationarity: null,
        residuals: residualsOf(1),
        method: method as Result['method'],
        subsolver: null,
      });
    }
  }

  /** Straight to the subsolver: a plastic design is verified by its own bound and by analysis. */
  async solveLinear(
    spec: Specification,
    plastic: PlasticProblem,
    tolerance: number,
  ): Promise<[ConicSolution, Summary]> {
    const solution = await solveInteriorPoint(plastic.problem, {
      tolerance,
      budget: this.budget,
      maxIterations: this.options.maxIterations,
      onIteration:
        this.context.onIteration &&
        (({ iteration, x, ...details }) => {
          const step = { iteration, violation: details.primalResidual, method: 'interior-point', details };
          this.report(spec, step, plastic.volumesAt(x));
        }),
    });
    const { iterations } = solution;
    const error = Math.min(1, solution.error);
    const isSolved =
      solution.status === 'solved' || (solution.status === 'stalled' && error <= spec.tolerance);
    const summary = this.count<Summary>({
      ...noWork(),
      iterations,
      status: isSolved ? 'optimal' : (solution.status as Status),
      stationarity: 'kkt',
      residuals: residualsOf(error),
      method: 'conic',
      subsolver: 'interior-point',
    });
    return [solution, summary];
  }

  private report(
    { structure }: Specification,
    step: Omit<Iteration, 'x' | 'objective' | 'attempt'>,
    amounts: Float64Array,
  ): void {
    if (!this.isFirstSolve && step.iteration === 0) return;
    const volumes = scaled(structure.unitVolume, amounts);
    this.context.onIteration?.({
      ...step,
      iteration: this.work.iterations + step.iteration,
      attempt: this.attempt,
      x: Array.from(volumes),
      objective: sum(volumes),
    });
  }

  private count<Solve extends Work>(solve: Solve): Solve {
    this.work = addWork(this.work, solve);
    this.isFirstSolve = false;
    return solve;
  }
}

function residualsOf(error: number): Residuals {
  return {
    feasibility: error,
    relativeFeasibility: error,
    stationarity: error,
    complementarity: error,
    akkt: error,
    cakkt: error,
  };
}
