import { Random } from '../base/random.js';
import { normInf } from '../linalg/vector.js';
import { lagrangianGradient, multiplierSizes, pairings, zeroMultipliers } from '../problem/lagrangian.js';
import { inwardDirection, steepestSlopes, stepSizes } from '../problem/magnitudes.js';
import type { Point } from '../problem/point.js';
import type { Multipliers } from '../problem/problem.js';
import type { Finding } from './finding.js';
import { PROBES } from './parameters.js';
import type { Session } from './session.js';
import { randomMove } from './starts.js';

/**
 * Whether an `optimal` finding may owe its status to the start alone. First-order conditions also hold on a plateau,
 * at a saddle of high order and at a product of zeros, and no method moves from there.
 */
export function isInconclusive(
  { verifier, settings }: Session,
  finding: Finding,
  start: Point,
  isWarm: boolean,
): boolean {
  const { point, status, objective } = finding;
  const { problem } = point;
  if (status !== 'optimal') return false;
  if (problem.objectiveKind === 'affine' && normInf(point.derivatives.gradient) === 0) return false;
  const margin = settings.tolerance * Math.abs(objective);
  const hasGained = objective < start.values.objective - margin || !verifier.isFeasible(start);
  // A warm start is expected to be a solution already.
  if (!hasGained && !isWarm) return true;
  const multipliers = finding.multipliers ?? zeroMultipliers(problem);
  const radii = flatRadii(point, start, multipliers);
  return normInf(radii) > 0 && fallsNearby(point, multipliers, radii, margin);
}

/** How far to probe each variable: 0 unless it is still at its start and no term of the Lagrangian has a slope in it. */
function flatRadii(point: Point, start: Point, multipliers: Multipliers): Float64Array {
  const radii = stepSizes(point).map((size, i) =>
    Math.abs(point.x[i] - start.x[i]) <= PROBES.unmoved * size ? PROBES.radius * size : 0,
  );
  if (normInf(radii) === 0) return radii;
  const probe = point.moved(
    inwardDirection(point).map((step, i) => (radii[i] > 0 ? step : 0)),
    PROBES.radius,
  );
  if (!probe.isDefined) return radii;
  const weights = multiplierSizes(multipliers);
  const [here, there] = [point, probe].map(({ derivatives }) =>
    steepestSlopes(derivatives, weights).map((slope, i) => slope + Math.abs(derivatives.gradient[i])),
  );
  return radii.map((radius, i) => (here[i] < PROBES.flat * there[i] ? radius : 0));
}

function fallsNearby(point: Point, multipliers: Multipliers, radii: Float64Array, margin: number): boolean {
  const lagrangian = ({ values }: Point): number =>
    pairings(multipliers, values).reduce((sum, term) => sum + term, values.objective);
  const random = new Random(0);
  for (let count = 0; count < PROBES.count; count++) {
    const move = randomMove(point, radii, random);
    const probe = point.moved(move);
    if (!probe.isDefined) continue;
    // Variables that are at a true minimum would hide the fall in the others.
    const slopes = lagrangianGradient(probe.derivatives, 1, multipliers);
    const downhill = move.map((step, i) => (step * slopes[i] < 0 ? step : 0));
    if (lagrangian(point.moved(downhill)) < lagrangian(point) - margin) return true;
  }
  return false;
}
