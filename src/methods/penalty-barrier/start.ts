import { scaledMatrix, trace } from '../../linalg/dense.js';
import { symmetricEigenvalues } from '../../linalg/eigen.js';
import { normInf, sum } from '../../linalg/vector.js';
import { multiplierSizes } from '../../problem/lagrangian.js';
import { constraintChanges, largestChange, stepSizes } from '../../problem/magnitudes.js';
import { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';
import { withRightSigns } from '../../problem/verify/conditions.js';
import { firstOrderGap } from '../../problem/verify/optimality.js';
import type { MethodSettings } from '../method.js';
import { enforceSatisfied, mayEnforce } from './enforcement.js';
import { BARRIER, barrierUpdate } from './parameters.js';
import { hasInterior, Rows } from './rows.js';
import { type Dual, type Primal, primalAt, type State, type Subproblem } from './subproblem.js';
import { combination } from '../shared/symmetric.js';

const { start: START, damping } = BARRIER;

/** How much the objective changes over the variables' sizes. */
export function objectiveSize(point: Point): number {
  const change = largestChange(point.derivatives.gradient, stepSizes(point));
  return Math.max(change, Math.min(1, Math.abs(point.values.objective))) || 1;
}

/** Pushes less where the functions are undefined, and gives nothing if that does not help. */
export function insideBounds(start: Point, push: number): Point | undefined {
  const { lower, upper } = start.problem;
  const sizes = stepSizes(start);
  for (; push > Number.EPSILON; push /= 100) {
    const x = start.x.map((value, i) => {
      if (!hasInterior(lower[i], upper[i])) return value;
      const gap = (bound: number): number =>
        push * Math.min(Math.max(Math.min(1, sizes[i]), Math.abs(bound)), upper[i] - lower[i]);
      if (value - lower[i] < START.intendedGap * gap(lower[i])) return lower[i] + gap(lower[i]);
      return upper[i] - value < START.intendedGap * gap(upper[i]) ? upper[i] - gap(upper[i]) : value;
    });
    const point = x.every((value, i) => value === start.x[i]) ? start : new Point(start.problem, x);
    if (point.isDefined && point.isDifferentiable) return point;
  }
  return undefined;
}

/** A shift that leaves a violated block well inside its cone, or 0 for a block that is inside already. */
export function firstShift(eigenvalues: Float64Array, share = 1): number {
  const largest = eigenvalues.at(-1) ?? -Infinity;
  const size = normInf(eigenvalues) || 1;
  return largest < -START.blockInside * size
    ? 0
    : largest + Math.max(largest, share * START.blockSlack * size);
}

/** μ/s and μS⁻¹, and 0 for the equalities. */
export function centredDual({ barrier }: Subproblem, { slacks, blocks }: Primal): Dual {
  return {
    rows: slacks.map((slack) => (slack > 0 ? barrier / slack : 0)),
    blocks: blocks.map(({ factor }) => scaledMatrix(barrier, factor.inverse())),
  };
}

/** `dampingFactor` multiplies the damping's scales. */
export function coldStart(
  start: Point,
  { initialPenalty }: MethodSettings,
  dampingFactor: number,
): State | undefined {
  const point = insideBounds(start, START.boundPush);
  if (!point) return undefined;
  const { problem } = point;
  const objective = objectiveSize(point);
  const subproblem = withAllEnforced(point, barrierUpdate(problem).firstBarrier * objective, dampingFactor);
  const { rows, barrier, inversePenalties } = subproblem;
  const values = rows.values(point);
  const sizes = constraintSizes(point);
  [...problem.equalities, ...problem.inequalities].forEach(({ affine, hard }, k) => {
    const isEquality = k < rows.firstInequality;
    if (
      !isEquality &&
      values[k] < -START.rowInside * sizes[k] &&
      mayEnforce(problem, k - rows.firstInequality)
    )
      return;
    const penalty = hard || (isEquality && affine) ? START.firmPenalty : START.penalty;
    inversePenalties[k] = 1 / (initialPenalty ?? (penalty * objective) / sizes[k] ** 2);
  });
  const shifts = Float64Array.from(problem.blocks, ({ affine, hard }, j) => {
    const eigenvalues = symmetricEigenvalues(point.values.blocks[j]);
    const shift = firstShift(eigenvalues);
    const barrierSlope = sum(eigenvalues.map((value) => barrier / (shift - value)));
    if (shift > 0)
      inversePenalties[rows.count + j] =
        1 / (initialPenalty ?? ((affine || hard ? START.firmBlockFactor : 1) * barrierSlope) / shift);
    return shift;
  });
  const primal = primalAt(subproblem, point, shifts);
  if (!primal) return undefined;
  return { subproblem, primal, dual: centredDual(subproblem, primal) };
}

/** Joins the path where its error is about that of the given pair. Gives nothing if that is at its beginning. */
export function warmStart(
  start: Point,
  given: Multipliers,
  { tolerance }: MethodSettings,
): State | undefined {
  const multipliers = withRightSigns(given);
  const objective = objectiveSize(start);
  const error = Math.max(firstOrderGap(start, multipliers, objective), tolerance);
  const point = error < 1 ? insideBounds(start, START.boundPush * error) : undefined;
  if (!point) return undefined;
  const subproblem = withAllEnforced(
    point,
    (START.warmGap * error * objective) / new Rows(point.problem).degree,
  );
  const { rows, barrier, inversePenalties, estimates } = subproblem;
  const sizes = constraintSizes(point);
  multiplierSizes(multipliers).forEach((size, k) => {
    inversePenalties[rows.placeOf(k)] = sizes[k] ** 2 / (START.firmPenalty * objective);
    estimates[rows.placeOf(k)] = k < rows.firstInequality ? multipliers.equalities[k] : size;
  });
  const shifts = Float64Array.from(point.values.blocks, (block, j) => {
    const gap = Math.min(
      barrier / trace(multipliers.blocks[j]),
      START.blockSlack * sizes[rows.firstBound + j],
    );
    return Math.max(0, (symmetricEigenvalues(block).at(-1) ?? 0) + gap);
  });
  const primal = primalAt(subproblem, point, shifts);
  if (!primal) return undefined;
  const dual = centredDual(subproblem, primal);
  dual.rows.set(multipliers.equalities);
  const blocks = dual.blocks.map((centred, j) => combination(multipliers.blocks[j], START.warmGap, centred));
  return enforceSatisfied({ subproblem, primal, dual: { rows: dual.rows, blocks } });
}

function withAllEnforced(point: Point, barrier: number, dampingFactor = 1): Subproblem {
  const rows = new Rows(point.problem);
  const inversePenalties = new Float64Array(rows.count + point.problem.blocks.length);
  const dampingScales = stepSizes(point).map((size) => dampingFactor * damping.firstScale * size);
  return { rows, barrier, inversePenalties, estimates: inversePenalties.slice(), dampingScales };
}

/** For each constraint the larger of its value and its change over the variables' sizes. */
export function constraintSizes(point: Point): Float64Array {
  const { equalities, inequalities, blocks } = point.values;
  const values = [...equalities, ...inequalities, ...blocks.map(({ data }) => normInf(data))];
  const changes = constraintChanges(point.derivatives, stepSizes(point));
  return changes.map((change, k) => Math.max(change, Math.abs(values[k])) || 1);
}
