import type { Budget, Interruption } from '../base/budget.js';
import { INTERRUPTED } from '../base/polling.js';
import type { SolveOptions } from '../options.js';
import type { NonlinearProblem } from '../problem/problem.js';
import type { Result } from '../result.js';
import { solveProblem } from '../solve.js';
import type { Work } from '../solve/multi-start.js';

/**
 * Throws `INTERRUPTED` as soon as the budget is spent, inside an evaluation too, and keeps `counts`. A large truss's
 * derivatives take seconds, and the solver would need several more to judge a point that analysis judges at once.
 */
export function solveGuarded(
  problem: NonlinearProblem,
  options: SolveOptions,
  budget: Budget,
  counts: Work['evaluations'],
): Promise<Result> {
  const leaveIf = (interruption?: Interruption): undefined => {
    if (interruption) throw INTERRUPTED;
  };
  const within = <Value>(work: () => Value): Value => {
    leaveIf(budget.interruption);
    const value = budget.within(work);
    leaveIf(budget.interruption);
    return value as Value;
  };
  const evaluate = <Value>(kind: keyof Work['evaluations'], work: () => Value): Value => {
    const value = within(work);
    counts[kind]++;
    return value;
  };
  const guarded: NonlinearProblem = {
    ...problem,
    values: (x) => evaluate('values', () => problem.values(x)),
    derivatives: (x) => evaluate('derivatives', () => problem.derivatives(x)),
    hessian: (...at) => evaluate('hessians', () => problem.hessian!(...at)),
  };
  const checkpoint = async (): Promise<undefined> => leaveIf(await budget.checkpoint());
  return solveProblem(
    guarded,
    options,
    Object.assign(Object.create(budget) as Budget, { within, checkpoint }),
  );
}
