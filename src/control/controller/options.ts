import { checkFields, COUNT, oneOf, POSITIVE, type Rule } from '../../base/fields.js';
import type { MatrixInput } from '../../base/matrix-input.js';
import { POLE_RULES } from '../../formats/plant.js';
import type { SolveOptions } from '../../options.js';
import type { Result } from '../../result.js';
import type { StateSpace } from '../analysis/system.js';
import { SOLVER_RULES } from '../design/options.js';

export interface ControlOptions extends Omit<SolveOptions, 'warmStart' | 'checkDerivatives'> {
  /** The norm from w to z to minimize, the worst over the plants. Default `stabilize`: any stabilizing gain. */
  objective?: 'stabilize' | 'h2' | 'hinf';
  /** Every mode must decay faster than exp(−decayRate·t). Default 0. */
  decayRate?: number;
  /** Every pole must have at least this damping ratio, which is below 1. Default 0. */
  minDamping?: number;
  /** The number of states of the controller. Default 0, a static gain. */
  order?: number;
  /** In the shape of the gain: a number holds its entry at that value, and `null` leaves it free. */
  fixed?: readonly (readonly (number | null)[])[];
  /** A bound on the size of each free entry of the gain. */
  maxGain?: number;
  /** A bound on the H∞ norm from w to z. */
  hinfBound?: number;
  /** The first gain to try, such as an earlier result's. It need not stabilize. */
  start?: MatrixInput;
}

export interface ControlResult extends Result {
  /** K in u = Ky. For a dynamic controller, the block matrix [D, C; B, A]. */
  gain: number[][];
  /** The same controller as a system from y to u, if it is dynamic. */
  controller: Required<StateSpace<number[][]>> | null;
  /**
   * Recomputed from `gain`: the norm, or `null` if the loop is not stable. With `stabilize` it is the largest
   * real part of a pole, or in discrete time the largest magnitude.
   */
  value: number | null;
  /** The least norm under a controller of any order, where the Riccati equations give it. */
  lowerBound: number | null;
}

// Its entries and shape are checked against the plant.
const MATRIX: Rule = { expected: 'a matrix', accepts: (value) => value !== null };

const RULES: Readonly<Record<string, Rule>> = {
  objective: oneOf(['stabilize', 'h2', 'hinf']),
  ...POLE_RULES,
  order: COUNT,
  fixed: MATRIX,
  maxGain: POSITIVE,
  hinfBound: POSITIVE,
  start: MATRIX,
  ...SOLVER_RULES,
};

export function checkControlOptions(options: ControlOptions): void {
  checkFields(options, RULES, 'options', 'option');
}
