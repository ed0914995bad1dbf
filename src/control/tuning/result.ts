import { checkFields } from '../../base/fields.js';
import type { SolveOptions } from '../../options.js';
import type { Result } from '../../result.js';
import type { StateSpace } from '../analysis/system.js';
import { SOLVER_RULES } from '../design/options.js';

export type TuningOptions = Omit<SolveOptions, 'warmStart' | 'checkDerivatives'>;

export interface TunedBlock {
  /** Of a block that is one formula: the coefficients in s or z, the highest power first. */
  numerator: number[] | null;
  denominator: number[] | null;
  stateSpace: Required<StateSpace<number[][]>>;
}

/** Of the loop through one signal, with all other loops closed. Each is the worst over the cases; `null` is no limit. */
export interface Margins {
  signal: string;
  /** The loop stays stable while its gain is multiplied by a factor between these two. */
  gain: [number, number | null];
  /** In degrees. */
  phase: number | null;
  /** The frequency of that phase margin, in radians per unit of time. */
  crossover: number | null;
  /** The least further delay that makes the loop unstable. */
  delay: number | null;
}

export interface TuningResult extends Result<Record<string, number>> {
  /** Each goal's norm in the worst case, or `null` if the loop is not stable. */
  goals: { name: string; value: number | null; max: number | null }[];
  /** The blocks that hold a parameter and no delay, in the first case. */
  blocks: Record<string, TunedBlock>;
  /** Empty if the loop is not stable. */
  margins: Margins[];
}

export function checkTuningOptions(options: TuningOptions): void {
  checkFields(options, SOLVER_RULES, 'options', 'option');
}
