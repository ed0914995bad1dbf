import type { Estimate } from '../methods/method.js';
import type { SolveOptions } from '../options.js';
import type { NonlinearProblem } from '../problem/problem.js';
import type { Result } from '../result.js';
import { buildResult } from './build-result.js';
import { counted } from './counted.js';
import { type Finding, isBetter } from './finding.js';
import { isInconclusive } from './inconclusive.js';
import { describe } from './message.js';
import {
  type Context,
  noWork,
  type Progress,
  type Search,
  type SearchRules,
  type Start,
  type Work,
} from './multi-start.js';
import { obstacleOf, originalIterations, originalResult, smoothed } from './original-terms.js';
import { Session } from './session.js';
import { checkOptions } from './settings.js';
import { differentiableStart, firstStart, restartPoint } from './starts.js';
import {
  chooseStrategy,
  plannedRestarts,
  runAttempt,
  type Strategy,
  withConesForMethod,
} from './strategy.js';

interface Outcome extends Work {
  readonly result: Result;
  /** Without its point, which cannot be sent to another thread. */
  readonly finding: Omit<Finding, 'point' | 'multipliers'>;
  readonly isInconclusive: boolean;
}

interface State {
  readonly guidance?: undefined;
  readonly strategy: Strategy;
  readonly best?: Outcome;
  /** The first start was. */
  readonly isInconclusive?: boolean;
}

export const PROBLEM_RULES: SearchRules<State, Outcome> = {
  include: ({ strategy, best, isInconclusive }, outcome) => ({
    strategy,
    best: !best || isBetter(outcome.finding, best.finding) ? outcome : best,
    isInconclusive: isInconclusive ?? outcome.isInconclusive,
  }),
  plannedStarts: ({ state: { strategy, best, isInconclusive = false }, iterations }, options) =>
    1 + plannedRestarts(strategy, options, { status: best?.finding.status, isInconclusive, iterations }),
};

/** The starts of `solve`: the given one, and random points around it. */
export class ProblemSearch implements Search<State, Outcome, Result> {
  private readonly opening: { first: Estimate; evaluations: Work['evaluations'] };
  private readonly strategy: Strategy;
  private readonly problem: NonlinearProblem;
  private readonly options: SolveOptions;

  constructor(stated: NonlinearProblem, options: SolveOptions) {
    checkOptions(options);
    [this.problem, this.options] = smoothed(stated, options);
    this.opening = this.open();
    this.strategy = chooseStrategy(this.opening.first.point, options);
  }

  begin(): State {
    return { strategy: this.strategy };
  }

  async attempt({ index }: Start<State>, { budget, onIteration }: Context): Promise<Outcome> {
    const { problem, options, strategy } = this;
    // Points remember their evaluations, so a shared one would make the counts depend on the thread.
    const { first, evaluations } = index === 0 ? this.opening : this.open();
    const report = originalIterations(problem, options, onIteration);
    const session = new Session(first.point, { ...options, onIteration: report }, budget);
    const start = index === 0 ? first : { point: restartPoint(first.point, options.seed ?? 0, index) };
    const found = await runAttempt(session, strategy, index, start);
    const isDoubted =
      index === 0 &&
      strategy.mayRestart &&
      !strategy.isConvex &&
      options.restarts === undefined &&
      isInconclusive(session, found, first.point, options.warmStart !== undefined);
    const result = originalResult(
      problem,
      options,
      buildResult(session, found, strategy.isConvex, evaluations, index),
    );
    const { point, multipliers, ...finding } = found;
    return {
      iterations: result.iterations,
      evaluations: result.evaluations,
      result,
      finding: { ...finding, obstacle: obstacleOf(problem, result) },
      isInconclusive: isDoubted,
    };
  }

  conclude({ state, starts, iterations, evaluations }: Progress<State>, { budget }: Context): Result {
    const { result, finding } = state.best!;
    const status = result.scope === null ? (budget.interruption ?? result.status) : result.status;
    const merged = { ...result, status, iterations, evaluations, restarts: starts - 1 };
    return { ...merged, message: describe(merged, finding) };
  }

  private open(): ProblemSearch['opening'] {
    const { evaluations } = noWork();
    const problem = withConesForMethod(counted(this.problem, evaluations), this.options);
    const first = differentiableStart(firstStart(problem, this.options));
    return { first, evaluations };
  }
}
