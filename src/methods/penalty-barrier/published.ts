import { trace } from '../../linalg/dense.js';
import { symmetricEigenvalues } from '../../linalg/eigen.js';
import { addTransposedProduct } from '../../linalg/sparse.js';
import { addAdjoint } from '../../linalg/symmetric-map.js';
import { addScaled, concatenate, dot, norm2, normInf, scaled } from '../../linalg/vector.js';
import { Point } from '../../problem/point.js';
import { allConstraints } from '../../problem/violation.js';
import { type Estimate, isFeasible, type Outcome, type Run } from '../method.js';
import { HessianModel } from './hessian.js';
import { type CorrectionRule, InertiaCorrection } from './inertia.js';
import { linearize } from './linearization.js';
import { NewtonSystem, type Step } from './newton-system.js';
import { Rows } from './rows.js';
import { BOUND_PUSH, centredDual, firstShift, insideBounds } from './start.js';
import {
  type Dual,
  merit,
  multipliersOf,
  penaltySlopes,
  type Primal,
  primalAt,
  residuals,
  shiftsOf,
  type State,
  type Subproblem,
} from './subproblem.js';
import { combination, lengthInCone } from '../shared/symmetric.js';

// The paper's (35), (39), (40) and (47), and the inertia correction of Wächter and Biegler that it cites.
const SUBPROBLEM_TOLERANCE = 10;
const LINEAR_RATE = 5;
const SUPERLINEAR_RATE = 1.5;
const LEAST_FRACTION = 0.99;
const SUFFICIENT_DECREASE = 0.001;
const CORRECTION_RULE: CorrectionRule = { firstGrowth: 100, growth: 8, surplus: 1 };

// The paper leaves these open. θ and βmin are SAFEGUARD/ρ, and βmax is the reciprocal.
const FIRST_BARRIER = 0.1;
const FIRST_PENALTY = 10;
const SAFEGUARD = 1e-10;
// A hard constraint's weight.
const HARD_WEIGHT = 1e4;
// Beyond this the multipliers ρh are rounding error.
const LARGEST_PENALTY = 1e30;

/**
 * The paper's Algorithm 1. Its variables are x, a slack for each inequality and a shift for each block, which
 * the functions here keep in one vector, in that order.
 */
export async function publishedPenaltyBarrier(run: Run, start: Estimate): Promise<Outcome> {
  let penalty = run.settings.initialPenalty ?? FIRST_PENALTY;
  let state = firstState(start.point, penalty);
  if (!state) return { ...start, ending: 'stalled' };
  const hessian = new HessianModel();
  const inertia = new InertiaCorrection(CORRECTION_RULE);
  const metric = start.point.x.map(() => 1);
  const end = (last: State, ending: Outcome['ending']): Outcome => ({
    point: last.primal.point,
    multipliers: multipliersOf(last),
    ending,
  });
  for (let isStuck = false; ;) {
    const { barrier } = state.subproblem;
    if (isStuck || normInf(meritGradient(state)) <= SUBPROBLEM_TOLERANCE * Math.max(barrier, 1 / penalty)) {
      state = { ...state, dual: impliedDual(state) };
      if (await mayStop(run, state)) return end(state, 'converged');
      if (penalty > LARGEST_PENALTY) return end(state, 'stalled');
      const growth = Math.max(LINEAR_RATE, penalty ** (SUPERLINEAR_RATE - 1));
      penalty *= growth;
      state = { ...state, subproblem: tightened(state.subproblem, growth) };
    }
    const linearization = linearize(state, hessian.at(state.primal.point, multipliersOf(state)));
    const step: Step | undefined = NewtonSystem.factor(state, linearization, inertia, metric)?.step();
    if (!step) return end(state, 'stalled');
    const gradient = meritGradient(state);
    const direction = safeguarded(
      concatenate(concatenate(step.x, step.slacks), step.shifts),
      gradient,
      SAFEGUARD / penalty,
    );
    const next = backtrack(state, direction, dot(gradient, direction));
    // A direction that is lost in rounding is the paper's d = 0.
    isStuck = !next;
    if (!next) continue;
    state = { ...state, primal: next.primal, dual: nextDual(state, step, next.length) };
    const details = {
      step: next.length,
      barrier: state.subproblem.barrier,
      penalty,
      inertia: inertia.amount,
    };
    const halt = await run.record(next.primal.point, details);
    if (halt) return end(state, halt);
  }
}

function firstState(start: Point, penalty: number): State | undefined {
  const point = insideBounds(start, BOUND_PUSH);
  if (!point) return undefined;
  const rows = new Rows(point.problem);
  const softness = new Float64Array(rows.count + point.problem.blocks.length);
  allConstraints(point.problem).forEach(({ weight, hard }, k) => {
    softness[rows.placeOf(k)] = 1 / (penalty * (hard ? HARD_WEIGHT : weight) ** 2);
  });
  const reach = point.x.map(() => Infinity);
  const subproblem = { rows, barrier: FIRST_BARRIER, softness, estimates: scaled(0, softness), reach };
  const shifts = Float64Array.from(point.values.blocks, (block) => firstShift(symmetricEigenvalues(block)));
  const primal = primalAt(subproblem, point, shifts);
  return primal && { subproblem, primal, dual: centredDual(subproblem, primal) };
}

/** (39). */
function tightened(subproblem: Subproblem, growth: number): Subproblem {
  const barrier = Math.min(subproblem.barrier / LINEAR_RATE, subproblem.barrier ** SUPERLINEAR_RATE);
  return { ...subproblem, barrier, softness: scaled(1 / growth, subproblem.softness) };
}

/** (36). An inequality's two multipliers, ρ(g + s) and μ/s, agree at a minimum, and the second is positive. */
function impliedDual({ subproblem, primal }: State): Dual {
  const dual = centredDual(subproblem, primal);
  dual.rows.set(penaltySlopes(subproblem, primal).subarray(0, subproblem.rows.firstInequality));
  return dual;
}

/** (38) if the point is feasible. The paper has no stop for the infeasible points of its Lemma 4.3. */
async function mayStop(run: Run, state: State): Promise<boolean> {
  const { subproblem, primal } = state;
  const { tolerance } = run.settings;
  if (subproblem.barrier > tolerance) return false;
  if (isFeasible(run, primal.point) && normInf(residuals(primal)) > tolerance) return false;
  // The verifier tests the KKT residual (37), and may find better multipliers where ρh has lost its digits.
  return (await run.judge(primal.point, multipliersOf(state))) !== undefined;
}

/** (25). */
function meritGradient({ subproblem, primal }: State): Float64Array {
  const { rows, softness } = subproblem;
  const { point } = primal;
  const slopes = penaltySlopes(subproblem, primal);
  const centred = centredDual(subproblem, primal);
  const multipliers = centred.rows.map((value, k) => (softness[k] > 0 ? slopes[k] : value));
  const inX = addTransposedProduct(point.derivatives.gradient.slice(), rows.jacobian(point), multipliers);
  point.derivatives.blocks.forEach((map, j) => addAdjoint(inX, map, centred.blocks[j]));
  for (const i of rows.fixed) inX[i] = 0;
  const inSlacks = multipliers.map((value, k) => (k < rows.firstInequality ? 0 : value - centred.rows[k]));
  const inShifts = centred.blocks.map((block, j) => slopes[rows.count + j] - trace(block));
  return concatenate(concatenate(inX, inSlacks), inShifts);
}

/** (44) to (46). */
function safeguarded(direction: Float64Array, gradient: Float64Array, least: number): Float64Array {
  const ratio = norm2(direction) / norm2(gradient);
  if (!(dot(gradient, direction) < -least * norm2(gradient) * norm2(direction))) return scaled(-1, gradient);
  return scaled(Math.min(1 / least, Math.max(least, ratio)) / ratio, direction);
}

/** (47). */
function backtrack(
  { subproblem, primal }: State,
  direction: Float64Array,
  slope: number,
): { primal: Primal; length: number } | undefined {
  const { x, problem } = primal.point;
  const from = concatenate(concatenate(x, primal.slacks), shiftsOf(primal));
  const firstShiftPlace = x.length + primal.slacks.length;
  const current = merit(subproblem, primal);
  for (let length = 1; Number.isFinite(slope) && current + length * slope < current; length /= 2) {
    const to = addScaled(from.slice(), length, direction);
    if (!subproblem.rows.isInsideBounds(to)) continue;
    const point = new Point(problem, to.slice(0, x.length));
    const trial = primalAt(subproblem, point, to.subarray(firstShiftPlace), to.subarray(x.length));
    const decrease = trial ? current - merit(subproblem, trial) : 0;
    if (trial && decrease >= -SUFFICIENT_DECREASE * length * slope && point.isDifferentiable)
      return { primal: trial, length };
  }
  return undefined;
}

/** (48). */
function nextDual({ subproblem, dual }: State, step: Step, length: number): Dual {
  const { firstInequality } = subproblem.rows;
  // Kept below 1, to which 1 − μ rounds in the end.
  const fraction = Math.max(LEAST_FRACTION, 1 - Math.max(subproblem.barrier, Math.sqrt(Number.EPSILON)));
  let dualLength = 1;
  step.dual.rows.forEach((change, k) => {
    if (k >= firstInequality && change < 0)
      dualLength = Math.min(dualLength, (-fraction * dual.rows[k]) / change);
  });
  dual.blocks.forEach(
    (block, j) => (dualLength = lengthInCone(block, step.dual.blocks[j], fraction, dualLength)),
  );
  return {
    rows: dual.rows.map(
      (value, k) => value + (k < firstInequality ? length : dualLength) * step.dual.rows[k],
    ),
    blocks: dual.blocks.map((block, j) => combination(block, dualLength, step.dual.blocks[j])),
  };
}
