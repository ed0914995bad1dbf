import { kernels, type Pointer } from './module.js';
import type { Doubles, Workspace } from './workspace.js';

interface SparseKernels {
  sparseAddProduct(target: Pointer, factor: number, matrix: Pointer, x: Pointer): void;
  sparseAddTransposedProduct(target: Pointer, factor: number, matrix: Pointer, y: Pointer): void;
}

const sparseKernels = kernels<SparseKernels>;

/** A copy, in the module's memory, of a matrix in compressed rows. */
export class SparseOperator {
  readonly pointer: Pointer;

  constructor(
    workspace: Workspace,
    { starts, indices, values }: { starts: Int32Array; indices: Int32Array; values: Float64Array },
  ) {
    this.pointer = workspace.integers([
      starts.length - 1,
      workspace.integers(starts).pointer,
      workspace.integers(indices).pointer,
      workspace.doubles(values).pointer,
    ]).pointer;
  }

  /** target += factor · Ax */
  addProduct(target: Doubles, factor: number, x: Doubles): void {
    sparseKernels().sparseAddProduct(target.pointer, factor, this.pointer, x.pointer);
  }

  /** target += factor · Aᵀy */
  addTransposedProduct(target: Doubles, factor: number, y: Doubles): void {
    sparseKernels().sparseAddTransposedProduct(target.pointer, factor, this.pointer, y.pointer);
  }
}
