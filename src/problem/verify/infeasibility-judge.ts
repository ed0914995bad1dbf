import { dot } from '../../linalg/vector.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { hardWeights, Relaxation } from '../relaxation.js';
import type { Subsolver } from '../subproblems.js';
import { allConstraints, type ViolationMeasure } from '../violation.js';
import { findCertificate } from './certificates.js';
import { withRightSigns } from './conditions.js';
import { violationStep } from './estimate-multipliers.js';
import { certificateError } from './farkas.js';
import { holds } from './feasibility.js';
import { leastViolationErrors, normalized } from './infeasibility.js';
import { hasNoObjective, type OptimalityJudge } from './optimality-judge.js';
import { objectiveVariation, plainScale } from './optimality.js';
import { refineCertificate } from './refine-certificate.js';
import { type Errors, LARGE_MULTIPLIERS, type Verdict } from './verdict.js';
import { agreesWith, failingPart } from './witness.js';

// The objective has a small weight beside the violation, so a subproblem resolves it no better than this.
const SHIFTED_ACCURACY = 1e-5;

type Proof = Errors & { multipliers: Multipliers };

/** Judges points that are not feasible. */
export class InfeasibilityJudge {
  /** Proof that the constraints, all of them affine, conflict. */
  certificate?: Multipliers;
  private hasSought = false;

  constructor(
    private readonly start: Point,
    private readonly measure: ViolationMeasure,
    private readonly tolerance: number,
    private readonly subsolver: Subsolver,
    private readonly optimality: OptimalityJudge,
  ) {}

  /** Keeps these multipliers, or ones near them, if they are a certificate. */
  offerCertificate(multipliers: Multipliers): void {
    this.certificate ??= refineCertificate(this.start, withRightSigns(multipliers));
  }

  async seekCertificate(): Promise<Multipliers | undefined> {
    if (!this.hasSought) this.certificate ??= await findCertificate(this.subsolver, this.start);
    this.hasSought = true;
    return this.certificate;
  }

  /** Tries the given multipliers and then its own. */
  async judge(point: Point, given?: Multipliers, witness?: Point): Promise<Verdict | undefined> {
    const { tolerance, subsolver } = this;
    const { problem } = point;
    const constraints = allConstraints(problem);
    const hardConflict = constraints.some(({ hard }, k) => hard && !holds(point, k, tolerance));
    const relaxation = new Relaxation(problem, this.measure, hardConflict ? hardWeights(problem) : undefined);
    const violation = relaxation.violation(point.values);
    if (!(violation > 0 && violation < Infinity)) return undefined;
    const least =
      (given &&
        (witness
          ? this.byWitness(point, relaxation, witness, given)
          : this.proveLeast(point, relaxation, given))) ??
      this.proveLeast(
        point,
        relaxation,
        (await violationStep(subsolver, point, relaxation, tolerance * violation)).multipliers,
      );
    if (constraints.every(({ affine }) => affine)) {
      // A stationary violation is not enough here: it also passes if the feasible points are merely far away.
      if (least) this.offerCertificate(least.multipliers);
      const certificate = least ? await this.seekCertificate() : this.certificate;
      if (!certificate) return undefined;
      if (!least) return this.byCertificate(point, relaxation, certificate);
    }
    if (!least) return undefined;
    const kind = (await this.solvesShiftedProblem(point, relaxation)) ? 'kkt' : 'fritz-john';
    return { status: 'infeasible', kind, ...least, hardConflict };
  }

  private proveLeast(point: Point, relaxation: Relaxation, multipliers: Multipliers): Proof | undefined {
    const errors = leastViolationErrors(point, relaxation, multipliers, this.tolerance);
    const isProven = Math.max(errors.stationarity, errors.complementarity) <= this.tolerance;
    return isProven ? { ...errors, multipliers: normalized(relaxation, multipliers) } : undefined;
  }

  private byWitness(
    point: Point,
    whole: Relaxation,
    witness: Point,
    multipliers: Multipliers,
  ): Proof | undefined {
    const part = failingPart(point, whole, this.tolerance);
    return agreesWith(point, whole, witness, part, this.tolerance)
      ? this.proveLeast(witness, part, multipliers)
      : undefined;
  }

  private byCertificate(point: Point, relaxation: Relaxation, certificate: Multipliers): Verdict {
    return {
      status: 'infeasible',
      kind: 'fritz-john',
      stationarity: certificateError(point, certificate),
      complementarity: leastViolationErrors(point, relaxation, certificate, this.tolerance).complementarity,
      multipliers: normalized(relaxation, certificate),
      mayNotBeLeast: true,
    };
  }

  /** Whether ρf + v is stationary for a positive ρ, which gives the shifted problem bounded multipliers. */
  private async solvesShiftedProblem(point: Point, relaxation: Relaxation): Promise<boolean> {
    if (!point.isDefined || !point.isDifferentiable) return false;
    if (hasNoObjective(point)) return true;
    const { slope, bend } = objectiveVariation(point);
    const scale = Math.max(this.optimality.scale(point), Math.min(plainScale(point), slope + bend));
    const accuracy = Math.max(SHIFTED_ACCURACY, LARGE_MULTIPLIERS * this.tolerance);
    const weight = relaxation.violation(point.values) / (LARGE_MULTIPLIERS * Math.max(scale, slope));
    if (!Number.isFinite(weight)) return true;
    const step = await violationStep(this.subsolver, point, relaxation, accuracy * weight * scale, weight);
    return step.usable && -dot(point.derivatives.gradient, step.direction) <= accuracy * scale;
  }
}
