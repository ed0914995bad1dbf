import { addToDiagonal, type DenseMatrix, scaledMatrix, zeros } from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { lu } from '../../linalg/lu.js';
import { multiply } from '../../linalg/product.js';
import { norm2 } from '../../linalg/vector.js';
import { combination, congruence, lengthInCone, symmetricProduct } from '../shared/symmetric.js';

// Eigenvalues below this share of the largest are rounding error, and count as equal.
const RESOLUTION = 1e-14;

/**
 * The curve (I + αZ)(S + αC)(I + αZ)ᵀ that leaves a positive definite S in a given direction. The turn Z rotates
 * eigenvectors of unlike eigenvalues and the stretch C does the rest.
 *
 * When S is nearly singular, even a slight rotation is indefinite to first order, so the straight line leaves
 * the cone after a step of about √λmin. A nonlinear constraint's true slack often does not, and neither does this.
 */
export class ConePath {
  private readonly turn: DenseMatrix;
  private readonly stretch: DenseMatrix;

  constructor(
    private readonly matrix: DenseMatrix,
    direction: DenseMatrix,
  ) {
    const order = matrix.rows;
    const { values, vectors } = symmetricEigen(matrix);
    const inBasis = congruence(vectors, direction).data;
    const turn = zeros(order);
    for (let i = 0; i < order; i++) {
      const small = Math.max(values[i], RESOLUTION * values[order - 1]);
      for (let j = i + 1; j < order; j++) {
        const unlikeness = Math.max(0, values[j] - small) / (Math.abs(values[j]) + small);
        if (unlikeness > 0) turn.data[i * order + j] = (unlikeness * inBasis[i * order + j]) / values[j];
      }
    }
    this.turn = multiply(vectors, multiply(turn, vectors), { transposeLeft: true });
    this.stretch = combination(direction, -2, symmetricProduct(this.turn, matrix));
  }

  /** As `lengthInCone`, and with a turn of at most about a radian. */
  longest(fraction: number, limit: number): number {
    return lengthInCone(this.matrix, this.stretch, fraction, Math.min(limit, 1 / norm2(this.turn.data)));
  }

  at(length: number): DenseMatrix {
    return congruence(this.rotation(length), combination(this.matrix, length, this.stretch));
  }

  /** Carries a matrix from that place on the curve back to its beginning. */
  turnedBack(length: number, matrix: DenseMatrix): DenseMatrix {
    const inverse = lu(this.rotation(length))?.inverse();
    return inverse ? congruence(inverse, matrix) : matrix;
  }

  private rotation(length: number): DenseMatrix {
    return addToDiagonal(scaledMatrix(length, this.turn), 1);
  }
}
