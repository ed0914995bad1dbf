import { InputError } from '../base/errors.js';
import { isList, readRows } from '../base/matrix-input.js';
import { Random } from '../base/random.js';
import { fromArrowMultiplier } from '../linalg/block-algebra.js';
import { fromRows } from '../linalg/dense.js';
import { allFinite, scaled } from '../linalg/vector.js';
import type { Estimate } from '../methods/method.js';
import type { SolveOptions } from '../options.js';
import { forEachSlope, inwardDirection, stepSizes } from '../problem/magnitudes.js';
import { Point } from '../problem/point.js';
import type { Multipliers, NonlinearProblem } from '../problem/problem.js';
import { allConstraints, violations } from '../problem/violation.js';
import { RESTARTS } from './parameters.js';

/** The given start or warm start. Throws if a function is undefined there. */
export function firstStart(problem: NonlinearProblem, { warmStart }: SolveOptions): Estimate {
  if (
    warmStart &&
    !(
      isList(warmStart.x) &&
      warmStart.x.length === problem.start.length &&
      warmStart.x.every(Number.isFinite)
    )
  ) {
    throw new InputError(
      `options: warmStart.x must hold ${problem.start.length} finite numbers, one for each variable`,
    );
  }
  const point = warmStart ? new Point(problem, Float64Array.from(warmStart.x)) : Point.atStart(problem);
  checkDefined(point);
  return { point, multipliers: warmStart && readMultipliers(problem, warmStart.constraints) };
}

function checkDefined(point: Point): void {
  const refuse = (what: string, value: number): never => {
    const cause = `${what} is ${value} at the start; choose a start or bounds where it is defined`;
    throw point.problem.formulas?.undefinedAt(point.x, cause) ?? new InputError(cause);
  };
  const constraints = allConstraints(point.problem);
  const constraint = (k: number): string => `constraint ${JSON.stringify(constraints[k].name)}`;
  if (!point.isDefined) {
    const { objective, equalities, inequalities, blocks } = point.values;
    if (!Number.isFinite(objective)) refuse('the objective', objective);
    const worstEntries = blocks.map(({ data }) => data.find((value) => !Number.isFinite(value)) ?? 0);
    [...equalities, ...inequalities, ...worstEntries].forEach(
      (value, k) => Number.isFinite(value) || refuse(constraint(k), value),
    );
  }
}

/** Nothing if they belong to other constraints, in which case the point alone is still a good start. */
function readMultipliers(
  problem: NonlinearProblem,
  given: NonNullable<SolveOptions['warmStart']>['constraints'],
): Multipliers | undefined {
  if (!Array.isArray(given) || given.length !== allConstraints(problem).length || !given.every(Boolean))
    return undefined;
  const scalarCount = given.length - problem.blocks.length;
  const scalars = Float64Array.from(given.slice(0, scalarCount), ({ multiplier }) =>
    typeof multiplier === 'number' ? multiplier : NaN,
  );
  const blocks = given.slice(scalarCount).map(({ multiplier }, j) => {
    const block = fromRows(
      Array.isArray(multiplier) ? readRows(multiplier, 'options: a multiplier of warmStart') : [],
    );
    return problem.blocks[j].secondOrder && block.rows === block.columns ? fromArrowMultiplier(block) : block;
  });
  const fits = blocks.every(
    ({ rows, columns, data }, j) =>
      rows === problem.blocks[j].order &&
      columns === (problem.blocks[j].secondOrder ? 1 : rows) &&
      allFinite(data),
  );
  if (!fits || !allFinite(scalars)) return undefined;
  return {
    equalities: scalars.slice(0, problem.equalities.length),
    inequalities: scalars.slice(problem.equalities.length),
    blocks,
  };
}

/**
 * A random point around the first start that depends on the seed and the attempt alone. It keeps the affine
 * inequalities that hold at the first start, such as P ⪰ 0, by moving their variables less.
 */
export function restartPoint(first: Point, seed: number, attempt: number): Point {
  const { problem } = first;
  const radii = scaled(RESTARTS.radii[(attempt - 1) % RESTARTS.radii.length], stepSizes(first));
  let move = randomMove(first, radii, new Random(seed, attempt));
  const before = violations(first.values);
  const isKept = allConstraints(problem).map(
    ({ affine }, k) => affine && k >= problem.equalities.length && before[k] === 0,
  );
  for (let halving = 0; halving < RESTARTS.maxHalvings; halving++) {
    const point = first.moved(move);
    if (!point.isDefined || !point.isDifferentiable) {
      move = move.map((value) => value / 2);
      continue;
    }
    const after = violations(point.values);
    const culprits = new Set<number>();
    forEachSlope(
      point.derivatives,
      (k, variable) => void (isKept[k] && after[k] > 0 && culprits.add(variable)),
    );
    // A start on the boundary leaves no room; such a constraint is given up halfway through.
    if (culprits.size === 0 || halving >= RESTARTS.maxHalvings / 2) return point;
    for (const variable of culprits) move[variable] /= 2;
  }
  return first;
}

/** Uniform over the moves that stay within the radii and the bounds. */
export function randomMove({ problem, x }: Point, radii: Float64Array, random: Random): Float64Array {
  return radii.map((radius, i) => {
    const low = Math.max(problem.lower[i], x[i] - radius);
    const high = Math.min(problem.upper[i], x[i] + radius);
    return low + (high - low) * random.uniform() - x[i];
  });
}

/** A start at which a derivative is infinite, as that of √x at 0, is moved a little into the bounds. */
export function differentiableStart(start: Estimate): Estimate {
  const { point } = start;
  if (point.isDifferentiable) return start;
  const inward = inwardDirection(point);
  const moved = [1e-6, -1e-6]
    .map((length) => point.moved(inward, length))
    .find((near) => near.isDefined && near.isDifferentiable);
  if (moved) return { point: moved };
  let place = allFinite(point.derivatives.gradient) ? 'a matrix inequality' : 'the objective';
  const constraints = allConstraints(point.problem);
  forEachSlope(point.derivatives, (k, _, slope) => {
    if (!Number.isFinite(slope)) place = `constraint ${JSON.stringify(constraints[k].name)}`;
  });
  throw new InputError(`the derivative of ${place} is not finite at or near the start`);
}
