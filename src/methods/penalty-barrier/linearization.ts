import { type DenseMatrix, identity, trace, zeros } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { addSchurComplement } from '../../linalg/schur-complement.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import { addAdjoint, addImage, type SymmetricMap } from '../../linalg/symmetric-map.js';
import { scaled } from '../../linalg/vector.js';
import type { BlockSlack, State } from './subproblem.js';
import { combination, symmetricProduct } from '../shared/symmetric.js';

/** One block's part of the Newton equations, with SY = μI linearized as Y + ΔY = μS⁻¹ − sym(S⁻¹·ΔS·Y). */
export class LinearizedBlock {
  /** S⁻¹. */
  readonly inverse: DenseMatrix;
  /** The derivative of tr Y in x. */
  readonly coupling: Float64Array;
  /** How fast tr Y falls as the shift grows. */
  readonly traceSlope: number;

  constructor(
    readonly derivative: SymmetricMap,
    slack: BlockSlack,
    readonly multiplier: DenseMatrix,
    variables: number,
  ) {
    this.inverse = slack.factor.inverse();
    const response = symmetricProduct(this.inverse, multiplier);
    this.coupling = addAdjoint(new Float64Array(variables), derivative, response);
    this.traceSlope = trace(response);
  }

  /** How much Y falls when S grows by `change`. */
  response(change: DenseMatrix): DenseMatrix {
    return symmetricProduct(multiply(this.inverse, change), this.multiplier);
  }

  /** ΔS. */
  slackChange(direction: Float64Array, shiftChange: number): DenseMatrix {
    return addImage(identity(this.derivative.order, shiftChange), this.derivative, scaled(-1, direction));
  }
}

/** The costly parts of the Newton equations at an iterate, which hold for any parameters of the subproblem. */
export interface Linearization {
  readonly jacobian: SparseMatrix;
  readonly blocks: readonly LinearizedBlock[];
  /** The Lagrangian's Hessian plus the blocks' Schur complement. */
  readonly curvature: DenseMatrix;
}

export function linearize({ subproblem, primal, dual }: State, hessian: DenseMatrix): Linearization {
  const { point } = primal;
  const maps = point.derivatives.blocks;
  const blocks = maps.map(
    (map, j) => new LinearizedBlock(map, primal.blocks[j], dual.blocks[j], hessian.rows),
  );
  const inverses = blocks.map(({ inverse }) => inverse);
  const schurComplement = addSchurComplement(zeros(hessian.rows), maps, inverses, dual.blocks);
  return {
    jacobian: subproblem.rows.jacobian(point),
    blocks,
    curvature: combination(schurComplement, 1, hessian),
  };
}
