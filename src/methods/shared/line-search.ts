import { normInf } from '../../linalg/vector.js';
import { stepSizes } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';

/** A change in a merit function below this share of it is rounding. */
export const ROUNDING = 1e-14;

export interface Backtracking {
  /** The factor from one length to the next. */
  readonly shrink: number;
  /** The share of the first length at which the search gives up. */
  readonly shortest: number;
  /** The most second-order corrections of one trial. */
  readonly corrections: number;
}

/** Halves the step for as long as that changes anything. */
export const UNCORRECTED: Backtracking = { shrink: 1 / 2, shortest: Number.EPSILON, corrections: 0 };

/** The trial points along one step. */
export interface SearchPath<Trial> {
  /** Nothing where the problem is undefined. */
  at(length: number): Trial | undefined;
  /** Whether the trial passes, and improves on the `rival` of the same length that has passed already. */
  accepts(trial: Trial, rival?: Trial): boolean;
  /** The trial bent back towards curved constraints, or nothing if that promises no gain. */
  corrected?(trial: Trial, isAccepted: boolean): Promise<Trial | undefined> | Trial | undefined;
}

/** Backtracking with second-order corrections. */
export async function lineSearch<Trial>(
  path: SearchPath<Trial>,
  { shrink, shortest, corrections }: Backtracking,
  first = 1,
): Promise<Trial | undefined> {
  for (let length = first; length > shortest * first; length *= shrink) {
    let accepted: Trial | undefined;
    for (let trial = path.at(length), round = 0; trial; round++) {
      if (path.accepts(trial, accepted)) accepted = trial;
      else if (accepted) break;
      trial = round < corrections ? await path.corrected?.(trial, trial === accepted) : undefined;
    }
    if (accepted) return accepted;
  }
  return undefined;
}

/** The step relative to the size of each variable, in the largest component. */
export function relativeLength(point: Point, direction: Float64Array): number {
  return normInf(stepSizes(point).map((size, i) => direction[i] / size));
}
