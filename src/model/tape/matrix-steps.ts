// The steps that factorize a matrix, with their derivatives by the matrix formulas.
import { transpose, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { symmetricEigen, type SymmetricEigen } from '../../linalg/eigen.js';
import { lu, type Lu } from '../../linalg/lu.js';
import type { OuterProductSum } from '../../linalg/outer-product-sum.js';
import { multiply } from '../../linalg/product.js';
import { sum } from '../../linalg/vector.js';
import { logDeterminant } from '../log-determinant.js';
import { gather } from './int-list.js';
import { byVariable, type Jacobian, type Plan } from './plan.js';
import { LOGDET, SOLVE } from './tape.js';

// Eigenvalues this close, relative to the largest, are one repeated eigenvalue.
const TIED_EIGENVALUES = 1e-12;

/** Makes each step's workspace on first use. */
export class MatrixSteps {
  private readonly steps = new Map<number, MatrixStep>();

  constructor(
    private readonly plan: Plan,
    private readonly values: Float64Array,
    private readonly gradients: Float64Array,
  ) {}

  at(slot: number): MatrixStep {
    let step = this.steps.get(slot);
    if (!step) {
      const kind = this.plan.tape.steps[slot];
      const Step = kind === SOLVE ? SolveStep : kind === LOGDET ? LogdetStep : EigenvaluesStep;
      this.steps.set(slot, (step = new Step(this.plan, this.values, this.gradients, slot)));
    }
    return step;
  }
}

abstract class MatrixStep {
  protected readonly order: number;
  /** The slots of A, and of B after them. */
  protected readonly operands: Int32Array;
  protected readonly jacobian: Jacobian;
  /** A⁻ᵀ where the step was last differentiated; NaN if A is singular. */
  protected inverseTransposed = zeros(0);

  constructor(
    protected readonly plan: Plan,
    protected readonly values: Float64Array,
    protected readonly gradients: Float64Array,
    protected readonly slot: number,
  ) {
    const { starts, left, right, constants } = plan.tape;
    this.order = constants[right[starts[slot]]];
    this.operands = left.subarray(starts[slot], starts[slot + 1]);
    this.jacobian = byVariable(plan, this.operands);
  }

  abstract evaluate(): void;
  abstract differentiate(): void;
  /** Passes the step's weights on to its operands, and adds its own curvature. */
  abstract addCurvature(weights: Float64Array, curvature: OuterProductSum): void;

  /** The values of the operands from `offset` on, as a matrix of `order` rows. */
  protected operand(offset: number, columns: number): DenseMatrix {
    const slots = this.operands.subarray(offset, offset + this.order * columns);
    return { rows: this.order, columns, data: gather(this.values, slots) };
  }

  protected invert(factors: Lu | undefined): void {
    this.inverseTransposed = factors ? transpose(factors.inverse()) : undefinedMatrix(this.order, this.order);
  }

  /** A⁻¹(∂B − ∂A·X) by the k-th variable of the Jacobian. Most rows of the bracket are usually zero. */
  protected solutionSlope(k: number, solution: DenseMatrix): Float64Array {
    const { order, gradients } = this;
    const { starts, entries, places } = this.jacobian;
    const { columns, data } = solution;
    const bracket = new Float64Array(data.length);
    const touched = new Set<number>();
    for (let e = starts[k]; e < starts[k + 1]; e++) {
      const slope = gradients[places[e]];
      const inRightSide = entries[e] - order * order;
      const row = Math.floor(inRightSide >= 0 ? inRightSide / columns : entries[e] / order);
      touched.add(row);
      if (inRightSide >= 0) bracket[inRightSide] += slope;
      else addRow(bracket, row, -slope, data, entries[e] % order, columns);
    }
    const result = new Float64Array(data.length);
    const inverse = this.inverseTransposed.data;
    for (const row of touched) {
      for (let i = 0; i < order; i++) addRow(result, i, inverse[row * order + i], bracket, row, columns);
    }
    return result;
  }

  /** Adds factor·⟨∂A, matrix⟩ by each variable to the row and the column of the k-th variable. */
  protected addPairings(curvature: OuterProductSum, k: number, factor: number, matrix: Float64Array): void {
    const { starts, entries, places, variables } = this.jacobian;
    const row = { indices: variables, values: new Float64Array(variables.length) };
    for (let other = 0; other < variables.length; other++) {
      let sum = 0;
      for (let e = starts[other]; e < starts[other + 1] && entries[e] < matrix.length; e++) {
        sum += this.gradients[places[e]] * matrix[entries[e]];
      }
      row.values[other] = sum;
    }
    curvature.addToRow(variables[k], row, 0, variables.length, factor);
  }

  /** Makes ⟨∂A, slopes⟩ the gradient of the step's own slot. */
  protected setGradient(ranks: Int32Array, slopes: DenseMatrix): void {
    const { starts, entries, places } = this.jacobian;
    const first = this.plan.sparsity.starts[this.slot];
    ranks.forEach((rank, place) => {
      let sum = 0;
      for (let e = starts[rank]; e < starts[rank + 1]; e++)
        sum += this.gradients[places[e]] * slopes.data[entries[e]];
      this.gradients[first + place] = sum;
    });
  }

  /** For each place in the step's gradient, the number of its variable in the Jacobian. */
  protected ranks(): Int32Array {
    const { starts, variables } = this.plan.sparsity;
    const rankOf = new Map(Array.from(this.jacobian.variables, (variable, rank) => [variable, rank]));
    return variables.subarray(starts[this.slot], starts[this.slot + 1]).map((v) => rankOf.get(v) as number);
  }
}

/** X = A⁻¹B. Every entry of X has the sparsity of the step's own slot. */
class SolveStep extends MatrixStep {
  private readonly columns = this.operands.length / this.order - this.order;
  private readonly variableRanks = this.ranks();
  private factors?: Lu;

  evaluate(): void {
    const { order, columns } = this;
    this.factors = lu(this.operand(0, order));
    const solution = this.factors?.solveMatrix(this.operand(order * order, columns));
    this.values.set((solution ?? undefinedMatrix(order, columns)).data, this.slot + 1);
  }

  differentiate(): void {
    this.invert(this.factors);
    const solution = this.solutionPart(this.values);
    const first = this.plan.sparsity.starts[this.slot + 1];
    const count = this.variableRanks.length;
    this.variableRanks.forEach((rank, place) => {
      const slope = this.solutionSlope(rank, solution);
      for (let e = 0; e < slope.length; e++) this.gradients[first + e * count + place] = slope[e];
    });
  }

  // With Z = A⁻ᵀ·(weights of X), B gets Z, A gets −Z·Xᵀ, and the curvature is −2⟨Z, ∂A·∂X⟩.
  addCurvature(weights: Float64Array, curvature: OuterProductSum): void {
    const own = this.solutionPart(weights);
    if (own.data.every((weight) => weight === 0)) return;
    const dual = multiply(this.inverseTransposed, own);
    const onMatrix = multiply(dual, this.solutionPart(this.values), { transposeRight: true }).data;
    this.operands.forEach((slot, e) => {
      weights[slot] += e < onMatrix.length ? -onMatrix[e] : dual.data[e - onMatrix.length];
    });
    const slope = zeros(this.order, this.columns);
    const first = this.plan.sparsity.starts[this.slot + 1];
    const count = this.variableRanks.length;
    this.variableRanks.forEach((rank, place) => {
      for (let e = 0; e < slope.data.length; e++) slope.data[e] = this.gradients[first + e * count + place];
      this.addPairings(curvature, rank, -1, multiply(dual, slope, { transposeRight: true }).data);
    });
  }

  private solutionPart(perSlot: Float64Array): DenseMatrix {
    const { order: rows, columns, slot } = this;
    return { rows, columns, data: perSlot.subarray(slot + 1, slot + 1 + rows * columns) };
  }
}

class LogdetStep extends MatrixStep {
  private readonly variableRanks = this.ranks();

  evaluate(): void {
    this.values[this.slot] = logDeterminant(this.operand(0, this.order));
  }

  // The slope is ⟨∂A, A⁻ᵀ⟩.
  differentiate(): void {
    this.invert(Number.isNaN(this.values[this.slot]) ? undefined : lu(this.operand(0, this.order)));
    this.setGradient(this.variableRanks, this.inverseTransposed);
  }

  // The curvature is ⟨∂A, ∂(A⁻ᵀ)⟩.
  addCurvature(weights: Float64Array, curvature: OuterProductSum): void {
    const weight = weights[this.slot];
    if (weight === 0) return;
    this.operands.forEach((slot, e) => (weights[slot] += weight * this.inverseTransposed.data[e]));
    const inverse = transpose(this.inverseTransposed);
    for (const rank of this.variableRanks) {
      const slope = transpose({ ...inverse, data: this.solutionSlope(rank, inverse) });
      this.addPairings(curvature, rank, weight / 2, slope.data);
    }
  }
}

/** The sum of the largest eigenvalues. Where the last of them is repeated, the slope is that of one side. */
class EigenvaluesStep extends MatrixStep {
  private readonly variableRanks = this.ranks();
  private readonly count = this.values[this.plan.tape.right[this.plan.tape.starts[this.slot] + 1]];
  private eigen?: SymmetricEigen;
  /** The eigenvectors of the sum, as rows, and the projector on them. */
  private top = zeros(0);
  private projector = zeros(0);

  evaluate(): void {
    this.eigen = symmetricEigen(this.operand(0, this.order));
    this.values[this.slot] = sum(this.eigen.values.subarray(-this.count));
  }

  differentiate(): void {
    const { order, count } = this;
    this.top = { rows: count, columns: order, data: this.eigen!.vectors.data.subarray(-count * order) };
    this.projector = multiply(this.top, this.top, { transposeLeft: true });
    this.setGradient(this.variableRanks, this.projector);
  }

  // The curvature is 2·Σ (vᵢᵀ·∂A·vⱼ)²/(λᵢ − λⱼ), over the i that are in the sum and the j that are not.
  addCurvature(weights: Float64Array, curvature: OuterProductSum): void {
    const weight = weights[this.slot];
    if (weight === 0) return;
    this.operands.forEach((slot, e) => (weights[slot] += weight * this.projector.data[e]));
    const { order, count, top } = this;
    const { values, vectors } = this.eigen!;
    const { starts, entries, places } = this.jacobian;
    const tie = TIED_EIGENVALUES * Math.max(-values[0], values[order - 1]);
    for (const rank of this.variableRanks) {
      const slope = zeros(order);
      for (let e = starts[rank]; e < starts[rank + 1]; e++)
        slope.data[entries[e]] = this.gradients[places[e]];
      const turn = multiply(multiply(top, slope), vectors, { transposeRight: true });
      turn.data.forEach((coupling, e) => {
        const gap = values[order - count + Math.floor(e / order)] - values[e % order];
        turn.data[e] = e % order < order - count && gap > tie ? coupling / gap : 0;
      });
      this.addPairings(
        curvature,
        rank,
        weight,
        multiply(top, multiply(turn, vectors), { transposeLeft: true }).data,
      );
    }
  }
}

function undefinedMatrix(rows: number, columns: number): DenseMatrix {
  return { rows, columns, data: new Float64Array(rows * columns).fill(NaN) };
}

function addRow(
  target: Float64Array,
  targetRow: number,
  factor: number,
  source: Float64Array,
  sourceRow: number,
  columns: number,
): void {
  for (let j = 0; j < columns; j++)
    target[targetRow * columns + j] += factor * source[sourceRow * columns + j];
}
