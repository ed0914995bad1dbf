import { isInterior } from '../../linalg/block-algebra.js';
import { scaledMatrix } from '../../linalg/dense.js';
import { addSymmetricProduct, forEachEntry, type Symmetric } from '../../linalg/symmetric.js';
import { difference, dot, normInf } from '../../linalg/vector.js';
import { hasAffineConstraints } from '../convexity.js';
import { linearizedValues, scaledParts, zeroMultipliers } from '../lagrangian.js';
import { Point } from '../point.js';
import { PrincipalAxes } from '../principal-axes.js';
import type { PerConstraint } from '../problem.js';
import { blockParts, diagonals, forEachCoefficient, termsByIndex } from '../terms.js';
import { CERTIFICATE_ERROR, FAR_BEYOND } from './farkas.js';

// Numbers this many times their size at the start count as infinite. The 1e20 of most solvers is less than a mole.
const INFINITE = 1e50;
// A fall of this many times the objective's first size, or such a growth, is worth following along a straight line.
const SUSPICIOUS_FALL = 1e10;
const SUSPICIOUS_GROWTH = 1e20;
const STRIDE = 1e4;
// Gives a pivot to an index of a block that is zero throughout.
const TINY = 1e-300;

export function infinityFrom(start: Point): number {
  return INFINITE * Math.max(1, normInf(start.x));
}

/** Whether the objective falls all the way to infinity, along the iterates or a path that continues them. */
export function hasDiverged(point: Point, start: Point, tolerance: number): boolean {
  const fall = start.values.objective - point.values.objective;
  const infinity = infinityFrom(start);
  const isFarOut = fall > 0 && normInf(point.x) > infinity;
  const hasGrown = fall > 0 && normInf(point.x) > SUSPICIOUS_GROWTH * Math.max(1, normInf(start.x));
  if (!hasGrown && !(fall > SUSPICIOUS_FALL * Math.max(1, Math.abs(start.values.objective)))) return false;
  const isStillFalling = point.derivatives.gradient.some(
    (slope, k) => Math.abs(slope * point.x[k]) > tolerance * fall,
  );
  if (!isStillFalling || (isFarOut && !holdsFarOut(point))) return false;
  const direction = difference(point.x, start.x);
  // Variables that have hardly moved beside the others may have settled, and need not go on with them.
  const least = normInf(direction) / SUSPICIOUS_FALL;
  const ofFarOnes = direction.map((move) => (Math.abs(move) > least ? move : 0));
  const reaches = [straight(point, direction), straight(point, ofFarOnes), powers(point, start)].map((path) =>
    reachAlong(path, point, infinity),
  );
  // Iterates that came this far on a curve leave every path at once. Otherwise one must not end anywhere.
  const mayCurve = isFarOut && !hasAffineConstraints(point.problem) && !isBounded(point, direction);
  return reaches.includes('endless') || (mayCurve && reaches[0] === 'none');
}

/** Its points, ever farther out, from 0 on. */
type Path = (stride: number) => Point;

function straight(point: Point, direction: Float64Array): Path {
  return (stride) => point.moved(direction, STRIDE ** stride);
}

/** Raises the factors by which variables have grown or shrunk to powers, which keeps a bound on their product. */
function powers({ problem, x }: Point, start: Point): Path {
  return (stride) => {
    const raised = x.map((value, k) => {
      const factor = Math.abs(value / (start.x[k] || 1));
      return Math.max(factor, 1 / factor) > STRIDE ? value * factor ** (3 ** stride) : value;
    });
    return new Point(problem, raised);
  };
}

/** How far a path stays feasible and keeps falling. Falls that dwindle, as those of a power of 1/x, have a finite sum. */
function reachAlong(path: Path, point: Point, infinity: number): 'none' | 'finite' | 'endless' {
  let [last, firstFall] = [point, 0];
  for (let stride = 0; STRIDE ** stride < Infinity; stride++) {
    const next = path(stride);
    const { objective } = next.values;
    // The path ends where the numbers overflow.
    if (stride > 0 && normInf(last.x) > infinity && !next.isDefined) break;
    const fall = objective === -Infinity ? Infinity : last.values.objective - objective;
    if (!holdsFarOut(next)) return stride === 0 ? 'none' : 'finite';
    if (!(fall > 0 && fall >= firstFall) || normInf(difference(next.x, last.x)) === 0) return 'finite';
    firstFall ||= fall;
    last = next;
  }
  return 'endless';
}

/** Whether a bound stops a variable that has run far out. */
function isBounded({ problem, x }: Point, direction: Float64Array): boolean {
  return direction.some(
    (move, k) =>
      Math.abs(x[k]) > SUSPICIOUS_FALL && Number.isFinite(move > 0 ? problem.upper[k] : problem.lower[k]),
  );
}

/** So far out, a constraint can hold only up to the rounding of its terms. A value that has underflowed has none. */
function holdsFarOut(point: Point): boolean {
  return holdsUpToRounding(point.values, termsByIndex(point.derivatives, point.x));
}

/** For affine constraints and a quadratic objective: whether the ray stays feasible and falls for ever. */
export function isDescentRay(point: Point, ray: Float64Array): boolean {
  const { problem, derivatives, x } = point;
  const hessian =
    problem.objectiveKind === 'affine' ? undefined : problem.hessian?.(x, 1, zeroMultipliers(problem));
  return (
    fallsDecisively(point, ray) &&
    ray.every((move, k) => move === 0 || !Number.isFinite(move > 0 ? problem.upper[k] : problem.lower[k])) &&
    (!hessian || (isFlat(hessian, ray) && !PrincipalAxes.at(point)?.isIllConditioned)) &&
    holdsUpToRounding(
      linearizedValues(zeroMultipliers(problem), derivatives, ray),
      termsByIndex(derivatives, ray),
    )
  );
}

/** The fall must not be a speck beside moves that cost nothing, which rounding would let past any constraint. */
function fallsDecisively({ derivatives, values }: Point, ray: Float64Array): boolean {
  const { gradient } = derivatives;
  const terms = termsByIndex(derivatives, ray);
  const slopes = diagonals(linearizedValues(scaledParts(0, values), derivatives, ray));
  const prices = terms.map(() => Infinity);
  forEachCoefficient(derivatives, (i, j, k, size) => {
    if (i === j && gradient[k] * ray[k] < 0) prices[i] = Math.min(prices[i], Math.abs(gradient[k]) / size);
  });
  const doubt = prices.reduce(
    (total, price, i) =>
      price < Infinity && slopes[i] > -CERTIFICATE_ERROR * terms[i] ? total + price * terms[i] : total,
    dot(gradient.map(Math.abs), ray.map(Math.abs)),
  );
  return -dot(gradient, ray) > FAR_BEYOND * CERTIFICATE_ERROR * doubt;
}

function isFlat(hessian: Symmetric, ray: Float64Array): boolean {
  const terms = ray.map(() => 0);
  forEachEntry(hessian, (i, j, value) => {
    terms[i] += Math.abs(value * ray[j]);
    if (i !== j) terms[j] += Math.abs(value * ray[i]);
  });
  const slopes = addSymmetricProduct(
    ray.map(() => 0),
    hessian,
    ray,
  );
  return slopes.every((value, i) => Math.abs(value) <= CERTIFICATE_ERROR * terms[i]);
}

function holdsUpToRounding(values: PerConstraint, terms: Float64Array): boolean {
  const allowed = terms.map((size) => (size < Infinity ? CERTIFICATE_ERROR * size : 0));
  return (
    diagonals(values).every(
      (value, i) => (i < values.equalities.length ? Math.abs(value) : value) <= allowed[i],
    ) &&
    blockParts(allowed, values).every((part, j) => {
      const slack = scaledMatrix(-1, values.blocks[j]);
      part.forEach((amount, i) => (slack.data[i * part.length + i] += amount));
      return isInterior(slack, 1, TINY);
    })
  );
}
