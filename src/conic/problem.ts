import type { Budget, Interruption } from '../base/budget.js';
import type { DenseMatrix } from '../linalg/dense.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import type { SymmetricMap } from '../linalg/symmetric-map.js';
import type { Symmetric } from '../linalg/symmetric.js';

/** The vector constant + coefficients · x. */
export interface AffineRows {
  readonly constant: Float64Array;
  readonly coefficients: SparseMatrix;
}

/** The symmetric matrix, or the column of a second-order cone, constant + Σ xᵢAᵢ. */
export interface AffineBlock {
  readonly constant: DenseMatrix;
  readonly coefficients: SymmetricMap;
}

/** Minimize ½xᵀ·quadratic·x + linearᵀx subject to equalities = 0, inequalities ≤ 0 and each block ⪯ 0. */
export interface ConicProblem {
  /** Positive semidefinite. */
  readonly quadratic?: Symmetric;
  readonly linear: Float64Array;
  readonly equalities: AffineRows;
  readonly inequalities: AffineRows;
  readonly blocks: readonly AffineBlock[];
}

/** One number for each scalar constraint and one matrix or column for each block. */
export interface PerConstraint {
  readonly equalities: Float64Array;
  readonly inequalities: Float64Array;
  readonly blocks: readonly DenseMatrix[];
}

/** For the Lagrangian f + μᵀh + λᵀg + Σ⟨Yⱼ, Gⱼ⟩, so λ ≥ 0 and Yⱼ ⪰ 0. */
export type Multipliers = PerConstraint;

export interface PrimalDual {
  readonly x: Float64Array;
  readonly multipliers: Multipliers;
}

/**
 * With `infeasible` the multipliers are a certificate: they cancel the coefficients and pair with the
 * constants to 1. With `unbounded` x is a ray of the constraints along which the objective has slope −1.
 * With any other status the pair is the most accurate one seen, and it is finite.
 */
export interface ConicSolution extends PrimalDual {
  readonly status: 'solved' | 'infeasible' | 'unbounded' | 'iteration-limit' | 'stalled' | Interruption;
  /** The largest of the relative primal residual, dual residual and gap; at most the tolerance if solved. */
  readonly error: number;
  readonly iterations: number;
}

export interface ConicProgress {
  readonly iteration: number;
  /** Valid during the call only. */
  readonly x: Float64Array;
  readonly primalResidual: number;
  readonly dualResidual: number;
  readonly gap: number;
}

/**
 * Has the last word on when to stop. A subsolver's own tests are in norms, which depend on the units, so with a judge
 * they only say when to ask, and after a refusal the solver goes on for as long as it makes progress.
 */
export interface Judge {
  isSolution(candidate: PrimalDual): boolean;
  provesInfeasibility(multipliers: Multipliers): boolean;
  provesUnboundedness(ray: Float64Array): boolean;
}

export interface ConicSettings {
  readonly tolerance: number;
  readonly budget: Budget;
  readonly maxIterations?: number;
  readonly warmStart?: PrimalDual;
  readonly judge?: Judge;
  /**
   * By default the variables' units are taken to be `natural`. If they are `arbitrary`, the interior-point method
   * chooses what to scale from, and after a failure `reconsidered` makes it take the other choice.
   */
  readonly units?: 'natural' | 'arbitrary' | 'reconsidered';
  readonly onIteration?: (progress: ConicProgress) => void;
}

export type ConicSolver = (problem: ConicProblem, settings: ConicSettings) => Promise<ConicSolution>;
