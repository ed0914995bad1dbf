import { newDoubles } from '../../../bindings/arrays.js';
import { isSecondOrder } from '../../linalg/block-algebra.js';
import { copy, type DenseMatrix } from '../../linalg/dense.js';
import { addSymmetricProduct, diagonalOf, scaledSymmetric, type Symmetric } from '../../linalg/symmetric.js';
import type { AffineBlock, AffineRows, ConicProblem, ConicSettings, PrimalDual } from '../problem.js';
import { secondOrderRows } from '../second-order-rows.js';
import { equilibrate, type Scaling } from './equilibrate.js';
import { reorder, reorderBlock, sparseOrdering } from './ordering.js';

/** An equilibrated problem. Its rows are the equalities, the inequalities and the second-order cones. */
export interface ScaledProblem {
  readonly quadratic?: Symmetric;
  readonly linear: Float64Array;
  readonly rows: AffineRows;
  readonly equalityCount: number;
  /** The first row of each second-order cone, and the number of rows. */
  readonly coneStarts: Int32Array;
  /** The semidefinite ones, and whether each of the original's blocks is among them. */
  readonly blocks: readonly AffineBlock[];
  readonly isMatrix: readonly boolean[];
  readonly scaling: Scaling;
  /** Where the indices of each block were moved before it was scaled. */
  readonly orderings: readonly (Int32Array | undefined)[];
}

/** A point of a scaled problem with its multipliers. */
export interface ScaledPair {
  readonly x: Float64Array;
  readonly rows: Float64Array;
  readonly blocks: readonly DenseMatrix[];
}

export function scaleProblem(problem: ConicProblem, units?: ConicSettings['units']): ScaledProblem {
  const { quadratic, linear, equalities, inequalities } = problem;
  const isMatrix = problem.blocks.map(({ constant }) => !isSecondOrder(constant));
  const matrices = problem.blocks.filter((_, j) => isMatrix[j]);
  const cones = problem.blocks.filter((_, j) => !isMatrix[j]);
  const orderings = matrices.map(sparseOrdering);
  const blocks = matrices.map((block, j) =>
    orderings[j] ? reorderBlock(block, orderings[j]) : { ...block, constant: copy(block.constant) },
  );
  const rows = stack(
    [equalities, inequalities, ...(cones.length > 0 ? [secondOrderRows(cones, linear.length)] : [])],
    linear.length,
  );
  const equalityCount = equalities.constant.length;
  const coneStarts = new Int32Array(cones.length + 1);
  coneStarts[0] = equalityCount + inequalities.constant.length;
  cones.forEach(({ constant }, c) => (coneStarts[c + 1] = coneStarts[c] + constant.rows));
  const scaling = equilibrate(
    {
      linear,
      curvatures: quadratic && diagonalOf(quadratic),
      rows,
      equalityCount,
      coneStarts,
      blocks,
    },
    units,
  );
  const { variables, primalUnit, dualUnit } = scaling;
  const { starts, indices, values } = rows.coefficients;
  for (let i = 0; i < rows.constant.length; i++) {
    rows.constant[i] *= scaling.rows[i] / primalUnit;
    for (let k = starts[i]; k < starts[i + 1]; k++) values[k] *= scaling.rows[i] * variables[indices[k]];
  }
  return {
    quadratic: quadratic && scaledSymmetric(quadratic, variables, primalUnit / dualUnit),
    linear: linear.map((value, i) => (value * variables[i]) / dualUnit),
    rows,
    equalityCount,
    coneStarts,
    isMatrix,
    blocks: blocks.map((block, j) => scaleBlock(block, scaling.blocks[j], scaling)),
    scaling,
    orderings,
  };
}

export function scalePair(
  { scaling, orderings, equalityCount, coneStarts, isMatrix }: ScaledProblem,
  { x, multipliers }: PrimalDual,
): ScaledPair {
  const { equalities, inequalities, blocks } = multipliers;
  const { variables, primalUnit, dualUnit } = scaling;
  const rows = newDoubles(scaling.rows.length);
  rows.set(equalities);
  rows.set(inequalities, equalityCount);
  blocks.filter((_, j) => !isMatrix[j]).forEach(({ data }, c) => rows.set(data, coneStarts[c]));
  return {
    x: x.map((value, i) => value / (variables[i] * primalUnit)),
    rows: rows.map((value, i) => value / (scaling.rows[i] * dualUnit)),
    blocks: blocks
      .filter((_, j) => isMatrix[j])
      .map((block, j) => {
        const reciprocals = scaling.blocks[j].map((factor) => 1 / factor);
        return congruence(
          orderings[j] ? reorder(block, orderings[j]) : copy(block),
          reciprocals,
          1 / dualUnit,
        );
      }),
  };
}

/** Takes a pair to the original's units, or to other units for a certificate. Overwrites its blocks. */
export function unscalePair(
  { scaling, orderings, equalityCount, coneStarts, isMatrix }: ScaledProblem,
  { x, rows, blocks }: ScaledPair,
  primalUnit = scaling.primalUnit,
  dualUnit = scaling.dualUnit,
): PrimalDual {
  const multipliers = rows.map((value, i) => value * scaling.rows[i] * dualUnit);
  let [cones, matrices] = [0, 0];
  const nextCone = (): DenseMatrix => {
    const data = multipliers.slice(coneStarts[cones], coneStarts[++cones]);
    return { rows: data.length, columns: 1, data };
  };
  const nextMatrix = (): DenseMatrix => {
    const j = matrices++;
    congruence(blocks[j], scaling.blocks[j], dualUnit);
    return orderings[j] ? reorder(blocks[j], orderings[j], true) : blocks[j];
  };
  return {
    x: x.map((value, i) => value * scaling.variables[i] * primalUnit),
    multipliers: {
      equalities: multipliers.slice(0, equalityCount),
      inequalities: multipliers.slice(equalityCount, coneStarts[0]),
      blocks: isMatrix.map((is) => (is ? nextMatrix() : nextCone())),
    },
  };
}

/** target += Px */
export function addCurvature(target: Float64Array, { quadratic }: ScaledProblem, x: Float64Array): void {
  if (quadratic) addSymmetricProduct(target, quadratic, x);
}

/** A copy without the zeros that a fixed sparsity pattern may hold. */
function stack(parts: readonly AffineRows[], columns: number): AffineRows {
  const rows = parts.reduce((sum, part) => sum + part.constant.length, 0);
  const room = parts.reduce((sum, part) => sum + part.coefficients.values.length, 0);
  const constant = newDoubles(rows);
  const starts = new Int32Array(rows + 1);
  const indices = new Int32Array(room);
  const values = newDoubles(room);
  let row = 0;
  let count = 0;
  for (const { constant: offsets, coefficients: part } of parts) {
    for (let i = 0; i < offsets.length; i++) {
      for (let k = part.starts[i]; k < part.starts[i + 1]; k++) {
        if (part.values[k] === 0) continue;
        indices[count] = part.indices[k];
        values[count++] = part.values[k];
      }
      constant[row] = offsets[i];
      starts[++row] = count;
    }
  }
  return { constant, coefficients: { rows, columns, starts, indices, values } };
}

/** Overwrites the constant. */
function scaleBlock(
  { constant, coefficients }: AffineBlock,
  factors: Float64Array,
  scaling: Scaling,
): AffineBlock {
  const { order, variables, starts, rows, columns } = coefficients;
  const values = coefficients.values.slice();
  for (let k = 0; k < variables.length; k++) {
    const factor = scaling.variables[variables[k]];
    for (let e = starts[k]; e < starts[k + 1]; e++)
      values[e] *= factor * factors[rows[e]] * factors[columns[e]];
  }
  return {
    constant: congruence(constant, factors, 1 / scaling.primalUnit),
    coefficients: { order, variables, starts, rows, columns, values },
  };
}

/** Replaces the lower triangle's symmetric matrix M by factor·DMD, and returns it. */
function congruence(matrix: DenseMatrix, diagonal: Float64Array, factor: number): DenseMatrix {
  const { rows: order, data } = matrix;
  for (let i = 0; i < order; i++) {
    const rowFactor = factor * diagonal[i];
    for (let j = 0; j <= i; j++) data[j * order + i] = data[i * order + j] *= rowFactor * diagonal[j];
  }
  return matrix;
}
