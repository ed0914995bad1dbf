import { Budget } from './base/budget.js';
import { InputError } from './base/errors.js';
import type { SolveOptions } from './options.js';
import { fromCallbacks } from './problem/callbacks/from-callbacks.js';
import type { Problem } from './problem/callbacks/types.js';
import { type NamedValues, type NonlinearProblem, type ProblemSource, toProblem } from './problem/problem.js';
import type { Result } from './result.js';
import { multiStart } from './solve/multi-start.js';
import { PROBLEM_RULES, ProblemSearch } from './solve/search.js';
import { checkOptions } from './solve/settings.js';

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

/** `solve` for the layers that state their own problems. */
export function solveProblem(
  problem: NonlinearProblem,
  options: SolveOptions,
  budget: Budget,
): Promise<Result> {
  return multiStart(PROBLEM_RULES, new ProblemSearch(problem, options), options, budget);
}
