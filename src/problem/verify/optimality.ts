import { Random } from '../../base/random.js';
import { dot, normInf } from '../../linalg/vector.js';
import { hasAffineConstraints } from '../convexity.js';
import { pairings } from '../lagrangian.js';
import type { Point } from '../point.js';
import { PrincipalAxes } from '../principal-axes.js';
import type { Multipliers } from '../problem.js';
import { violations } from '../violation.js';
import { blockDiagonal, congruent, spectralMap } from '../../linalg/block-algebra.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import { constantsOf } from './constants.js';
import { Scales } from './scales.js';
import { stationarity } from './stationarity.js';

// An optimum of zero has no size of its own, and is resolved to the tolerance times this share of f's variation.
const SHARE_OF_VARIATION = 1e-3;
// Rounding in f itself hides changes much below this share of it times the tolerance.
const SHARE_OF_VALUE = 1e-8;
const ROUNDING_SAMPLES = 4;

export interface OptimalityErrors {
  /** The larger of the slopes' relative error and what following them would gain, relative to the objective's scale. */
  readonly stationarity: number;
  /** What using up the slack of constraints and bounds would gain, and what removing the violation would lose. */
  readonly slack: number;
  readonly excess: number;
}

export function plainScale(point: Point): number {
  return Math.max(1, Math.abs(point.values.objective));
}

/** How much the objective changes over the variables' sizes: to first order, and by its curvature. */
export function objectiveVariation(point: Point): { slope: number; bend: number } {
  const scales = Scales.of(point);
  return {
    slope: dot(point.derivatives.gradient.map(Math.abs), scales.sizes),
    bend: dot(scales.slopeChanges(1), scales.sizes),
  };
}

/**
 * What a change in the objective is measured against: |f|, but no more than f varies, or a large constant would
 * let any point pass. Near zero a floor takes over, which the objective's own constant limits.
 */
export function objectiveScale(point: Point, leastVariation = 0): number {
  const { slope, bend } = objectiveVariation(point);
  const value = Math.abs(point.values.objective);
  // Newton's step solves a quadratic exactly, so its distance from the minimum can be held to the same share.
  const bendShare = point.problem.objectiveKind === 'quadratic' ? SHARE_OF_VARIATION ** 3 : 1;
  const variation = Math.max(slope + bendShare * bend, leastVariation);
  const floor = SHARE_OF_VARIATION * Math.min(variation, Math.abs(constantsOf(point).objective) || Infinity);
  const scale = Math.max(Math.min(value, slope + bend), Math.min(1, floor), SHARE_OF_VALUE * value);
  return scale || Number.MIN_VALUE;
}

export function optimalityErrors(
  point: Point,
  multipliers: Multipliers,
  scale: number,
  tolerance: number,
): OptimalityErrors {
  const { error, freeGain, boundGain } = stationarity(point, 1, multipliers, scale, tolerance);
  const { slack, excess } = complementarity(point, multipliers);
  return {
    stationarity: Math.max(error, freeGain / scale, valueRounding(point) / scale),
    slack: (slack + boundGain) / scale,
    excess: excess / scale,
  };
}

/** What the last digits of x do to a sum of squares whose terms nearly cancel, as far out along a valley. */
function valueRounding(point: Point): number {
  if (point.problem.objectiveKind !== 'quadratic' || !hasAffineConstraints(point.problem)) return 0;
  if (!PrincipalAxes.at(point)?.isIllConditioned) return 0;
  const random = new Random(0);
  const changes = Float64Array.from({ length: ROUNDING_SAMPLES }, () => {
    const { values } = point.moved(point.x.map((value) => Number.EPSILON * value * random.normal()));
    return values.objective - point.values.objective;
  });
  return normInf(changes);
}

/** A rough distance from a solution: what the objective could gain or lose to first order, relative to `scale`. */
export function firstOrderGap(point: Point, multipliers: Multipliers, scale: number): number {
  const { freeGain, boundGain } = stationarity(point, 1, multipliers, scale, 0);
  const { slack, excess } = complementarity(point, multipliers);
  return Math.max(freeGain, slack + boundGain, excess) / scale;
}

/** The multipliers' products with the part of the constraints that holds, and with the part that does not. */
function complementarity(point: Point, multipliers: Multipliers): { slack: number; excess: number } {
  const { values } = point;
  const amounts = violations(values);
  const firstBlock = values.equalities.length + values.inequalities.length;
  let [slack, excess] = [0, 0];
  pairings(multipliers, values).forEach((product, k) => {
    let violated = k < values.equalities.length ? Math.abs(product) : Math.max(0, product);
    if (k >= firstBlock && amounts[k] > 0)
      violated = Math.max(
        violated,
        violatedPart(values.blocks[k - firstBlock], multipliers.blocks[k - firstBlock]),
      );
    excess += violated;
    if (k >= values.equalities.length) slack += violated - product;
  });
  return { slack, excess };
}

/** ⟨Y, G₊⟩, with the positive part taken in the units in which Y has a unit diagonal. */
function violatedPart(value: DenseMatrix, multiplier: DenseMatrix): number {
  const roots = blockDiagonal(multiplier).map((entry) => Math.sqrt(Math.max(0, entry)));
  const positive = spectralMap(congruent(value, roots), (eigenvalue) => Math.max(0, eigenvalue));
  return dot(
    positive.data,
    congruent(
      multiplier,
      roots.map((root) => root && 1 / root),
    ).data,
  );
}
