import { copyOf, newDoubles } from '../../bindings/arrays.js';
import { denseKernels } from '../../bindings/dense.js';
import { withWorkspace } from '../../bindings/workspace.js';
import { zeros } from './dense.js';
import { multiply } from './product.js';
import { addScaled, dot } from './vector.js';

/** A complex number. */
export interface Complex {
  re: number;
  im: number;
}

// Up to this many multiplications a loop here is faster than a real product in the kernels.
const SMALL_PRODUCT = 600;

/** Stored by rows, each entry as its real and its imaginary part. */
export class ComplexMatrix {
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly parts: Float64Array = newDoubles(2 * rows * columns),
  ) {}

  re(row: number, column: number): number {
    return this.parts[2 * (row * this.columns + column)];
  }

  im(row: number, column: number): number {
    return this.parts[2 * (row * this.columns + column) + 1];
  }

  at(row: number, column: number): Complex {
    return { re: this.re(row, column), im: this.im(row, column) };
  }

  set(row: number, column: number, re: number, im: number): void {
    this.parts[2 * (row * this.columns + column)] = re;
    this.parts[2 * (row * this.columns + column) + 1] = im;
  }

  block(top: number, left: number, rows: number, columns: number): ComplexMatrix {
    const result = new ComplexMatrix(rows, columns);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++)
        result.set(i, j, this.re(top + i, left + j), this.im(top + i, left + j));
    }
    return result;
  }

  /** The conjugate transpose. */
  get adjoint(): ComplexMatrix {
    const result = new ComplexMatrix(this.columns, this.rows);
    for (let i = 0; i < this.rows; i++) {
      for (let j = 0; j < this.columns; j++) result.set(j, i, this.re(i, j), -this.im(i, j));
    }
    return result;
  }

  plus(other: ComplexMatrix, factor = 1): ComplexMatrix {
    return new ComplexMatrix(this.rows, this.columns, addScaled(copyOf(this.parts), factor, other.parts));
  }

  /** Times the complex number re + i·im. */
  scaled(re: number, im: number): ComplexMatrix {
    const result = new ComplexMatrix(this.rows, this.columns);
    for (let k = 0; k < this.parts.length; k += 2) {
      result.parts[k] = re * this.parts[k] - im * this.parts[k + 1];
      result.parts[k + 1] = re * this.parts[k + 1] + im * this.parts[k];
    }
    return result;
  }

  scaleColumns(factor: (column: number) => number): ComplexMatrix {
    const result = new ComplexMatrix(this.rows, this.columns);
    for (let j = 0; j < this.columns; j++) {
      const size = factor(j);
      for (let i = 0; i < this.rows; i++) result.set(i, j, size * this.re(i, j), size * this.im(i, j));
    }
    return result;
  }

  /** The real part of trace(AᴴB). */
  inner(other: ComplexMatrix): number {
    return dot(this.parts, other.parts);
  }

  times(other: ComplexMatrix): ComplexMatrix {
    if (this.rows * this.columns * other.columns > SMALL_PRODUCT) return this.timesByKernel(other);
    const result = new ComplexMatrix(this.rows, other.columns);
    const [a, b, c] = [this.parts, other.parts, result.parts];
    const width = 2 * other.columns;
    for (let i = 0, left = 0; i < this.rows; i++) {
      for (let right = 0; right < b.length; left += 2) {
        for (let k = i * width; k < (i + 1) * width; k += 2, right += 2) {
          c[k] += a[left] * b[right] - a[left + 1] * b[right + 1];
          c[k + 1] += a[left] * b[right + 1] + a[left + 1] * b[right];
        }
      }
    }
    return result;
  }

  /** The eigenvalues of AᴴA, descending, and their eigenvectors as columns. */
  gramEigen(): { values: Float64Array; vectors: ComplexMatrix } {
    const { rows, columns } = this;
    return withWorkspace((workspace) => {
      const matrix = workspace.doubles(this.parts);
      const values = workspace.doubles(columns);
      const vectors = workspace.doubles(2 * columns * columns);
      denseKernels().complexGramEigen(matrix.pointer, rows, columns, values.pointer, vectors.pointer);
      const conjugates = vectors.read();
      for (let k = 1; k < conjugates.length; k += 2) conjugates[k] = -conjugates[k];
      return { values: values.read(), vectors: new ComplexMatrix(columns, columns, conjugates).adjoint };
    });
  }

  private timesByKernel(other: ComplexMatrix): ComplexMatrix {
    const width = 2 * other.columns;
    const right = zeros(2 * other.rows, width);
    for (let i = 0; i < other.rows; i++) {
      for (let j = 0, k = 2 * i * width; j < other.columns; j++, k += 2) {
        right.data[k] = right.data[k + width + 1] = other.re(i, j);
        right.data[k + 1] = other.im(i, j);
        right.data[k + width] = -other.im(i, j);
      }
    }
    const product = multiply({ rows: this.rows, columns: 2 * this.columns, data: this.parts }, right);
    return new ComplexMatrix(this.rows, other.columns, product.data);
  }
}
