import { newDoubles } from '../../../bindings/arrays.js';
import type { Workspace } from '../../../bindings/workspace.js';
import { addScaled, clear, dot, normInf } from '../../linalg/vector.js';
import { type ReducedVector, reducedVector, type RightSide } from './cone.js';
import type { Iterate } from './iterate.js';
import { ReducedSystem } from './reduced-system.js';
import { Refinement } from './refinement.js';

// What a unit step in τ adds to the right-hand side.
const PER_TAU: RightSide = { feasibility: 1, centering: 0, complementarity: 2, corrected: false };
const AFFINE: RightSide = { feasibility: 1, centering: 0, complementarity: 1, corrected: false };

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
 * is a change of the right-hand side: t more of feasibility and 2t more of complementarity. The gap equation then
 * reads t·(κ + ⟨s, y⟩) = ⟨dual residual, Δx⟩ − ⟨primal residual, Δy⟩, where no large terms cancel.
 */
export class NewtonStep {
  private readonly system: ReducedSystem;
  private readonly step: ReducedVector;
  private readonly perTau: ReducedVector;
  private readonly compliance: Float64Array;
  private readonly refinement: Refinement;
  // Overwritten in each iteration.
  private readonly corrector = { ...AFFINE, corrected: true };
  private readonly withTau = { ...AFFINE };
  private tauPivot = 1;
  private tauStep = 0;
  private kappaStep = 0;

  constructor(
    private readonly iterate: Iterate,
    workspace: Workspace,
  ) {
    this.system = new ReducedSystem(iterate, workspace);
    this.step = reducedVector(iterate.systemRows);
    this.perTau = reducedVector(iterate.systemRows);
    this.compliance = newDoubles(iterate.systemRows.rows);
    this.refinement = new Refinement(iterate, this.system, this.step.x);
  }

  /** Linearizes at the iterate. False if rounding errors have taken over. */
  factor(): Generator<void, boolean> {
    const { x, rowDuals, cones } = this.iterate;
    const regularization = (REGULARIZATION * (1 + normInf(x))) / (1 + normInf(rowDuals));
    for (const cone of cones) cone.linearize(this.compliance, regularization);
    return this.system.factor(this.compliance, regularization);
  }

  /** The affine-scaling step, straight for a solution. False if it is not finite. */
  predict(): boolean {
    const { kappa, complementarity } = this.iterate;
    this.tauPivot = kappa + Math.max(0, complementarity - this.solve(this.perTau, PER_TAU));
    if (Number.isFinite(this.tauPivot)) this.findStep(AFFINE, 0);
    return Number.isFinite(this.tauPivot);
  }

  /** The step to the central path at `reduction` times μ, allowing for the predictor's curvature. */
  correct(reduction: number): void {
    const { tauStep, kappaStep, iterate, corrector } = this;
    corrector.feasibility = 1 - reduction;
    corrector.centering = reduction * iterate.barrier;
    corrector.complementarity = 1 - tauStep * (1 + tauStep);
    this.findStep(corrector, tauStep * (kappaStep + tauStep * iterate.kappa));
  }

  /**
   * Removes the residuals in one full step that stays well centred, if the cones leave room for it. The embedding's
   * own steps lower them only as fast as μ, so a slack or multiplier that vanishes with μ never gets clear of them.
   */
  restoreFeasibility(): boolean {
    const { step, withTau, iterate } = this;
    Object.assign(withTau, AFFINE, { centering: RESTORING_REDUCTION * iterate.barrier });
    this.solve(step, withTau);
    for (const cone of iterate.cones) cone.completeStep(step, withTau);
    this.tauStep = 0;
    this.kappaStep = withTau.centering - iterate.kappa;
    this.refine(0);
    return this.longestStep() > RESTORING_CLEARANCE && this.advance(1);
  }

  /** Makes the step accurate. Errors below `negligible` do not matter. */
  refine(negligible: number): void {
    this.refinement.refine(this.withTau.feasibility, negligible);
  }

  /** How much of the step reaches the boundary of the cones; anything past 1 counts as a little past. */
  longestStep(): number {
    const shift = this.tauStep;
    let rate = Math.max(SLOWEST_RATE, -shift, -this.kappaStep / this.iterate.kappa - shift);
    for (const cone of this.iterate.cones) rate = cone.approachRate(shift, rate);
    return 1 / rate;
  }

  /** Moves the iterate by that much of the step, or less if it was overestimated. False if it cannot. */
  advance(share: number): boolean {
    const { iterate } = this;
    for (; share >= SHORTEST_STEP; share *= BACKTRACKING) {
      const length = share / (1 + share * this.tauStep);
      if (!iterate.cones.every((cone) => cone.admits(length))) continue;
      for (const cone of iterate.cones) cone.advance(length);
      addScaled(iterate.x, length, this.step.x);
      iterate.kappa += length * this.kappaStep;
      iterate.tau *= 1 + share * this.tauStep;
      iterate.updateResiduals();
      return true;
    }
    return false;
  }

  private findStep(side: RightSide, kappaCorrection: number): void {
    const { step, perTau, withTau } = this;
    const { cones, kappa } = this.iterate;
    const tauStep = (this.tauStep = this.solve(step, side) / this.tauPivot);
    addScaled(step.x, tauStep, perTau.x);
    addScaled(step.rows, tauStep, perTau.rows);
    withTau.feasibility = side.feasibility + tauStep;
    withTau.centering = side.centering;
    withTau.complementarity = side.complementarity + 2 * tauStep;
    withTau.corrected = side.corrected;
    for (const cone of cones) cone.completeStep(step, withTau);
    this.kappaStep = side.centering - (1 + 2 * tauStep) * kappa - kappaCorrection;
  }

  /** Solves the reduced system, and returns the right side of the gap equation. */
  private solve(step: ReducedVector, side: RightSide): number {
    const { cones, dualResidual } = this.iterate;
    addScaled(clear(step.x), -side.feasibility, dualResidual);
    for (const cone of cones) cone.addRightSide(step, side);
    this.system.solve(step);
    let gap = dot(dualResidual, step.x);
    for (const cone of cones) gap -= cone.residualProduct(step);
    return gap;
  }
}
