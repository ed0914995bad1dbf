import { SaddlePoint } from '../../../bindings/saddle-point.js';
import type { Integers, Workspace } from '../../../bindings/workspace.js';
import { checkMemory } from '../../base/limits.js';
import { forEachEntry } from '../../linalg/symmetric.js';
import type { ReducedVector } from './cone.js';
import type { CoreSystem } from './core-system.js';
import type { Iterate } from './iterate.js';
import type { Structure } from './structure.js';

// A row enters the normal equations with at most this weight, or it would drown the objective's curvature in
// rounding errors. The rest of its weight goes to the border.
const LARGEST_WEIGHT = 1e3;
// No more than one row for each variable can be independent. The margin covers degenerate problems.
const BORDER_ROWS_PER_VARIABLE = 2;
const SPARE_BORDER_ROWS = 50;
// Shares by which a diagonal is enlarged. The least is a few roundings, so that a dependent row gets a pivot of
// that size and not a much smaller one by chance.
export const DIAGONAL_SHIFT = { least: 2 * Number.EPSILON, growth: 8, largest: 1e-6 };

/** The normal equations by Cholesky's factorization, with the stiffest rows in a border. */
export class DenseCore implements CoreSystem {
  private readonly dense: SaddlePoint;
  private readonly places: Integers;
  private borderSize = 0;
  private shift = 0;

  constructor(
    private readonly iterate: Iterate,
    private readonly structure: Structure,
    workspace: Workspace,
  ) {
    const { core, places } = structure;
    const border = Math.min(core.rows, BORDER_ROWS_PER_VARIABLE * core.columns + SPARE_BORDER_ROWS);
    checkMemory(8 * (core.columns * (core.columns + border) + border ** 2), 'the dense Newton system');
    this.dense = new SaddlePoint(workspace, core, border);
    this.places = workspace.integers(places);
  }

  *factor(diagonal: Float64Array, compliance: Float64Array): Generator<void, boolean> {
    this.splitWeights(compliance);
    const { dense, structure, places } = this;
    // A matrix that needed a shift will need about as much again, and each attempt costs an assembly.
    let shift = Math.max(DIAGONAL_SHIFT.least, this.shift / DIAGONAL_SHIFT.growth);
    for (; ; shift *= DIAGONAL_SHIFT.growth) {
      this.writeCurvature(diagonal);
      this.iterate.schurComplement?.addTo(dense.matrix, structure.core.columns, places);
      if (yield* dense.factorMatrix(shift)) break;
      if (shift > DIAGONAL_SHIFT.largest) return false;
    }
    this.shift = shift;
    for (
      shift = DIAGONAL_SHIFT.least;
      !dense.factorBorder(this.borderSize, shift);
      shift *= DIAGONAL_SHIFT.growth
    ) {
      if (shift > DIAGONAL_SHIFT.largest) return false;
    }
    return true;
  }

  solve(vector: ReducedVector): void {
    this.gather(vector);
    this.dense.solve();
    this.scatter(vector);
  }

  private writeCurvature(diagonal: Float64Array): void {
    const { coreVariables, places } = this.structure;
    const { quadratic } = this.iterate.problem;
    const size = coreVariables.length;
    this.dense.clearMatrix();
    const matrix = this.dense.matrix.view;
    if (quadratic)
      forEachEntry(
        quadratic,
        (i, j, value) => places[i] >= 0 && (matrix[places[i] * size + places[j]] = value),
      );
    for (let i = 0; i < size; i++) matrix[i * size + i] += diagonal[coreVariables[i]];
  }

  private splitWeights(compliance: Float64Array): void {
    const { coreRows } = this.structure;
    const weights = this.dense.weights.view;
    const borderRows = this.dense.borderRows.view;
    const borderCompliances = this.dense.borderCompliances.view;
    let size = 0;
    for (let i = 0; i < coreRows.length; i++) {
      weights[i] = 1 / compliance[coreRows[i]];
      if (weights[i] < 2 * LARGEST_WEIGHT || size === borderRows.length) continue;
      borderRows[size] = i;
      borderCompliances[size++] = 1 / (weights[i] - LARGEST_WEIGHT);
      weights[i] = LARGEST_WEIGHT;
    }
    this.borderSize = size;
  }

  private gather({ x, rows }: ReducedVector): void {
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

  private scatter({ x, rows }: ReducedVector): void {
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
