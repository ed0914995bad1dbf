import { normInf } from '../../linalg/vector.js';
import { multiplierSizes } from '../../problem/lagrangian.js';
import { constraintChanges, objectiveSlope, stepSizes } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers, PerConstraint } from '../../problem/problem.js';
import { Relaxation } from '../../problem/relaxation.js';
import { shiftedValues } from '../../problem/shift.js';
import { allConstraints, type ViolationMeasure, violations } from '../../problem/violation.js';
import { SQP } from './parameters.js';

/** The constraints as a method sees them. This base keeps them as the user wrote them. */
export class ConstraintScaling {
  constructor(readonly relaxation: Relaxation) {}

  values(point: Point): PerConstraint {
    return point.values;
  }

  violation(point: Point): number {
    return this.relaxation.violation(this.values(point));
  }

  /** The constraints that are elastic in the subproblems at this point, with their weights. */
  relaxationAt(_point: Point): Relaxation {
    return this.relaxation;
  }

  /** Returns to the user's constraint values, and tells whether that changes anything. */
  tighten(): boolean {
    return false;
  }

  /** How much the violation can change when the variables change by their sizes. */
  change(point: Point): number {
    const { weights } = this.relaxation;
    return normInf(constraintSizes(point).map((size, k) => (weights[k] < Infinity ? size * weights[k] : 0)));
  }

  /** The penalty at which the objective and the violation change about equally. */
  balancingPenalty(point: Point): number {
    return (objectiveSlope(point) || 1) / (this.change(point) || 1);
  }

  /** The least penalty on the violation that outweighs these multipliers. */
  multiplierNorm(multipliers: Multipliers): number {
    return this.relaxation.dualNorm(multiplierSizes(multipliers));
  }
}

/**
 * The default, which also loosens the nonlinear inequalities well within the tolerance. A linearization without
 * interior, as at a cusp or of x·y ≤ 0 with x, y ≥ 0, would else get arbitrarily large multipliers.
 */
export class LoosenedScaling extends ConstraintScaling {
  private allowances?: Float64Array;
  private readonly loosened = new WeakMap<Point, PerConstraint>();

  constructor(start: Point, measure: ViolationMeasure, weights: Float64Array, tolerance: number) {
    super(new Relaxation(start.problem, measure, weights));
    const constraints = allConstraints(start.problem);
    if (constraints.every(({ affine }) => affine)) return;
    this.allowances = constraintSizes(start).map((size, k) =>
      constraints[k].affine ? 0 : SQP.scaling.loosening * tolerance * Math.min(1, size),
    );
  }

  override values(point: Point): PerConstraint {
    if (!this.allowances) return point.values;
    const values =
      this.loosened.get(point) ??
      shiftedValues(point.values, new Float64Array(point.values.equalities.length), this.allowances);
    this.loosened.set(point, values);
    return values;
  }

  /** Affine constraints that hold are enforced: no step needs to break them, and f may be meaningless outside. */
  override relaxationAt(point: Point): Relaxation {
    const { problem, measure, weights } = this.relaxation;
    const amounts = violations(point.values);
    const sizes = constraintSizes(point);
    const enforced = Float64Array.from(allConstraints(problem), ({ affine }, k) =>
      affine && amounts[k] <= SQP.subsolverError * sizes[k] ? Infinity : weights[k],
    );
    return new Relaxation(problem, measure, enforced);
  }

  override tighten(): boolean {
    const wasLoose = this.allowances !== undefined;
    this.allowances = undefined;
    return wasLoose;
  }
}

/** The user's weights. A hard constraint counts like the others. */
export function statedWeights({ problem }: Point): Float64Array {
  return Float64Array.from(allConstraints(problem), ({ weight }) => weight);
}

/** The weights under which every constraint has size 1. */
export function equilibratedWeights(point: Point): Float64Array {
  return constraintSizes(point).map((size) => 1 / size);
}

/** The user's weights, unless they leave the constraints in such unlike units that one penalty cannot suit all. */
export function balancedWeights(point: Point): Float64Array {
  const [stated, equilibrated] = [statedWeights(point), equilibratedWeights(point)];
  const sizes = stated.map((weight, k) => weight / equilibrated[k]).sort();
  return sizes[sizes.length - 1] > SQP.scaling.acceptedSpread * sizes[0] ? equilibrated : stated;
}

function constraintSizes(point: Point): Float64Array {
  const amounts = violations(point.values);
  return constraintChanges(point.derivatives, stepSizes(point)).map(
    (change, k) => Math.max(change, SQP.scaling.shareOfViolation * amounts[k]) || 1,
  );
}
