import { rowOf, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { toDense } from '../../linalg/symmetric.js';
import type { Node } from '../../model/graph/node.js';
import { TapeBuilder } from '../../model/tape/builder.js';
import { Evaluator } from '../../model/tape/evaluator.js';
import { weightedHessian } from '../../model/tape/hessian.js';
import { lower } from '../../model/tape/lower.js';
import { makePlan } from '../../model/tape/plan.js';

/** Scalar functions of the parameters, with the model language's exact derivatives. */
export class Coefficients {
  private readonly slots: Int32Array;
  private readonly evaluator: Evaluator;

  constructor(nodes: readonly Node[], parameterCount: number) {
    const builder = new TapeBuilder(parameterCount, 0);
    const slotsOf = lower(nodes, builder, parameterCount);
    this.slots = Int32Array.from(nodes, (node) => slotsOf(node)[0]);
    this.evaluator = new Evaluator(
      makePlan(builder.build(), [this.slots], 'derivatives'),
      new Float64Array(0),
    );
  }

  /** For each parameter, whether one of the functions depends on it. */
  get used(): Uint8Array {
    return this.evaluator.plan.used;
  }

  values(x: Float64Array): Float64Array {
    this.evaluator.moveTo(x);
    return Float64Array.from(this.slots, (slot) => this.evaluator.values[slot]);
  }

  jacobian(x: Float64Array): DenseMatrix {
    this.evaluator.differentiateAt(x);
    const { starts, variables } = this.evaluator.plan.sparsity;
    const jacobian = zeros(this.slots.length, x.length);
    this.slots.forEach((slot, k) => {
      const row = rowOf(jacobian, k);
      for (let p = starts[slot]; p < starts[slot + 1]; p++) row[variables[p]] = this.evaluator.gradients[p];
    });
    return jacobian;
  }

  /** The Hessian of a weighted sum of the functions. */
  curvature(x: Float64Array, weights: Float64Array): DenseMatrix {
    this.evaluator.differentiateAt(x);
    const bySlot = new Float64Array(this.evaluator.values.length);
    this.slots.forEach((slot, k) => (bySlot[slot] += weights[k]));
    return toDense(weightedHessian(this.evaluator, bySlot));
  }
}
