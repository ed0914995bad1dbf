import { Blocks, type Factored, type Inverted } from '../../../../bindings/blocks.js';
import type { Doubles, Workspace } from '../../../../bindings/workspace.js';
import type { SymmetricMap } from '../../../linalg/symmetric-map.js';
import { FILTER } from '../parameters.js';

/**
 * The Newton equations of all blocks at one iterate, on lists of their entries: R + DG·Δx + ΔS = 0 and
 * Y + ΔY = μS⁻¹ − W(ΔS), where W(D) is the symmetric part of S⁻¹DY.
 */
export class BlockEquations {
  private readonly algebra: Blocks;
  private readonly slack: Inverted;
  private readonly dual: Factored;
  private readonly change: Doubles;
  private readonly product: Doubles;
  private readonly result: Doubles;

  constructor(
    private readonly workspace: Workspace,
    private readonly maps: readonly SymmetricMap[],
    variableCount: number,
    slacks: Float64Array,
    duals: Float64Array,
  ) {
    const algebra = (this.algebra = new Blocks(workspace, maps, variableCount));
    const factored = (entries: Float64Array): Factored => {
      const factors = workspace.doubles(entries);
      algebra.cholesky(factors);
      return { matrices: workspace.doubles(entries), factors };
    };
    this.slack = { ...factored(slacks), inverses: algebra.vector() };
    this.dual = factored(duals);
    algebra.invert(this.slack);
    [this.change, this.product, this.result] = [algebra.vector(), algebra.vector(), algebra.vector()];
  }

  /** Each block's Schur complement on its own variables, as a lower triangle by rows. */
  cliques(): Float64Array {
    const cliques = this.workspace.doubles(
      this.maps.reduce((sum, { variables: { length } }) => sum + (length * (length + 1)) / 2, 0),
    );
    this.algebra.writeSchurCliques(cliques, this.slack.inverses, this.dual.matrices);
    return cliques.read();
  }

  /** Adds the gradient of ⟨Y, G⟩ for the multipliers that would result if x did not move. */
  addGradient(target: Float64Array, barrier: number, residuals: Float64Array): void {
    this.change.view.set(residuals);
    this.algebra.addAdjoint(target, 1, this.multipliers(barrier, 1));
  }

  /** Writes ΔS and ΔY, and gives the change in Σ log det S and the longest steps that S and Y allow. */
  complete(
    x: Float64Array,
    barrier: number,
    residuals: Float64Array,
    slacks: Float64Array,
    duals: Float64Array,
  ): { logarithms: number; primalLength: number; dualLength: number } {
    const { algebra, change, result, slack, dual } = this;
    const fraction = FILTER.blockFraction;
    change.view.set(residuals);
    algebra.addImage(change, 1, x);
    algebra.combine(change, -1, change);
    algebra.combine(result, 1, this.multipliers(barrier, -1), -1, dual.matrices);
    slacks.set(change.view);
    duals.set(result.view);
    return {
      logarithms: algebra.dot(slack.inverses, change),
      primalLength: fraction / algebra.approachRate(slack, change, 0, fraction),
      dualLength: fraction / algebra.approachRate(dual, result, 0, fraction),
    };
  }

  /** Σ log det S for other slacks, or NaN if one is not positive definite. */
  logarithms(slacks: Float64Array): number {
    const { algebra, product } = this;
    product.view.set(slacks);
    if (!algebra.cholesky(product)) return NaN;
    const factors = product.view;
    let sum = 0;
    this.maps.forEach(({ order }, j) => {
      for (let i = 0; i < order; i++) sum += 2 * Math.log(factors[algebra.offsets[j] + i * (order + 1)]);
    });
    return sum;
  }

  /** μS⁻¹ + sign·W(change) */
  private multipliers(barrier: number, sign: number): Doubles {
    const { algebra, product, result, slack } = this;
    algebra.multiply(product, this.change, this.dual.matrices);
    algebra.symmetricSolve(result, slack, product);
    algebra.combine(result, sign, result, barrier, slack.inverses);
    return result;
  }
}
