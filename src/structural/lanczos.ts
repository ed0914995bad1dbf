import { Random } from '../base/random.js';
import { rowOf, zeros } from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigen.js';
import { addScaled, dot, normInf, scaled } from '../linalg/vector.js';
import type { Factor } from './factor.js';

/** Estimates of the eigenvalues of K⁻¹D, the largest first. */
export interface RitzPairs {
  readonly values: Float64Array;
  /** An eigenvalue lies this close to each value, apart from rounding. */
  readonly residuals: Float64Array;
  /** The largest value in size, to which rounding errors are proportional. */
  readonly size: number;
  /** Every eigenvalue that is not zero has been found. */
  readonly isComplete: boolean;
  /** With vᵀKv = 1. */
  vector(k: number): Float64Array;
}

/** A vector of which less than this fraction is new lies in the basis already. */
const DEPENDENT = 1e-13;
const FIRST_CHECK = 8;
/** The projected problem is solved each time that the basis has grown by this factor. */
const CHECK_GROWTH = 1.25;

/**
 * The band Lanczos method with full reorthogonalization, until `suffices` agrees. It finds up to `width` copies of a
 * repeated eigenvalue. Each basis vector v is kept with its force Kv, so K is needed only as a factor.
 */
export function lanczos(
  factor: Factor,
  demand: (motion: Float64Array) => Float64Array,
  order: number,
  width: number,
  suffices: (pairs: RitzPairs) => boolean,
): RitzPairs {
  const motions: Float64Array[] = [];
  const forces: Float64Array[] = [];
  /** Adds what is new in K⁻¹·force to the basis, and gives its coordinates. */
  const absorb = (force: Float64Array): number[] => {
    const coordinates = motions.map(() => 0);
    for (let pass = 0; pass < 2; pass++) {
      motions.forEach((motion, j) => {
        const share = dot(motion, force);
        addScaled(force, -share, forces[j]);
        coordinates[j] += share;
      });
    }
    const motion = factor.solve(force);
    const norm = Math.sqrt(dot(motion, force));
    if (motions.length === order || !(norm > DEPENDENT * Math.hypot(...coordinates))) return coordinates;
    motions.push(scaled(1 / norm, motion));
    forces.push(scaled(1 / norm, force));
    return [...coordinates, norm];
  };

  const random = new Random(0);
  for (let k = 0; k < width; k++) absorb(demand(new Float64Array(order).map(() => random.normal())));
  const columns: number[][] = [];
  for (let nextCheck = FIRST_CHECK * width; ; nextCheck *= CHECK_GROWTH) {
    while (columns.length < Math.min(nextCheck, motions.length))
      columns.push(absorb(demand(motions[columns.length])));
    const pairs = ritzPairs(columns, motions);
    if (pairs.isComplete || suffices(pairs)) return pairs;
  }
}

function ritzPairs(columns: number[][], motions: Float64Array[]): RitzPairs {
  const count = columns.length;
  const projected = zeros(count);
  columns.forEach((column, j) => rowOf(projected, j).set(column.slice(0, j + 1)));
  const eigen = count > 0 ? symmetricEigen(projected) : { values: projected.data, vectors: projected };
  const weightsOf = (k: number): Float64Array => rowOf(eigen.vectors, count - 1 - k);
  const outside = motions
    .slice(count)
    .map((_, i) => Float64Array.from(columns, (column) => column[count + i] ?? 0));
  return {
    values: eigen.values.reverse(),
    residuals: eigen.values.map((_, k) => Math.hypot(...outside.map((row) => dot(row, weightsOf(k))))),
    size: normInf(eigen.values),
    isComplete: outside.length === 0,
    vector: (k) =>
      weightsOf(k).reduce<Float64Array>(
        (total, weight, j) => addScaled(total, weight, motions[j]),
        new Float64Array(motions[0].length),
      ),
  };
}
