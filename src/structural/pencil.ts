import { scaled } from '../linalg/vector.js';
import { type Combination, multiplier, shifted } from './combination.js';
import { type Factor, factorize } from './factor.js';
import { lanczos, type RitzPairs } from './lanczos.js';
import type { Structure } from './structure.js';

/** K − λD. */
export interface Pencil {
  readonly structure: Structure;
  /** The volumes that make up K. */
  readonly stiffness: Float64Array;
  /** Of K. */
  readonly factor: Factor;
  readonly demand: Combination;
}

/** A λ at which K − λD is singular, and a motion that it then does not resist. */
export interface CriticalPoint {
  readonly value: number;
  mode(): Float64Array;
}

/** An eigenvalue this small beside the largest in size is a rounding error. */
const NEGLIGIBLE = 1e-14;
/** Beyond this ratio, the largest eigenvalue's rounding errors would show in the one that is wanted. */
const WIDEST_SPREAD = 1e4;
/** On a residual, relative to its eigenvalue. */
const CONVERGED = 1e-10;
/** The same for vibration, whose values are not so crowded. Their error is about its square. */
const MODE_ERROR = 1e-8;
/** Beyond this basis, a shift gains more than further vectors do. */
const MOST_VECTORS = 30;
const MOST_SHIFTS = 60;
/** How much of the way to the estimate of the critical value a shift goes. */
const APPROACH = 0.99;

/**
 * The least positive critical value, if there is one. Each round shifts the pencil towards it, as far as a
 * factorization shows K − λD to stay positive definite. That parts the close values of an optimal design, and removes
 * the huge negative eigenvalue of a slack chain in tension.
 */
export function firstCriticalPoint(pencil: Pencil): CriticalPoint | undefined {
  const { structure, stiffness, demand } = pencil;
  const force = multiplier(structure, demand);
  let [shift, factor, ceiling] = [0, pencil.factor, Infinity];
  for (let round = 0; ; round++) {
    const isAccurate = ({ values: [top], residuals: [residual] }: RitzPairs): boolean =>
      top > 0 && residual <= CONVERGED * top * (1 + shift * top);
    const isEnough = (pairs: RitzPairs): boolean => isAccurate(pairs) || pairs.values.length >= MOST_VECTORS;
    const pairs = lanczos(factor, force, structure.order, 1, isEnough);
    const { values, residuals, size } = pairs;
    const isFound = values[0] > NEGLIGIBLE * size;
    if (round === 0) ceiling = 1 / (NEGLIGIBLE * size);
    if (!isFound && (pairs.isComplete || shift >= ceiling || round === MOST_SHIFTS)) return undefined;
    if (round === MOST_SHIFTS || (isAccurate(pairs) && size <= WIDEST_SPREAD * values[0]))
      return { value: shift + 1 / values[0], mode: () => pairs.vector(0) };

    let step = isFound ? APPROACH / (values[0] + residuals[0]) : WIDEST_SPREAD / size;
    let next: Factor | undefined;
    while (!(next = factorize(structure, shifted(stiffness, shift + step, demand))) && step > 0) step /= 4;
    [shift, factor] = [shift + step, next ?? factor];
  }
}

/**
 * For a positive semidefinite demand: the lowest critical points, with modes of vᵀDv = 1. The first `count` are
 * accurate, as are those of the next `extra` that lie close to them. The rest are estimates from above.
 */
export function lowestCriticalPoints(pencil: Pencil, count: number, extra = 0): CriticalPoint[] {
  const { structure, stiffness, demand } = pencil;
  const isAccurate = ({ values, residuals }: RitzPairs): boolean =>
    values.length >= count + extra &&
    values.subarray(0, count + extra).every((value, k) => {
      const gap = Math.max(0, 1 - value / values[count - 1]);
      return residuals[k] <= value * (MODE_ERROR + gap ** 2);
    });
  const search = (factor: Factor): RitzPairs =>
    lanczos(factor, multiplier(structure, demand), structure.order, count + Math.min(extra, 1), isAccurate);
  let [pairs, shift] = [search(pencil.factor), 0];
  const last = pairs.values[Math.min(count, pairs.values.length) - 1];
  if (pairs.size > WIDEST_SPREAD * last) {
    // The huge eigenvalue of a mechanism blurs the others.
    shift = -1 / (WIDEST_SPREAD * Math.max(last, NEGLIGIBLE * pairs.size));
    const factor = factorize(structure, shifted(stiffness, shift, demand));
    [pairs, shift] = factor ? [search(factor), shift] : [pairs, 0];
  }
  return Array.from(
    pairs.values.filter((value) => value > NEGLIGIBLE * pairs.size),
    (value, k) => ({
      value: Math.max(0, shift + 1 / value),
      mode: () => scaled(1 / Math.sqrt(value), pairs.vector(k)),
    }),
  );
}
