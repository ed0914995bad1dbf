import type { Doubles, Workspace } from '../../../bindings/workspace.js';
import { type SparseAnalysis, SparseLdl, type SymmetricPattern } from '../../linalg/sparse-ldl.js';
import { forEachEntry } from '../../linalg/symmetric.js';
import { addScaled, normInf } from '../../linalg/vector.js';
import type { ReducedVector } from './cone.js';
import type { CoreSystem } from './core-system.js';
import { DIAGONAL_SHIFT } from './dense-core.js';
import type { Iterate } from './iterate.js';
import type { ScaledProblem } from './scaled-problem.js';
import type { Structure } from './structure.js';

// With the diagonal shifted, in units of the ratio of x to the multipliers, pivots can be taken as they come, and
// refinement takes the shifts out again. Where it cannot, a larger shift of the rows bounds the growth of rounding
// errors. Only then are stable pivots chosen, whose fill can cost a hundred times as much.
const PIVOTINGS = [
  { rowShift: 1e-10, variableShift: 1e-10, threshold: 1e-16 },
  { rowShift: 1e-8, variableShift: 1e-12, threshold: 1e-16 },
  { rowShift: 0, variableShift: 1e-14, threshold: 1e-4 },
];

/** The diagonal, the rows' entries, the objective's, which are `curvature`, and each block's lower triangle by rows. */
export function augmentedPattern(
  { quadratic, blocks }: ScaledProblem,
  { core, places }: Structure,
): { pattern: SymmetricPattern; curvature: number[] } {
  const order = core.columns + core.rows;
  const curvature: number[] = [];
  if (quadratic) forEachEntry(quadratic, (i, _, value) => places[i] >= 0 && curvature.push(value));
  const cliques = blocks.reduce(
    (
      sum,
      {
        coefficients: {
          variables: { length },
        },
      },
    ) => sum + (length * (length + 1)) / 2,
    0,
  );
  const rows = new Int32Array(order + core.starts[core.rows] + curvature.length + cliques);
  const columns = new Int32Array(rows.length);
  let count = 0;
  const add = (i: number, j: number): void => {
    rows[count] = i;
    columns[count++] = j;
  };
  for (let i = 0; i < order; i++) add(i, i);
  for (let i = 0; i < core.rows; i++)
    for (let k = core.starts[i]; k < core.starts[i + 1]; k++) add(core.columns + i, core.indices[k]);
  if (quadratic) forEachEntry(quadratic, (i, j) => places[i] >= 0 && add(places[i], places[j]));
  for (const { coefficients } of blocks) {
    const { variables } = coefficients;
    for (let i = 0; i < variables.length; i++)
      for (let j = 0; j <= i; j++) add(places[variables[i]], places[variables[j]]);
  }
  return { pattern: { order, rows, columns }, curvature };
}

/** The augmented system. Where its ordering takes rows before their variables, it forms sparse normal equations. */
export class SparseCore implements CoreSystem {
  private readonly ldl: SparseLdl;
  private readonly vector: Doubles;
  private readonly cliques: Doubles;
  private shift = 0;
  private pivoting = 0;

  constructor(
    private readonly iterate: Iterate,
    private readonly structure: Structure,
    analysis: SparseAnalysis,
    curvature: readonly number[],
    workspace: Workspace,
  ) {
    const { core } = structure;
    const { values } = (this.ldl = new SparseLdl(workspace, analysis));
    this.vector = workspace.doubles(core.columns + core.rows);
    const firstCurvature = this.vector.length + core.starts[core.rows];
    const firstClique = firstCurvature + curvature.length;
    values.view.set(core.values.subarray(0, core.starts[core.rows]), this.vector.length);
    values.view.set(curvature, firstCurvature);
    this.cliques = values.part(firstClique, values.length - firstClique);
  }

  *factor(diagonal: Float64Array, compliance: Float64Array): Generator<void, boolean> {
    const { coreVariables, coreRows, core } = this.structure;
    const { problem, systemRows, schurComplement, x, rowDuals } = this.iterate;
    schurComplement?.writeCliques(this.cliques);
    const values = this.ldl.values.view;
    for (let j = 0; j < core.columns; j++) values[j] = diagonal[coreVariables[j]];
    for (let i = 0; i < core.rows; i++) values[core.columns + i] = -compliance[coreRows[i]];
    const axial = systemRows.values.subarray(
      systemRows.starts[problem.rows.constant.length],
      systemRows.starts[systemRows.rows],
    );
    values.set(axial, this.vector.length + core.starts[core.rows] - axial.length);
    const ratio = (1 + normInf(x)) / (1 + normInf(rowDuals));
    const { rowShift, variableShift, threshold } = PIVOTINGS[this.pivoting];
    for (let j = 0; j < core.columns; j++) values[j] += variableShift / ratio;
    for (let i = 0; coreRows[i] < problem.coneStarts[0]; i++) values[core.columns + i] -= rowShift * ratio;
    this.ldl.threshold = threshold;
    const diagonals = values.slice(0, core.columns);
    const curvatures = this.cliqueDiagonals();
    // Each second-order cone has one row of the other sign.
    const negatives = core.rows - (problem.coneStarts.length - 1);
    for (
      let shift = Math.max(DIAGONAL_SHIFT.least, this.shift / DIAGONAL_SHIFT.growth);
      ;
      shift *= DIAGONAL_SHIFT.growth
    ) {
      this.ldl.values.view.set(addScaled(diagonals.slice(), shift, curvatures));
      yield* this.ldl.factorInSteps();
      const { negative, zero } = this.ldl.inertia;
      if (zero > 0 && zero === this.vector.length) return false;
      this.shift = shift;
      if (!schurComplement || negative <= negatives || shift > DIAGONAL_SHIFT.largest) return true;
    }
  }

  sharpen(): void {
    this.pivoting = Math.min(this.pivoting + 1, PIVOTINGS.length - 1);
  }

  solve({ x, rows }: ReducedVector): void {
    const { coreVariables, coreRows, core } = this.structure;
    let vector = this.vector.view;
    for (let j = 0; j < core.columns; j++) vector[j] = x[coreVariables[j]];
    for (let i = 0; i < core.rows; i++) vector[core.columns + i] = rows[coreRows[i]];
    this.ldl.solveInPlace(this.vector);
    vector = this.vector.view;
    for (let j = 0; j < core.columns; j++) x[coreVariables[j]] = vector[j];
    for (let i = 0; i < core.rows; i++) rows[coreRows[i]] = vector[core.columns + i];
  }

  /** The diagonal of the Schur complement. */
  private cliqueDiagonals(): Float64Array {
    const { places, core } = this.structure;
    const [sums, entries] = [new Float64Array(core.columns), this.cliques.view];
    let end = 0;
    for (const { coefficients } of this.iterate.problem.blocks)
      coefficients.variables.forEach(
        (variable, i) => (sums[places[variable]] += entries[(end += i + 1) - 1]),
      );
    return sums;
  }
}
