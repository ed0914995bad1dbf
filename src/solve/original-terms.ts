// A model with kinks is solved as a larger, smooth problem. Nothing of that reaches the caller.
import type { Iteration, SolveOptions } from '../options.js';
import { Point } from '../problem/point.js';
import type { NonlinearProblem } from '../problem/problem.js';
import { allConstraints, largestViolation, measureViolation, violations } from '../problem/violation.js';
import type { Result } from '../result.js';
import { methodSettings } from './settings.js';
import { firstStart } from './starts.js';

/** The problem to solve in place of the stated one, and the options for it. */
export function smoothed(stated: NonlinearProblem, options: SolveOptions): [NonlinearProblem, SolveOptions] {
  const smooth = stated.formulas?.smoothed();
  if (!smooth) return [stated, options];
  const { x } = firstStart(stated, options).point;
  const warmStart = options.warmStart && { x: Array.from(smooth.extend(x)), constraints: [] };
  return [smooth.problem, { ...options, warmStart }];
}

export function originalIterations(
  { original }: NonlinearProblem,
  options: SolveOptions,
  onIteration: SolveOptions['onIteration'],
): SolveOptions['onIteration'] {
  if (!original || !onIteration) return onIteration;
  return (step) => onIteration({ ...step, ...figuresAt(pointOf(original, step.x), options) });
}

export function originalResult(problem: NonlinearProblem, options: SolveOptions, result: Result): Result {
  const { original } = problem;
  if (!original) return result;
  const point = pointOf(original, result.x);
  const amounts = violations(point.values);
  const scalarCount = original.equalities.length + original.inequalities.length;
  const addedRows = problem.inequalities.length - original.inequalities.length;
  const constraints = allConstraints(original).map(({ name }, k) => {
    const { multiplier } = result.constraints[k < scalarCount ? k : k + addedRows];
    return { name, violation: amounts[k], multiplier };
  });
  const names = new Set(constraints.map(({ name }) => name));
  return {
    ...result,
    ...figuresAt(point, options),
    constraints,
    conflicts: result.conflicts.filter((name) => names.has(name)),
    residuals: { ...result.residuals, feasibility: largestViolation(point.values) },
  };
}

export function obstacleOf(problem: NonlinearProblem, { status, x }: Result): string | undefined {
  if (status !== 'stalled' && status !== 'iteration-limit') return undefined;
  return (problem.original ?? problem).formulas?.obstacleAt(Float64Array.from(x));
}

function pointOf(original: NonlinearProblem, x: readonly number[]): Point {
  return new Point(original, Float64Array.from(x.slice(0, original.start.length)));
}

function figuresAt(
  { problem, x, values }: Point,
  options: SolveOptions,
): Pick<Iteration, 'x' | 'objective' | 'violation'> {
  return {
    x: Array.from(x),
    objective: problem.maximize ? -values.objective : values.objective,
    violation: measureViolation(problem, values, methodSettings(options).measure),
  };
}
