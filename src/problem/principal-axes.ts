import { cholesky } from '../linalg/cholesky.js';
import { type DenseMatrix, fromRows, multiplyVector, rowOf, zeros } from '../linalg/dense.js';
import { scaleEntries } from '../linalg/blocks.js';
import { symmetricEigen } from '../linalg/eigen.js';
import { multiply } from '../linalg/product.js';
import { withFactors } from '../linalg/sparse-solve.js';
import {
  diagonalOf,
  entriesOf,
  forEachEntry,
  isSparse,
  patternOf,
  principalPart,
  scaledSymmetric,
  type Symmetric,
  toDense,
  withDiagonalAdded,
} from '../linalg/symmetric.js';
import { addScaled, difference, dot, normInf, scaled } from '../linalg/vector.js';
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
  private readonly solveLarge?: (slopes: Float64Array) => Float64Array | undefined;

  /** Undefined if the objective is affine or its Hessian unknown. */
  static at(point: Point): PrincipalAxes | undefined {
    const { problem, x } = point;
    if (problem.objectiveKind === 'affine' || !problem.hessian) return undefined;
    const key = problem.objectiveKind === 'quadratic' ? problem : point;
    if (!known.has(key)) {
      const hessian = problem.hessian(x, 1, zeroMultipliers(problem));
      known.set(key, normInf(entriesOf(hessian)) < Infinity ? new PrincipalAxes(point, hessian) : undefined);
    }
    return known.get(key);
  }

  private constructor(
    private readonly point: Point,
    hessian: Symmetric,
  ) {
    const diagonal = (this.diagonal = diagonalOf(hessian).map(Math.abs));
    const isCoupled = new Uint8Array(diagonal.length);
    forEachEntry(hessian, (i, j) => i !== j && (isCoupled[i] = isCoupled[j] = 1));
    const coupled = (this.coupled = Array.from(diagonal.keys()).filter(
      (k) => isCoupled[k] && diagonal[k] > 0,
    ));
    this.units = Float64Array.from(coupled, (k) => 1 / Math.sqrt(diagonal[k]));
    if (coupled.length === 0) return;
    const matrix = scaledSymmetric(principalPart(hessian, coupled), this.units);
    if (coupled.length > MOST_AXES) {
      this.solveLarge = (slopes): Float64Array | undefined => solveShifted(matrix, slopes);
      return;
    }
    const { values, vectors } = symmetricEigen(toDense(matrix));
    const canMeasure = point.problem.objectiveKind === 'quadratic' && point.problem.objectiveCurvature;
    const found =
      canMeasure && values.some((value) => Math.abs(value) < RESOLVED)
        ? this.measure(vectors, values)
        : {
            axes: vectors,
            curvatures: values.map((value) => (Math.abs(value) > FLAT_AS_FORMED ? Math.abs(value) : 0)),
          };
    this.axes = scaleEntries(found.axes, (_, j) => this.units[j]);
    this.curvatures = found.curvatures;
  }

  /** Whether some valley is too shallow for a solver that works with the Hessian's entries. */
  get isIllConditioned(): boolean {
    return this.curvatures.some((curvature) => curvature > 0 && curvature < RESOLVED);
  }

  /** What Newton's step gains against these slopes. Where there is no curvature, variables move by their sizes. */
  gain(slopes: Float64Array, sizes: Float64Array): number {
    const { coupled, axes, units, diagonal } = this;
    const inUnits = this.gather(slopes).map((slope, i) => slope * units[i]);
    const step = normInf(inUnits) > 0 ? this.solveLarge?.(inUnits) : undefined;
    const others = slopes.slice();
    if (axes.rows > 0 || step) for (const k of coupled) others[k] = 0;
    let gain = 0;
    others.forEach(
      (slope, k) => (gain += diagonal[k] > 0 ? slope ** 2 / (2 * diagonal[k]) : Math.abs(slope) * sizes[k]),
    );
    if (step) return gain + dot(inUnits, step) / 2;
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

  /** Makes the shallow axes conjugate to the others, and measures the Hessian among them alone, round by round. */
  private measure(
    vectors: DenseMatrix,
    values: Float64Array,
  ): { axes: DenseMatrix; curvatures: Float64Array } {
    const axes = Array.from(values, (_, j) => rowOf(vectors, j));
    const curvatures = values.slice();
    let count = values.filter((value) => value < RESOLVED).length;
    for (let round = 0; round < MOST_ROUNDS && count > 0; round++) {
      const shallow = axes.slice(0, count);
      for (const axis of shallow) {
        const image = this.curvatureAlong(axis);
        for (let j = count; j < axes.length; j++)
          addScaled(axis, -dot(axes[j], image) / curvatures[j], axes[j]);
      }
      const images = shallow.map((axis) => this.curvatureAlong(axis));
      // Three times an axis rounds differently, so the difference shows the noise.
      const others = shallow.map((axis, j) =>
        difference(scaled(1 / 3, this.curvatureAlong(scaled(3, axis))), images[j]),
      );
      const [matrix, noise] = [images, others].map((rows) =>
        multiply(fromRows(shallow), fromRows(rows), { transposeRight: true }),
      );
      const eigen = symmetricEigen(matrix);
      const turned = multiply(eigen.vectors, fromRows(shallow));
      const least = Math.max(FLAT, CLEAR * normInf(noise.data), RESOLVED * normInf(eigen.values));
      eigen.values.forEach((value, j) => ([axes[j], curvatures[j]] = [rowOf(turned, j), value]));
      const left = eigen.values.filter((value) => value < least).length;
      if (left === count) break;
      count = left;
    }
    return { axes: fromRows(axes), curvatures: curvatures.fill(0, 0, count) };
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

/** With a Hessian of unit diagonal, shifted by its rounding. Undefined unless that makes it definite. */
export function solveShifted(hessian: Symmetric, b: Float64Array): Float64Array | undefined {
  const matrix = withDiagonalAdded(
    hessian,
    b.map(() => FLAT_AS_FORMED),
  );
  if (!isSparse(matrix)) return cholesky(matrix)?.solve(b);
  return withFactors(patternOf(matrix), matrix.values, (factors) =>
    factors.inertia.positive === b.length ? factors.solve(b.slice()) : undefined,
  );
}
