import type { Budget } from '../../base/budget.js';
import { toRows } from '../../linalg/dense.js';
import type { SolveOptions } from '../../options.js';
import { Point } from '../../problem/point.js';
import type { Result, Status } from '../../result.js';
import { solveProblem } from '../../solve.js';
import { addWork, type Context, noWork } from '../../solve/multi-start.js';
import { DEFAULT_TOLERANCE } from '../../solve/settings.js';
import { COSTS, DESCENT, EXTREMES } from './parameters.js';
import type { Program } from './programs.js';
import { ScaledProblem } from './scaled-problem.js';
import { goalsOf, type Space, type Specification } from './specification.js';
import { StoppableBudget } from './stoppable-budget.js';
import { isBetter, Trial } from './trial.js';
import type { Units } from './units.js';

/** A few iterations of the solver on one program. */
export interface OuterIteration {
  /** Missing if rounding has made the program undefined at its anchor. */
  readonly result?: Result;
  /** The iterates, from the anchor on. */
  readonly path: readonly Trial[];
  /** The point of `result`. */
  readonly trial: Trial;
}

/** What all starts of a design share. */
export interface Setting {
  readonly specification: Specification;
  readonly options: SolveOptions;
  readonly units: readonly Units[];
  readonly space: Space;
}

/** What the first stable start has shown of the plant. */
export interface Calibration {
  /** A value of the objective below this is zero but for rounding. */
  readonly negligible: number;
  readonly allowedGrowth: number;
}

export function toleranceOf({ goals }: Pick<Specification, 'goals'>, { tolerance }: SolveOptions): number {
  return (
    tolerance ?? (goals.some(({ measure }) => measure !== 'h2') ? DESCENT.peakTolerance : DEFAULT_TOLERANCE)
  );
}

/** Runs the solver on one program after another, and keeps the counts and the best trial of one start. */
export class Designer {
  readonly options: SolveOptions;
  readonly space: Space;
  readonly units: readonly Units[];
  readonly budget: Budget;
  readonly tolerance: number;
  specification: Specification;
  work = noWork();
  cost = 0;
  best?: Trial;
  latest?: Result;
  private iterationLimit: number;

  constructor(
    { specification, options, units, space }: Setting,
    private readonly context: Context,
    readonly attempt: number,
    public calibration?: Calibration,
  ) {
    this.specification = {
      ...specification,
      allowedGrowth: calibration?.allowedGrowth ?? specification.allowedGrowth,
    };
    this.options = options;
    this.units = units;
    this.space = space;
    this.budget = context.budget;
    this.tolerance = toleranceOf(specification, options);
    this.iterationLimit = options.maxIterations ?? Infinity;
  }

  /** Goes on after the starts, which cost so much in all, within the iteration limit of the last. */
  resume(cost: number, iterationsOfLast: number, latest?: Result): void {
    this.cost = cost;
    this.iterationLimit -= iterationsOfLast;
    this.latest = latest;
  }

  /** Why the current attempt must end, if it must. */
  get halt(): Status | undefined {
    return this.budget.interruption ?? (this.iterationsLeft <= 0 ? 'iteration-limit' : undefined);
  }

  private get iterationsLeft(): number {
    return this.iterationLimit - this.work.iterations;
  }

  get hasVariables(): boolean {
    return this.space.sizes.length > 0;
  }

  get hasObjective(): boolean {
    return goalsOf(this.specification, 'objective').length > 0;
  }

  /** Neither a norm of zero nor the least that any controller has can be improved on. */
  isPerfect(trial: Trial): boolean {
    const least = (1 + this.tolerance) * (this.specification.lowerBound ?? 0);
    return (
      trial.isFeasible &&
      (!this.hasObjective || trial.objective <= Math.max(least, this.calibration?.negligible ?? 0))
    );
  }

  /** Learns from a `typical` design which norms count as zero and which poles as too slow to be of use. */
  calibrate(typical: Trial, start: Trial): Trial {
    // A design that is far too slow has a norm far above a typical one.
    const negligible = EXTREMES.norm * this.space.speedRatio ** 2 * typical.objective;
    const allowedGrowth =
      this.specification.decayRate > 0
        ? this.specification.allowedGrowth
        : EXTREMES.margin * Math.max(typical.growth, start.growth);
    this.calibration = { negligible, allowedGrowth };
    this.specification = { ...this.specification, allowedGrowth };
    return this.trialAt(start.x);
  }

  trialAt(x: Float64Array): Trial {
    return new Trial(this.specification, this.units, x);
  }

  begin(x: Float64Array): Trial {
    const trial = this.trialAt(x);
    if (this.attempt > 0) this.keep(trial);
    else this.record(trial, 'start', {});
    return trial;
  }

  /** It ends early at an iterate that `suffices`. */
  async solve(
    program: Program,
    iterations: number,
    tolerance: number,
    suffices?: (trial: Trial) => boolean,
  ): Promise<OuterIteration> {
    const { method, subsolver, preset, violationMeasure, initialPenalty } = this.options;
    const problem = new ScaledProblem(
      program,
      this.space,
      program.bestLast !== undefined && tolerance > DESCENT.peakTolerance,
    );
    const path = [program.anchor];
    const first = new Point(problem, problem.start);
    if (!first.isDefined || !first.isDifferentiable) return { path, trial: program.anchor };
    const budget = new StoppableBudget(this.budget);
    const options: SolveOptions = {
      // An outer iteration that stalls is followed by a better program, so the fallbacks of `auto` would be wasted.
      method: method === undefined || method === 'auto' ? 'two-phase' : method,
      ...{ subsolver, preset, violationMeasure, initialPenalty, tolerance },
      maxIterations: Math.max(0, Math.min(iterations, this.iterationsLeft)),
      restarts: 0,
      warmStart: {
        x: Array.from(problem.start),
        constraints: problem.firstMultipliers.map((matrix) => {
          return { name: '', violation: 0, multiplier: matrix.rows === 1 ? matrix.data[0] : toRows(matrix) };
        }),
      },
      onIteration: ({ iteration, x, method, details }) => {
        if (iteration === 0) return;
        this.work.iterations++;
        path.push(problem.trialAt(x));
        this.record(path.at(-1)!, method, details);
        budget.isStopped ||= Boolean(suffices?.(path.at(-1)!));
      },
    };
    const result = (this.latest = await solveProblem(problem, options, budget));
    this.count(result, problem);
    return { result, path, trial: problem.trialAt(result.x) };
  }

  private keep(trial: Trial): void {
    if (!this.best || isBetter(trial, this.best)) this.best = trial;
  }

  private record(trial: Trial, method: string, details: Record<string, number>): void {
    this.keep(trial);
    this.context.onIteration?.({
      iteration: this.work.iterations,
      x: this.space.shown(trial.x),
      objective: trial.objective,
      violation: trial.violation,
      method,
      attempt: this.attempt,
      details,
    });
  }

  private count({ iterations, evaluations }: Result, problem: ScaledProblem): void {
    this.work = addWork(this.work, { iterations: 0, evaluations });
    const rate = COSTS[problem.firstMultipliers.length > 0 ? 'bounded' : 'smooth'];
    const cubes = this.specification.plants.reduce((sum, { A }) => sum + (A.rows + 4) ** 3, 0);
    const size = 1 + (this.space.sizes.length / 20) ** 2;
    this.cost +=
      (iterations + 1) * rate.iteration * size +
      (evaluations.values + evaluations.hessians) * rate.evaluation * cubes;
  }
}
