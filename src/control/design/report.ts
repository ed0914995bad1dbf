import { fromRows, trace } from '../../linalg/dense.js';
import type { ConstraintResult, Result, Status } from '../../result.js';
import type { Designer } from './designer.js';
import type { Design } from './finish.js';
import { decayName, fixedModeOf, type FixedMode } from './fixed-modes.js';
import { goalsOf, type Goal, type Specification } from './specification.js';
import { violationOf } from './trial.js';

/** What every kind of design reports alike. */
export interface Report extends Omit<Result, 'message' | 'variables' | 'objective' | 'warnings'> {
  readonly fixedMode?: FixedMode;
  /** A goal whose bound is below what any controller can reach. */
  readonly unreachable?: Goal;
}

// A pole within this share of the decay rate is held by it.
const AT_DECAY_RATE = 1e-2;
// A goal with less than this share of the multipliers does not hold the violation up.
const LEAST_CONFLICT = 1e-3;

/** The goals as the user stated them, with values that are more exact than the trial's. */
export interface Measurement {
  readonly goals: readonly Goal[];
  readonly values: readonly number[];
  readonly decays: boolean;
  /** False if they do not bear the trial's verdict out. */
  readonly isTrue: boolean;
}

export function report(designer: Designer, design: Design, measurement?: Measurement): Report {
  const { specification, space, latest } = designer;
  const { trial, solution } = design;
  const fixedMode = designer.budget.interruption ? undefined : fixedModeOf(designer, trial);
  const { goals = specification.goals, values, decays = true, isTrue = true } = measurement ?? {};
  const unreachable = goals.find(({ max = Infinity, floor = 0 }) => max < floor);
  const proven = fixedMode?.conflict ?? unreachable?.name;
  const status = proven ? 'infeasible' : isTrue ? statusOf(designer, design) : (designer.halt ?? 'stalled');
  const hasVerdict = status === 'optimal' || status === 'infeasible';
  const isGlobal = !designer.hasVariables || designer.isPerfect(trial);
  const constraints = [
    // By how much the true poles are too slow is not known.
    { ...decayResult(specification, design), ...(trial.decays && !decays && { violation: Infinity }) },
    ...goals.flatMap((goal, k) =>
      goal.max === undefined ? [] : boundResult(goal, values?.[k] ?? trial.measure(goal), design),
    ),
  ];
  const violation = trial.decays ? Math.max(...constraints.map((each) => each.violation)) : trial.violation;
  const limits = [
    specification.decayRate || 1,
    ...goals.filter(({ max }) => max !== undefined).map(statedBound),
  ];
  const shares = constraints.map((each, k) => each.violation / limits[k]);
  const conflicts = (): string[] =>
    proven ? [proven] : [...conflictsOf(specification, design), ...space.limitsAt(trial.x)];
  return {
    status,
    scope: hasVerdict ? (isGlobal || unreachable ? 'global' : 'local') : null,
    stationarity: hasVerdict ? (solution?.stationarity ?? 'kkt') : null,
    conflicts: status === 'infeasible' ? conflicts() : [],
    fixedMode,
    unreachable,
    restarts: designer.attempt,
    x: space.shown(trial.x),
    violation,
    constraints,
    residuals: {
      stationarity: 0,
      complementarity: 0,
      akkt: 0,
      cakkt: 0,
      ...(isGlobal ? undefined : (solution ?? latest)?.residuals),
      feasibility: violation,
      relativeFeasibility: Math.max(...(trial.decays ? shares : shares.slice(0, 1))),
    },
    ...designer.work,
    seconds: designer.budget.seconds,
    method: latest?.method ?? 'two-phase',
    subsolver: (solution ?? latest)?.subsolver ?? null,
  };
}

function statusOf(designer: Designer, { trial, solution }: Design): Status {
  if (designer.isPerfect(trial)) return 'optimal';
  if (solution || !designer.hasVariables) return trial.isFeasible ? 'optimal' : 'infeasible';
  return designer.halt ?? 'stalled';
}

function conflictsOf(specification: Specification, { trial, solution }: Design): string[] {
  const { decayRate } = specification;
  if (!trial.decays) return [decayName(specification)];
  const strength = (goal: Goal): number =>
    solution ? shareOf(goal, solution) : Number(trial.measure(goal) > goal.max!);
  const goals = goalsOf(specification, 'bounds')
    .filter((goal) => strength(goal) > LEAST_CONFLICT)
    .sort((a, b) => strength(b) - strength(a));
  const holdsPoles = decayRate > 0 && trial.abscissa > -(1 + AT_DECAY_RATE) * decayRate;
  return [...goals.map(({ name }) => name), ...(holdsPoles ? ['decayRate'] : [])];
}

// Each multiplier is the fall of the objective for a unit by which its constraint is loosened.

function decayResult(
  specification: Specification,
  { trial, solution, weight = 0 }: Design,
): ConstraintResult {
  const { allowedGrowth, decayRate, plants } = specification;
  const growthPerDecay = plants[0].sampleTime > 0 ? plants[0].sampleTime * (1 + 2 * allowedGrowth) : 1;
  const sensitivity = (): number =>
    -weight * growthPerDecay * trial.barrierAt(allowedGrowth, true).gradient().at(-1)!;
  return {
    name: decayName(specification),
    violation: Math.max(0, trial.abscissa + decayRate),
    multiplier: solution && trial.isFeasible ? trial.objective * sensitivity() : Number(!trial.decays),
  };
}

function boundResult(goal: Goal, value: number, { trial, solution }: Design): ConstraintResult {
  const { name, max = 1 } = goal;
  const multiplier =
    solution && trial.isFeasible
      ? (shareOf(goal, solution) * trial.objective) / statedBound(goal)
      : Number(trial.decays && value > max);
  return { name, violation: violationOf(goal, value), multiplier };
}

function statedBound({ measure, max = 1 }: Goal): number {
  return measure === 'damping' ? 1 / max : max;
}

/** The relative fall of what was minimized for a relative loosening of the goal. */
function shareOf(goal: Goal, { constraints }: Result): number {
  const sizes = constraints
    .filter(({ name }) => name === goal.name)
    .map(({ multiplier }) => (Array.isArray(multiplier) ? trace(fromRows(multiplier)) : multiplier));
  return 2 * sizes.reduce((sum, size) => sum + size, 0);
}
