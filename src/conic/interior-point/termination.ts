import { normInf } from '../../linalg/vector.js';
import type { ConicSettings, ConicSolution, PrimalDual } from '../problem.js';
import { assess, type Assessment } from './assessment.js';
import type { Iterate } from './iterate.js';
import { unscalePair } from './scaled-problem.js';

const DEFAULT_MAX_ITERATIONS = 200;
// A certificate with this error rules out solutions up to its reciprocal times the expected size.
const CERTIFICATE_TOLERANCE = 1e-9;
// Serves when rounding errors allow no better one.
const WEAK_CERTIFICATE_TOLERANCE = 1e-6;
// The solve has stalled after this many iterations in which no error fell to the given share of its record.
const PATIENCE = 8;
const PROGRESS = 0.8;
// Below this, a fall of the embedding's μ from its start near 1 shows only rounding errors.
const LEAST_BARRIER = Number.EPSILON ** 2;
// A solution that is far out in the scaled units is reached only once τ has fallen that far, and μ with its square.
const LEAST_JUDGED_BARRIER = 1e-64;
// Errors that stay while the complementarity falls to this share of them come from rounding.
const LEFT_BEHIND = 0.1;
const SHORT_PATIENCE = 2;
// Errors of pairs that are far from a solution, and near one both absolutely and in tolerances.
const FAR = 1e-4;
const NEAR = 1e-6;
const NEAR_TOLERANCES = 100;
// The scaled objective of a feasible problem is of order 1, and κ seldom rises far above it.
const SUSPICIOUS_KAPPA = 1e3;

/** Decides when to stop, and keeps the most accurate pair. */
export class Termination {
  iterations: number;
  /** The judge has refused the latest pair. */
  wasRefused = false;
  private readonly hasObjective: boolean;
  private latest!: Assessment;
  private bestError = Infinity;
  private readonly records = {
    error: Infinity,
    infeasibility: Infinity,
    unboundedness: Infinity,
    distance: Infinity,
  };
  private lastProgress: number;
  private hasSuspected = false;

  constructor(
    private readonly iterate: Iterate,
    private readonly settings: ConicSettings,
    earlierIterations: number,
  ) {
    this.iterations = earlierIterations - 1;
    this.lastProgress = earlierIterations;
    this.hasObjective = iterate.problem.quadratic !== undefined || normInf(iterate.problem.linear) > 0;
  }

  /** The error that the next iterate should have, which is below the tolerance once a pair has been refused. */
  get target(): number {
    return Math.min(this.settings.tolerance, this.bestError / 10);
  }

  /** Call once for each iterate. */
  check(): ConicSolution | undefined {
    const { tolerance, judge, budget, maxIterations = DEFAULT_MAX_ITERATIONS } = this.settings;
    const { error, gap, primalResidual } = (this.latest = assess(this.iterate));
    this.iterations++;
    this.report();
    if (error < this.bestError) this.keepAsBest(error);
    this.wasRefused = false;
    if (error <= tolerance || (judge && (this.hasObjective ? gap : primalResidual) <= tolerance)) {
      const pair = this.currentPair();
      if (!judge || budget.within(() => judge.isSolution(pair))) return this.solution('solved', pair, error);
      this.wasRefused = true;
    }
    if (!judge && this.isMarginal()) return this.giveUp('stalled');
    const certificate = this.certificate(judge ? WEAK_CERTIFICATE_TOLERANCE : CERTIFICATE_TOLERANCE);
    if (certificate) return certificate;
    if (!this.isProgressing()) return this.stall();
    return this.iterations >= maxIterations ? this.giveUp('iteration-limit') : undefined;
  }

  /** True once, if the iterates of a quadratic problem diverge as those of an infeasible one do. */
  suspectsInfeasibility(): boolean {
    const { problem, kappa } = this.iterate;
    const { dualValue, slope } = this.latest;
    if (this.hasSuspected || !problem.quadratic) return false;
    return (this.hasSuspected = kappa > SUSPICIOUS_KAPPA && dualValue > Math.abs(slope));
  }

  stall(): ConicSolution {
    return this.certificate(WEAK_CERTIFICATE_TOLERANCE) ?? this.giveUp('stalled');
  }

  giveUp(status: ConicSolution['status']): ConicSolution {
    return this.solution(status, unscalePair(this.iterate.problem, this.iterate.keptPair), this.bestError);
  }

  private certificate(tolerance: number): ConicSolution | undefined {
    const { infeasibilityError, unboundednessError, dualValue, slope } = this.latest;
    const { primalUnit, dualUnit } = this.iterate.problem.scaling;
    const { judge } = this.settings;
    if (infeasibilityError <= tolerance) {
      const pair = this.currentPair(0, 1 / (primalUnit * dualValue));
      if (judge?.provesInfeasibility(pair.multipliers) ?? true)
        return this.solution('infeasible', pair, infeasibilityError);
    }
    if (unboundednessError <= tolerance) {
      const pair = this.currentPair(-1 / (dualUnit * slope), 0);
      if (judge?.provesUnboundedness(pair.x) ?? true)
        return this.solution('unbounded', pair, unboundednessError);
    }
    return undefined;
  }

  /** The iterates have left a near solution for a certificate, which would be of less use than that pair. */
  private isMarginal(): boolean {
    const near = Math.min(NEAR, NEAR_TOLERANCES * this.settings.tolerance);
    return this.bestError <= near && this.latest.error > FAR;
  }

  private isProgressing(): boolean {
    const { error, infeasibilityError, unboundednessError } = this.latest;
    if (Number.isNaN(error) || this.iterate.tau ** 2 < LEAST_JUDGED_BARRIER) return false;
    // Far from a solution the relative errors say little, and the embedding's own μ shows the progress.
    const isTravelling = this.settings.judge || (error > FAR && this.latest.complementarity > FAR * error);
    const distance = isTravelling
      ? Math.max(
          this.settings.judge ? LEAST_JUDGED_BARRIER : LEAST_BARRIER,
          this.iterate.barrier * this.iterate.tau ** 2,
        )
      : Infinity;
    this.noteRecord('error', error);
    this.noteRecord('infeasibility', infeasibilityError);
    this.noteRecord('unboundedness', unboundednessError);
    this.noteRecord('distance', distance);
    const isRoundingBound = error <= FAR && this.latest.complementarity < LEFT_BEHIND * error;
    return this.iterations - this.lastProgress < (isRoundingBound ? SHORT_PATIENCE : PATIENCE);
  }

  private noteRecord(kind: keyof typeof this.records, value: number): void {
    if (!(value < PROGRESS * this.records[kind])) return;
    this.records[kind] = value;
    this.lastProgress = this.iterations;
  }

  private keepAsBest(error: number): void {
    this.bestError = error;
    this.iterate.keep();
  }

  private report(): void {
    const { x, problem } = this.iterate;
    const { variables, primalUnit } = problem.scaling;
    const { primalResidual, dualResidual, gap } = this.latest;
    if (!this.settings.onIteration || Number.isNaN(this.latest.error)) return;
    const original = x.map((value, i) => value * variables[i] * primalUnit);
    this.settings.onIteration({ iteration: this.iterations, x: original, primalResidual, dualResidual, gap });
  }

  private currentPair(primalUnit?: number, dualUnit?: number): PrimalDual {
    return unscalePair(this.iterate.problem, this.iterate.pair, primalUnit, dualUnit);
  }

  private solution(
    status: ConicSolution['status'],
    { x, multipliers }: PrimalDual,
    error: number,
  ): ConicSolution {
    return { status, x, multipliers, error, iterations: this.iterations };
  }
}
