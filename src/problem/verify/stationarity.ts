import { dot } from '../../linalg/vector.js';
import { lagrangianGradient } from '../lagrangian.js';
import type { Point } from '../point.js';
import { PrincipalAxes } from '../principal-axes.js';
import type { Multipliers } from '../problem.js';
import { diagonals, forEachCoefficient, termsByVariable } from '../terms.js';
import { allConstraints } from '../violation.js';
import { roomDownhill } from './conditions.js';
import { ROUNDING } from './constants.js';
import { Scales } from './scales.js';

// Curvature below this share of a variable's other terms is not what holds it in place.
const SLIGHT_CURVATURE = 1e-3;

export interface Stationarity {
  /** The largest slope of the Lagrangian, relative to the sizes of its terms. */
  readonly error: number;
  /** What the Lagrangian could still fall by, in the variables that are free and in those that a bound stops. */
  readonly freeGain: number;
  readonly boundGain: number;
}

/** Of objectiveWeight·f plus the multipliers' terms. A change of `scale` in that sum counts as large. */
export function stationarity(
  point: Point,
  objectiveWeight: 0 | 1,
  multipliers: Multipliers,
  scale: number,
  tolerance: number,
): Stationarity {
  const { derivatives, problem, x } = point;
  const scales = Scales.of(point);
  const { sizes } = scales;
  const slopes = lagrangianGradient(derivatives, objectiveWeight, multipliers);
  const changes = scales.slopeChanges(objectiveWeight, multipliers);
  const costs = objectiveWeight === 0 ? x.map(() => 0) : derivatives.gradient.map(Math.abs);
  const y = diagonals(multipliers);
  const terms = termsByVariable(derivatives, y).map((sum, k) => sum + costs[k]);
  const curvatureTerms = changes.map((change, k) => Math.max(change, Math.sqrt((scale * change) / sizes[k])));
  let floors: Float64Array | undefined;
  let [error, boundGain] = [0, 0];
  const free = slopes.map((slope, k) => {
    if (slope === 0) return 0;
    let relative = Math.abs(slope) / (terms[k] + curvatureTerms[k]);
    if (relative > tolerance && costs[k] === 0) {
      floors ??= termFloors(point, y, { costs, curvatureTerms }, scale, tolerance);
      relative = Math.min(relative, Math.abs(slope) / floors[k]);
    }
    const room = roomDownhill(point, k, slope);
    const gain = Math.abs(slope) * room;
    if (relative > tolerance ? gain / scale < relative : room < sizes[k]) {
      boundGain += gain;
      return 0;
    }
    error = Math.max(error, relative);
    return slope;
  });
  const hasAxes =
    objectiveWeight === 1 && error <= tolerance && allConstraints(problem).every(({ affine }) => affine);
  const axes = hasAxes ? PrincipalAxes.at(point) : undefined;
  const isCurved = (k: number): boolean =>
    !!axes && axes.diagonal[k] * sizes[k] > SLIGHT_CURVATURE * terms[k];
  // The last digits of x move a curved function's slopes by this much, wherever its minimum is.
  const straight = free.map((slope, k) =>
    isCurved(k) ? 0 : Math.max(0, Math.abs(slope) - ROUNDING * changes[k]),
  );
  const curved = free.map((slope, k) => (isCurved(k) ? slope : 0));
  return { error, boundGain, freeGain: dot(straight, sizes) + (axes?.gain(curved, sizes) ?? 0) };
}

/**
 * A variable without a cost has no terms when its constraints are inactive. Each multiplier then counts with the
 * least size at which it would matter: to the scale, or to the balance of another variable that has terms.
 */
function termFloors(
  point: Point,
  y: Float64Array,
  { costs, curvatureTerms }: Record<'costs' | 'curvatureTerms', Float64Array>,
  scale: number,
  tolerance: number,
): Float64Array {
  const { derivatives, values } = point;
  const scales = Scales.of(point);
  const slacks = diagonals(values);
  const floors = scales.spans(scales.sizes).map((span, i) => scale / (span + Math.abs(slacks[i])) || 0);
  const active = y.map((value, i) => (Math.abs(value) > tolerance * floors[i] ? value : 0));
  const terms = termsByVariable(derivatives, active).map((sum, k) =>
    sum + costs[k] > 0 ? sum + costs[k] + curvatureTerms[k] : 0,
  );
  forEachCoefficient(derivatives, (i, j, variable, size) => {
    if (i === j && terms[variable] > 0) floors[i] = Math.min(floors[i], terms[variable] / size);
  });
  return termsByVariable(
    derivatives,
    floors.map((floor) => (floor < Infinity ? floor : 0)),
  );
}
