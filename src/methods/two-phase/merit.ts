import { addScaled, difference, dot, normInf } from '../../linalg/vector.js';
import { multiplierSizes } from '../../problem/lagrangian.js';
import { objectiveSlope } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';
import { violations } from '../../problem/violation.js';
import { type AcceptanceTest, armijo } from '../sqp/acceptance.js';
import type { ConstraintScaling } from '../sqp/constraint-scaling.js';
import type { Step } from '../sqp/subproblems.js';
import { TWO_PHASE } from './parameters.js';

/**
 * The merit function f + Σ πᵢ·violationᵢ. The paper has one penalty, 1/ρ, which never falls. Here each
 * constraint has its own, which follows its multiplier, so that neither units nor an early outlier shorten
 * the steps for good.
 */
export class ConstraintPenalties {
  private penalties: Float64Array;

  constructor(
    private readonly scaling: ConstraintScaling,
    initialPenalty = 0,
  ) {
    this.penalties = scaling.relaxation.weights.map(() => initialPenalty);
  }

  get largest(): number {
    return normInf(this.penalties);
  }

  /** Sets the penalties so that the step leads downhill, and gives Armijo's test for it. */
  acceptanceTest(from: Point, { multipliers, reached, slope, curvature }: Step): AcceptanceTest {
    const { scaling } = this;
    const { weights } = scaling.relaxation;
    const { penaltySafety, penaltyRecovery, leastPenaltyShare, descentReserve, sufficientDecrease } =
      TWO_PHASE;
    const base = leastPenaltyShare * Math.max(scaling.multiplierNorm(multipliers), objectiveSlope(from)) || 1;
    const falls = difference(violations(scaling.values(from)), violations(reached));
    // A step that adds to a violation is no evidence that its penalty is too high.
    const kept = this.penalties.map((penalty, k) => (falls[k] < 0 ? 1 : penaltyRecovery) * penalty);
    const penalties = multiplierSizes(multipliers).map((size, k) =>
      Math.max(penaltySafety * size, kept[k], base * weights[k]),
    );
    const rise = slope + Math.min(Math.abs(slope), curvature / 2);
    const shortfall = rise / (1 - descentReserve) - dot(penalties, falls);
    const gain = dot(weights, falls);
    if (shortfall > 0 && gain > Number.EPSILON ** 0.75) addScaled(penalties, shortfall / gain, weights);
    this.penalties = penalties;
    const merit = (point: Point): number =>
      point.values.objective + dot(penalties, violations(scaling.values(point)));
    return armijo(merit, from, sufficientDecrease * (dot(penalties, falls) - slope));
  }
}
