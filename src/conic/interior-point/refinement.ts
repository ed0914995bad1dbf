import { addTransposedProduct } from '../../linalg/sparse.js';
import { addScaled, clear, dot, normInf } from '../../linalg/vector.js';
import { type ReducedVector, reducedVector } from './cone.js';
import type { Iterate } from './iterate.js';
import type { ReducedSystem } from './reduced-system.js';
import { addCurvature } from './scaled-problem.js';

// A step's equations may be off by this share of the residuals that it is to remove.
const STEP_ACCURACY = 1e-3;
const MOST_ROUNDS = 4;
// A step with this multiple of the allowed error calls for a better factorization.
const POOR_EXCESS = 100;
// A gradient step costs little with small blocks, and about half an iteration with large ones.
const GRADIENT_STEPS = { small: 60, large: 10 };
const LARGEST_SMALL_ORDER = 50;

/** Corrects the errors in a step's linear equations, measured on the step as it was computed. */
export class Refinement {
  private readonly error: ReducedVector;
  private readonly correction: ReducedVector;
  private searchVectors?: readonly [ReducedVector, ReducedVector, Float64Array];
  private feasibility = 1;
  private primalBound = 0;
  private dualBound = 0;

  /** `step` is the step in x; the cones hold the rest. */
  constructor(
    private readonly iterate: Iterate,
    private readonly system: ReducedSystem,
    private readonly step: Float64Array,
  ) {
    this.error = reducedVector(iterate.systemRows);
    this.correction = reducedVector(iterate.systemRows);
  }

  /** For a step that is to remove `feasibility` times the residuals. Errors below `negligible` do not matter. */
  refine(feasibility: number, negligible: number): void {
    const { dualResidual, cones, schurComplement } = this.iterate;
    this.feasibility = feasibility;
    this.dualBound = Math.max(negligible, STEP_ACCURACY * normInf(dualResidual));
    this.primalBound = negligible;
    for (const { rowResidual } of cones)
      this.primalBound = Math.max(this.primalBound, STEP_ACCURACY * rowResidual);
    const excess = this.correctDirectly(this.measure());
    if (excess > POOR_EXCESS) this.system.sharpen();
    if (excess > 1 && schurComplement) {
      this.measure();
      this.findCorrection();
      this.amend(-1);
      this.correctDirectly(this.measure());
    }
  }

  /** Iterative refinement, for as long as it pays. Returns the excess that is left. */
  private correctDirectly(initial: number): number {
    const { error, correction } = this;
    let excess = initial;
    for (let round = 0; round < MOST_ROUNDS && excess > 1; round++) {
      correction.x.set(error.x);
      correction.rows.set(error.rows);
      this.system.solve(correction);
      this.amend(-1);
      const before = excess;
      excess = this.measure();
      if (!(excess < before)) this.amend(1);
      if (!(excess < before / 2)) return Math.min(excess, before);
    }
    return excess;
  }

  /**
   * Conjugate gradients with the factorization as the preconditioner. They recover the directions whose
   * curvature is below the Schur complement's rounding errors. Overwrites the error.
   */
  private findCorrection(): void {
    const { problem, systemRows, schurComplement } = this.iterate;
    const { correction } = this;
    const residual = this.error.x;
    const [solved, search, image] = (this.searchVectors ??= [
      reducedVector(systemRows),
      reducedVector(systemRows),
      residual.slice(),
    ]);
    const isSmall = problem.blocks.every(({ constant }) => constant.rows <= LARGEST_SMALL_ORDER);
    const mostSteps = isSmall ? GRADIENT_STEPS.small : GRADIENT_STEPS.large;
    correction.x.fill(0);
    correction.rows.fill(0);
    for (let k = 0, previous = Infinity; k < mostSteps && normInf(residual) > this.dualBound; k++) {
      solved.x.set(residual);
      solved.rows.fill(0);
      this.system.solve(solved);
      const energy = dot(residual, solved.x);
      for (let i = 0; i < solved.x.length; i++) search.x[i] = solved.x[i] + (energy / previous) * search.x[i];
      for (let i = 0; i < solved.rows.length; i++)
        search.rows[i] = solved.rows[i] + (energy / previous) * search.rows[i];
      addTransposedProduct(image.fill(0), systemRows, search.rows);
      addCurvature(image, problem, search.x);
      schurComplement?.addProduct(image, search.x);
      const length = energy / dot(image, search.x);
      if (!(length > 0 && length < Infinity)) return;
      addScaled(correction.x, length, search.x);
      addScaled(correction.rows, length, search.rows);
      addScaled(residual, -length, image);
      previous = energy;
    }
  }

  /** Finds the error, and returns it as a multiple of what is allowed. */
  private measure(): number {
    const { error, step, feasibility } = this;
    const { cones, dualResidual, problem } = this.iterate;
    addScaled(clear(error.x), feasibility, dualResidual);
    addCurvature(error.x, problem, step);
    for (const cone of cones) cone.addStepError(error, step, feasibility);
    return Math.max(normInf(error.x) / this.dualBound, normInf(error.rows) / this.primalBound);
  }

  private amend(factor: number): void {
    addScaled(this.step, factor, this.correction.x);
    for (const cone of this.iterate.cones) cone.amendStep(factor, this.correction);
  }
}
