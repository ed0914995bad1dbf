import { newDoubles } from '../../../bindings/arrays.js';
import { SaddlePoint } from '../../../bindings/saddle-point.js';
import type { Integers, Workspace } from '../../../bindings/workspace.js';
import type { BlockCone } from './block-cone.js';
import type { ScaledProblem } from './scaled-problem.js';
import { findStructure, type Structure } from './structure.js';

/** One number for each variable and one for each scalar constraint. */
export interface ReducedVector {
  readonly x: Float64Array;
  readonly rows: Float64Array;
}

export function reducedVector({ linear, rows }: ScaledProblem): ReducedVector {
  return { x: newDoubles(linear.length), rows: newDoubles(rows.constant.length) };
}

// A row enters the normal equations with at most this weight, or it would drown the objective's curvature in
// rounding errors. The rest of its weight goes to the border.
const LARGEST_WEIGHT = 1e3;
// No more than one row for each variable can be independent. The margin covers degenerate problems.
const BORDER_ROWS_PER_VARIABLE = 2;
const SPARE_BORDER_ROWS = 50;
// Gives a pivot to a variable that nothing constrains.
const LEAST_CURVATURE = 1e-20;
// Shares by which a diagonal is enlarged. The least is a few roundings, so that a dependent row gets a pivot of
// that size and not a much smaller one by chance.
const LEAST_SHIFT = 2 * Number.EPSILON;
const SHIFT_GROWTH = 8;
const LARGEST_SHIFT = 1e-6;

/**
 * [P + M, Aᵀ; A, −Θ], with the blocks' Schur complement M and the rows' compliances Θ. Bounds and slack variables
 * are eliminated first, which costs nothing, and dense factorizations take the rest.
 */
export class ReducedSystem {
  private readonly structure: Structure;
  private readonly dense: SaddlePoint;
  private readonly places: Integers;
  /** By variable: what its bounds, and for a slack variable the objective, add to the diagonal. */
  private readonly diagonal: Float64Array;
  /** By row: regularized, and with what its slack variables add. */
  private readonly compliance: Float64Array;
  private borderSize = 0;
  private shift = 0;

  constructor(
    private readonly problem: ScaledProblem,
    workspace: Workspace,
  ) {
    const { core, places } = (this.structure = findStructure(problem));
    const largestBorder = Math.min(core.rows, BORDER_ROWS_PER_VARIABLE * core.columns + SPARE_BORDER_ROWS);
    this.dense = new SaddlePoint(workspace, core, largestBorder);
    this.places = workspace.integers(places);
    this.diagonal = newDoubles(places.length);
    this.compliance = newDoubles(problem.rows.constant.length);
  }

  /** `regularization` is added to each compliance, which lets rows be dependent. */
  factor(compliance: Float64Array, regularization: number, blocks?: BlockCone): boolean {
    this.eliminate(compliance, regularization);
    this.splitWeights();
    const { dense, structure, places } = this;
    // A matrix that needed a shift will need about as much again, and each attempt costs an assembly.
    let shift = Math.max(LEAST_SHIFT, this.shift / SHIFT_GROWTH);
    for (; ; shift *= SHIFT_GROWTH) {
      this.writeCurvature();
      blocks?.addSchurComplement(dense.matrix, structure.core.columns, places);
      if (dense.factorMatrix(shift)) break;
      if (shift > LARGEST_SHIFT) return false;
    }
    this.shift = shift;
    for (shift = LEAST_SHIFT; !dense.factorBorder(this.borderSize, shift); shift *= SHIFT_GROWTH) {
      if (shift > LARGEST_SHIFT) return false;
    }
    return true;
  }

  /** Replaces the right-hand side by the solution. */
  solve(vector: ReducedVector): void {
    const { x, rows } = vector;
    const { bounds, slacks } = this.structure;
    const { diagonal, compliance } = this;
    for (const { row, variable, value } of bounds) x[variable] += (value * rows[row]) / compliance[row];
    for (const { row, variable, value } of slacks) rows[row] -= (value * x[variable]) / diagonal[variable];
    this.gatherCore(vector);
    this.dense.solve();
    this.scatterCore(vector);
    for (const { row, variable, value } of slacks) x[variable] -= value * rows[row];
    for (const variable of this.structure.eliminated) x[variable] /= diagonal[variable];
    for (const { row, variable, value } of bounds)
      rows[row] = (value * x[variable] - rows[row]) / compliance[row];
  }

  private eliminate(rowCompliance: Float64Array, regularization: number): void {
    const { bounds, slacks, eliminated, coreRows } = this.structure;
    const { diagonal, compliance } = this;
    const { quadratic } = this.problem;
    compliance.set(rowCompliance);
    diagonal.fill(0);
    for (const variable of this.structure.unconstrained) diagonal[variable] = LEAST_CURVATURE;
    for (const row of coreRows) compliance[row] += regularization;
    for (const { row, variable, value } of bounds) diagonal[variable] += (value * value) / compliance[row];
    if (quadratic) for (const i of eliminated) diagonal[i] += quadratic.data[i * diagonal.length + i];
    for (const { row, variable, value } of slacks) compliance[row] += (value * value) / diagonal[variable];
  }

  private writeCurvature(): void {
    const { coreVariables } = this.structure;
    const { quadratic } = this.problem;
    const size = coreVariables.length;
    if (!quadratic) this.dense.clearMatrix();
    const matrix = this.dense.matrix.view;
    for (let i = 0; i < size; i++) {
      const row = coreVariables[i] * this.diagonal.length;
      if (quadratic)
        for (let j = 0; j <= i; j++) matrix[i * size + j] = quadratic.data[row + coreVariables[j]];
      matrix[i * size + i] += this.diagonal[coreVariables[i]];
    }
  }

  private splitWeights(): void {
    const { coreRows } = this.structure;
    const weights = this.dense.weights.view;
    const borderRows = this.dense.borderRows.view;
    const borderCompliances = this.dense.borderCompliances.view;
    let size = 0;
    for (let i = 0; i < coreRows.length; i++) {
      weights[i] = 1 / this.compliance[coreRows[i]];
      if (weights[i] < 2 * LARGEST_WEIGHT || size === borderRows.length) continue;
      borderRows[size] = i;
      borderCompliances[size++] = 1 / (weights[i] - LARGEST_WEIGHT);
      weights[i] = LARGEST_WEIGHT;
    }
    this.borderSize = size;
  }

  private gatherCore({ x, rows }: ReducedVector): void {
    const { coreRows, coreVariables, core } = this.structure;
    const { starts, indices, values } = core;
    const coreX = this.dense.x.view;
    const weights = this.dense.weights.view;
    for (let j = 0; j < coreVariables.length; j++) coreX[j] = x[coreVariables[j]];
    for (let i = 0; i < coreRows.length; i++) {
      const force = weights[i] * rows[coreRows[i]];
      for (let k = starts[i]; k < starts[i + 1]; k++) coreX[indices[k]] += force * values[k];
    }
    const { y, borderRows } = this.dense;
    for (let k = 0; k < this.borderSize; k++) y.view[k] = rows[coreRows[borderRows.view[k]]];
  }

  private scatterCore({ x, rows }: ReducedVector): void {
    const { coreRows, coreVariables, core } = this.structure;
    const { starts, indices, values } = core;
    const coreX = this.dense.x.view;
    const weights = this.dense.weights.view;
    for (let j = 0; j < coreVariables.length; j++) x[coreVariables[j]] = coreX[j];
    for (let i = 0; i < coreRows.length; i++) {
      let stretch = -rows[coreRows[i]];
      for (let k = starts[i]; k < starts[i + 1]; k++) stretch += values[k] * coreX[indices[k]];
      rows[coreRows[i]] = weights[i] * stretch;
    }
    const { y, borderRows } = this.dense;
    for (let k = 0; k < this.borderSize; k++) rows[coreRows[borderRows.view[k]]] += y.view[k];
  }
}
