import type { Variable } from './coordinates.js';
import { goalsOf, type Aim, type Goal, type Specification } from './specification.js';
import { lastVariable, weightedSum, type MatrixTerm, type Term } from './term.js';
import type { Trial } from './trial.js';

/** The inequality term/unit ⪯ level·I, where the level is 1 or else the program's last variable. */
export interface Bound {
  readonly name: string;
  readonly term: MatrixTerm;
  readonly unit: number;
  readonly isByLastVariable: boolean;
}

export interface Evaluation {
  readonly objective: Term;
  /** A part of the objective. */
  readonly barrier: Term;
  readonly bounds: readonly Bound[];
}

/** A nonlinear semidefinite program in the design's variables, scaled for points near one, its anchor. */
export interface Program {
  readonly anchor: Trial;
  /** The variable after the design's, if there is one. */
  readonly last?: Variable;
  /** The best value of that variable for a trial, if it is known. */
  bestLast?(trial: Trial): number;
  /** Undefined where a loop is not stable enough. */
  evaluate(trial: Trial, last: number): Evaluation | undefined;
}

/** What a descent minimizes: the logarithm of the aim plus `weight` times the barrier. */
export interface Task {
  readonly aim: Aim;
  readonly weight: number;
  /** The bounds are tightened by this share, so that they hold although the solver has a tolerance. */
  readonly margin: number;
}

/** The goals that are constraints in that task. */
export function constraintsOf(specification: Specification, { aim }: Task): Goal[] {
  return aim === 'objective' ? goalsOf(specification, 'bounds') : [];
}

/**
 * Minimize shift/smoothing + barrier(gain, shift), down to the allowed growth. At a minimum the shift is a smooth
 * stand-in for the growth, about `smoothing` above it, as in Vanbiervliet and others, "The smoothed spectral
 * abscissa for robust stability optimization".
 */
export function shiftProgram({ allowedGrowth }: Specification, anchor: Trial, smoothing: number): Program {
  const start = Math.max(anchor.growth + smoothing, allowedGrowth);
  return {
    anchor,
    last: { value: start, lower: allowedGrowth, upper: Infinity, maxStep: smoothing },
    evaluate: (trial, shift) => {
      if (!(trial.growth < shift)) return undefined;
      const barrier = trial.barrierAt(shift, true);
      const objective = weightedSum(
        [lastVariable(shift - start, anchor.x.length), barrier],
        [1 / smoothing, 1],
      );
      return { objective, barrier, bounds: [] };
    },
  };
}

/** Minimize the barrier alone, which is a linear-quadratic design. */
export function effortProgram(anchor: Trial): Program {
  return {
    anchor,
    evaluate: (trial) =>
      trial.decays ? { objective: trial.barrier(), barrier: trial.barrier(), bounds: [] } : undefined,
  };
}

/**
 * Minimize ½·level + weight·barrier, where the level bounds the aim's square relative to the anchor's. While
 * the level stays near 1, that is the task.
 */
export function normProgram(specification: Specification, anchor: Trial, task: Task): Program {
  const { aim, weight, margin } = task;
  const count = anchor.x.length;
  const unit = anchor.power(aim);
  const lowered = goalsOf(specification, aim);
  const smoothTerm = (trial: Trial): Term | undefined => trial.readings(lowered[0])[0].term;
  const isSmooth = aim === 'objective' && lowered.length * anchor.loops.length === 1 && smoothTerm(anchor);
  const limits: Limit[] = [
    ...(isSmooth ? [] : lowered).map((goal) => ({
      goal,
      unit: unit * (goal.max ?? 1) ** 2,
      isByLastVariable: true,
    })),
    ...constraintsOf(specification, task).map((goal) => ({
      goal,
      unit: tightened(goal, margin) ** 2,
      isByLastVariable: false,
    })),
  ];
  const trackers = limits.flatMap((limit) => trackersOf(anchor, limit));
  const guards = limits.flatMap((limit) => guardsOf(anchor, limit));
  const known = new WeakMap<Trial, Bound[]>();
  return {
    anchor,
    last: isSmooth ? undefined : { value: 1, lower: -Infinity, upper: Infinity, maxStep: 2 * count },
    bestLast: isSmooth ? undefined : (trial) => trial.power(aim) / unit,
    evaluate: (trial, level) => {
      if (!trial.decays) return undefined;
      if (!known.has(trial))
        known.set(
          trial,
          trackers.flatMap((bounds) => bounds(trial)),
        );
      const size = isSmooth ? smoothTerm(trial)! : lastVariable(level, count);
      const barrier =
        guards.length > 0
          ? weightedSum([trial.barrier(), ...guards.map((guard) => guard(trial))])
          : trial.barrier();
      return {
        objective: weightedSum([size, barrier], [isSmooth ? 0.5 / unit : 0.5, weight]),
        barrier,
        bounds: known.get(trial)!,
      };
    },
  };
}

interface Limit extends Pick<Bound, 'unit' | 'isByLastVariable'> {
  readonly goal: Goal;
}

function tightened({ max = Infinity, floor = 0 }: Goal, margin: number): number {
  return Math.max(max * (1 - margin), (max + floor) / 2);
}

function trackersOf(anchor: Trial, { goal, unit, isByLastVariable }: Limit): ((trial: Trial) => Bound[])[] {
  return anchor.readings(goal).map((reading, k) => {
    const terms = reading.tracker(unit);
    return (trial) =>
      terms(trial.readings(goal)[k]).map((term) => ({ name: goal.name, term, unit, isByLastVariable }));
  });
}

function guardsOf(anchor: Trial, { goal, unit }: Limit): ((trial: Trial) => Term)[] {
  return anchor.readings(goal).flatMap((reading, k) => {
    const guard = reading.guard?.(unit);
    return guard ? [(trial: Trial) => guard(trial.readings(goal)[k])] : [];
  });
}
