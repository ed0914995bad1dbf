import { newDoubles } from '../../../bindings/arrays.js';
import type { SparseMatrix } from '../../linalg/sparse.js';

/**
 * The right-hand side of Newton's equations. With residuals r, slacks s and multipliers y, the step changes r by
 * −feasibility·r and y∘s by centering·e − complementarity·y∘s, less the predictor's Δy∘Δs if `corrected`.
 */
export interface RightSide {
  readonly feasibility: number;
  readonly centering: number;
  readonly complementarity: number;
  readonly corrected: boolean;
}

/** One number for each variable, and one for each row whose multiplier stays in the Newton system. */
export interface ReducedVector {
  readonly x: Float64Array;
  readonly rows: Float64Array;
}

export function reducedVector({ rows, columns }: SparseMatrix): ReducedVector {
  return { x: newDoubles(columns), rows: newDoubles(rows) };
}

/**
 * All constraints of one kind, b + Ax + s = 0 with s in the cone, and their part of an iterate and of a step. A cone
 * enters the Newton system through rows of its own, A·Δx − compliance·Δy, or by eliminating Δy.
 */
export interface Cone {
  /** The number of complementary products that μ is the mean of. */
  readonly degree: number;
  /** ⟨s, y⟩ */
  readonly complementarity: number;
  /** ⟨b, y⟩ */
  readonly dualValue: number;
  /** The largest residual of its rows in the Newton system. */
  readonly rowResidual: number;

  /** Also adds Aᵀy to `adjoint`. */
  updateResidual(x: Float64Array, adjoint: Float64Array): void;
  /** The largest residual, relative to its terms or else to the smaller of the scaled and the original unit. */
  relativeResidual(x: Float64Array): number;
  /** The size of Ax + s, which is zero along a ray. */
  rayResidual(): number;

  /** Scales the complementarity equations at the iterate, and writes the compliances of its rows. */
  linearize(compliance: Float64Array, regularization: number): void;
  /** Writes its rows of the right-hand side, and adds to the rest what eliminating Δy leaves there. */
  addRightSide(target: ReducedVector, side: RightSide): void;
  /** ⟨residual, Δy⟩ for the solution of the last right-hand side. */
  residualProduct(solution: ReducedVector): number;
  /** Finds Δs and Δy. A corrected side must be the last one that `addRightSide` has seen. */
  completeStep(solution: ReducedVector, side: RightSide): void;

  /** Adds AᵀΔy to the error's x, and writes the errors of its rows. */
  addStepError(error: ReducedVector, step: Float64Array, feasibility: number): void;
  /** Adds to the step a change that leaves its complementarity equations as they are. */
  amendStep(factor: number, change: ReducedVector): void;

  /** The least r ≥ floor with (r + shift)·point + step in the cone, for the slacks and the multipliers. */
  approachRate(shift: number, floor: number): number;
  /** Whether that much of the step stays inside. After a refusal only a shorter length may follow. */
  admits(length: number): boolean;
  advance(length: number): void;
}
