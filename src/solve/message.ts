import type { NonlinearProblem } from '../problem/problem.js';
import type { Obstacle } from '../problem/verify/rounding.js';
import { allConstraints } from '../problem/violation.js';
import type { Result } from '../result.js';
import type { Finding } from './finding.js';

const MOST_NAMES = 3;

type Facts = Pick<Result, 'status' | 'stationarity' | 'scope' | 'conflicts' | 'violation' | 'restarts'>;

/** One sentence for a person: what was found, how far the verdict reaches, and what to try. */
export function describe(
  facts: Facts,
  { feasible, verdict, advice, obstacle }: Pick<Finding, 'feasible' | 'verdict' | 'advice' | 'obstacle'>,
): string {
  const best = feasible
    ? 'the best feasible point seen is returned'
    : 'no feasible point was seen and the least violating one is returned';
  switch (facts.status) {
    case 'optimal':
      return describeOptimal(facts);
    case 'infeasible':
      return describeInfeasible(facts, verdict?.hardConflict ?? false);
    case 'unbounded':
      return 'The objective improves without bound over feasible points; look for a missing constraint or bound.';
    case 'iteration-limit':
      if (obstacle) return `The iteration limit was reached ${obstacle}; ${best}.`;
      return `The iteration limit was reached, so ${best}; raise the limit or continue from this point.`;
    case 'time-limit':
      return `The time limit was reached, so ${best}; raise the limit or continue from this point.`;
    case 'aborted':
      return `The solve was aborted, so ${best}.`;
    case 'stalled':
      if (obstacle) return `Progress stopped ${obstacle}; ${best}.`;
      if (advice) return `Rounding hides the answer, so ${best}; ${advice}.`;
      return `Progress stopped before the optimality conditions held, so ${best}; try a looser tolerance, another start or another method.`;
  }
}

function describeOptimal({ scope, stationarity }: Facts): string {
  const found = scope === 'global' ? 'Found a global optimum of a convex problem' : 'Found a local optimum';
  if (stationarity === 'fritz-john') {
    return `${found} at which the constraints are degenerate, so the multipliers are unreliable and the objective is sensitive to the tolerance.`;
  }
  return scope === 'global'
    ? `${found}.`
    : `${found}; if the problem is not convex, restarts may find a better one.`;
}

function describeInfeasible({ scope, conflicts, violation, restarts }: Facts, hardConflict: boolean): string {
  const more = conflicts.length > MOST_NAMES ? ` and ${conflicts.length - MOST_NAMES} more` : '';
  const amount = hardConflict
    ? 'their violation is'
    : `the least violation is ${Number(violation.toPrecision(4))},`;
  const cause = `${amount} held up by ${conflicts.slice(0, MOST_NAMES).join(', ')}${more}`;
  const subject = hardConflict ? 'The hard constraints' : 'The constraints';
  if (scope === 'global')
    return `${subject} cannot all hold anywhere within the bounds (a global verdict): ${cause}.`;
  const starts = restarts > 0 ? ` after ${restarts + 1} starts` : '';
  return `${subject} cannot all hold near this point (a local verdict${starts}): ${cause}; relax those or try another start.`;
}

export function adviseOn(
  { kind, variable, constraint = 0, ratio }: Obstacle,
  problem: NonlinearProblem,
): string {
  const name = problem.variableName?.(variable) ?? `x[${variable}]`;
  const times = `${ratio.toExponential(0).replace('+', '')} times`;
  if (kind === 'valley')
    return `${name} changes the objective almost as other variables do, so centre and scale the data that it multiplies`;
  if (kind === 'balance')
    return `the terms that hold ${name} in place are worth ${times} the objective and nearly cancel, so rescale or centre it`;
  const subject = JSON.stringify(allConstraints(problem)[constraint].name);
  return `the terms of constraint ${subject} are ${times} what it must hold to, so rescale it, or rescale or centre ${name}`;
}
