import type { NamedValues } from './problem/problem.js';

export type Status =
  'optimal' | 'infeasible' | 'unbounded' | 'iteration-limit' | 'time-limit' | 'aborted' | 'stalled';

export interface ConstraintResult {
  name: string;
  /** How far the constraint must move to hold at `x`, in its own units. */
  violation: number;
  /** For the Lagrangian f + μᵀh + λᵀg + Σ⟨Y, G⟩; a matrix for a matrix inequality. */
  multiplier: number | number[][];
}

export interface Residuals {
  /** The largest violation of any one constraint. */
  feasibility: number;
  /** The largest violation relative to its constraint's size. `optimal` needs both within the tolerance. */
  relativeFeasibility: number;
  /** The Lagrangian's slopes relative to their terms, or what they could gain relative to the objective. */
  stationarity: number;
  /** Multipliers times constraint values, relative to the objective. */
  complementarity: number;
  /** The approximate-KKT residual, in the user's units. */
  akkt: number;
  /** The complementary approximate-KKT residual, in the user's units. */
  cakkt: number;
}

/** Plain data: it survives `JSON.stringify` and `postMessage`. `solve<{ K: number[][] }>(…)` types its variables. */
export interface Result<Variables = NamedValues> {
  status: Status;
  /** `kkt` if bounded multipliers exist, `fritz-john` if a constraint qualification fails. */
  stationarity: 'kkt' | 'fritz-john' | null;
  /** Whether `optimal`, `infeasible` or `unbounded` holds everywhere or only near `x`. */
  scope: 'global' | 'local' | null;
  message: string;
  x: number[];
  variables: Variables;
  objective: number;
  /** In the chosen measure, with the constraints' weights. */
  violation: number;
  /** Equalities, then inequalities, then matrix inequalities. */
  constraints: ConstraintResult[];
  /** With `infeasible`, the constraints that hold the violation up, the strongest first. */
  conflicts: string[];
  residuals: Residuals;
  warnings: string[];
  iterations: number;
  evaluations: { values: number; derivatives: number; hessians: number };
  /** How many further starts were tried. */
  restarts: number;
  seconds: number;
  /** The method that found `x`; `conic` when a convex problem went straight to the subsolver. */
  method: 'conic' | 'two-phase' | 'exact-penalty' | 'bi-object' | 'steering' | 'robust' | 'penalty-barrier';
  /** The one last used, if any. */
  subsolver: 'scs' | 'interior-point' | null;
}
