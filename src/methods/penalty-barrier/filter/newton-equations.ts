import { addProduct, addTransposedProduct, type SparseMatrix } from '../../../linalg/sparse.js';
import { dot } from '../../../linalg/vector.js';
import type { Factorization } from '../newton-matrix.js';
import { FILTER } from '../parameters.js';
import type { Rows } from '../rows.js';
import type { BlockEquations } from './block-equations.js';
import type { Iterate } from './iterate.js';

export interface Step {
  readonly x: Float64Array;
  readonly slacks: Float64Array;
  readonly duals: Float64Array;
  /** The derivative of the barrier function along the step. */
  readonly slope: number;
  /** The longest shares, up to 1, that keep the slacks and the multipliers clear of their boundaries. */
  readonly primalLength: number;
  readonly dualLength: number;
}

/** The factored primal-dual Newton equations at one iterate. They serve for any barrier. */
export class NewtonEquations {
  constructor(
    private readonly rows: Rows,
    readonly iterate: Iterate,
    private readonly jacobian: SparseMatrix,
    /** How far each row's value gives way for a unit change of its multiplier. */
    private readonly compliances: Float64Array,
    private readonly blocks: BlockEquations,
    private readonly factorization: Factorization,
  ) {}

  /** Second-order corrections give other `residuals`. */
  step(barrier: number, residuals = this.iterate.residuals): Step {
    const { rows, jacobian, compliances, blocks, factorization } = this;
    const { firstInequality, firstBound, count } = rows;
    const { point, slacks, duals } = this.iterate;
    const size = point.x.length;
    // The rows' unknowns are the changes of their multipliers, so that the solve's error shrinks with the step.
    const right = new Float64Array(size + firstBound);
    const multipliers = duals.slice(0, count);
    for (let k = 0; k < count; k++) {
      const gap = residuals[k] + (k < firstInequality ? 0 : barrier / duals[k] - slacks[k]);
      if (k < firstBound) right[size + k] = -gap;
      else multipliers[k] += gap / compliances[k];
    }
    const gradient = addTransposedProduct(point.derivatives.gradient.slice(), jacobian, multipliers);
    blocks.addGradient(gradient, barrier, residuals.subarray(count));
    for (let i = 0; i < size; i++) right[i] = -gradient[i];
    for (const i of rows.fixed) right[i] = 0;
    const solution = factorization.solve(right);
    const x = solution.subarray(0, size);

    const change = { slacks: new Float64Array(slacks.length), duals: new Float64Array(duals.length) };
    change.duals.set(solution.subarray(size));
    let { logarithms, primalLength, dualLength } = blocks.complete(
      x,
      barrier,
      residuals.subarray(count),
      change.slacks.subarray(count),
      change.duals.subarray(count),
    );
    const reached = addProduct(residuals.slice(0, count), jacobian, x);
    for (let k = firstInequality; k < count; k++) {
      const slack = (change.slacks[k] = -reached[k]);
      if (k >= firstBound) change.duals[k] = (barrier - duals[k] * slack) / slacks[k] - duals[k];
      logarithms += slack / slacks[k];
      if (slack < 0) primalLength = Math.min(primalLength, (-FILTER.rowFraction * slacks[k]) / slack);
      if (change.duals[k] < 0)
        dualLength = Math.min(dualLength, (-FILTER.rowFraction * duals[k]) / change.duals[k]);
    }
    const slope = dot(point.derivatives.gradient, x) - barrier * logarithms;
    return { x, ...change, slope, primalLength, dualLength };
  }

  /** f − μ(Σ log s + Σ log det S) at any iterate. */
  barrierFunction({ point, slacks }: Iterate, barrier: number): number {
    const { firstInequality, count } = this.rows;
    let logarithms = this.blocks.logarithms(slacks.subarray(count));
    for (let k = firstInequality; k < count; k++) logarithms += Math.log(slacks[k]);
    return point.values.objective - barrier * logarithms;
  }
}
