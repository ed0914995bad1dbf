import { cholesky, type Cholesky } from '../../linalg/cholesky.js';
import { addToDiagonal, type DenseMatrix, scaledMatrix } from '../../linalg/dense.js';
import { concatenate } from '../../linalg/vector.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';
import type { Rows } from './rows.js';

/**
 * The function that one stage minimizes over x, the rows' slacks s and the blocks' shifts t:
 *
 *     Φ = f + Σ (estimate·r + ρr²/2) + barrier·(damping − Σ log s − Σ log det(tI − G))
 *
 * The residual r is c + s for a row and t for a block. Lists have the rows first, then the blocks.
 */
export interface Subproblem {
  readonly rows: Rows;
  /** μ. */
  readonly barrier: number;
  /** 1/ρ for each constraint. With 0 the constraint is enforced: its residual cannot move. */
  readonly inversePenalties: Float64Array;
  /** Of the multipliers, or of their traces. With good estimates a finite penalty is enough. */
  readonly estimates: Float64Array;
  /** The damping is Σ √(1 + (x/scale)²). Without it a barrier rewards going far out, where nothing is active. */
  readonly dampingScales: Float64Array;
}

export interface BlockSlack {
  /** t. */
  readonly shift: number;
  /** S = tI − G, positive definite. */
  readonly matrix: DenseMatrix;
  readonly factor: Cholesky;
}

export interface Primal {
  readonly point: Point;
  /** c. */
  readonly values: Float64Array;
  /** Positive, except that equalities have 0. */
  readonly slacks: Float64Array;
  readonly blocks: readonly BlockSlack[];
}

export interface Dual {
  readonly rows: Float64Array;
  readonly blocks: readonly DenseMatrix[];
}

/** An iterate with the subproblem that it belongs to. */
export interface State {
  readonly subproblem: Subproblem;
  readonly primal: Primal;
  readonly dual: Dual;
}

export function multipliersOf({ subproblem: { rows }, dual }: State): Multipliers {
  return {
    equalities: dual.rows.slice(0, rows.firstInequality),
    inequalities: dual.rows.slice(rows.firstInequality, rows.firstBound),
    blocks: dual.blocks,
  };
}

export function blockSlack(value: DenseMatrix, shift: number): BlockSlack | undefined {
  const matrix = addToDiagonal(scaledMatrix(-1, value), shift);
  const factor = cholesky(matrix);
  return factor && { shift, matrix, factor };
}

/** Undefined outside the domain of Φ. Slacks that are not given are the ones that minimize Φ. */
export function primalAt(
  subproblem: Subproblem,
  point: Point,
  shifts: Float64Array,
  givenSlacks?: Float64Array,
): Primal | undefined {
  const { rows, inversePenalties } = subproblem;
  if (!point.isDefined) return undefined;
  const values = rows.values(point);
  const slacks = new Float64Array(rows.count);
  for (let k = rows.firstInequality; k < rows.count; k++) {
    slacks[k] =
      inversePenalties[k] === 0 ? -values[k] : (givenSlacks?.[k] ?? bestSlack(subproblem, k, values[k]));
    if (!(slacks[k] > 0)) return undefined;
  }
  const blocks: BlockSlack[] = [];
  for (const [j, value] of point.values.blocks.entries()) {
    const slack = blockSlack(value, shifts[j]);
    if (!slack) return undefined;
    blocks.push(slack);
  }
  return { point, values, slacks, blocks };
}

/** The positive root of s·(estimate + ρ(value + s)) = barrier, without cancellation. */
function bestSlack({ barrier, inversePenalties, estimates }: Subproblem, row: number, value: number): number {
  const half = (value + inversePenalties[row] * estimates[row]) / 2;
  const root = Math.sqrt(half * half + barrier * inversePenalties[row]);
  return half > 0 ? (barrier * inversePenalties[row]) / (root + half) : root - half;
}

export function shiftsOf({ blocks }: Primal): Float64Array {
  return Float64Array.from(blocks, ({ shift }) => shift);
}

export function residuals(primal: Primal): Float64Array {
  return concatenate(
    primal.values.map((value, k) => value + primal.slacks[k]),
    shiftsOf(primal),
  );
}

/** The derivative of the penalty in each residual. */
export function penaltySlopes({ inversePenalties, estimates }: Subproblem, primal: Primal): Float64Array {
  return residuals(primal).map((residual, k) =>
    inversePenalties[k] > 0 ? estimates[k] + residual / inversePenalties[k] : 0,
  );
}

/** Φ. */
export function merit(
  { rows, barrier, inversePenalties, estimates, dampingScales }: Subproblem,
  primal: Primal,
): number {
  let penalty = 0;
  residuals(primal).forEach((residual, k) => {
    if (inversePenalties[k] > 0) penalty += residual * (estimates[k] + residual / (2 * inversePenalties[k]));
  });
  let logarithms = 0;
  for (let k = rows.firstInequality; k < rows.count; k++) logarithms += Math.log(primal.slacks[k]);
  for (const { factor } of primal.blocks) {
    const { rows: order, data } = factor.lower;
    for (let i = 0; i < order; i++) logarithms += 2 * Math.log(data[i * order + i]);
  }
  const damping = primal.point.x.reduce((sum, value, i) => sum + (stretch(value, dampingScales[i]) - 1), 0);
  return primal.point.values.objective + penalty + barrier * (damping - logarithms);
}

/**
 * The damping's gradient is x times this, which is also the curvature of the quadratic that touches it from
 * above. Its true curvature fades too fast for Newton steps.
 */
export function dampingCurvature({ barrier, dampingScales }: Subproblem, x: Float64Array): Float64Array {
  return x.map((value, i) => barrier / dampingScales[i] ** 2 / stretch(value, dampingScales[i]));
}

function stretch(value: number, scale: number): number {
  return Math.sqrt(1 + (value / scale) ** 2);
}
