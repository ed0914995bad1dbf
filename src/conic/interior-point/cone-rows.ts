import { newDoubles } from '../../../bindings/arrays.js';
import { addProduct, addTransposedProduct, rowRange } from '../../linalg/sparse.js';
import { addScaled, dot, normInf } from '../../linalg/vector.js';
import type { AffineRows } from '../problem.js';
import type { ScaledProblem } from './scaled-problem.js';
import type { Complementary } from './start.js';

/** What the cones of vectors have in common: a range of the problem's rows, with slacks and multipliers. */
export abstract class ConeRows {
  protected readonly rows: AffineRows;
  protected readonly slack: Float64Array;
  protected readonly dual: Float64Array;
  protected readonly residual: Float64Array;
  protected readonly slackStep: Float64Array;
  protected readonly dualStep: Float64Array;

  /** Works in the arrays of `start`. */
  constructor(
    protected readonly problem: ScaledProblem,
    start: Complementary<Float64Array>,
    protected readonly first: number,
    end: number,
  ) {
    const { constant, coefficients } = problem.rows;
    const isAll = end - first === constant.length;
    const part = (values: Float64Array): Float64Array => (isAll ? values : values.subarray(first, end));
    this.rows = { constant: part(constant), coefficients: rowRange(coefficients, first, end) };
    this.slack = part(start.slack);
    this.dual = part(start.dual);
    this.residual = newDoubles(end - first);
    this.slackStep = newDoubles(end - first);
    this.dualStep = newDoubles(end - first);
  }

  get complementarity(): number {
    return dot(this.slack, this.dual);
  }

  get dualValue(): number {
    return dot(this.rows.constant, this.dual);
  }

  get rowResidual(): number {
    return normInf(this.residual);
  }

  updateResidual(x: Float64Array, adjoint: Float64Array): void {
    this.residual.set(this.rows.constant);
    addProduct(addScaled(this.residual, 1, this.slack), this.rows.coefficients, x);
    addTransposedProduct(adjoint, this.rows.coefficients, this.dual);
  }

  relativeResidual(x: Float64Array): number {
    const { residual, first } = this;
    const { constant, coefficients } = this.rows;
    const { starts, indices, values } = coefficients;
    const { rows: factors, primalUnit } = this.problem.scaling;
    let largest = 0;
    for (let i = 0; i < residual.length; i++) {
      let size = Math.max(Math.min(1, factors[first + i] / primalUnit), Math.abs(constant[i]));
      for (let k = starts[i]; k < starts[i + 1]; k++)
        size = Math.max(size, Math.abs(values[k] * x[indices[k]]));
      largest = Math.max(largest, Math.abs(residual[i]) / size);
    }
    return largest;
  }

  rayResidual(): number {
    let largest = 0;
    for (let i = 0; i < this.residual.length; i++)
      largest = Math.max(largest, Math.abs(this.residual[i] - this.rows.constant[i]));
    return largest;
  }

  advance(length: number): void {
    addScaled(this.slack, length, this.slackStep);
    addScaled(this.dual, length, this.dualStep);
  }
}
