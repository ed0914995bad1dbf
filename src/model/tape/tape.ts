import { FUNCTIONS, type FunctionName } from '../scalar-functions.js';

/**
 * A model's graph laid out for evaluation. Each distinct matrix entry has a slot, after the slots that it is
 * computed from. Slot s applies `steps[s]` to the pairs `left[t]`, `right[t]` for t from `starts[s]` to
 * `starts[s + 1] - 1`. The first slots are zero, one, the variables and the parameters.
 */
export interface Tape {
  readonly variableCount: number;
  readonly steps: Uint8Array;
  /** As a polynomial in the variables: 0, 1, 2 or GENERAL. */
  readonly degrees: Uint8Array;
  /** The value of each CONSTANT slot. */
  readonly constants: Float64Array;
  readonly starts: Int32Array;
  readonly left: Int32Array;
  readonly right: Int32Array;
}

export const ZERO = 0;
export const ONE = 1;
export const FIRST_VARIABLE = 2;

export const GENERAL = 3;

export const CONSTANT = 0;
/** A variable or a parameter. */
export const INPUT = 1;
/** Σ left·right: every sum and product, of scalars or of matrices. */
export const DOT = 2;
/** A⁻¹B. `left` lists A and then B, and the first `right` is A's order. The next slots hold the solution. */
export const SOLVE = 3;
/** An entry of the solution of the SOLVE slot `left`. */
export const SOLUTION = 4;
/** `left` lists the matrix, and the first `right` is its order. */
export const LOGDET = 5;
/** The sum of the largest eigenvalues. `left` lists a symmetric matrix; `right` its order, then their number. */
export const EIGENVALUES = 6;
/** The steps from here on are the scalar functions, of one pair. */
export const FIRST_FUNCTION = 7;

export const FUNCTION_NAMES = Object.keys(FUNCTIONS) as FunctionName[];
export const FUNCTION_STEPS = Object.values(FUNCTIONS);
