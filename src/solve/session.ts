import type { Budget } from '../base/budget.js';
import type { ConicProblem, ConicSettings, ConicSolution } from '../conic/problem.js';
import { scsTrialIterations, SUBSOLVER_BY_NAME, type SubsolverName } from '../conic/subsolver.js';
import type { Estimate, Halt, MethodSettings, Outcome, Run } from '../methods/method.js';
import { METHOD_BY_NAME } from '../methods/registry.js';
import type { SolveOptions } from '../options.js';
import type { Point } from '../problem/point.js';
import type { Multipliers, NonlinearProblem } from '../problem/problem.js';
import { hasDiverged, isDescentRay } from '../problem/verify/unboundedness.js';
import type { Verdict } from '../problem/verify/verdict.js';
import { Verifier } from '../problem/verify/verifier.js';
import { measureViolation } from '../problem/violation.js';
import type { Result, Status } from '../result.js';
import { type Finding, isBetter } from './finding.js';
import { adviseOn } from './message.js';
import { zeroMultipliers } from '../problem/lagrangian.js';
import { RoundingFloor } from './rounding-floor.js';
import { methodSettings } from './settings.js';
import type { Stagnation } from './stagnation.js';

const DEFAULT_MAX_ITERATIONS = 600;
// SCS converges slowly on a subproblem without interior, and an inexact step serves as well there.
const MOST_SCS_ITERATIONS_PER_SUBPROBLEM = 5000;

/** One solve: it runs methods, keeps their log and their best point, and has their claims verified. */
export class Session implements Run {
  readonly problem: NonlinearProblem;
  readonly settings: MethodSettings;
  readonly verifier: Verifier;
  iterations = 0;
  attempt = 0;
  subsolver: SubsolverName | null = null;
  private method: Result['method'] = 'two-phase';
  private iterationsBeforeAttempt = 0;
  private start: Point;
  private best?: Finding;
  private stagnation?: Stagnation;
  private floor?: RoundingFloor;

  constructor(
    private readonly first: Point,
    private readonly options: SolveOptions,
    readonly budget: Budget,
  ) {
    this.problem = first.problem;
    this.settings = methodSettings(options);
    this.verifier = new Verifier(first, this.settings.measure, this.settings.tolerance, {
      solveConic: (problem, settings) =>
        SUBSOLVER_BY_NAME['interior-point'](problem, { ...settings, budget }),
    });
    this.start = first;
  }

  beginAttempt(attempt: number, start: Point, method: Result['method']): void {
    this.attempt = attempt;
    this.method = method;
    if (attempt > 0) this.iterations++;
    this.iterationsBeforeAttempt = this.iterations;
    [this.start, this.best] = [start, undefined];
    this.report(start, method, {});
  }

  async run(method: Result['method'], start: Estimate, stagnation?: Stagnation): Promise<Finding> {
    this.method = method;
    this.stagnation = stagnation;
    this.floor = this.settings.published ? undefined : new RoundingFloor(this.settings.tolerance);
    // The default limit only guards against creeping, so each method gets its own.
    if (this.options.maxIterations === undefined) this.iterationsBeforeAttempt = this.iterations;
    const halt =
      (await this.budget.checkpoint()) ?? (this.iterationsLeft <= 0 ? 'iteration-limit' : undefined);
    const outcome: Outcome = halt
      ? { ...start, ending: halt }
      : await METHOD_BY_NAME[method].run(this, start);
    const hasStagnated = outcome.ending === 'iteration-limit' && this.iterationsLeft > 0 && this.isGivenUp;
    return this.verify(hasStagnated ? { ...outcome, ending: 'stalled' } : outcome);
  }

  get isAtRoundingFloor(): boolean {
    return this.floor?.isReached ?? false;
  }

  async record(point: Point, details: Record<string, number>): Promise<Halt | undefined> {
    this.iterations++;
    this.keepIfBest({ point });
    this.report(point, this.method, details);
    if (this.bestSeen.feasible && hasDiverged(point, this.first, this.settings.tolerance)) return 'unbounded';
    this.stagnation?.note(
      point.values.objective,
      measureViolation(this.problem, point.values, this.settings.measure),
    );
    this.floor?.note(point);
    const isOver = this.iterationsLeft <= 0 || this.isGivenUp;
    return (await this.budget.checkpoint()) ?? (isOver ? 'iteration-limit' : undefined);
  }

  isOptimal(point: Point, multipliers: Multipliers): boolean {
    return this.verifier.isOptimal(point, multipliers);
  }

  async judge(
    point: Point,
    multipliers?: Multipliers,
    witness?: Point,
  ): Promise<Verdict['status'] | undefined> {
    return (await this.verifier.judge(point, multipliers, witness))?.status;
  }

  async isBestOfItsViolation(point: Point): Promise<boolean> {
    return (await this.verifier.judge(point))?.kind === 'kkt';
  }

  solveConic(problem: ConicProblem, settings: Omit<ConicSettings, 'budget'>): Promise<ConicSolution> {
    const name = this.chooseSubsolver();
    const maxIterations = name === 'scs' ? MOST_SCS_ITERATIONS_PER_SUBPROBLEM : undefined;
    return SUBSOLVER_BY_NAME[name](problem, { maxIterations, ...settings, budget: this.budget });
  }

  async solveWhole(
    problem: ConicProblem,
    pointAt: (x: Float64Array) => Point,
    settings: Omit<ConicSettings, 'budget'>,
  ): Promise<ConicSolution> {
    const trial =
      (this.options.subsolver ?? 'auto') === 'auto' && this.options.maxIterations === undefined
        ? scsTrialIterations(problem)
        : 0;
    if (trial > 0) {
      const solution = await this.solveLogged('scs', problem, pointAt, { ...settings, maxIterations: trial });
      if (solution.status !== 'iteration-limit' && solution.status !== 'stalled') return solution;
    }
    const maxIterations =
      this.options.maxIterations === undefined ? undefined : Math.max(0, this.iterationsLeft);
    return this.solveLogged(this.chooseSubsolver(), problem, pointAt, { ...settings, maxIterations });
  }

  private async solveLogged(
    name: SubsolverName,
    problem: ConicProblem,
    pointAt: (x: Float64Array) => Point,
    settings: Omit<ConicSettings, 'budget'>,
  ): Promise<ConicSolution> {
    this.subsolver = name;
    const before = this.iterations;
    const onIteration: ConicSettings['onIteration'] = ({ iteration, x, ...details }) => {
      this.iterations = before + iteration;
      if (iteration === 0) return;
      const point = pointAt(x);
      this.keepIfBest({ point });
      this.report(point, name, details);
    };
    const solution = await SUBSOLVER_BY_NAME[name](problem, {
      ...settings,
      budget: this.budget,
      onIteration: this.options.onIteration && onIteration,
    });
    this.iterations = before + solution.iterations;
    return solution;
  }

  /** Measuring the start can cost as much as several iterations, so it waits until it is needed. */
  private get bestSeen(): Finding {
    return (this.best ??= this.finding('stalled', { point: this.start }));
  }

  private get isGivenUp(): boolean {
    return this.stagnation?.isFinal || this.isAtRoundingFloor;
  }

  private get iterationsLeft(): number {
    return (
      (this.options.maxIterations ?? DEFAULT_MAX_ITERATIONS) -
      (this.iterations - this.iterationsBeforeAttempt)
    );
  }

  private chooseSubsolver(): SubsolverName {
    return (this.subsolver = this.options.subsolver === 'scs' ? 'scs' : 'interior-point');
  }

  /** The status that an outcome has earned. Without a verdict it is the best point seen that is returned. */
  private async verify(outcome: Outcome): Promise<Finding> {
    const { ending, point, ray } = outcome;
    const { tolerance } = this.settings;
    const mayBeFinal = ending === 'converged' && !outcome.certificate;
    if (!mayBeFinal) this.keepIfBest(outcome);
    if (outcome.certificate) this.verifier.offerCertificate(outcome.certificate);
    if (ending === 'unbounded') {
      const isProven = ray ? isDescentRay(point, ray) : hasDiverged(point, this.first, tolerance);
      return { ...this.bestSeen, status: isProven && this.bestSeen.feasible ? 'unbounded' : 'stalled' };
    }
    const verdict =
      this.budget.interruption && ending !== 'converged'
        ? undefined
        : await this.verifier.judge(point, outcome.multipliers);
    if (mayBeFinal && verdict?.status !== 'optimal') this.keepIfBest(outcome);
    const isRefuted =
      verdict?.status === 'infeasible' &&
      !this.settings.published &&
      this.verifier.isFeasible(this.bestSeen.point);
    if (verdict && !isRefuted) {
      return {
        ...this.finding(verdict.status, { point, multipliers: verdict.multipliers }),
        verdict,
        isBottomless: outcome.isBottomless,
      };
    }
    const status = this.budget.interruption ?? (ending === 'converged' ? 'stalled' : ending);
    return { ...this.bestSeen, status, advice: status === 'stalled' ? this.advise(outcome) : undefined };
  }

  private advise({ point, multipliers = zeroMultipliers(this.problem) }: Estimate): string | undefined {
    const obstacle = point.isDefined ? this.verifier.obstacle(point, multipliers) : undefined;
    return obstacle && adviseOn(obstacle, this.problem);
  }

  private keepIfBest(estimate: Estimate): void {
    const candidate = this.finding('stalled', estimate);
    if (estimate.point === this.bestSeen.point || isBetter(candidate, this.bestSeen)) this.best = candidate;
  }

  private finding(status: Status, { point, multipliers }: Estimate): Finding {
    return {
      status,
      point,
      multipliers,
      method: this.method,
      objective: point.values.objective,
      violation: measureViolation(this.problem, point.values, this.settings.measure),
      feasible: this.verifier.isFeasible(point),
    };
  }

  private report(point: Point, method: string, details: Record<string, number>): void {
    this.options.onIteration?.({
      iteration: this.iterations,
      x: Array.from(point.x),
      objective: this.problem.maximize ? -point.values.objective : point.values.objective,
      violation: measureViolation(this.problem, point.values, this.settings.measure),
      method,
      attempt: this.attempt,
      details,
    });
  }
}
