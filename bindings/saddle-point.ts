import { kernels, type Pointer } from './module.js';
import type { Doubles, Integers, Workspace } from './workspace.js';

interface SaddlePointKernels {
  saddleClearMatrix(system: Pointer): void;
  saddleAddRows(system: Pointer, weights: Pointer): void;
  saddleShiftMatrix(system: Pointer, shift: number): void;
  saddleFactorPart(system: Pointer, first: number, width: number, row: number, height: number): 0 | 1;
  saddleFactorBorder(
    system: Pointer,
    count: number,
    rows: Pointer,
    compliances: Pointer,
    shift: number,
  ): 0 | 1;
  saddleSolve(system: Pointer, count: number, x: Pointer, y: Pointer): void;
}

// The shapes in which the kernels factor and multiply fastest.
const [PART_WIDTH, PART_HEIGHT] = [256, 512];

/** See `SparseMatrix`. */
interface CompressedRows {
  readonly rows: number;
  readonly columns: number;
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/**
 * The system [H + AᵀWA, Bᵀ; B, −Θ] for a positive semidefinite H, sparse rows A, diagonal W and Θ, and a
 * border B of chosen rows of A. Fill the arrays, then factor the matrix and the border. Each factorization
 * enlarges its diagonal by the share `shift`, and fails unless that makes it positive definite.
 */
export class SaddlePoint {
  /** The lower triangle of H, which `factorMatrix` overwrites. */
  readonly matrix: Doubles;
  readonly weights: Doubles;
  readonly borderRows: Integers;
  readonly borderCompliances: Doubles;
  /** The two parts of the right-hand side, which `solve` replaces by the solution. */
  readonly x: Doubles;
  readonly y: Doubles;
  private readonly kernels = kernels<SaddlePointKernels>();
  private readonly layout: Pointer;
  private borderSize = 0;

  constructor(workspace: Workspace, rows: CompressedRows, largestBorder: number) {
    const size = rows.columns;
    this.matrix = workspace.uninitialized(size * size);
    this.weights = workspace.doubles(rows.rows);
    this.borderRows = workspace.integers(largestBorder);
    this.borderCompliances = workspace.doubles(largestBorder);
    this.x = workspace.doubles(size);
    this.y = workspace.doubles(largestBorder);
    // The struct `SaddlePoint` of wasm/saddle-point.cpp.
    this.layout = workspace.integers([
      size,
      rows.rows,
      workspace.integers(rows.starts).pointer,
      workspace.integers(rows.indices).pointer,
      workspace.doubles(rows.values).pointer,
      this.matrix.pointer,
      workspace.uninitialized(largestBorder * size).pointer,
      workspace.uninitialized(largestBorder * largestBorder).pointer,
    ]).pointer;
  }

  clearMatrix(): void {
    this.kernels.saddleClearMatrix(this.layout);
  }

  /** Yields between the parts of a large factorization. */
  *factorMatrix(shift: number): Generator<void, boolean> {
    const { kernels, layout } = this;
    const size = this.x.length;
    kernels.saddleAddRows(layout, this.weights.pointer);
    kernels.saddleShiftMatrix(layout, shift);
    for (let first = 0, width; first < size; first += width) {
      width = size - first > PART_HEIGHT ? PART_WIDTH : size - first;
      if (!kernels.saddleFactorPart(layout, first, width, first, width)) return false;
      for (let row = first + width; row < size; row += PART_HEIGHT) {
        kernels.saddleFactorPart(layout, first, width, row, Math.min(PART_HEIGHT, size - row));
        yield;
      }
    }
    return true;
  }

  factorBorder(size: number, shift: number): boolean {
    const { kernels, layout, borderRows, borderCompliances } = this;
    this.borderSize = size;
    return (
      size === 0 ||
      kernels.saddleFactorBorder(layout, size, borderRows.pointer, borderCompliances.pointer, shift) === 1
    );
  }

  solve(): void {
    this.kernels.saddleSolve(this.layout, this.borderSize, this.x.pointer, this.y.pointer);
  }
}
