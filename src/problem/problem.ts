import type { InputError } from '../base/errors.js';
import type { Multipliers, PerConstraint } from '../conic/problem.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import type { SymmetricMap } from '../linalg/symmetric-map.js';
import type { Symmetric } from '../linalg/symmetric.js';

export type { Multipliers, PerConstraint };

export interface Constraint {
  readonly name: string;
  /** Its factor in the violation measure; positive. */
  readonly weight: number;
  /** Never relaxed in the search for the least violation. */
  readonly hard: boolean;
  /** False when unknown. */
  readonly affine: boolean;
}

export interface BlockConstraint extends Constraint {
  readonly order: number;
  /** A second-order cone, whose values and multipliers are single columns; see linalg/block-algebra.ts. */
  readonly secondOrder?: boolean;
}

export interface Values extends PerConstraint {
  readonly objective: number;
}

export interface Derivatives {
  readonly gradient: Float64Array;
  readonly equalities: SparseMatrix;
  readonly inequalities: SparseMatrix;
  readonly blocks: readonly SymmetricMap[];
}

export type NamedValues = Record<string, number | number[] | number[][]>;

/** What a problem can tell about itself because its functions are known as formulas. */
export interface Formulas {
  /** Whether the composition rules show that every KKT point is a global optimum. */
  isConvex(): boolean;
  /** The problem with epigraphs in place of kinks, if it has any that allow it, and how a point carries over. */
  smoothed(): { problem: NonlinearProblem; extend(x: Float64Array): Float64Array } | undefined;
  /** Names the function that is undefined at x. `consequence` ends the message. */
  undefinedAt(x: Float64Array, consequence: string): InputError | undefined;
  /** Completes "Progress stopped …" if x is at a kink or the edge of a domain. */
  obstacleAt(x: Float64Array): string | undefined;
}

/**
 * Minimize f(x) subject to h(x) = 0, g(x) ≤ 0, Gⱼ(x) ⪯ 0 and lower ≤ x ≤ upper. Callbacks, models, files and
 * the design modules all come down to this.
 *
 * The functions are called inside the bounds only, and give NaN where they are undefined. Neither side
 * changes an array after handing it over, so constant parts can be shared between calls.
 */
export interface NonlinearProblem {
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** What is known of f. */
  readonly objectiveKind: 'affine' | 'quadratic' | 'general';
  /** The user maximizes −f, and sees objective values with that sign. */
  readonly maximize?: boolean;
  readonly equalities: readonly Constraint[];
  readonly inequalities: readonly Constraint[];
  readonly blocks: readonly BlockConstraint[];
  /** Some constraints are only seen to be affine at sample points. Methods may rely on that; verdicts may not. */
  readonly affinityIsSampled?: boolean;
  /**
   * Where the functions show the user's constants: zero, or as near to it as they may be called. It is left out if
   * zero means nothing, as where the variables are steps from a start.
   */
  readonly zero?: Float64Array;
  /** Variables that no function seems to depend on. */
  readonly unused?: readonly number[];
  readonly warnings?: readonly string[];
  readonly formulas?: Formulas;
  /** The problem that this one smooths. Its variables and its constraints of each kind come first here. */
  readonly original?: NonlinearProblem;

  values(x: Float64Array): Values;
  derivatives(x: Float64Array): Derivatives;
  /** Of objectiveWeight·f + μᵀh + λᵀg + Σ⟨Yⱼ, Gⱼ⟩. Without it the methods use a quasi-Newton model. */
  hessian?(x: Float64Array, objectiveWeight: number, multipliers: Multipliers): Symmetric;
  /** A quadratic objective's Hessian times a vector, with the digits that forming the Hessian loses. */
  objectiveCurvature?(direction: Float64Array): Float64Array;
  /**
   * The point with those variables reset whose best value follows from the others, such as the level of a
   * minimax problem. A line search judges its trial points after this step.
   */
  settle?(x: Float64Array): Float64Array;
  namedValues?(x: Float64Array): NamedValues;
  variableName?(index: number): string;
}

/** Registered, so that a model is still recognized when a bundler has made two copies of this module. */
export const toProblem: unique symbol = Symbol.for('nsdp.toProblem');

/** What `solve` takes besides callbacks: a model, or a problem read from a file. */
export interface ProblemSource {
  /** @internal */
  [toProblem](): NonlinearProblem;
  /** Not for users. The published types hold only this signature. */
  [toProblem](): unknown;
}
