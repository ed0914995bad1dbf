import { dot, normInf, sum } from '../../linalg/vector.js';
import { hasAffineConstraints } from '../convexity.js';
import { pairings, zeroMultipliers } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers, NonlinearProblem } from '../problem.js';
import { hardWeights, Relaxation } from '../relaxation.js';
import type { Subsolver } from '../subproblems.js';
import { allConstraints, largestViolation, type ViolationMeasure } from '../violation.js';
import { withRightSigns } from './conditions.js';
import { estimateMultipliers, findCertificate, violationStep } from './estimate-multipliers.js';
import { holds, isFeasible } from './feasibility.js';
import { certificateError, leastViolationErrors, normalized } from './infeasibility.js';
import {
  degeneracy,
  hasBetterNeighbour,
  objectiveScale,
  objectiveVariation,
  optimalityErrors,
  plainScale,
} from './optimality.js';
import { refineCertificate } from './refine-certificate.js';
import { findObstacle, type Obstacle } from './rounding.js';
import { infinityFrom } from './unboundedness.js';

// Sizes of multipliers relative to the objective's variation. Above the first they may be diverging, which
// excuses a slower fall of the complementarity; above the second they count as unbounded.
const LARGE_MULTIPLIERS = 1e2;
const UNBOUNDED_MULTIPLIERS = 1e5;
// Above this they balance the objective against gradients that are rounding error, and prove nothing.
const ROUNDING_MULTIPLIERS = 1e9;
// The objective has a small weight beside the violation, so a subproblem resolves it no better than this.
const SHIFTED_ACCURACY = 1e-5;
// An objective that has flattened to this share of its slope at the start has reached its infimum.
const FLATTENED = 1e-3;

/** The errors that a verdict was judged by. */
export interface Errors {
  readonly stationarity: number;
  readonly complementarity: number;
}

export interface Verdict extends Errors {
  readonly status: 'optimal' | 'infeasible';
  /** `kkt` if bounded multipliers exist. */
  readonly kind: 'kkt' | 'fritz-john';
  /** Of the problem if it is solved, and of the problem of least violation if it is infeasible. */
  readonly multipliers: Multipliers;
  /** The hard constraints conflict among themselves, and the verdict is about them alone. */
  readonly hardConflict?: boolean;
  /** A certificate shows that there is no feasible point, but this one is not shown to violate least. */
  readonly mayNotBeLeast?: boolean;
}

/** Recomputes the optimality and infeasibility conditions from the user's functions. It trusts no method. */
export class Verifier {
  private readonly problem: NonlinearProblem;
  private readonly infinity: number;
  private readonly verdicts = new WeakMap<Point, Verdict>();
  private knownLeastVariation?: number;
  private certificate?: Promise<Multipliers | undefined>;

  constructor(
    private readonly start: Point,
    private readonly measure: ViolationMeasure,
    private readonly tolerance: number,
    private readonly subsolver: Subsolver,
  ) {
    this.problem = start.problem;
    this.infinity = infinityFrom(start);
  }

  isFeasible(point: Point): boolean {
    return isFeasible(point, this.tolerance);
  }

  /** The KKT conditions with the given multipliers. Huge ones can hold up a point that is no minimum, and do not pass. */
  isOptimal(point: Point, multipliers: Multipliers): boolean {
    if (!point.isDefined || !(largestViolation(point.values) <= this.tolerance)) return false;
    // The true scale is no larger than the plain one and takes evaluations to find, so the plain one goes first.
    const gap = Math.abs(sum(pairings(multipliers, point.values)));
    if (!(gap <= this.tolerance * plainScale(point)) && !this.hasNoObjective(point)) return false;
    return this.isFeasible(point) && this.classify(point, multipliers, false) !== undefined;
  }

  /** Tries the given multipliers and then its own. */
  async judge(point: Point, multipliers?: Multipliers): Promise<Verdict | undefined> {
    const verdict =
      this.verdicts.get(point) ??
      (await (this.isFeasible(point)
        ? this.judgeFeasible(point, multipliers)
        : this.judgeInfeasible(point, multipliers)));
    if (verdict && !verdict.mayNotBeLeast) this.verdicts.set(point, verdict);
    return verdict;
  }

  /** Keeps these multipliers, or ones near them, if they prove that the affine constraints conflict. */
  offerCertificate(multipliers: Multipliers): void {
    const certificate = refineCertificate(this.start, withRightSigns(multipliers));
    if (certificate) this.certificate = Promise.resolve(certificate);
  }

  /** The errors of a point that has no verdict. */
  errors(point: Point, multipliers: Multipliers): Errors {
    const { stationarity, slack, excess } = optimalityErrors(
      point,
      multipliers,
      this.scale(point),
      this.tolerance,
    );
    return { stationarity, complementarity: Math.max(slack, excess) };
  }

  obstacle(point: Point, multipliers: Multipliers): Obstacle | undefined {
    return findObstacle(point, multipliers, this.scale(point), this.tolerance);
  }

  private scale(point: Point): number {
    const isExact = this.problem.objectiveKind !== 'general';
    this.knownLeastVariation ??= isExact ? 0 : FLATTENED * Math.min(1, objectiveVariation(this.start).slope);
    return objectiveScale(point, this.knownLeastVariation);
  }

  private hasNoObjective(point: Point): boolean {
    return this.problem.objectiveKind === 'affine' && normInf(point.derivatives.gradient) === 0;
  }

  private async judgeFeasible(point: Point, given?: Multipliers): Promise<Verdict | undefined> {
    if (!point.isDefined || !point.isDifferentiable) return undefined;
    let verdict =
      (given && this.classify(point, given)) ?? this.classify(point, zeroMultipliers(this.problem));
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
  private classify(point: Point, candidate: Multipliers, mayBeDegenerate = true): Verdict | undefined {
    // Out there, rounding hides both violations and slopes.
    if (normInf(point.x) > this.infinity && !hasAffineConstraints(this.problem)) return undefined;
    const { tolerance } = this;
    const multipliers = this.hasNoObjective(point)
      ? zeroMultipliers(this.problem)
      : withRightSigns(candidate);
    const scale = this.scale(point);
    const { stationarity, slack, excess } = optimalityErrors(point, multipliers, scale, tolerance);
    if (!(Math.max(stationarity, slack) <= tolerance)) return undefined;
    const found = {
      status: 'optimal',
      multipliers,
      stationarity,
      complementarity: Math.max(slack, excess),
    } as const;
    if (excess <= tolerance && hasAffineConstraints(this.problem)) return { ...found, kind: 'kkt' };
    const { bend, sensitivity } = degeneracy(point, multipliers, scale);
    if (excess <= tolerance && bend <= UNBOUNDED_MULTIPLIERS) return { ...found, kind: 'kkt' };
    // At a cusp the objective's error is the cube root of the violation, and on a flat face of a cone its root.
    const isAffine = hasAffineConstraints(this.problem);
    const allowed = isAffine ? Math.sqrt(tolerance) / 10 : Math.cbrt(tolerance);
    const size = Math.max(bend, sensitivity);
    const unit = Math.min(plainScale(point), Math.max(scale, objectiveVariation(point).slope));
    if (!(mayBeDegenerate && size > LARGE_MULTIPLIERS && excess * scale <= allowed * unit)) return undefined;
    const isDoubtful =
      !isAffine &&
      (size > ROUNDING_MULTIPLIERS ||
        hasBetterNeighbour(point, 2 * allowed * unit, (near) => this.isFeasible(near)));
    return isDoubtful ? undefined : { ...found, kind: 'fritz-john' };
  }

  private async judgeInfeasible(point: Point, given?: Multipliers): Promise<Verdict | undefined> {
    const { problem, tolerance } = this;
    const constraints = allConstraints(problem);
    const hardConflict = constraints.some(({ hard }, k) => hard && !holds(point, k, tolerance));
    const relaxation = new Relaxation(problem, this.measure, hardConflict ? hardWeights(problem) : undefined);
    const violation = relaxation.violation(point.values);
    if (!(violation > 0 && violation < Infinity)) return undefined;
    const judged = (multipliers?: Multipliers): (Errors & { multipliers: Multipliers }) | undefined => {
      if (!multipliers) return undefined;
      const { stationarity, gap } = leastViolationErrors(point, relaxation, multipliers, tolerance);
      const isProven = stationarity <= tolerance && gap <= tolerance;
      return isProven
        ? { stationarity, complementarity: gap, multipliers: normalized(relaxation, multipliers) }
        : undefined;
    };
    const least =
      judged(given) ??
      judged((await violationStep(this.subsolver, point, relaxation, tolerance * violation)).multipliers);
    if (constraints.every(({ affine }) => affine) && (least || this.certificate)) {
      // Here a stationary violation is not enough: it also passes if the feasible points are merely far away.
      if (least && !(await this.certificate)) this.offerCertificate(least.multipliers);
      const certificate = await (this.certificate ??= findCertificate(this.subsolver, this.start));
      if (!certificate) return undefined;
      if (!least) {
        const { gap } = leastViolationErrors(point, relaxation, certificate, tolerance);
        const errors = { stationarity: certificateError(point, certificate), complementarity: gap };
        const multipliers = normalized(relaxation, certificate);
        return { status: 'infeasible', kind: 'fritz-john', ...errors, multipliers, mayNotBeLeast: true };
      }
    }
    if (!least) return undefined;
    const kind = (await this.solvesShiftedProblem(point, relaxation)) ? 'kkt' : 'fritz-john';
    return { status: 'infeasible', kind, ...least, hardConflict };
  }

  /** Whether ρf + v is stationary for a positive ρ, which gives the shifted problem bounded multipliers. */
  private async solvesShiftedProblem(point: Point, relaxation: Relaxation): Promise<boolean> {
    if (!point.isDefined || !point.isDifferentiable) return false;
    if (this.hasNoObjective(point)) return true;
    const { slope, bend } = objectiveVariation(point);
    const scale = Math.max(this.scale(point), Math.min(plainScale(point), slope + bend));
    const accuracy = Math.max(SHIFTED_ACCURACY, LARGE_MULTIPLIERS * this.tolerance);
    const objectiveWeight = relaxation.violation(point.values) / (LARGE_MULTIPLIERS * Math.max(scale, slope));
    if (!Number.isFinite(objectiveWeight)) return true;
    const step = await violationStep(
      this.subsolver,
      point,
      relaxation,
      accuracy * objectiveWeight * scale,
      objectiveWeight,
    );
    return step.usable && -dot(point.derivatives.gradient, step.direction) <= accuracy * scale;
  }
}
