import { trace } from '../../linalg/dense.js';
import { symmetricEigenvalues } from '../../linalg/eigen.js';
import { addTransposedProduct } from '../../linalg/sparse.js';
import { addAdjoint } from '../../linalg/symmetric-map.js';
import { addScaled, concatenate, dot, norm2, normInf, scaled } from '../../linalg/vector.js';
import { Point } from '../../problem/point.js';
import { allConstraints } from '../../problem/violation.js';
import { type Estimate, isFeasible, type Outcome, type Run } from '../method.js';
import { lineSearch, UNCORRECTED } from '../shared/line-search.js';
import { HessianModel } from './hessian.js';
import { InertiaCorrection } from './inertia.js';
import { linearize } from './linearization.js';
import { NewtonMatrices } from './newton-matrix.js';
import { NewtonSystem, type Step } from './newton-system.js';
import { BARRIER, PUBLISHED } from './parameters.js';
import { Rows } from './rows.js';
import { centredDual, firstShift, insideBounds } from './start.js';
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

/**
 * The paper's Algorithm 1. Its variables are x, a slack for each inequality and a shift for each block, which
 * the functions here keep in one vector, in that order.
 */
export function publishedPenaltyBarrier(run: Run, start: Estimate): Promise<Outcome> {
  return NewtonMatrices.during(run.budget, (matrices) => descend(run, start, matrices));
}

async function descend(run: Run, start: Estimate, matrices: NewtonMatrices): Promise<Outcome> {
  let penalty = run.settings.initialPenalty ?? PUBLISHED.firstPenalty;
  let state = firstState(start.point, penalty);
  if (!state) return { ...start, ending: 'stalled' };
  const hessian = new HessianModel();
  const inertia = new InertiaCorrection(PUBLISHED.inertia, run.budget);
  const metric = start.point.x.map(() => 1);
  const end = (last: State, ending: Outcome['ending']): Outcome => ({
    point: last.primal.point,
    multipliers: multipliersOf(last),
    ending,
  });
  for (let isStuck = false; ;) {
    const { barrier } = state.subproblem;
    if (
      isStuck ||
      normInf(meritGradient(state)) <= PUBLISHED.subproblemTolerance * Math.max(barrier, 1 / penalty)
    ) {
      state = { ...state, dual: impliedDual(state) };
      if (await mayStop(run, state)) return end(state, 'converged');
      if (penalty > PUBLISHED.largestPenalty) return end(state, 'stalled');
      const growth = Math.max(PUBLISHED.linearRate, penalty ** (PUBLISHED.superlinearRate - 1));
      penalty *= growth;
      state = { ...state, subproblem: tightened(state.subproblem, growth) };
    }
    const linearization = linearize(state, hessian.at(state.primal.point, multipliersOf(state)));
    const step: Step | undefined = (
      await NewtonSystem.factor(state, linearization, matrices, inertia, metric)
    )?.step();
    if (!step) return end(state, run.budget.interruption ?? 'stalled');
    const gradient = meritGradient(state);
    const direction = safeguarded(
      concatenate(concatenate(step.x, step.slacks), step.shifts),
      gradient,
      PUBLISHED.safeguard / penalty,
    );
    const next = await backtrack(state, direction, dot(gradient, direction));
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
  const point = insideBounds(start, BARRIER.start.boundPush);
  if (!point) return undefined;
  const rows = new Rows(point.problem);
  const inversePenalties = new Float64Array(rows.count + point.problem.blocks.length);
  allConstraints(point.problem).forEach(({ weight, hard }, k) => {
    inversePenalties[rows.placeOf(k)] = 1 / (penalty * (hard ? PUBLISHED.hardWeight : weight) ** 2);
  });
  const dampingScales = point.x.map(() => Infinity);
  const subproblem = {
    rows,
    barrier: PUBLISHED.firstBarrier,
    inversePenalties,
    estimates: scaled(0, inversePenalties),
    dampingScales,
  };
  const shifts = Float64Array.from(point.values.blocks, (block) => firstShift(symmetricEigenvalues(block)));
  const primal = primalAt(subproblem, point, shifts);
  return primal && { subproblem, primal, dual: centredDual(subproblem, primal) };
}

/** (39). */
function tightened(subproblem: Subproblem, growth: number): Subproblem {
  const barrier = Math.min(
    subproblem.barrier / PUBLISHED.linearRate,
    subproblem.barrier ** PUBLISHED.superlinearRate,
  );
  return { ...subproblem, barrier, inversePenalties: scaled(1 / growth, subproblem.inversePenalties) };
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
  const { rows, inversePenalties } = subproblem;
  const { point } = primal;
  const slopes = penaltySlopes(subproblem, primal);
  const centred = centredDual(subproblem, primal);
  const multipliers = centred.rows.map((value, k) => (inversePenalties[k] > 0 ? slopes[k] : value));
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
): Promise<{ primal: Primal; length: number } | undefined> {
  const { x, problem } = primal.point;
  const from = concatenate(concatenate(x, primal.slacks), shiftsOf(primal));
  const firstShiftPlace = x.length + primal.slacks.length;
  const current = merit(subproblem, primal);
  const at = (length: number): { primal: Primal; length: number } | undefined => {
    const to = addScaled(from.slice(), length, direction);
    if (!(current + length * slope < current) || !subproblem.rows.isInsideBounds(to)) return undefined;
    const point = new Point(problem, to.slice(0, x.length));
    const trial = primalAt(subproblem, point, to.subarray(firstShiftPlace), to.subarray(x.length));
    return trial && { primal: trial, length };
  };
  const accepts = ({ primal: trial, length }: { primal: Primal; length: number }): boolean =>
    current - merit(subproblem, trial) >= -PUBLISHED.sufficientDecrease * length * slope &&
    trial.point.isDifferentiable;
  return lineSearch({ at, accepts }, { ...UNCORRECTED, shortest: Number.MIN_VALUE });
}

/** (48). */
function nextDual({ subproblem, dual }: State, step: Step, length: number): Dual {
  const { firstInequality } = subproblem.rows;
  // Kept below 1, to which 1 − μ rounds in the end.
  const fraction = Math.max(
    PUBLISHED.leastFraction,
    1 - Math.max(subproblem.barrier, Math.sqrt(Number.EPSILON)),
  );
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
