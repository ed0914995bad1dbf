import { Budget } from './base/budget.js';
import { InputError } from './base/errors.js';
import type { SolveOptions } from './options.js';
import { fromCallbacks } from './problem/callbacks/from-callbacks.js';
import type { Problem } from './problem/callbacks/types.js';
import { type NamedValues, type NonlinearProblem, type ProblemSource, toProblem } from './problem/problem.js';
import type { Result } from './result.js';
import { buildResult } from './solve/build-result.js';
import { counted } from './solve/counted.js';
import { type Finding, isBetter } from './solve/finding.js';
import { isInconclusive } from './solve/inconclusive.js';
import { Session } from './solve/session.js';
import { checkOptions } from './solve/settings.js';
import { differentiableStart, firstStart, restartPoint } from './solve/starts.js';
import { chooseStrategy, plannedRestarts, runAttempt } from './solve/strategy.js';

/** Finds a local optimum, or the best point of least violation if the constraints cannot all hold. */
export async function solve<Variables = NamedValues>(
  problem: Problem | ProblemSource,
  options: SolveOptions = {},
): Promise<Result<Variables>> {
  if (typeof problem === 'string')
    throw new InputError('the problem is text: read it first, with readModel, readSdpa or readMathOptFormat');
  checkOptions(options);
  const budget = new Budget(options.timeLimit, options.signal);
  const isSource = typeof problem === 'object' && problem !== null && toProblem in problem;
  const stated = isSource ? problem[toProblem]() : fromCallbacks(problem, budget, options.checkDerivatives);
  return (await solveProblem(stated, options, budget)) as Result<Variables>;
}

/**
 * `solve` for the layers that state their own problems. With `onlyAttempt` it runs that one start (0 is the
 * given one), so that threads can share the restarts among them.
 */
export async function solveProblem(
  problem: NonlinearProblem,
  options: SolveOptions,
  budget = new Budget(options.timeLimit, options.signal),
  onlyAttempt?: number,
): Promise<Result> {
  checkOptions(options);
  const evaluations = { values: 0, derivatives: 0, hessians: 0 };
  const first = differentiableStart(firstStart(counted(problem, evaluations), options));
  const session = new Session(first.point, options, budget);
  const strategy = chooseStrategy(first.point, options);
  const isConvex = strategy.methods[0] === 'conic';
  const attemptFrom = (attempt: number): Promise<Finding> =>
    runAttempt(
      session,
      strategy,
      attempt,
      attempt === 0 ? first : { point: restartPoint(first.point, options.seed ?? 0, attempt) },
    );

  let best = await attemptFrom(isConvex ? 0 : (onlyAttempt ?? 0));
  const isDoubtful =
    strategy.mayRestart &&
    options.restarts === undefined &&
    isInconclusive(best, first.point, options.warmStart !== undefined, session.settings.tolerance);
  let restarts = 0;
  while (
    onlyAttempt === undefined &&
    !budget.interruption &&
    restarts < plannedRestarts(strategy, best, options, session.iterations, isDoubtful)
  ) {
    const finding = await attemptFrom(++restarts);
    if (isBetter(finding, best)) best = finding;
  }
  if (budget.interruption && !best.verdict && best.status !== 'unbounded')
    best = { ...best, status: budget.interruption };
  return buildResult(session, best, isConvex, evaluations, restarts);
}
