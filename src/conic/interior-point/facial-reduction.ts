import { cholesky } from '../../linalg/cholesky.js';
import {
  addToDiagonal,
  copy,
  type DenseMatrix,
  multiplyVector,
  scaledMatrix,
  zeros,
} from '../../linalg/dense.js';
import { addImage, type SymmetricMap, SymmetricMapBuilder } from '../../linalg/symmetric-map.js';
import { diagonalOf } from '../../linalg/symmetric.js';
import { dot, normInf } from '../../linalg/vector.js';
import type { AffineBlock, ConicProblem, ConicSettings, ConicSolution, ConicSolver } from '../problem.js';
import { type Reformulation, solveReformulated } from '../reformulation.js';

/**
 * A variable that costs nothing and only subtracts a dense vvᵀ from one block. It forces Yv = 0, so the
 * multipliers have no interior, and it runs off to infinity until rounding drowns the rest of the block.
 * The block only has to hold on the complement of v, which has the basis Q of the eᵢ − vᵢ·e_pivot.
 */
export interface Face {
  readonly variable: number;
  readonly block: number;
  /** v, scaled to have its largest entry 1 at `pivot`. The coefficient is −weight·vvᵀ. */
  readonly vector: Float64Array;
  readonly pivot: number;
  readonly weight: number;
}

// Small blocks lose too little accuracy to be worth the trouble.
const SMALLEST_ORDER = 10;
const RANK_ONE_TOLERANCE = 1e-14;
// Relative to the block's entries.
const LEAST_SHIFT = 1e-12;
const SHIFT_GROWTH = 4;

/**
 * One step of facial reduction, in the case that can be seen from the data: solves the problem with that block
 * restricted, and then gives the variable the least value that serves. Undefined if it does not apply.
 */
export async function solveOnFace(
  problem: ConicProblem,
  settings: ConicSettings,
  face: Face,
  solve: ConicSolver,
): Promise<ConicSolution | undefined> {
  const original = problem.blocks[face.block];
  let error = 1;
  const form: Reformulation = {
    problem: { ...problem, blocks: problem.blocks.with(face.block, restrictBlock(original, face)) },
    restoreX: (x) => x.with(face.variable, leastValue(original, face, x, error)),
    restoreMultipliers: (multipliers) => ({
      ...multipliers,
      blocks: multipliers.blocks.with(face.block, extend(multipliers.blocks[face.block], face)),
    }),
    extendsRays: false,
  };
  const solution = await solveReformulated(form, settings, (reduced, given) =>
    solve(reduced, {
      ...given,
      onIteration: (progress) => {
        error = Math.min(error, Math.max(progress.gap, progress.primalResidual));
        given.onIteration?.(progress);
      },
    }),
  );
  return solution.status === 'unbounded' ? undefined : solution;
}

export function findFace(problem: ConicProblem): Face | undefined {
  for (let block = 0; block < problem.blocks.length; block++) {
    const map = problem.blocks[block].coefficients;
    for (let k = 0; map.order >= SMALLEST_ORDER && !map.secondOrder && k < map.variables.length; k++) {
      const variable = map.variables[k];
      const isDense = map.starts[k + 1] - map.starts[k] > map.order ** 2 / 8;
      const factors = isDense && problem.linear[variable] === 0 && negativeRankOne(map, k);
      if (factors && appearsOnlyIn(problem, variable, block)) return { variable, block, ...factors };
    }
  }
  return undefined;
}

function negativeRankOne(
  map: SymmetricMap,
  k: number,
): Pick<Face, 'vector' | 'pivot' | 'weight'> | undefined {
  const { order, starts, rows, columns, values } = map;
  let [pivot, weight] = [0, 0];
  for (let e = starts[k]; e < starts[k + 1]; e++) {
    if (rows[e] === columns[e] && -values[e] > weight) [pivot, weight] = [rows[e], -values[e]];
  }
  if (weight === 0) return undefined;
  const vector = new Float64Array(order);
  let entries = 0;
  for (let e = starts[k]; e < starts[k + 1]; e++) {
    if (rows[e] === pivot || columns[e] === pivot) vector[rows[e] + columns[e] - pivot] = -values[e] / weight;
  }
  for (let e = starts[k]; e < starts[k + 1]; e++) {
    const error = values[e] + weight * vector[rows[e]] * vector[columns[e]];
    if (!(Math.abs(error) <= RANK_ONE_TOLERANCE * Math.abs(values[e]))) return undefined;
    if (values[e] !== 0) entries++;
  }
  const support = vector.filter((value) => value !== 0).length;
  return 2 * entries === support * (support + 1) ? { vector, pivot, weight } : undefined;
}

function appearsOnlyIn(
  { quadratic, equalities, inequalities, blocks }: ConicProblem,
  variable: number,
  block: number,
): boolean {
  return (
    !(quadratic && diagonalOf(quadratic)[variable]) &&
    [equalities, inequalities].every(({ coefficients }) => !coefficients.indices.includes(variable)) &&
    blocks.every(({ coefficients }, j) => j === block || !coefficients.variables.includes(variable))
  );
}

function restrictBlock({ constant, coefficients }: AffineBlock, face: Face): AffineBlock {
  const { order, variables, starts, rows, columns, values } = coefficients;
  const builder = new SymmetricMapBuilder(order - 1);
  const place = (i: number): number => (i > face.pivot ? i - 1 : i);
  variables.forEach((variable, k) => {
    if (variable === face.variable) return;
    const [first, end] = [starts[k], starts[k + 1]];
    if (
      !rows.subarray(first, end).includes(face.pivot) &&
      !columns.subarray(first, end).includes(face.pivot)
    ) {
      for (let e = first; e < end; e++) builder.add(variable, place(rows[e]), place(columns[e]), values[e]);
      return;
    }
    const matrix = zeros(order);
    for (let e = first; e < end; e++)
      matrix.data[rows[e] * order + columns[e]] = matrix.data[columns[e] * order + rows[e]] = values[e];
    const { data } = restrict(matrix, face);
    for (let i = 0; i < order - 1; i++)
      for (let j = 0; j <= i; j++) builder.add(variable, i, j, data[i * (order - 1) + j]);
  });
  return { constant: restrict(constant, face), coefficients: builder.build() };
}

/** QᵀMQ */
function restrict({ rows: order, data }: DenseMatrix, { vector, pivot }: Face): DenseMatrix {
  const result = zeros(order - 1);
  const last = data.subarray(pivot * order, (pivot + 1) * order);
  for (let i = 0, at = 0; i < order; i++) {
    for (let j = 0; i !== pivot && j < order; j++) {
      if (j === pivot) continue;
      const crossed = vector[i] * last[j] + vector[j] * last[i];
      result.data[at++] = data[i * order + j] - crossed + vector[i] * vector[j] * last[pivot];
    }
  }
  return result;
}

/** QYQᵀ */
function extend(reduced: DenseMatrix, { vector, pivot }: Face): DenseMatrix {
  const order = vector.length;
  const others = vector.filter((_, i) => i !== pivot);
  const border = multiplyVector(reduced, others);
  const result = zeros(order);
  for (let i = 0; i < order - 1; i++) {
    const row = i < pivot ? i : i + 1;
    result.data.set(reduced.data.subarray(i * (order - 1), i * (order - 1) + pivot), row * order);
    result.data.set(
      reduced.data.subarray(i * (order - 1) + pivot, (i + 1) * (order - 1)),
      row * order + pivot + 1,
    );
    result.data[row * order + pivot] = result.data[pivot * order + row] = -border[i];
  }
  result.data[pivot * order + pivot] = dot(border, others);
  return result;
}

/**
 * In the basis of Q and e_pivot the variable moves one diagonal entry, which a Schur complement bounds. The bound
 * is infinite at the solution, so the block is left short of holding by about the error that x has anyway.
 */
function leastValue(
  { constant, coefficients }: AffineBlock,
  face: Face,
  x: Float64Array,
  error: number,
): number {
  const { vector, pivot, weight } = face;
  const slack = scaledMatrix(-1, addImage(copy(constant), coefficients, x.with(face.variable, 0)));
  const size = Math.min(1, normInf(slack.data));
  for (
    let shift = Math.max(LEAST_SHIFT, error / vector.length) * size;
    shift > 0 && shift < Infinity;
    shift *= SHIFT_GROWTH
  ) {
    const shifted = addToDiagonal(copy(slack), shift);
    const last = shifted.data.subarray(pivot * vector.length, (pivot + 1) * vector.length);
    const border = last.map((value, i) => value - vector[i] * last[pivot]).filter((_, i) => i !== pivot);
    const solved = cholesky(restrict(shifted, face))?.solve(border);
    if (solved) return (dot(border, solved) - last[pivot]) / weight;
  }
  return 0;
}
