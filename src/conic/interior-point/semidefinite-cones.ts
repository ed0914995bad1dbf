import { newDoubles } from '../../../bindings/arrays.js';
import { Blocks, type Factored, type Inverted } from '../../../bindings/blocks.js';
import type { Doubles, Integers, Workspace } from '../../../bindings/workspace.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import { clear, dot, normInf } from '../../linalg/vector.js';
import type { Cone, ReducedVector, RightSide } from './cone.js';
import type { ScaledProblem } from './scaled-problem.js';
import type { Complementary } from './start.js';

// A relative residual this small is not worth the two products that it would cost in each iteration.
const ROUNDING = 1e-14;

/** The matrix M with Mᵢⱼ = ⟨Aᵢ, W(Aⱼ)⟩, which eliminating the multipliers' steps leaves in the Newton system. */
export interface SchurComplement {
  /** To the lower triangle of a dense matrix, in which each variable has the given place. */
  addTo(target: Doubles, size: number, places: Integers): void;
  /** Each block's part in its own variables, as a lower triangle by rows. */
  writeCliques(target: Doubles): void;
  /** target += M·x, with the digits that forming M loses. */
  addProduct(target: Float64Array, x: Float64Array): void;
}

/**
 * The matrix inequalities C + Σ xᵢAᵢ + S = 0. YS is linearized as by
 * Helmberg, Rendl, Vanderbei and Wolkowicz, Kojima, Shindoh and Hara, and Monteiro: with W(D) the symmetric part
 * of S⁻¹DY, the steps have ΔY + W(ΔS) given. That needs no eigenvectors, and gains from zeros in ΔS.
 */
export class SemidefiniteCones implements Cone, SchurComplement {
  readonly degree: number;
  readonly rowResidual = 0;
  private readonly algebra: Blocks;
  private readonly dual: Factored;
  private readonly keptDuals: Doubles;
  private readonly slack: Inverted;
  private readonly constant: Doubles;
  /** Zero where slacks, their steps and residuals always are. */
  private readonly pattern: Doubles;
  private readonly residual: Doubles;
  private readonly slackStep: Doubles;
  private readonly dualStep: Doubles;
  /** W(residual) on the pattern, and its inner products with the Aᵢ. */
  private readonly weightedResidual: Doubles;
  private readonly residualAdjoint: Float64Array;
  private readonly product: Doubles;
  private readonly work: Doubles;
  /** One number for each block. */
  private readonly sizes: Doubles;
  private readonly slackSizes: Doubles;
  private readonly leastSizes: number[];
  private isFeasible = true;
  /** ⟨residual, ΔY⟩ for the last right-hand side, if x stood still. */
  private productAtRest = 0;

  constructor(
    private readonly problem: ScaledProblem,
    start: readonly Complementary<DenseMatrix>[],
    workspace: Workspace,
  ) {
    const { blocks, linear, scaling } = problem;
    const maps = blocks.map((block) => block.coefficients);
    const algebra = (this.algebra = new Blocks(workspace, maps, linear.length));
    this.degree = maps.reduce((sum, map) => sum + map.order, 0);
    this.constant = algebra.vector(blocks.map((block) => block.constant));
    this.slack = {
      matrices: algebra.vector(start.map(({ slack }) => slack)),
      factors: algebra.vector(),
      inverses: algebra.vector(),
    };
    this.dual = { matrices: algebra.vector(start.map(({ dual }) => dual)), factors: algebra.vector() };
    this.keptDuals = algebra.vector();
    this.pattern = algebra.vector();
    this.residual = algebra.vector();
    this.slackStep = algebra.vector();
    this.dualStep = algebra.vector();
    this.weightedResidual = algebra.vector();
    this.product = algebra.vector();
    this.work = algebra.vector();
    this.residualAdjoint = newDoubles(linear.length);
    this.sizes = workspace.doubles(blocks.length);
    this.slackSizes = workspace.doubles(blocks.length);
    algebra.magnitudes(this.sizes, this.constant);
    this.leastSizes = scaling.blocks.map((factors, j) => {
      const originalUnit =
        factors.reduce((least, factor) => Math.min(least, factor ** 2), Infinity) / scaling.primalUnit;
      return Math.max(this.sizes.view[j], Math.min(1, originalUnit));
    });
    algebra.markPattern(this.pattern, this.constant, this.slack.matrices);
    this.admits(0);
  }

  get complementarity(): number {
    return this.algebra.dot(this.slack.matrices, this.dual.matrices);
  }

  get dualValue(): number {
    return this.algebra.dot(this.constant, this.dual.matrices);
  }

  keepDuals(): void {
    this.algebra.combine(this.keptDuals, 1, this.dual.matrices);
  }

  readDuals(which: 'current' | 'kept'): DenseMatrix[] {
    const vector = which === 'kept' ? this.keptDuals : this.dual.matrices;
    return this.problem.blocks.map(({ constant: { rows } }, j) => {
      return { rows, columns: rows, data: vector.part(this.algebra.offsets[j], rows * rows).read() };
    });
  }

  updateResidual(x: Float64Array, adjoint: Float64Array): void {
    this.algebra.combine(this.residual, 1, this.constant, 1, this.slack.matrices);
    this.algebra.addImage(this.residual, 1, x);
    this.algebra.addAdjoint(adjoint, 1, this.dual.matrices);
  }

  relativeResidual(): number {
    this.algebra.magnitudes(this.sizes, this.residual);
    this.algebra.magnitudes(this.slackSizes, this.slack.matrices);
    const sizes = this.sizes.view;
    const slackSizes = this.slackSizes.view;
    let largest = 0;
    for (let j = 0; j < sizes.length; j++)
      largest = Math.max(largest, sizes[j] / Math.max(this.leastSizes[j], slackSizes[j]));
    return largest;
  }

  rayResidual(): number {
    this.algebra.combine(this.work, 1, this.residual, -1, this.constant);
    this.algebra.magnitudes(this.sizes, this.work);
    return normInf(this.sizes.view);
  }

  linearize(): void {
    const { algebra, residual, weightedResidual } = this;
    algebra.invert(this.slack);
    // Only after a feasible start: otherwise a slack with huge entries can make a real residual look small.
    this.isFeasible &&= this.relativeResidual() <= ROUNDING;
    if (!this.isFeasible) {
      algebra.multiply(this.product, residual, this.dual.matrices);
      algebra.symmetricSolve(weightedResidual, this.slack, this.product, this.pattern);
    } else {
      algebra.clear(residual);
      algebra.clear(weightedResidual);
    }
    algebra.addAdjoint(clear(this.residualAdjoint), 1, weightedResidual);
  }

  addTo(target: Doubles, size: number, places: Integers): void {
    this.algebra.addSchurComplement(target, size, this.slack.inverses, this.dual.matrices, places);
  }

  writeCliques(target: Doubles): void {
    this.algebra.writeSchurCliques(target, this.slack.inverses, this.dual.matrices);
  }

  addRightSide({ x }: ReducedVector, side: RightSide): void {
    const { algebra, work } = this;
    if (side.corrected) {
      algebra.multiply(this.product, this.slackStep, this.dualStep);
      algebra.symmetricSolve(work, this.slack, this.product, this.pattern);
      algebra.combine(work, -1, work, side.centering, this.slack.inverses);
      algebra.combine(work, 1, work, -side.complementarity, this.dual.matrices);
    } else
      algebra.combine(work, side.centering, this.slack.inverses, -side.complementarity, this.dual.matrices);
    algebra.combine(work, 1, work, side.feasibility, this.weightedResidual);
    algebra.addAdjoint(x, -1, work);
    this.productAtRest = algebra.dot(this.residual, work);
  }

  residualProduct({ x }: ReducedVector): number {
    return this.productAtRest + dot(this.residualAdjoint, x);
  }

  completeStep({ x: step }: ReducedVector, side: RightSide): void {
    const { algebra, slackStep, dualStep } = this;
    algebra.combine(slackStep, -side.feasibility, this.residual);
    algebra.addImage(slackStep, -1, step);
    algebra.multiply(this.product, slackStep, this.dual.matrices, side.corrected ? 1 : 0);
    algebra.symmetricSolve(dualStep, this.slack, this.product);
    algebra.combine(dualStep, -1, dualStep, side.centering, this.slack.inverses);
    algebra.combine(dualStep, 1, dualStep, -side.complementarity, this.dual.matrices);
  }

  amendStep(factor: number, { x: change }: ReducedVector): void {
    const { algebra, work } = this;
    algebra.clear(work);
    algebra.addImage(work, factor, change);
    algebra.combine(this.slackStep, 1, this.slackStep, -1, work);
    algebra.factoredProduct(work, this.slack, this.dual);
    algebra.combine(this.dualStep, 1, this.dualStep, 1, work);
  }

  addProduct(target: Float64Array, x: Float64Array): void {
    const { algebra, work } = this;
    algebra.clear(work);
    algebra.addImage(work, 1, x);
    algebra.factoredProduct(work, this.slack, this.dual);
    algebra.addAdjoint(target, 1, work);
  }

  addStepError({ x }: ReducedVector): void {
    this.algebra.addAdjoint(x, 1, this.dualStep);
  }

  approachRate(shift: number, floor: number): number {
    const rate = this.algebra.approachRate(this.slack, this.slackStep, shift, floor);
    return this.algebra.approachRate(this.dual, this.dualStep, shift, rate);
  }

  admits(length: number): boolean {
    const { algebra, slack, dual } = this;
    algebra.combine(slack.factors, 1, slack.matrices, length, this.slackStep);
    algebra.combine(dual.factors, 1, dual.matrices, length, this.dualStep);
    return algebra.cholesky(slack.factors) && algebra.cholesky(dual.factors);
  }

  advance(length: number): void {
    const { algebra, slack, dual } = this;
    algebra.combine(slack.matrices, 1, slack.matrices, length, this.slackStep);
    algebra.combine(dual.matrices, 1, dual.matrices, length, this.dualStep);
  }
}
