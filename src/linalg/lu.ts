import { denseKernels } from '../../bindings/dense.js';
import { withWorkspace } from '../../bindings/workspace.js';
import { identity, type DenseMatrix } from './dense.js';

/** PA = LU. */
export class Lu {
  readonly logAbsDeterminant: number = 0;
  /** Of the determinant: 1 or −1. */
  readonly sign: number;

  constructor(
    private readonly factors: Float64Array,
    private readonly permutation: Int32Array,
    permutationSign: number,
  ) {
    this.sign = permutationSign;
    for (let k = 0; k < permutation.length; k++) {
      const pivot = factors[k * permutation.length + k];
      this.logAbsDeterminant += Math.log(Math.abs(pivot));
      this.sign *= Math.sign(pivot);
    }
  }

  /** A⁻¹B. */
  solveMatrix(b: DenseMatrix): DenseMatrix {
    return this.substitute(b, false);
  }

  /** A⁻ᵀB. */
  solveTransposed(b: DenseMatrix): DenseMatrix {
    return this.substitute(b, true);
  }

  inverse(): DenseMatrix {
    return this.solveMatrix(identity(this.permutation.length));
  }

  private substitute({ rows, columns, data }: DenseMatrix, transposed: boolean): DenseMatrix {
    if (rows !== this.permutation.length)
      throw new RangeError(`expected ${this.permutation.length} rows, not ${rows}`);
    return withWorkspace((workspace) => {
      const factors = workspace.doubles(this.factors).pointer;
      const permutation = workspace.integers(this.permutation).pointer;
      const right = workspace.doubles(data);
      denseKernels().denseLuSolve(factors, rows, permutation, right.pointer, columns, transposed);
      return { rows, columns, data: right.read() };
    });
  }
}

/** Undefined if a pivot is exactly zero or an entry is not finite. */
export function lu({ rows: order, data }: DenseMatrix): Lu | undefined {
  return withWorkspace((workspace) => {
    const factors = workspace.doubles(data);
    const permutation = workspace.integers(order);
    const sign = denseKernels().denseLu(factors.pointer, order, permutation.pointer);
    return sign === 0 ? undefined : new Lu(factors.read(), permutation.read(), sign);
  });
}
