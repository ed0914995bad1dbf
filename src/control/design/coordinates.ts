import { addMatrix, scaleEntries } from '../../linalg/blocks.js';
import { cholesky } from '../../linalg/cholesky.js';
import { identity, multiplyVector, scaledOnBothSides, type DenseMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { mapEigenvalues } from '../../linalg/spectral.js';
import { addScaled, allFinite } from '../../linalg/vector.js';
import { SCALING } from './parameters.js';

/** What is known of one variable at the origin of the coordinates. */
export interface Variable {
  readonly value: number;
  readonly lower: number;
  readonly upper: number;
  /** The longest that a unit step may be. */
  readonly maxStep: number;
}

// Keeps the metric positive definite in spite of rounding.
const LEAST_CURVATURE = 1e-12;

/**
 * The variables as origin + basis·x, where a unit step in any direction of x has length 1 in a metric. The
 * solver's trust region is a box in x, and so follows the narrow valleys of control problems.
 */
export class Coordinates {
  readonly basis: DenseMatrix;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  private readonly origin: Float64Array;

  /** The metric is the sum of the absolute values of the symmetric `parts`. */
  constructor(variables: readonly Variable[], parts: readonly DenseMatrix[]) {
    const count = variables.length;
    const usable = parts.filter(({ data }) => allFinite(data));
    const scales = Float64Array.from(variables, ({ maxStep }, i) => {
      const curvature = usable.reduce((sum, { data }) => sum + Math.abs(data[i * count + i]), maxStep ** -2);
      return 1 / Math.sqrt(curvature);
    });
    const metric = scaleEntries(
      identity(count),
      (i) => (scales[i] / variables[i].maxStep) ** 2 + LEAST_CURVATURE,
    );
    for (const part of usable) addMatrix(metric, mapEigenvalues(scaledOnBothSides(part, scales), Math.abs));
    const isBounded = variables.map(
      ({ value, lower, upper, maxStep }) =>
        Math.min(value - lower, upper - value) < SCALING.nearBound * maxStep,
    );
    const factor = cholesky(
      scaleEntries(metric, (i, j) => Number(i === j || !(isBounded[i] || isBounded[j]))),
    );
    const unitSteps = factor ? factor.solveMatrix(factor.lower) : identity(count);
    this.basis = scaleEntries(unitSteps, (i) => scales[i]);
    this.origin = Float64Array.from(variables, ({ value }) => value);
    const toBound = (side: 'lower' | 'upper', far: number): Float64Array =>
      Float64Array.from(variables, (variable, i) =>
        isBounded[i] ? this.coordinateFor(i, variable[side]) : far,
      );
    this.lower = toBound('lower', -Infinity);
    this.upper = toBound('upper', Infinity);
  }

  variablesAt(x: ArrayLike<number>): Float64Array {
    return addScaled(multiplyVector(this.basis, Float64Array.from(x)), 1, this.origin);
  }

  /** For a variable that is not mixed with others. */
  coordinateFor(variable: number, value: number): number {
    return (value - this.origin[variable]) / this.basis.data[variable * (this.basis.columns + 1)];
  }

  /** From one row for each variable to one for each coordinate. */
  derivatives(byVariable: DenseMatrix): DenseMatrix {
    return multiply(this.basis, byVariable, { transposeLeft: true });
  }

  hessian(byVariable: DenseMatrix): DenseMatrix {
    return this.derivatives(multiply(byVariable, this.basis));
  }
}
