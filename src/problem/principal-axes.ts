import { cholesky } from '../linalg/cholesky.js';
import {
  addToDiagonal,
  type DenseMatrix,
  fromRows,
  identity,
  multiplyVector,
  rowOf,
  scaledOnBothSides,
  zeros,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigen.js';
import { multiply } from '../linalg/product.js';
import { difference, dot, norm2, normInf, scaled } from '../linalg/vector.js';
import { zeroMultipliers } from './lagrangian.js';
import type { Point } from './point.js';

// With a unit diagonal, eigenvalues below this have too few correct digits, and are measured again on their own.
const RESOLVED = 1e-10;
// An axis with less curvature than this is flat: the data's own rounding gives it about that much.
const FLAT = 1e-28;
// What rounding leaves of a zero eigenvalue of the Hessian as formed.
const FLAT_AS_FORMED = 1e-13;
// A measured curvature counts if it is this many times the difference between two measurements.
const CLEAR = 10;
const MOST_ROUNDS = 3;
// Beyond this many coupled variables, eigenvectors cost more than the solve.
const MOST_AXES = 400;

const known = new WeakMap<object, PrincipalAxes | undefined>();

/**
 * The objective's curvature in directions that are conjugate to one another. A fit over calendar years has a valley
 * that no single variable sees, and whose curvature is even below the rounding of the Hessian's entries.
 */
export class PrincipalAxes {
  /** The variables that the Hessian couples, and by rows the axes in them. Empty if there are too many. */
  readonly coupled: number[];
  readonly axes: DenseMatrix = zeros(0);
  /** Along each axis; 0 if it is flat. */
  readonly curvatures: Float64Array = new Float64Array(0);
  readonly diagonal: Float64Array;
  private readonly units: Float64Array;
  private readonly solveLarge?: (slopes: Float64Array) => Float64Array;

  /** Undefined if the objective is affine or its Hessian unknown. */
  static at(point: Point): PrincipalAxes | undefined {
    const { problem, x } = point;
    if (problem.objectiveKind === 'affine' || !problem.hessian) return undefined;
    const key = problem.objectiveKind === 'quadratic' ? problem : point;
    if (!known.has(key)) {
      const hessian = problem.hessian(x, 1, zeroMultipliers(problem));
      known.set(key, normInf(hessian.data) < Infinity ? new PrincipalAxes(point, hessian) : undefined);
    }
    return known.get(key);
  }

  private constructor(
    private readonly point: Point,
    hessian: DenseMatrix,
  ) {
    const order = hessian.rows;
    this.diagonal = point.x.map((_, k) => Math.abs(hessian.data[k * order + k]));
    const coupled = (this.coupled = Array.from(point.x.keys()).filter(
      (k) => this.diagonal[k] > 0 && rowOf(hessian, k).some((entry, j) => entry !== 0 && j !== k),
    ));
    this.units = Float64Array.from(coupled, (k) => 1 / Math.sqrt(this.diagonal[k]));
    if (coupled.length === 0) return;
    const matrix = scaledOnBothSides(
      fromRows(coupled.map((k) => this.gather(rowOf(hessian, k)))),
      this.units,
    );
    if (coupled.length > MOST_AXES) {
      const factor = cholesky(addToDiagonal(matrix, FLAT_AS_FORMED));
      this.solveLarge = factor && ((slopes): Float64Array => factor.solve(slopes));
      return;
    }
    const { values, vectors } = symmetricEigen(matrix);
    const canMeasure = point.problem.objectiveKind === 'quadratic' && point.problem.objectiveCurvature;
    const found =
      canMeasure && values.some((value) => Math.abs(value) < RESOLVED)
        ? this.measure(vectors, values)
        : {
            axes: vectors,
            curvatures: values.map((value) => (Math.abs(value) > FLAT_AS_FORMED ? Math.abs(value) : 0)),
          };
    this.axes = multiply(found.axes, scaledOnBothSides(identity(coupled.length), this.units.map(Math.sqrt)));
    this.curvatures = found.curvatures;
  }

  /** Whether some valley is too shallow for a solver that works with the Hessian's entries. */
  get isIllConditioned(): boolean {
    return this.curvatures.some((curvature) => curvature > 0 && curvature < RESOLVED);
  }

  /** What Newton's step gains against these slopes. Where there is no curvature, variables move by their sizes. */
  gain(slopes: Float64Array, sizes: Float64Array): number {
    const { coupled, axes, units, diagonal } = this;
    const isCoupled = new Set(axes.rows > 0 || this.solveLarge ? coupled : []);
    let gain = 0;
    slopes.forEach((slope, k) => {
      if (!isCoupled.has(k))
        gain += diagonal[k] > 0 ? slope ** 2 / (2 * diagonal[k]) : Math.abs(slope) * sizes[k];
    });
    if (this.solveLarge) {
      const inUnits = this.gather(slopes).map((slope, i) => slope * units[i]);
      return gain + dot(inUnits, this.solveLarge(inUnits)) / 2;
    }
    const reach = this.gather(sizes).map((size, i) => size / units[i] ** 2);
    multiplyVector(axes, this.gather(slopes)).forEach((slope, j) => {
      const curvature = this.curvatures[j];
      gain +=
        curvature > 0
          ? slope ** 2 / (2 * curvature)
          : Math.abs(slope) * dot(rowOf(axes, j).map(Math.abs), reach);
    });
    return gain;
  }

  private gather(values: Float64Array): Float64Array {
    return Float64Array.from(this.coupled, (k) => values[k]);
  }

  /** Stretches the shallow axes and measures the Hessian in that basis, until all are resolved or flat. */
  private measure(
    vectors: DenseMatrix,
    values: Float64Array,
  ): { axes: DenseMatrix; curvatures: Float64Array } {
    let axes = vectors;
    let measured = values;
    for (let round = 0; round < MOST_ROUNDS && measured.some((value) => value < RESOLVED); round++) {
      const stretched = measured.map((value, j) => {
        const longest = 1 / (Math.sqrt(FLAT) * norm2(rowOf(axes, j)));
        return Math.min(longest, 1 / Math.sqrt(Math.max(Math.abs(value), RESOLVED)));
      });
      const basis = Array.from(stretched, (factor, j) => scaled(factor, rowOf(axes, j)));
      const images = fromRows(basis.map((axis) => this.curvatureAlong(axis)));
      const eigen = symmetricEigen(multiply(fromRows(basis), images, { transposeRight: true }));
      axes = multiply(eigen.vectors, fromRows(basis));
      measured = eigen.values;
    }
    const unit = Array.from(measured, (_, j) => scaled(1 / norm2(rowOf(axes, j)), rowOf(axes, j)));
    const curvatures = Float64Array.from(unit, (axis) => {
      const image = this.curvatureAlong(axis);
      // Three times the axis rounds differently, so the difference shows the noise.
      const noise = Math.abs(
        dot(axis, difference(scaled(1 / 3, this.curvatureAlong(scaled(3, axis))), image)),
      );
      const curvature = dot(axis, image);
      return curvature > Math.max(FLAT, CLEAR * noise) ? curvature : 0;
    });
    return { axes: fromRows(unit), curvatures };
  }

  private curvatureAlong(axis: Float64Array): Float64Array {
    const { point, coupled, units } = this;
    const direction = new Float64Array(point.x.length);
    coupled.forEach((k, i) => (direction[k] = axis[i] * units[i]));
    return this.gather(point.problem.objectiveCurvature?.(direction) ?? direction).map(
      (value, i) => value * units[i],
    );
  }
}
