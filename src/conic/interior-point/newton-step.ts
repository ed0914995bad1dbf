import type { Workspace } from '../../../bindings/workspace.js';
import { addScaled, clear, dot, normInf } from '../../linalg/vector.js';
import type { Aim } from './aim.js';
import type { Iterate } from './iterate.js';
import { ReducedSystem, type ReducedVector, reducedVector } from './reduced-system.js';
import { Refinement } from './refinement.js';

// What a unit step in τ adds to an aim.
const TAU_AIM: Aim = { feasibility: 1, centering: 0, complementarity: 2, corrected: false };
const AFFINE_AIM: Aim = { feasibility: 1, centering: 0, complementarity: 1, corrected: false };

// Relative to the ratio of the sizes of x and of the multipliers.
const REGULARIZATION = 1e-14;
// A boundary that is further off than the reciprocal of this does not shorten a step.
const SLOWEST_RATE = 0.9;
// A step that restores feasibility lowers μ to this share only, and must have this much room to spare.
const RESTORING_REDUCTION = 0.3;
const RESTORING_CLEARANCE = 1.02;
const BACKTRACKING = 0.9;
const SHORTEST_STEP = 1e-6;

/**
 * Newton steps of the homogeneous embedding, less their component along the iterate. What is left of τ's step t
 * is a choice of aim: t more of feasibility and 2t more of complementarity. The gap equation then reads
 * t·(κ + ⟨S, Y⟩) = ⟨dual residual, Δx⟩ − ⟨primal residual, ΔY⟩, where no large terms cancel.
 */
export class NewtonStep {
  private readonly system: ReducedSystem;
  private readonly step: ReducedVector;
  private readonly perTau: ReducedVector;
  private readonly refinement: Refinement;
  // Overwritten in each iteration.
  private readonly corrector = { ...AFFINE_AIM, corrected: true };
  private readonly withTau = { ...AFFINE_AIM };
  private tauPivot = 1;
  private tauStep = 0;
  private kappaStep = 0;

  constructor(
    private readonly iterate: Iterate,
    workspace: Workspace,
  ) {
    this.system = new ReducedSystem(iterate.problem, workspace);
    this.step = reducedVector(iterate.problem);
    this.perTau = reducedVector(iterate.problem);
    this.refinement = new Refinement(iterate, this.system, this.step.x);
  }

  /** Linearizes at the iterate. False if rounding errors have taken over. */
  factor(): boolean {
    const { x, rows, blocks, kappa, complementarity } = this.iterate;
    rows.linearize();
    blocks?.linearize();
    const regularization = (REGULARIZATION * (1 + normInf(x))) / (1 + normInf(rows.dual));
    if (!this.system.factor(rows.compliance, regularization, blocks)) return false;
    this.tauPivot = kappa + Math.max(0, complementarity - this.solve(this.perTau, TAU_AIM));
    return Number.isFinite(this.tauPivot);
  }

  /** Aims straight for a solution. */
  predict(): void {
    this.aimAt(AFFINE_AIM, 0);
  }

  /** Aims for the point of the central path at `reduction` times μ, allowing for the predictor's curvature. */
  correct(reduction: number): void {
    const { tauStep, kappaStep, iterate, corrector: aim } = this;
    aim.feasibility = 1 - reduction;
    aim.centering = reduction * iterate.barrier;
    aim.complementarity = 1 - tauStep * (1 + tauStep);
    this.aimAt(aim, tauStep * (kappaStep + tauStep * iterate.kappa));
  }

  /**
   * Removes the residuals in one full step that stays well centred, if the cones leave room for it. The embedding's
   * own steps lower them only as fast as μ, so a slack or multiplier that vanishes with μ never gets clear of them.
   */
  restoreFeasibility(): boolean {
    const { step, withTau, iterate } = this;
    Object.assign(withTau, AFFINE_AIM, { centering: RESTORING_REDUCTION * iterate.barrier });
    this.solve(step, withTau);
    iterate.rows.completeStep(step.rows, withTau);
    iterate.blocks?.completeStep(step.x, withTau);
    this.tauStep = 0;
    this.kappaStep = withTau.centering - iterate.kappa;
    this.refine(0);
    return this.reach() > RESTORING_CLEARANCE && this.advance(1);
  }

  /** Makes the step accurate. Errors below `negligible` do not matter. */
  refine(negligible: number): void {
    this.refinement.refine(this.withTau.feasibility, negligible);
  }

  /** How much of the step reaches the boundary of the cones; anything past 1 counts as a little past. */
  reach(): number {
    const { rows, blocks, kappa } = this.iterate;
    const shift = this.tauStep;
    const rate = rows.approachRate(shift, Math.max(SLOWEST_RATE, -shift, -this.kappaStep / kappa - shift));
    return 1 / (blocks?.approachRate(shift, rate) ?? rate);
  }

  /** Moves the iterate by that much of the step, or less if the reach was overestimated. False if it cannot. */
  advance(share: number): boolean {
    const { iterate } = this;
    for (; share >= SHORTEST_STEP; share *= BACKTRACKING) {
      const length = share / (1 + share * this.tauStep);
      if (iterate.blocks?.advance(length) === false) continue;
      iterate.rows.advance(length);
      addScaled(iterate.x, length, this.step.x);
      iterate.kappa += length * this.kappaStep;
      iterate.tau *= 1 + share * this.tauStep;
      iterate.updateResiduals();
      return true;
    }
    return false;
  }

  private aimAt(aim: Aim, kappaCorrection: number): void {
    const { step, perTau, withTau } = this;
    const { rows, blocks, kappa } = this.iterate;
    const tauStep = (this.tauStep = this.solve(step, aim) / this.tauPivot);
    addScaled(step.x, tauStep, perTau.x);
    addScaled(step.rows, tauStep, perTau.rows);
    withTau.feasibility = aim.feasibility + tauStep;
    withTau.centering = aim.centering;
    withTau.complementarity = aim.complementarity + 2 * tauStep;
    withTau.corrected = aim.corrected;
    rows.completeStep(step.rows, withTau);
    blocks?.completeStep(step.x, withTau);
    this.kappaStep = aim.centering - (1 + 2 * tauStep) * kappa - kappaCorrection;
  }

  /** Finds the steps in x and in the rows' multipliers, and returns the right side of the gap equation. */
  private solve(step: ReducedVector, aim: Aim): number {
    const { rows, blocks, dualResidual } = this.iterate;
    addScaled(clear(step.x), -aim.feasibility, dualResidual);
    rows.writeRightSide(step.rows, aim);
    const atRest = blocks?.addRightSide(step.x, aim) ?? 0;
    this.system.solve(step);
    const blockPart = atRest + (blocks?.residualSlope(step.x) ?? 0);
    return dot(dualResidual, step.x) - dot(rows.residual, step.rows) - blockPart;
  }
}
