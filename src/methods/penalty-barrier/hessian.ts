import type { Symmetric } from '../../linalg/symmetric.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';
import { DampedBfgs } from '../shared/bfgs.js';
import { exactHessian } from '../shared/exact-hessian.js';

/** The Lagrangian's Hessian at successive iterates: exact where the problem has one, and quasi-Newton elsewhere. */
export class HessianModel {
  private bfgs?: DampedBfgs;
  private last?: Point;

  at(point: Point, multipliers: Multipliers): Symmetric {
    const { last } = this;
    this.last = point;
    const exact = exactHessian(point, multipliers);
    if (exact) return exact;
    this.bfgs ??= new DampedBfgs(point.x.length, true);
    if (last && last !== point) this.bfgs.update(last, point, multipliers);
    return this.bfgs.matrix;
  }
}
