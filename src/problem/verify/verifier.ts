import { hasAffineConstraints } from '../convexity.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import type { Subsolver } from '../subproblems.js';
import { largestViolation, type ViolationMeasure } from '../violation.js';
import { isFeasible, restsOnTolerance } from './feasibility.js';
import { InfeasibilityJudge } from './infeasibility-judge.js';
import { OptimalityJudge } from './optimality-judge.js';
import { optimalityErrors } from './optimality.js';
import { findObstacle, type Obstacle } from './rounding.js';
import type { Errors, Verdict } from './verdict.js';

/**
 * Recomputes the optimality and infeasibility conditions from the user's functions. It trusts no method. Each
 * residual is measured against the sizes of its own terms and the user's constants, so no change of units alters it.
 */
export class Verifier {
  private readonly optimality: OptimalityJudge;
  private readonly infeasibility: InfeasibilityJudge;
  private readonly verdicts = new WeakMap<Point, Verdict>();

  constructor(
    start: Point,
    measure: ViolationMeasure,
    private readonly tolerance: number,
    subsolver: Subsolver,
  ) {
    this.optimality = new OptimalityJudge(start, tolerance, subsolver);
    this.infeasibility = new InfeasibilityJudge(start, measure, tolerance, subsolver, this.optimality);
  }

  /** A certificate holds up to rounding, and so outweighs a point that holds up to the tolerance. */
  isFeasible(point: Point): boolean {
    return !this.infeasibility.certificate && isFeasible(point, this.tolerance);
  }

  /** The KKT conditions with these multipliers. Huge ones can hold up a point that is no minimum, and do not pass. */
  isOptimal(point: Point, multipliers: Multipliers): boolean {
    return (
      point.isDefined &&
      largestViolation(point.values) <= this.tolerance &&
      this.optimality.mayPass(point, multipliers) &&
      this.isFeasible(point) &&
      this.optimality.classify(point, multipliers, false) !== undefined
    );
  }

  /** Tries the given multipliers and then its own. With a `witness` of infeasibility, the given ones are the witness's. */
  async judge(point: Point, multipliers?: Multipliers, witness?: Point): Promise<Verdict | undefined> {
    if (hasAffineConstraints(point.problem) && this.isFeasible(point) && restsOnTolerance(point))
      await this.infeasibility.seekCertificate();
    const judge = this.isFeasible(point) ? this.optimality : this.infeasibility;
    const verdict = this.verdicts.get(point) ?? (await judge.judge(point, multipliers, witness));
    if (verdict && !verdict.mayNotBeLeast) this.verdicts.set(point, verdict);
    return verdict;
  }

  offerCertificate(multipliers: Multipliers): void {
    this.infeasibility.offerCertificate(multipliers);
  }

  /** The errors of a point that has no verdict. */
  errors(point: Point, multipliers: Multipliers): Errors {
    const scale = this.optimality.scale(point);
    const { stationarity, slack, excess } = optimalityErrors(point, multipliers, scale, this.tolerance);
    return { stationarity, complementarity: Math.max(slack, excess) };
  }

  obstacle(point: Point, multipliers: Multipliers): Obstacle | undefined {
    return findObstacle(point, multipliers, this.optimality.scale(point), this.tolerance);
  }
}
