import { InputError } from '../../base/errors.js';
import type { Random } from '../../base/random.js';
import type { PlantMatrices } from '../../formats/plant.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import type { Chain } from './chain-rule.js';
import type { Channel } from './loop.js';

/** The place of one entry of the gain that can change: it feeds the measurement `column` to the input `row`. */
export interface Entry {
  readonly row: number;
  readonly column: number;
}

export interface Gain {
  readonly matrix: DenseMatrix;
  /** Missing if the entries are the variables themselves. */
  readonly chain?: Chain;
}

/** A plant under a static gain that depends on the design's variables. A controller's states are among the plant's. */
export interface TunablePlant extends PlantMatrices {
  readonly entries: readonly Entry[];
  /** The longest delay that the plant approximates. */
  readonly delay?: number;
  gainAt(x: Float64Array): Gain;
}

/** A measure of the loops, of which the worst over the plants counts. */
export interface Goal {
  readonly name: string;
  /** `damping` is the reciprocal of the least damping ratio of a pole, so that less is better for all three. */
  readonly measure: 'h2' | 'hinf' | 'damping';
  /** The largest of the goals without a bound is minimized. */
  readonly max?: number;
  /** Its peaks are found from a grid alone, which nearly always finds the highest. */
  readonly isRough?: boolean;
  /** No design gets below this. */
  readonly floor?: number;
  /** What the norm is taken of, if that is not the whole loop from w to z. */
  channel?(loop: Channel, plant: number): Channel;
}

/** A checked design problem. */
export interface Specification {
  readonly plants: readonly TunablePlant[];
  readonly goals: readonly Goal[];
  readonly decayRate: number;
  /** The decay rate as a bound on the `growth` of a loop. */
  readonly allowedGrowth: number;
  /** On the objective, for any controller. */
  readonly lowerBound?: number;
}

/** The values that a design's variables may take, and where to look for good ones. */
export interface Space {
  /** For each variable, a size at which it starts to move the poles. */
  readonly sizes: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** 1, or less by as much as the plant's poles are too slow to set the scale of a design. */
  readonly speedRatio: number;
  /** `isGuess` is false where nothing is known of a good design. */
  first(random: Random): { x: Float64Array; isGuess: boolean };
  draw(random: Random): Float64Array;
  /** Draws from one region, if the space knows enough to make the most promising of them a good start. */
  candidates?(random: Random, attempt: number): Float64Array[];
  /** Whether a bound of the user's keeps the variable from growing past this value without end. */
  isLimited(variable: number, value: number): boolean;
  /** The user's names for the limits that hold the variables at this point. */
  limitsAt(x: Float64Array): string[];
  /** The point as the user sees it. */
  shown(x: Float64Array): number[];
}

// A mode that shrinks by exp(−15) in one sample has a squared magnitude of 1e-13, which rounding barely tells from 0.
const MOST_DECAY_PER_SAMPLE = 15;

export function checkDecayRate(decayRate: number, sampleTime: number): void {
  if (decayRate * sampleTime <= MOST_DECAY_PER_SAMPLE) return;
  throw new InputError(
    `decayRate ${decayRate} asks for poles that rounding cannot tell from zero at the sample time ${sampleTime}; ` +
      `their product may be at most ${MOST_DECAY_PER_SAMPLE}`,
  );
}

export function dampingGoals(minDamping = 0): Goal[] {
  return minDamping > 0 ? [{ name: 'minDamping', measure: 'damping', max: 1 / minDamping, floor: 1 }] : [];
}

/** Which goals a descent lowers the largest of: those without a bound, or the others relative to their bounds. */
export type Aim = 'objective' | 'bounds';

export function goalsOf({ goals }: Pick<Specification, 'goals'>, aim: Aim): Goal[] {
  return goals.filter(({ max }) => (max === undefined) === (aim === 'objective'));
}

export function clipped(
  { lower, upper }: Pick<Space, 'lower' | 'upper'>,
  x: ArrayLike<number>,
): Float64Array {
  return lower.map((least, i) => Math.max(least, Math.min(upper[i], x[i])));
}
