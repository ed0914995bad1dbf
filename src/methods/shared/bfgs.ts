import { checkMemory } from '../../base/limits.js';
import { type DenseMatrix, identity, multiplyVector } from '../../linalg/dense.js';
import { addScaled, difference, dot, scaled } from '../../linalg/vector.js';
import { lagrangianGradient } from '../../problem/lagrangian.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';

// Powell's choice: an update keeps at least this share of the curvature along the step.
const KEPT_CURVATURE = 0.2;
// The model and its update.
const COPIES = 2;

/** Powell's damped BFGS model of the Lagrangian's Hessian. It stays positive definite. */
export class DampedBfgs {
  matrix: DenseMatrix;

  /** With `selfScaling` the first update also sets the size of the initial multiple of the identity. */
  constructor(
    order: number,
    private selfScaling = false,
    diagonal = 1,
  ) {
    checkMemory(COPIES * 8 * order ** 2, 'without exact second derivatives, the BFGS matrices');
    this.matrix = identity(order, diagonal);
  }

  update(from: Point, to: Point, multipliers: Multipliers, objectiveWeight = 1): void {
    const step = difference(to.x, from.x);
    let change = difference(
      lagrangianGradient(to.derivatives, objectiveWeight, multipliers),
      lagrangianGradient(from.derivatives, objectiveWeight, multipliers),
    );
    let measured = dot(step, change);
    if (this.selfScaling && measured > 0) this.matrix = identity(step.length, measured / dot(step, step));
    this.selfScaling = false;
    const image = multiplyVector(this.matrix, step);
    const modelled = dot(step, image);
    if (!(modelled > 0) || !Number.isFinite(measured)) return;
    if (measured < KEPT_CURVATURE * modelled) {
      const share = ((1 - KEPT_CURVATURE) * modelled) / (modelled - measured);
      change = addScaled(scaled(share, change), 1 - share, image);
      measured = KEPT_CURVATURE * modelled;
    }
    const order = step.length;
    const data = this.matrix.data.slice();
    for (let i = 0; i < order; i++) {
      for (let j = 0; j < order; j++) {
        data[i * order + j] += (change[i] * change[j]) / measured - (image[i] * image[j]) / modelled;
      }
    }
    this.matrix = { rows: order, columns: order, data };
  }
}
