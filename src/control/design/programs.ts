import type { Variable } from './coordinates.js';
import { PeakTracker } from './peak-tracker.js';
import type { Specification } from './specification.js';
import { asMatrix, lastVariable, weightedSum, type MatrixTerm, type Term } from './term.js';
import type { Norm, Trial } from './trial.js';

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

/** A nonlinear semidefinite program in the free entries of the gain, scaled for gains near one, its anchor. */
export interface Program {
  readonly anchor: Trial;
  /** The variable after the gain's entries, if there is one. */
  readonly last?: Variable;
  /** The best value of that variable for a gain, if it is known. */
  bestLast?(trial: Trial): number;
  /** Undefined where a loop is not stable enough. */
  evaluate(trial: Trial, last: number): Evaluation | undefined;
}

/** What a descent minimizes: the logarithm of a norm plus `weight` times the barrier. */
export interface Goal {
  readonly norm: Norm;
  readonly weight: number;
  readonly hinfBound?: number;
  /** States a single H2 norm by a level too. That is slower, but shows the verifier the norm's scale. */
  readonly needsLevel?: boolean;
}

/** The H∞ bound is tightened by the share `margin`, so that it holds although the solver has a tolerance. */
export function goalOf({ hinfBound }: Specification, norm: Norm, weight: number, margin: number): Goal {
  return { norm, weight, hinfBound: norm === 'h2' && hinfBound ? hinfBound * (1 - margin) : undefined };
}

/**
 * Minimize shift/smoothing + barrier(gain, shift), down to the allowed growth. At a minimum the shift is a smooth
 * stand-in for the growth, about `smoothing` above it, as in Vanbiervliet and others, "The smoothed spectral
 * abscissa for robust stability optimization".
 */
export function shiftProgram(
  { entries, allowedGrowth }: Specification,
  anchor: Trial,
  smoothing: number,
): Program {
  const start = Math.max(anchor.growth + smoothing, allowedGrowth);
  return {
    anchor,
    last: { value: start, lower: allowedGrowth, upper: Infinity, maxStep: smoothing },
    evaluate: (trial, shift) => {
      if (!(trial.growth < shift)) return undefined;
      const barrier = trial.barrierAt(shift, true);
      const objective = weightedSum(
        [lastVariable(shift - start, entries.length), barrier],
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
 * Minimize ½·level + weight·barrier, where the level bounds the squared norm relative to the anchor's. While
 * the level stays near 1, that is the goal.
 */
export function normProgram({ entries, plants }: Specification, anchor: Trial, goal: Goal): Program {
  const { norm, weight, hinfBound } = goal;
  const unit = anchor.squaredNorm(norm);
  const isSmooth = norm === 'h2' && plants.length === 1 && !goal.needsLevel;
  const levelBounds = isSmooth
    ? () => []
    : norm === 'h2'
      ? costBounds(unit)
      : peakBounds(anchor, 'level', unit);
  const givenBounds = hinfBound === undefined ? () => [] : peakBounds(anchor, 'hinfBound', hinfBound ** 2);
  const known = new WeakMap<Trial, Bound[]>();
  return {
    anchor,
    last: isSmooth ? undefined : { value: 1, lower: -Infinity, upper: Infinity, maxStep: 2 * entries.length },
    bestLast: isSmooth ? undefined : (trial) => trial.squaredNorm(norm) / unit,
    evaluate: (trial, level) => {
      if (!trial.decays) return undefined;
      if (!known.has(trial)) known.set(trial, [...levelBounds(trial), ...givenBounds(trial)]);
      const size = isSmooth ? trial.costs()[0] : lastVariable(level, entries.length);
      return {
        objective: weightedSum([size, trial.barrier()], [isSmooth ? 0.5 / unit : 0.5, weight]),
        barrier: trial.barrier(),
        bounds: known.get(trial)!,
      };
    },
  };
}

function costBounds(unit: number): (trial: Trial) => Bound[] {
  return (trial) =>
    trial.costs().map((cost) => ({ name: 'level', term: asMatrix(cost), unit, isByLastVariable: true }));
}

function peakBounds(anchor: Trial, name: 'level' | 'hinfBound', unit: number): (trial: Trial) => Bound[] {
  const trackers = anchor.responses().map((response) => new PeakTracker(response, unit));
  return (trial) =>
    trial
      .responses()
      .flatMap((response, k) => trackers[k].terms(response))
      .map((term) => ({ name, term, unit, isByLastVariable: name === 'level' }));
}
