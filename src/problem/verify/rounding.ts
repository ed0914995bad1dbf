import type { Point } from '../point.js';
import { PrincipalAxes } from '../principal-axes.js';
import type { Multipliers } from '../problem.js';
import { blockParts, diagonals, forEachCoefficient, termsByVariable } from '../terms.js';
import { concatenate, normInf } from '../../linalg/vector.js';
import { rowOf } from '../../linalg/dense.js';
import { ROUNDING } from './constants.js';
import { Feasibility } from './feasibility.js';
import { Scales } from './scales.js';

// A solver's linear algebra loses about this much more than one evaluation does.
const SOLVING_LOSS = 1e3;

/** Where rounding keeps the conditions from being shown. */
export interface Obstacle {
  /**
   * `terms`: the constraint's terms dwarf what it must hold to, and the variable gives the largest. `valley`: the
   * variable's effect on the objective is almost that of others. `balance`: its terms in the Lagrangian nearly cancel.
   */
  readonly kind: 'terms' | 'valley' | 'balance';
  readonly variable: number;
  readonly constraint?: number;
  /** By how much the terms exceed what must be resolved. */
  readonly ratio: number;
}

/** The worst obstacle at a point, if one is large enough to explain a stall. */
export function findObstacle(
  point: Point,
  multipliers: Multipliers,
  scale: number,
  tolerance: number,
): Obstacle | undefined {
  const worst = [
    largestTerms(point),
    shallowestValley(point),
    closestBalance(point, multipliers, scale),
  ].reduce((a, b) => (b && b.ratio > (a?.ratio ?? 0) ? b : a));
  return worst && worst.ratio * ROUNDING * SOLVING_LOSS > tolerance ? worst : undefined;
}

function largestTerms(point: Point): Obstacle | undefined {
  const { values, derivatives, x } = point;
  const { terms } = Scales.of(point);
  const feasibility = Feasibility.of(point);
  const ratios = feasibility.sizes(true).map((size, i) => terms[i] / Math.min(1, size) || 0);
  const scalars = ratios.subarray(0, values.equalities.length + values.inequalities.length);
  const parts = blockParts(ratios, values);
  const byConstraint = concatenate(scalars, parts.map(normInf));
  if (byConstraint.length === 0) return undefined;
  const constraint = indexOfLargest(byConstraint);
  const index = ratios.indexOf(byConstraint[constraint]);
  const ownTerms = new Float64Array(x.length);
  forEachCoefficient(derivatives, (i, j, k, size) => {
    if (i === index && j === index) ownTerms[k] = size * Math.abs(x[k]);
  });
  return { kind: 'terms', constraint, variable: indexOfLargest(ownTerms), ratio: ratios[index] };
}

function shallowestValley(point: Point): Obstacle | undefined {
  const axes = PrincipalAxes.at(point);
  if (!axes?.isIllConditioned) return undefined;
  const ratios = axes.curvatures.map((curvature) => curvature && 1 / curvature);
  const axis = indexOfLargest(ratios);
  const shares = rowOf(axes.axes, axis).map((move, i) => move ** 2 * axes.diagonal[axes.coupled[i]]);
  return { kind: 'valley', variable: axes.coupled[indexOfLargest(shares)], ratio: ratios[axis] };
}

function closestBalance(point: Point, multipliers: Multipliers, scale: number): Obstacle {
  const { derivatives, x } = point;
  const ratios = termsByVariable(derivatives, diagonals(multipliers)).map(
    (terms, k) => ((terms + Math.abs(derivatives.gradient[k])) * Math.abs(x[k])) / scale,
  );
  const variable = indexOfLargest(ratios);
  return { kind: 'balance', variable, ratio: ratios[variable] };
}

function indexOfLargest(values: Float64Array): number {
  return values.reduce((best, value, i) => (value > values[best] ? i : best), 0);
}
