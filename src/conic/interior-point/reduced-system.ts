import { newDoubles } from '../../../bindings/arrays.js';
import type { Workspace } from '../../../bindings/workspace.js';
import type { ReducedVector } from './cone.js';
import { chooseCore, type CoreSystem } from './core-system.js';
import type { Iterate } from './iterate.js';
import { findStructure, type Structure } from './structure.js';

// Gives a pivot to a variable that nothing constrains.
const LEAST_CURVATURE = 1e-20;

/**
 * [P + M, Aᵀ; A, −Θ], with the blocks' Schur complement M and the rows' compliances Θ. Bounds and slack variables
 * are eliminated first, which costs nothing, and a dense or a sparse factorization takes the rest.
 */
export class ReducedSystem {
  private readonly structure: Structure;
  private readonly core: CoreSystem;
  private readonly scalarCount: number;
  /** By variable: what its bounds, and for a slack variable the objective, add to the diagonal. */
  private readonly diagonal: Float64Array;
  /** By row: regularized, and with what its slack variables add. */
  private readonly compliance: Float64Array;

  constructor(iterate: Iterate, workspace: Workspace) {
    const { problem, systemRows } = iterate;
    this.structure = findStructure(problem, systemRows);
    this.core = chooseCore(iterate, this.structure, workspace);
    this.scalarCount = problem.coneStarts[0];
    this.diagonal = newDoubles(systemRows.columns);
    this.compliance = newDoubles(systemRows.rows);
  }

  /** `regularization` is added to each scalar row's compliance, which lets rows be dependent. */
  factor(rowCompliance: Float64Array, regularization: number): Generator<void, boolean> {
    const { bounds, slacks, eliminated, coreRows, unconstrained, curvatures } = this.structure;
    const { diagonal, compliance } = this;
    compliance.set(rowCompliance);
    diagonal.fill(0);
    for (const variable of unconstrained) diagonal[variable] = LEAST_CURVATURE;
    for (const row of coreRows) if (row < this.scalarCount) compliance[row] += regularization;
    for (const { row, variable, value } of bounds) diagonal[variable] += (value * value) / compliance[row];
    if (curvatures) for (const i of eliminated) diagonal[i] += curvatures[i];
    for (const { row, variable, value } of slacks) compliance[row] += (value * value) / diagonal[variable];
    return this.core.factor(diagonal, compliance);
  }

  sharpen(): void {
    this.core.sharpen?.();
  }

  /** Replaces the right-hand side by the solution. */
  solve(vector: ReducedVector): void {
    const { x, rows } = vector;
    const { bounds, slacks } = this.structure;
    const { diagonal, compliance } = this;
    for (const { row, variable, value } of bounds) x[variable] += (value * rows[row]) / compliance[row];
    for (const { row, variable, value } of slacks) rows[row] -= (value * x[variable]) / diagonal[variable];
    this.core.solve(vector);
    for (const { row, variable, value } of slacks) x[variable] -= value * rows[row];
    for (const variable of this.structure.eliminated) x[variable] /= diagonal[variable];
    for (const { row, variable, value } of bounds)
      rows[row] = (value * x[variable] - rows[row]) / compliance[row];
  }
}
