import { tailNorm } from '../../linalg/block-algebra.js';
import { addProduct, addTransposedProduct, rowRange, type SparseMatrix } from '../../linalg/sparse.js';
import { addScaled, clear, dot } from '../../linalg/vector.js';
import { ConeRows } from './cone-rows.js';
import type { Cone, ReducedVector, RightSide } from './cone.js';
import { determinant, NesterovTodd } from './nesterov-todd.js';
import type { ScaledProblem } from './scaled-problem.js';
import type { Complementary } from './start.js';

/**
 * W⁻² is a multiple of the identity but for two directions. So each cone enters the Newton system through its own
 * rows and two axial rows, their combinations along those directions, all with scalar compliances. That takes linear
 * time, and keeps the small eigenvalue of W², which its entries would lose. The second compliance is negative.
 */
export class SecondOrderCones extends ConeRows implements Cone {
  readonly degree: number;
  /** The problem's rows and then the axial ones, whose values change with each linearization. */
  readonly systemRows: SparseMatrix;
  private readonly starts: Int32Array;
  private readonly scaling: NesterovTodd;
  /** For each entry of a cone's row, its place in the first axial row. */
  private readonly axialPlaces: Int32Array;
  /** Over the cones' rows and the axial rows: the compliances, and the step's right-hand side and solution. */
  private readonly compliance: Float64Array;
  private readonly side: Float64Array;
  private readonly solution: Float64Array;
  /** The predictor's product, in the scaled space. */
  private readonly correction: Float64Array;
  private readonly work: Float64Array;

  constructor(problem: ScaledProblem, start: Complementary<Float64Array>) {
    const { coneStarts, rows } = problem;
    super(problem, start, coneStarts[0], rows.constant.length);
    this.starts = coneStarts.map((row) => row - coneStarts[0]);
    this.degree = coneStarts.length - 1;
    this.scaling = new NesterovTodd(this.starts);
    [this.systemRows, this.axialPlaces] = withAxialRows(rows.coefficients, coneStarts);
    const { length } = this.slack;
    [this.compliance, this.side, this.solution] = [0, 0, 0].map(
      () => new Float64Array(length + 2 * this.degree),
    );
    [this.correction, this.work] = [0, 0].map(() => new Float64Array(length));
  }

  linearize(target: Float64Array, regularization: number): void {
    this.scaling.update(this.slack, this.dual);
    this.writeCompliances(this.compliance, 0);
    this.writeCompliances(target.subarray(this.first), regularization);
    this.writeAxialRows();
  }

  addRightSide({ rows }: ReducedVector, side: RightSide): void {
    if (side.corrected) this.findCorrection();
    this.writeSide(rows.subarray(this.first), side);
  }

  residualProduct({ rows }: ReducedVector): number {
    return dot(this.residual, this.contract(this.work, rows.subarray(this.first)));
  }

  completeStep({ x, rows }: ReducedVector, side: RightSide): void {
    this.writeSide(this.side, side);
    this.solution.set(rows.subarray(this.first));
    this.contract(this.dualStep, this.solution);
    addScaled(clear(this.slackStep), -side.feasibility, this.residual);
    addScaled(this.slackStep, -1, addProduct(clear(this.work), this.rows.coefficients, x));
  }

  addStepError({ x, rows }: ReducedVector, step: Float64Array): void {
    const { side, compliance, solution, systemRows, first } = this;
    const own = rows.subarray(first);
    addTransposedProduct(x, this.rows.coefficients, this.dualStep);
    for (let i = 0; i < own.length; i++) own[i] = -side[i] - compliance[i] * solution[i];
    addProduct(own, rowRange(systemRows, first, systemRows.rows), step);
  }

  amendStep(factor: number, { x, rows }: ReducedVector): void {
    this.contract(this.dualStep, addScaled(this.solution, factor, rows.subarray(this.first)));
    addScaled(this.slackStep, -factor, addProduct(clear(this.work), this.rows.coefficients, x));
  }

  approachRate(shift: number, floor: number): number {
    const { starts, slack, dual, slackStep, dualStep } = this;
    let rate = floor + shift;
    for (let c = 0; c < this.degree; c++) {
      rate = Math.max(rate, rateOf(slack, slackStep, starts[c], starts[c + 1]));
      rate = Math.max(rate, rateOf(dual, dualStep, starts[c], starts[c + 1]));
    }
    return rate - shift;
  }

  admits(length: number): boolean {
    const { starts, work } = this;
    const isInside = (point: Float64Array, step: Float64Array): boolean => {
      work.set(point);
      addScaled(work, length, step);
      for (let c = 0; c < this.degree; c++)
        if (!(work[starts[c]] > tailNorm(work, starts[c], starts[c + 1]))) return false;
      return true;
    };
    return isInside(this.slack, this.slackStep) && isInside(this.dual, this.dualStep);
  }

  private writeCompliances(target: Float64Array, regularization: number): void {
    const { starts, scaling } = this;
    for (let c = 0, axial = this.slack.length; c < this.degree; c++, axial += 2) {
      const across = scaling.sizes[c] ** 2 + regularization;
      const excess = Math.max(scaling.stretches[c] ** 2 - 1, Number.EPSILON);
      for (let i = starts[c]; i < starts[c + 1]; i++) target[i] = across;
      // The axial rows have the length √2.
      target[axial] = 2 * (across / excess + regularization);
      target[axial + 1] = -2 * across * (1 + 1 / excess);
    }
  }

  private writeAxialRows(): void {
    const { starts, axialPlaces } = this;
    const { starts: rowStarts, values } = this.systemRows;
    const { axes } = this.scaling;
    let axial = this.first + this.slack.length;
    values.fill(0, rowStarts[axial]);
    for (let c = 0; c < this.degree; c++, axial += 2) {
      const width = rowStarts[axial + 1] - rowStarts[axial];
      for (let i = starts[c]; i < starts[c + 1]; i++) {
        const isHead = i === starts[c];
        for (let k = rowStarts[this.first + i]; k < rowStarts[this.first + i + 1]; k++) {
          values[axialPlaces[k]] += isHead ? values[k] : -axes[i] * values[k];
          values[axialPlaces[k] + width] += isHead ? values[k] : axes[i] * values[k];
        }
      }
    }
  }

  /** (W⁻¹Δs)∘(WΔy) */
  private findCorrection(): void {
    const { starts, scaling } = this;
    const a = scaling.apply(this.correction, this.slackStep, -1);
    const b = scaling.apply(this.work, this.dualStep, 1);
    for (let c = 0; c < this.degree; c++) {
      const first = starts[c];
      let product = a[first] * b[first];
      for (let i = first + 1; i < starts[c + 1]; i++) {
        product += a[i] * b[i];
        a[i] = a[first] * b[i] + b[first] * a[i];
      }
      a[first] = product;
    }
  }

  private writeSide(
    target: Float64Array,
    { feasibility, centering, complementarity, corrected }: RightSide,
  ): void {
    const { starts, scaling, work, slack, residual } = this;
    clear(work);
    if (corrected) addScaled(work, -1, this.correction);
    for (let c = 0; c < this.degree; c++) work[starts[c]] += centering;
    if (corrected || centering !== 0) scaling.apply(work, scaling.divide(work), 1);
    for (let i = 0; i < work.length; i++)
      target[i] = complementarity * slack[i] - work[i] - feasibility * residual[i];
    for (let c = 0, axial = work.length; c < this.degree; c++, axial += 2) {
      const along = scaling.alongAxis(target, c);
      target[axial] = target[starts[c]] - along;
      target[axial + 1] = target[starts[c]] + along;
    }
  }

  /** Δy, from the multipliers of the cones' rows and of the axial rows. */
  private contract(target: Float64Array, multipliers: Float64Array): Float64Array {
    const { starts } = this;
    const { axes } = this.scaling;
    for (let c = 0, axial = target.length; c < this.degree; c++, axial += 2) {
      const along = multipliers[axial + 1] - multipliers[axial];
      target[starts[c]] = multipliers[starts[c]] + multipliers[axial] + multipliers[axial + 1];
      for (let i = starts[c] + 1; i < starts[c + 1]; i++) target[i] = multipliers[i] + along * axes[i];
    }
    return target;
  }
}

/** Minus the least eigenvalue of the step, in the frame in which the point is the identity. */
function rateOf(point: Float64Array, step: Float64Array, first: number, end: number): number {
  const size = Math.sqrt(determinant(point, first, end));
  let head = point[first] * step[first];
  for (let i = first + 1; i < end; i++) head -= point[i] * step[i];
  head /= size;
  const factor = (head + step[first]) / (point[first] + size);
  let squares = 0;
  for (let i = first + 1; i < end; i++) squares += (step[i] - factor * point[i]) ** 2;
  return (Math.sqrt(squares) - head) / size;
}

/** Appends two rows of zeros over each cone's variables, and finds where in the first each entry goes. */
function withAxialRows(matrix: SparseMatrix, coneStarts: Int32Array): [SparseMatrix, Int32Array] {
  const cones = coneStarts.length - 1;
  let count = matrix.starts[matrix.rows];
  const places = new Int32Array(count);
  const starts = new Int32Array(matrix.rows + 2 * cones + 1);
  const indices = new Int32Array(3 * count - 2 * matrix.starts[coneStarts[0]]);
  const placeOf = new Int32Array(matrix.columns).fill(-1);
  starts.set(matrix.starts);
  indices.set(matrix.indices.subarray(0, count));
  for (let c = 0, row = matrix.rows; c < cones; c++) {
    const first = count;
    for (let k = starts[coneStarts[c]]; k < starts[coneStarts[c + 1]]; k++) {
      if (placeOf[indices[k]] < first) indices[(placeOf[indices[k]] = count++)] = indices[k];
      places[k] = placeOf[indices[k]];
    }
    starts[++row] = count;
    for (let k = first; k < starts[row]; k++) indices[count++] = indices[k];
    starts[++row] = count;
  }
  const values = new Float64Array(count);
  values.set(matrix.values.subarray(0, places.length));
  return [{ rows: starts.length - 1, columns: matrix.columns, starts, indices, values }, places];
}
