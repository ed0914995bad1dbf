import { newDoubles } from '../../../bindings/arrays.js';
import { type DenseMatrix, identity, scaledMatrix, trace } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import { addAdjoint, addImage, type SymmetricMap } from '../../linalg/symmetric-map.js';
import type { Symmetric } from '../../linalg/symmetric.js';
import type { BlockSlack, State } from './subproblem.js';
import { symmetricProduct } from '../shared/symmetric.js';

/** One block's part of the Newton equations, with SY = μI linearized as Y + ΔY = μS⁻¹ − sym(S⁻¹·ΔS·Y). */
class LinearizedBlock {
  /** S⁻¹. */
  readonly inverse: DenseMatrix;
  /** The derivative of tr Y in each of the block's own variables. */
  readonly coupling: Float64Array;
  /** How fast tr Y falls as the shift grows. */
  readonly traceSlope: number;

  constructor(
    readonly derivative: SymmetricMap,
    slack: BlockSlack,
    readonly multiplier: DenseMatrix,
    /** All zero, before and after. */
    scratch: Float64Array,
  ) {
    this.inverse = slack.factor.inverse();
    const response = symmetricProduct(this.inverse, multiplier);
    addAdjoint(scratch, derivative, response);
    this.coupling = newDoubles(derivative.variables.length);
    derivative.variables.forEach((variable, k) => {
      this.coupling[k] = scratch[variable];
      scratch[variable] = 0;
    });
    this.traceSlope = trace(response);
  }

  /** How much Y falls when S grows by `change`. */
  response(change: DenseMatrix): DenseMatrix {
    return symmetricProduct(multiply(this.inverse, change), this.multiplier);
  }

  /** ΔS. */
  slackChange(direction: Float64Array, shiftChange: number): DenseMatrix {
    return scaledMatrix(
      -1,
      addImage(identity(this.derivative.order, -shiftChange), this.derivative, direction),
    );
  }
}

/** The costly parts of the Newton equations at an iterate, which hold for any parameters of the subproblem. */
export interface Linearization {
  readonly jacobian: SparseMatrix;
  readonly blocks: readonly LinearizedBlock[];
  readonly hessian: Symmetric;
}

export function linearize({ subproblem, primal, dual }: State, hessian: Symmetric): Linearization {
  const { point } = primal;
  const scratch = new Float64Array(hessian.rows);
  const blocks = point.derivatives.blocks.map(
    (map, j) => new LinearizedBlock(map, primal.blocks[j], dual.blocks[j], scratch),
  );
  return { jacobian: subproblem.rows.jacobian(point), blocks, hessian };
}
