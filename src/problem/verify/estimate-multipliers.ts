import { diagonalMatrix, type Symmetric } from '../../linalg/symmetric.js';
import { scaled } from '../../linalg/vector.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { Relaxation } from '../relaxation.js';
import { shiftedValues } from '../shift.js';
import { constrainedStep, relaxedStep, type Step, type Subsolver } from '../subproblems.js';
import { violations } from '../violation.js';
import { Scales } from './scales.js';

// Each of these subproblems has a dual that minimizes |slope of the Lagrangian|²/(2·stiffness) plus the
// complementarity. With a stiffness at the size of the allowed error, it weighs the two as the verifier does.

/** ½ stiffness · Σ (dᵢ/sizeᵢ)² */
function spring(point: Point, stiffness: number): Symmetric {
  return diagonalMatrix(Scales.of(point).sizes.map((size) => stiffness / size ** 2));
}

/** The multipliers that fit a feasible point best, among those whose pull on the objective is within `limit`. */
export async function estimateMultipliers(
  subsolver: Subsolver,
  point: Point,
  stiffness: number,
  limit: number,
): Promise<Multipliers> {
  // Each violated constraint is moved until it just holds.
  const values = shiftedValues(point.values, point.values.equalities, violations(point.values));
  const model = {
    gradient: point.derivatives.gradient,
    hessian: spring(point, stiffness),
    values,
    sizes: Scales.of(point).sizes,
  };
  if (limit === Infinity) return (await constrainedStep(subsolver, point, model)).multipliers;
  const weights = Scales.of(point)
    .constraintSpans()
    .map((span) => 1 / (span || 1));
  const relaxation = new Relaxation(point.problem, 'max', weights);
  return (await relaxedStep(subsolver, point, model, relaxation, { penalty: limit })).multipliers;
}

/** The step that lowers objectiveWeight·f + v to first order. At a stationary point it is zero. */
export function violationStep(
  subsolver: Subsolver,
  point: Point,
  relaxation: Relaxation,
  stiffness: number,
  objectiveWeight = 0,
): Promise<Step> {
  const gradient = objectiveWeight === 0 ? undefined : scaled(objectiveWeight, point.derivatives.gradient);
  return relaxedStep(
    subsolver,
    point,
    { gradient, hessian: spring(point, stiffness), sizes: Scales.of(point).sizes },
    relaxation,
    {
      penalty: 1,
    },
  );
}
