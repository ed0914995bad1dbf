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
import { holdSatisfied, mayHoldInequality } from './holding.js';
import { paceOf } from './pace.js';
import { hasInterior, Rows } from './rows.js';
import { type Dual, type Primal, primalAt, type State, type Subproblem } from './subproblem.js';
import { combination } from '../shared/symmetric.js';

/** How far a start on a bound is moved in, as a share of the bound's size or of the interval. */
export const BOUND_PUSH = 1e-2;
// A start that is this share of the push from its bound is meant to be there.
const INTENDED_GAP = 1e-4;
// A constraint is held from the start if it is satisfied by this share of its size.
const ROW_INSIDE = 1e-3;
const BLOCK_INSIDE = 1e-8;
// First penalties, in units where the objective and the constraint both have size 1.
const PENALTY = 1e2;
const FIRM_PENALTY = 1e4;
// An affine or hard block is pulled in this much more strongly than the barrier pushes it out.
const FIRM_PULL = 10;
// The least first slack of a violated block, and of a row when its multiplier is chosen, as shares of their sizes.
const BLOCK_SLACK = 0.1;
const ROW_SLACK = 0.01;
// In sizes of the variables.
const FIRST_REACH = 3;
// A warm start's gap νμ as a share of its error, and the error beyond which it is no better than a cold one.
const WARM_GAP = 0.1;
const COLD_ERROR = 1;

/** How much the objective changes over the variables' sizes. */
export function objectiveSize(point: Point): number {
  const change = largestChange(point.derivatives.gradient, stepSizes(point));
  return Math.max(change, Math.min(1, Math.abs(point.values.objective))) || 1;
}

/** Pushes less where the functions are undefined, and gives nothing if that does not help. */
export function insideBounds(start: Point, push: number): Point | undefined {
  const { lower, upper } = start.problem;
  for (; push > Number.EPSILON; push /= 100) {
    const x = start.x.map((value, i) => {
      if (!hasInterior(lower[i], upper[i])) return value;
      const gap = (bound: number): number =>
        push * Math.min(Math.max(1, Math.abs(bound)), upper[i] - lower[i]);
      if (value - lower[i] < INTENDED_GAP * gap(lower[i])) return lower[i] + gap(lower[i]);
      return upper[i] - value < INTENDED_GAP * gap(upper[i]) ? upper[i] - gap(upper[i]) : value;
    });
    const point = x.every((value, i) => value === start.x[i]) ? start : new Point(start.problem, x);
    if (point.isDefined && point.isDifferentiable) return point;
  }
  return undefined;
}

/** A shift that leaves a violated block well inside its cone, or 0 for a block that is inside already. */
export function firstShift(eigenvalues: Float64Array): number {
  const largest = eigenvalues.at(-1) ?? -Infinity;
  const size = normInf(eigenvalues) || 1;
  return largest < -BLOCK_INSIDE * size ? 0 : largest + Math.max(largest, BLOCK_SLACK * size);
}

/** μ/s and μS⁻¹, and 0 for the equalities. */
export function centredDual({ barrier }: Subproblem, { slacks, blocks }: Primal): Dual {
  return {
    rows: slacks.map((slack) => (slack > 0 ? barrier / slack : 0)),
    blocks: blocks.map(({ factor }) => scaledMatrix(barrier, factor.inverse())),
  };
}

/** `looseness` multiplies the damping's reach. */
export function coldStart(
  start: Point,
  { initialPenalty }: MethodSettings,
  looseness: number,
): State | undefined {
  const point = insideBounds(start, BOUND_PUSH);
  if (!point) return undefined;
  const { problem } = point;
  const objective = objectiveSize(point);
  const subproblem = withAllHeld(point, paceOf(problem).firstBarrier * objective, looseness);
  const { rows, barrier, softness } = subproblem;
  const values = rows.values(point);
  const sizes = constraintSizes(point);
  [...problem.equalities, ...problem.inequalities].forEach(({ affine, hard }, k) => {
    const isEquality = k < rows.firstInequality;
    if (
      !isEquality &&
      values[k] < -ROW_INSIDE * sizes[k] &&
      mayHoldInequality(problem, k - rows.firstInequality)
    )
      return;
    const penalty = hard || (isEquality && affine) ? FIRM_PENALTY : PENALTY;
    softness[k] = 1 / (initialPenalty ?? (penalty * objective) / sizes[k] ** 2);
  });
  const shifts = Float64Array.from(problem.blocks, ({ affine, hard }, j) => {
    const eigenvalues = symmetricEigenvalues(point.values.blocks[j]);
    const shift = firstShift(eigenvalues);
    const push = sum(eigenvalues.map((value) => barrier / (shift - value)));
    if (shift > 0)
      softness[rows.count + j] = 1 / (initialPenalty ?? ((affine || hard ? FIRM_PULL : 1) * push) / shift);
    return shift;
  });
  const primal = primalAt(subproblem, point, shifts);
  if (!primal) return undefined;
  const dual = centredDual(subproblem, primal);
  for (let k = rows.firstInequality; k < rows.firstBound; k++) {
    if (softness[k] > 0) dual.rows[k] = Math.min(dual.rows[k], barrier / (ROW_SLACK * sizes[k]));
  }
  return { subproblem, primal, dual };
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
  const point = error < COLD_ERROR ? insideBounds(start, BOUND_PUSH * error) : undefined;
  if (!point) return undefined;
  const subproblem = withAllHeld(point, (WARM_GAP * error * objective) / new Rows(point.problem).degree);
  const { rows, barrier, softness, estimates } = subproblem;
  const sizes = constraintSizes(point);
  multiplierSizes(multipliers).forEach((size, k) => {
    softness[rows.placeOf(k)] = sizes[k] ** 2 / (FIRM_PENALTY * objective);
    estimates[rows.placeOf(k)] = k < rows.firstInequality ? multipliers.equalities[k] : size;
  });
  const shifts = Float64Array.from(point.values.blocks, (block, j) => {
    const gap = Math.min(barrier / trace(multipliers.blocks[j]), BLOCK_SLACK * sizes[rows.firstBound + j]);
    return Math.max(0, (symmetricEigenvalues(block).at(-1) ?? 0) + gap);
  });
  const primal = primalAt(subproblem, point, shifts);
  if (!primal) return undefined;
  const dual = centredDual(subproblem, primal);
  dual.rows.set(multipliers.equalities);
  const blocks = dual.blocks.map((centred, j) => combination(multipliers.blocks[j], WARM_GAP, centred));
  return holdSatisfied({ subproblem, primal, dual: { rows: dual.rows, blocks } });
}

function withAllHeld(point: Point, barrier: number, looseness = 1): Subproblem {
  const rows = new Rows(point.problem);
  const softness = new Float64Array(rows.count + point.problem.blocks.length);
  const reach = stepSizes(point).map((size) => looseness * FIRST_REACH * size);
  return { rows, barrier, softness, estimates: softness.slice(), reach };
}

/** For each constraint the larger of its value and its change over the variables' sizes. */
export function constraintSizes(point: Point): Float64Array {
  const { equalities, inequalities, blocks } = point.values;
  const values = [...equalities, ...inequalities, ...blocks.map(({ data }) => normInf(data))];
  const changes = constraintChanges(point.derivatives, stepSizes(point));
  return changes.map((change, k) => Math.max(change, Math.abs(values[k])) || 1);
}
