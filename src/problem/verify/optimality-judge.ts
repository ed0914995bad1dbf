import { normInf, sum } from '../../linalg/vector.js';
import { hasAffineConstraints } from '../convexity.js';
import { pairings, zeroMultipliers } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import type { Subsolver } from '../subproblems.js';
import { largestViolation } from '../violation.js';
import { withRightSigns } from './conditions.js';
import { degeneracy, hasBetterNeighbour } from './degeneracy.js';
import { estimateMultipliers } from './estimate-multipliers.js';
import { objectiveScale, objectiveVariation, optimalityErrors, plainScale } from './optimality.js';
import { infinityFrom } from './unboundedness.js';
import { fallsAlongValley } from './valley.js';
import { LARGE_MULTIPLIERS, type Verdict } from './verdict.js';

// Above the first, multipliers count as unbounded. Above the second they balance the objective against gradients
// that are rounding error, and prove nothing.
const UNBOUNDED_MULTIPLIERS = 1e5;
const ROUNDING_MULTIPLIERS = 1e9;
// An objective that flattens out is still measured by this share of its slope at the start.
const FLATTENED = 1e-3;

export function hasNoObjective({ problem, derivatives }: Point): boolean {
  return problem.objectiveKind === 'affine' && normInf(derivatives.gradient) === 0;
}

/** The violations of many epigraphs can add up in one of the user's constraints. */
function originalViolation({ problem: { original }, x }: Point): number {
  return original ? largestViolation(original.values(x.slice(0, original.start.length))) : 0;
}

/** Judges feasible points. */
export class OptimalityJudge {
  private leastVariation?: number;

  constructor(
    private readonly start: Point,
    private readonly tolerance: number,
    private readonly subsolver: Subsolver,
  ) {}

  scale(point: Point): number {
    const { start } = this;
    this.leastVariation ??=
      start.problem.objectiveKind === 'general'
        ? FLATTENED * Math.min(1, objectiveVariation(start).slope)
        : 0;
    return objectiveScale(point, this.leastVariation);
  }

  /** A necessary condition that takes no evaluations: the true scale is no larger than the plain one. */
  mayPass(point: Point, multipliers: Multipliers): boolean {
    const gap = Math.abs(sum(pairings(multipliers, point.values)));
    return gap <= this.tolerance * plainScale(point) || hasNoObjective(point);
  }

  /** Tries the given multipliers and then its own. */
  async judge(point: Point, given?: Multipliers): Promise<Verdict | undefined> {
    if (!point.isDefined || !point.isDifferentiable) return undefined;
    let verdict =
      (given && this.classify(point, given)) ?? this.classify(point, zeroMultipliers(point.problem));
    if (verdict?.kind === 'kkt') return verdict;
    const scale = this.scale(point);
    const unit = Math.max(scale, objectiveVariation(point).slope);
    const estimate = (limit: number): Promise<Multipliers> =>
      estimateMultipliers(this.subsolver, point, this.tolerance * scale, limit * unit);
    // Where multipliers are not unique, a method's may be huge although small ones exist.
    verdict = this.classify(point, await estimate(10 * LARGE_MULTIPLIERS)) ?? verdict;
    return verdict ?? this.classify(point, await estimate(Infinity));
  }

  /**
   * A Fritz John point must be the KKT point of a problem whose constraints are moved by at most the tolerance.
   * The bare Fritz John conditions would not do: they hold at every feasible point of some problems.
   */
  classify(point: Point, candidate: Multipliers, mayBeDegenerate = true): Verdict | undefined {
    const { tolerance } = this;
    const isAffine = hasAffineConstraints(point.problem);
    // Out there, rounding hides a curved constraint's violation and slope.
    if (!isAffine && normInf(point.x) > infinityFrom(this.start)) return undefined;
    const multipliers = hasNoObjective(point) ? zeroMultipliers(point.problem) : withRightSigns(candidate);
    const scale = this.scale(point);
    const { stationarity, slack, excess } = optimalityErrors(point, multipliers, scale, tolerance);
    if (!(Math.max(stationarity, slack) <= tolerance && originalViolation(point) <= tolerance))
      return undefined;
    if (fallsAlongValley(point, multipliers, scale, tolerance)) return undefined;
    const found = {
      status: 'optimal',
      multipliers,
      stationarity,
      complementarity: Math.max(slack, excess),
    } as const;
    if (excess <= tolerance && isAffine) return { ...found, kind: 'kkt' };
    const unit = Math.max(scale, objectiveVariation(point).slope);
    const { bend, sensitivity } = degeneracy(point, multipliers, unit);
    if (excess <= tolerance && bend <= UNBOUNDED_MULTIPLIERS) return { ...found, kind: 'kkt' };
    // At a cusp the objective's error is the cube root of the violation. A global claim gets two more digits.
    const allowed =
      (isAffine ? Math.sqrt(tolerance) / 10 : Math.cbrt(tolerance)) * Math.min(plainScale(point), unit);
    const size = Math.max(bend, sensitivity);
    if (!(mayBeDegenerate && size > LARGE_MULTIPLIERS && excess * scale <= allowed)) return undefined;
    const isDoubtful =
      !isAffine &&
      (size > ROUNDING_MULTIPLIERS || hasBetterNeighbour(point, multipliers, 2 * allowed, tolerance));
    return isDoubtful ? undefined : { ...found, kind: 'fritz-john' };
  }
}
