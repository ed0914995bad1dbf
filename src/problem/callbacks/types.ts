import type { MatrixInput } from '../../base/matrix-input.js';

/** A scalar function with what is known about it. Missing derivatives are estimated. */
export interface ScalarFunction {
  /** The entries of x that it depends on. All its functions then get, and differentiate by, only these, in this order. */
  variables?: ArrayLike<number>;
  value: (x: number[]) => number;
  gradient?: (x: number[]) => ArrayLike<number>;
  hessian?: (x: number[]) => MatrixInput;
  /** A promise that the function is affine. */
  affine?: boolean;
  name?: string;
}

/** A function whose values are symmetric matrices. Missing derivatives are estimated. */
export interface MatrixFunction {
  /** The entries of x that it depends on. All its functions then get, and differentiate by, only these, in this order. */
  variables?: ArrayLike<number>;
  value: (x: number[]) => MatrixInput;
  /** The partial derivative for each variable; `null` stands for a zero matrix. */
  gradient?: (x: number[]) => readonly (MatrixInput | null)[];
  /** The Hessian of the scalar function x ↦ ⟨multiplier, value(x)⟩. */
  hessian?: (x: number[], multiplier: number[][]) => MatrixInput;
  /** A promise that the function is affine. */
  affine?: boolean;
  name?: string;
}

/** How a constraint gives way when not all can hold. */
export interface ConstraintPriority {
  /** Its factor in the violation measure. Default 1. */
  weight?: number;
  /** It does not give way. */
  hard?: boolean;
}

/** A problem given by functions of the point x. */
export interface Problem {
  start: ArrayLike<number>;
  /** A list stands for the sum of its terms. */
  objective: ScalarFunction['value'] | ScalarFunction | readonly ScalarFunction[];
  /** Each = 0. */
  equalities?: readonly (ScalarFunction['value'] | (ScalarFunction & ConstraintPriority))[];
  /** Each ≤ 0. */
  inequalities?: readonly (ScalarFunction['value'] | (ScalarFunction & ConstraintPriority))[];
  /** Each ⪯ 0: negative semidefinite. */
  matrixInequalities?: readonly (MatrixFunction['value'] | (MatrixFunction & ConstraintPriority))[];
  /** No function is evaluated outside the bounds. */
  lower?: ArrayLike<number>;
  upper?: ArrayLike<number>;
}
