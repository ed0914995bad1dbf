import { newDoubles } from '../../../bindings/arrays.js';
import { addProduct, addTransposedProduct } from '../../linalg/sparse.js';
import { dot } from '../../linalg/vector.js';
import { ConeRows } from './cone-rows.js';
import type { Cone, ReducedVector, RightSide } from './cone.js';
import type { ScaledProblem } from './scaled-problem.js';
import type { Complementary } from './start.js';

/** The scalar constraints, which are the first rows. An equality has s = 0 and a free multiplier. */
export class Orthant extends ConeRows implements Cone {
  readonly degree: number;
  /** s/y: how far a row gives way as its multiplier grows. */
  private readonly compliance: Float64Array;
  private readonly firstInequality: number;

  constructor(problem: ScaledProblem, start: Complementary<Float64Array>) {
    super(problem, start, 0, problem.coneStarts[0]);
    this.firstInequality = problem.equalityCount;
    this.degree = this.slack.length - problem.equalityCount;
    this.compliance = newDoubles(this.slack.length);
  }

  /** The system regularizes those of these rows that it does not eliminate. */
  linearize(target: Float64Array): void {
    const { slack, dual, compliance } = this;
    for (let i = this.firstInequality; i < slack.length; i++) compliance[i] = slack[i] / dual[i];
    target.set(compliance);
  }

  addRightSide({ rows }: ReducedVector, side: RightSide): void {
    const { residual } = this;
    for (let i = 0; i < residual.length; i++) rows[i] = -side.feasibility * residual[i];
    for (let i = this.firstInequality; i < residual.length; i++) rows[i] -= this.freeSlackStep(i, side);
  }

  residualProduct({ rows }: ReducedVector): number {
    return dot(this.residual, rows);
  }

  completeStep({ rows }: ReducedVector, side: RightSide): void {
    const { slackStep, dualStep, compliance } = this;
    for (let i = 0; i < dualStep.length; i++) {
      if (i >= this.firstInequality) slackStep[i] = this.freeSlackStep(i, side) - compliance[i] * rows[i];
      dualStep[i] = rows[i];
    }
  }

  addStepError({ x, rows }: ReducedVector, step: Float64Array, feasibility: number): void {
    const { slackStep, residual } = this;
    addTransposedProduct(x, this.rows.coefficients, this.dualStep);
    for (let i = 0; i < residual.length; i++) rows[i] = slackStep[i] + feasibility * residual[i];
    addProduct(rows, this.rows.coefficients, step);
  }

  amendStep(factor: number, { rows }: ReducedVector): void {
    const { slackStep, dualStep, compliance } = this;
    for (let i = 0; i < dualStep.length; i++) {
      dualStep[i] += factor * rows[i];
      slackStep[i] -= factor * compliance[i] * rows[i];
    }
  }

  approachRate(shift: number, floor: number): number {
    const { slack, dual, slackStep, dualStep } = this;
    let rate = floor;
    for (let i = this.firstInequality; i < slack.length; i++)
      rate = Math.max(rate, -slackStep[i] / slack[i] - shift, -dualStep[i] / dual[i] - shift);
    return rate;
  }

  /** The rate is exact. */
  admits(): boolean {
    return true;
  }

  /** The slack's step if the multiplier stood still. */
  private freeSlackStep(i: number, { centering, complementarity, corrected }: RightSide): number {
    const product = corrected ? centering - this.slackStep[i] * this.dualStep[i] : centering;
    return product / this.dual[i] - complementarity * this.slack[i];
  }
}
