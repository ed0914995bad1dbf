import { isPositiveDefinite } from '../../linalg/cholesky.js';
import { type DenseMatrix, multiplyVector, scaledMatrix } from '../../linalg/dense.js';
import { difference, dot, normInf } from '../../linalg/vector.js';
import { linearizedValues, zeroMultipliers } from '../lagrangian.js';
import type { Point } from '../point.js';
import { PrincipalAxes } from '../principal-axes.js';
import type { PerConstraint } from '../problem.js';
import { blockParts, diagonals, termsByIndex } from '../terms.js';
import { CERTIFICATE_ERROR } from './infeasibility.js';

// Numbers this many times their size at the start count as infinite, as they do in most solvers.
const INFINITE = 1e20;
// A fall of this many times the objective's first size is worth following along a straight line.
const SUSPICIOUS_FALL = 1e10;
const STRIDE = 100;
// Gives a pivot to an index of a block that is zero throughout.
const TINY = 1e-300;

export function infinityFrom(start: Point): number {
  return INFINITE * Math.max(1, normInf(start.x));
}

/** Whether the objective falls all the way to infinity, along the iterates or the line that continues them. */
export function hasDiverged(point: Point, start: Point, tolerance: number): boolean {
  const fall = start.values.objective - point.values.objective;
  const infinity = infinityFrom(start);
  const direction = difference(point.x, start.x);
  if (fall > 0 && normInf(point.x) > infinity) {
    const { gradient } = point.derivatives;
    const isStillFalling = gradient.some((slope, k) => Math.abs(slope * point.x[k]) > tolerance * fall);
    const isBounded = (move: number, k: number): boolean =>
      Math.abs(point.x[k]) > infinity &&
      Number.isFinite(move > 0 ? point.problem.upper[k] : point.problem.lower[k]);
    return isStillFalling && !direction.some(isBounded) && holdsFarOut(point);
  }
  if (!(fall > SUSPICIOUS_FALL * Math.max(1, Math.abs(start.values.objective)))) return false;
  for (let last = point, length = 1; normInf(last.x) <= infinity; length *= STRIDE) {
    const next = point.moved(direction, length);
    if (normInf(difference(next.x, last.x)) === 0 || !holdsFarOut(next)) return false;
    if (!(next.values.objective < last.values.objective || next.values.objective === -Infinity)) return false;
    last = next;
  }
  return true;
}

/** So far out, a constraint can hold only up to the rounding of its terms. A value that has underflowed has none. */
function holdsFarOut(point: Point): boolean {
  return holdsUpToRounding(point.values, termsByIndex(point.derivatives, point.x));
}

/** For affine constraints and a quadratic objective: whether the ray stays feasible and falls for ever. */
export function isDescentRay(point: Point, ray: Float64Array): boolean {
  const { problem, derivatives, x } = point;
  const { gradient } = derivatives;
  const hessian =
    problem.objectiveKind === 'affine' ? undefined : problem.hessian?.(x, 1, zeroMultipliers(problem));
  return (
    dot(gradient, ray) < -CERTIFICATE_ERROR * dot(gradient.map(Math.abs), ray.map(Math.abs)) &&
    ray.every((move, k) => move === 0 || !Number.isFinite(move > 0 ? problem.upper[k] : problem.lower[k])) &&
    (!hessian || (isFlat(hessian, ray) && !PrincipalAxes.at(point)?.isIllConditioned)) &&
    holdsUpToRounding(
      linearizedValues(zeroMultipliers(problem), derivatives, ray),
      termsByIndex(derivatives, ray),
    )
  );
}

function isFlat(hessian: DenseMatrix, ray: Float64Array): boolean {
  const terms = multiplyVector({ ...hessian, data: hessian.data.map(Math.abs) }, ray.map(Math.abs));
  return multiplyVector(hessian, ray).every((value, i) => Math.abs(value) <= CERTIFICATE_ERROR * terms[i]);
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
      return isPositiveDefinite(slack, 1, TINY);
    })
  );
}
