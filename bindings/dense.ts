import { kernels, type Pointer } from './module.js';

/** Matrices are stored by rows and results replace their inputs. A returned 0 means failure. */
export interface DenseKernels {
  denseMultiply(
    product: Pointer,
    left: Pointer,
    right: Pointer,
    rows: number,
    depth: number,
    columns: number,
    transposeLeft: boolean,
    transposeRight: boolean,
  ): void;
  denseCholesky(matrix: Pointer, order: number): 0 | 1;
  denseIsDefinite(matrix: Pointer, order: number, factor: number, shift: number): 0 | 1;
  denseCholeskySolve(lower: Pointer, order: number, right: Pointer, columns: number): void;
  denseCholeskyInverse(lower: Pointer, order: number): void;
  /** Returns the sign of the permutation. */
  denseLu(matrix: Pointer, order: number, permutation: Pointer): -1 | 0 | 1;
  denseLuSolve(
    factors: Pointer,
    order: number,
    permutation: Pointer,
    right: Pointer,
    columns: number,
    transposed: boolean,
  ): void;
  /** The matrix is followed by room for three rows: the diagonal and subdiagonal of D, and the scaling. */
  denseLdl(matrix: Pointer, order: number, permutation: Pointer): 0 | 1;
  denseLdlSolve(factors: Pointer, order: number, permutation: Pointer, right: Pointer): void;
  denseEigenvalues(matrix: Pointer, order: number, values: Pointer): void;
  densePositivePart(matrix: Pointer, order: number): void;
  denseEigen(matrix: Pointer, order: number, values: Pointer): void;
  /**
   * Replaces A by T = ZD⁻¹ADZᵀ, with D = diag(scales) and Z = basis, which may be null. The `values` are
   * complex.
   */
  schurForm(matrix: Pointer, order: number, values: Pointer, scales: Pointer, basis: Pointer): 0 | 1;
  /** Replaces Q by X with TᵀX + XT + Q = 2·shift·X, or if discrete TᵀXT − X + Q = 2·shift·X. */
  schurLyapunov(form: Pointer, order: number, matrix: Pointer, shift: number, discrete: boolean): void;
  /** Complex matrices hold each entry as its real and its imaginary part. */
  complexGramEigen(matrix: Pointer, rows: number, columns: number, values: Pointer, vectors: Pointer): void;
}

export const denseKernels = kernels<DenseKernels>;
