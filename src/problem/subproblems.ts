import type { AffineRows, ConicProblem, ConicSettings, ConicSolution } from '../conic/problem.js';
import { rescale } from '../conic/rescale.js';
import { SparseBuilder } from '../linalg/sparse.js';
import { diagonalMatrix, type Symmetric, withDiagonalAdded } from '../linalg/symmetric.js';
import { concatenate } from '../linalg/vector.js';
import { constraintChanges, stepSizes } from './magnitudes.js';
import type { Point } from './point.js';
import type { Derivatives, Multipliers, PerConstraint } from './problem.js';
import type { Relaxation } from './relaxation.js';
import { violations } from './violation.js';

const TOLERANCE = 1e-10;
// A subsolver that stops short of its tolerance has often still found a good step.
const USABLE_ERROR = 1e-5;

export interface Subsolver {
  solveConic(problem: ConicProblem, settings: Omit<ConicSettings, 'budget'>): Promise<ConicSolution>;
}

/** The objective gradientᵀd + ½dᵀ·hessian·d of a step d, and the limits on d beyond the problem's bounds. */
export interface StepModel {
  readonly gradient?: Float64Array;
  /** Positive semidefinite. */
  readonly hessian?: Symmetric;
  /** |dᵢ| ≤ limitsᵢ. */
  readonly limits?: Float64Array;
  /** The expected size of each dᵢ, which sets the accuracy. By default the size of the variable. */
  readonly sizes?: Float64Array;
  /** In place of the point's constraint values, for shifts and second-order corrections. */
  readonly values?: PerConstraint;
}

export interface Step {
  readonly direction: Float64Array;
  readonly multipliers: Multipliers;
  /** False if the subproblem is infeasible or unbounded, or the subsolver came nowhere near. */
  readonly usable: boolean;
  readonly status: ConicSolution['status'];
}

/** Minimizes the model subject to the linearized constraints. */
export function constrainedStep(subsolver: Subsolver, point: Point, model: StepModel): Promise<Step> {
  const problem = linearize(point, model);
  return solveForStep(subsolver, problem, model.sizes ?? stepSizes(point), point);
}

/**
 * Minimizes the model plus `penalty` times the linearized violation, or the model alone while the linearized
 * violation is at most `level` (not for `l2`). Under `l2` the norm ‖t‖ is replaced by the quadratic that
 * touches it from above at d = 0.
 */
export async function relaxedStep(
  subsolver: Subsolver,
  point: Point,
  model: StepModel,
  relaxation: Relaxation,
  term: { readonly penalty: number } | { readonly level: number },
): Promise<Step> {
  const { values = point.values, sizes = stepSizes(point) } = model;
  const count = point.x.length;
  const slacks = new Float64Array(relaxation.slackCount);
  const penalty = 'penalty' in term ? term.penalty : 0;
  const isSquared = relaxation.measure === 'l2';
  const rows = limitRows(point, model);
  const curvature = isSquared ? penalty / Math.max(relaxation.violation(values), TOLERANCE) : 0;
  const diagonal = new Float64Array(count + slacks.length).fill(curvature, count);
  const quadratic = model.hessian
    ? withDiagonalAdded(model.hessian, diagonal)
    : isSquared
      ? diagonalMatrix(diagonal)
      : undefined;
  for (let i = count; !isSquared && i < count + slacks.length; i++) rows.add([i], -1, 0);
  if ('level' in term)
    rows.add(
      Array.from(slacks, (_, k) => count + k),
      1,
      -term.level,
    );
  const problem: ConicProblem = {
    quadratic,
    linear: concatenate(
      model.gradient ?? new Float64Array(count),
      slacks.map(() => (isSquared ? 0 : penalty)),
    ),
    ...conicConstraints(
      relaxation.relaxValues(values, slacks),
      relaxation.relaxDerivatives(point.derivatives),
      rows,
    ),
  };
  const amounts = violations(values);
  const changes = constraintChanges(point.derivatives, sizes).map((change, k) =>
    Math.max(change, 1e-3 * amounts[k]),
  );
  const slackSizes = relaxation.slacksFor(changes).map((size) => size || 1);
  const step = await solveForStep(subsolver, problem, concatenate(sizes, slackSizes));
  return {
    ...step,
    direction: step.direction.slice(0, count),
    multipliers: relaxation.originalMultipliers(step.multipliers),
  };
}

/** The conic problem in the step d. Its last inequalities are the bounds. */
export function linearize(point: Point, model: StepModel): ConicProblem {
  const count = point.x.length;
  return {
    quadratic: model.hessian,
    linear: model.gradient ?? new Float64Array(count),
    ...conicConstraints(model.values ?? point.values, point.derivatives, limitRows(point, model)),
  };
}

/** Drops the multipliers of the bounds. */
export function constraintMultipliers(point: Point, multipliers: Multipliers): Multipliers {
  return {
    ...multipliers,
    inequalities: multipliers.inequalities.slice(0, point.problem.inequalities.length),
  };
}

async function solveForStep(
  subsolver: Subsolver,
  problem: ConicProblem,
  sizes: Float64Array,
  point?: Point,
): Promise<Step> {
  const rescaled = rescale(problem, sizes);
  const solution = await subsolver.solveConic(rescaled.problem, { tolerance: TOLERANCE });
  const { status, error } = solution;
  const { x, multipliers } = rescaled.restore(solution);
  return {
    direction: x,
    multipliers: point ? constraintMultipliers(point, multipliers) : multipliers,
    usable: status !== 'infeasible' && status !== 'unbounded' && error <= USABLE_ERROR,
    status,
  };
}

/** Inequalities sign · Σ xᵢ + constant ≤ 0 that follow the problem's own. */
class ExtraRows {
  private readonly rows: { variables: readonly number[]; sign: number; constant: number }[] = [];

  add(variables: readonly number[], sign: number, constant: number): void {
    if (constant > -Infinity) this.rows.push({ variables, sign, constant });
  }

  after(own: AffineRows): AffineRows {
    if (this.rows.length === 0) return own;
    const builder = SparseBuilder.from(own.coefficients);
    for (const { variables, sign } of this.rows) {
      for (const variable of variables) builder.add(variable, sign);
      builder.endRow();
    }
    return {
      constant: concatenate(
        own.constant,
        this.rows.map((row) => row.constant),
      ),
      coefficients: builder.build(),
    };
  }
}

function limitRows({ x, problem }: Point, { limits }: StepModel): ExtraRows {
  const rows = new ExtraRows();
  for (let i = 0; i < x.length; i++) {
    const limit = limits?.[i] ?? Infinity;
    rows.add([i], 1, -Math.min(limit, problem.upper[i] - x[i]));
    rows.add([i], -1, -Math.min(limit, x[i] - problem.lower[i]));
  }
  return rows;
}

function conicConstraints(
  values: PerConstraint,
  derivatives: Omit<Derivatives, 'gradient'>,
  extra: ExtraRows,
): Omit<ConicProblem, 'linear'> {
  return {
    equalities: { constant: values.equalities, coefficients: derivatives.equalities },
    inequalities: extra.after({ constant: values.inequalities, coefficients: derivatives.inequalities }),
    blocks: values.blocks.map((constant, j) => ({ constant, coefficients: derivatives.blocks[j] })),
  };
}
