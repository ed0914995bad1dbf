import { kernels, type Pointer } from './module.js';
import type { Doubles, Integers, Workspace } from './workspace.js';

interface ConeKernels {
  coneWorkSize(largestOrder: number): number;
  coneProject(vector: Pointer, nonnegative: number, orders: Pointer, blocks: number, work: Pointer): void;
}

/**
 * The entries of a vector: those of equalities, those of inequalities, and then each block's lower triangle by
 * rows, with the entries off the diagonal times √2. A second-order cone has minus its length for an order.
 */
export interface ConeLayout {
  readonly equalities: number;
  readonly inequalities: number;
  readonly orders: readonly number[];
}

/** Projects in place onto the cone of multipliers: the equalities' are free, the others nonnegative. */
export class ConeProjector {
  private readonly kernels = kernels<ConeKernels>();
  private readonly orders: Integers;
  private readonly work: Doubles;

  constructor(
    workspace: Workspace,
    private readonly layout: ConeLayout,
  ) {
    const largestOrder = layout.orders.reduce((largest, order) => Math.max(largest, order), 0);
    this.orders = workspace.integers(layout.orders);
    this.work = workspace.doubles(this.kernels.coneWorkSize(largestOrder));
  }

  project(vector: Doubles): void {
    const { layout, orders, work } = this;
    const signed = vector.pointer + 8 * layout.equalities;
    this.kernels.coneProject(signed, layout.inequalities, orders.pointer, orders.length, work.pointer);
  }
}
