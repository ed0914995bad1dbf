import { newDoubles } from '../../../bindings/arrays.js';
import { poll } from '../../base/polling.js';
import { tailNorm } from '../../linalg/block-algebra.js';
import type { AffineBlock, AffineRows, ConicSettings } from '../problem.js';
import { geometricSizes } from './geometric-sizes.js';
import { INFINITE_ROOM, SolutionSize } from './solution-size.js';

/**
 * Factors that take a problem to one whose data, solution and multipliers are all of order 1:
 * x = primalUnit·variables∘x̂, λ = dualUnit·rows∘λ̂ and Y = dualUnit·D·Ŷ·D, with D = diag(blocks[j]).
 */
export interface Scaling {
  readonly variables: Float64Array;
  /** Equalities first. */
  readonly rows: Float64Array;
  readonly blocks: readonly Float64Array[];
  readonly primalUnit: number;
  readonly dualUnit: number;
}

/** As in a `ScaledProblem`, but with only the diagonal of the objective's Hessian. */
interface Unscaled {
  readonly linear: Float64Array;
  readonly curvatures?: Float64Array;
  readonly rows: AffineRows;
  readonly equalityCount: number;
  readonly coneStarts: Int32Array;
  readonly blocks: readonly AffineBlock[];
}

// A pass removes this share of the logarithm of a column's imbalance, and a factor of 2 does no harm.
const DAMPING = 0.75;
const MOST_PASSES = 8;
const BALANCED = 2;
// Ruiz's result depends on the units that it starts from. Those in which the sizes differ by more are not trusted.
const UNEVEN = 1e4;
// Keeps products of factors far from overflow.
const LARGEST_FACTOR = 1e50;

/** Ruiz's equilibration of the coefficients, with the objective as one more row, and then a choice of units. */
export function equilibrate(problem: Unscaled, units: ConicSettings['units'] = 'natural'): Scaling {
  const { linear, rows, equalityCount, coneStarts, blocks } = problem;
  const sizes = units === 'natural' ? undefined : geometricSizes(linear, rows, coneStarts, blocks);
  const isRestated = sizes && isUneven(sizes) !== (units === 'reconsidered');
  const factors = balance(problem, isRestated ? sizes : newDoubles(linear.length).fill(1));
  const fixed = problem.blocks.map((block, j) => scaleFixedIndices(block, factors.blocks[j]));
  const size = new SolutionSize();
  for (let i = 0; i < coneStarts[0]; i++)
    size.addInequality(factors.rows[i] * (i < equalityCount ? Math.abs(rows.constant[i]) : rows.constant[i]));
  for (let c = 0; c + 1 < coneStarts.length; c++) {
    const first = coneStarts[c];
    size.addInequality(
      factors.rows[first] * (rows.constant[first] + tailNorm(rows.constant, first, coneStarts[c + 1])),
    );
  }
  problem.blocks.forEach(({ constant }, j) => size.addBlock(constant, factors.blocks[j], fixed[j]));
  const { slope, curvature } = objectiveSizes(problem, factors.variables);
  const primalUnit = divided(size.estimate(slope / curvature), 1);
  const dualUnit = divided(Math.max(slope, curvature * primalUnit) || 1, 1);
  fixed.forEach((indices, j) => indices.forEach((i) => (factors.blocks[j][i] *= Math.sqrt(primalUnit))));
  for (let i = equalityCount; i < coneStarts[0]; i++) {
    const room = -rows.constant[i] / primalUnit;
    if (room > 0) factors.rows[i] = Math.min(factors.rows[i], INFINITE_ROOM / room);
  }
  return { variables: factors.variables, rows: factors.rows, blocks: factors.blocks, primalUnit, dualUnit };
}

function isUneven(factors: Float64Array): boolean {
  const least = factors.reduce((least, factor) => Math.min(least, factor), Infinity);
  return factors.some((factor) => factor > UNEVEN * least);
}

function balance(problem: Unscaled, variables: Float64Array): Pick<Scaling, 'variables' | 'rows' | 'blocks'> {
  const rowFactors = newDoubles(problem.rows.constant.length).fill(1);
  const blocks = problem.blocks.map(({ constant }) => newDoubles(constant.rows).fill(1));
  const columnSizes = newDoubles(variables.length);
  const indexSizes = newDoubles(blocks.reduce((most, { length }) => Math.max(most, length), 0));
  // Constraints are normalized in full before the columns are measured, so their own units do not matter.
  for (let pass = 0; ; pass++) {
    poll();
    columnSizes.fill(0);
    balanceRows(problem, rowFactors, variables, columnSizes);
    problem.blocks.forEach((block, j) => balanceBlock(block, blocks[j], variables, columnSizes, indexSizes));
    measureObjective(problem, variables, columnSizes);
    if (pass === MOST_PASSES || columnSizes.every((size) => size === 0 || size * BALANCED >= 1)) break;
    for (let i = 0; i < variables.length; i++)
      variables[i] = divided(variables[i], columnSizes[i] ** DAMPING);
  }
  return { variables, rows: rowFactors, blocks };
}

function divided(factor: number, size: number): number {
  return size > 0 ? Math.min(Math.max(factor / size, 1 / LARGEST_FACTOR), LARGEST_FACTOR) : factor;
}

/** The rows of a second-order cone share one factor. */
function balanceRows(
  { rows, coneStarts }: Unscaled,
  factors: Float64Array,
  variables: Float64Array,
  columnSizes: Float64Array,
): void {
  const { starts, indices, values } = rows.coefficients;
  for (let i = 0, cone = 0, end; i < factors.length; i = end) {
    end = i < coneStarts[0] ? i + 1 : coneStarts[++cone];
    let size = 0;
    for (let k = starts[i]; k < starts[end]; k++)
      size = Math.max(size, Math.abs(values[k]) * variables[indices[k]]);
    for (let row = i; row < end; row++) factors[row] = divided(1, size);
    // A bound says nothing about the unit of its variable.
    if (starts[end] - starts[i] === 1) continue;
    for (let k = starts[i]; k < starts[end]; k++) {
      const j = indices[k];
      columnSizes[j] = Math.max(columnSizes[j], Math.abs(values[k]) * variables[j] * factors[i]);
    }
  }
}

function balanceBlock(
  { coefficients }: AffineBlock,
  factors: Float64Array,
  variableFactors: Float64Array,
  columnSizes: Float64Array,
  indexSizes: Float64Array,
): void {
  const { variables, starts, rows, columns, values } = coefficients;
  for (let pass = 0, balanced = false; pass < MOST_PASSES && !balanced; pass++) {
    indexSizes.fill(0, 0, factors.length);
    for (let k = 0; k < variables.length; k++) {
      const factor = variableFactors[variables[k]];
      for (let e = starts[k]; e < starts[k + 1]; e++) {
        const size = Math.abs(values[e]) * factor * factors[rows[e]] * factors[columns[e]];
        if (size > indexSizes[rows[e]]) indexSizes[rows[e]] = size;
        if (size > indexSizes[columns[e]]) indexSizes[columns[e]] = size;
      }
    }
    balanced = true;
    for (let i = 0; i < factors.length; i++) {
      const size = indexSizes[i];
      if (size > BALANCED || (size > 0 && size < 1 / BALANCED)) balanced = false;
      factors[i] = divided(factors[i], Math.sqrt(size));
    }
  }
  for (let k = 0; k < variables.length; k++) {
    let size = 0;
    for (let e = starts[k]; e < starts[k + 1]; e++) {
      size = Math.max(size, Math.abs(values[e]) * factors[rows[e]] * factors[columns[e]]);
    }
    columnSizes[variables[k]] = Math.max(columnSizes[variables[k]], size * variableFactors[variables[k]]);
  }
}

function objectiveSizes(
  { linear, curvatures }: Unscaled,
  variables: Float64Array,
): { slope: number; curvature: number } {
  let slope = 0;
  let curvature = 0;
  for (let i = 0; i < linear.length; i++) {
    slope = Math.max(slope, Math.abs(linear[i]) * variables[i]);
    if (curvatures) curvature = Math.max(curvature, curvatures[i] * variables[i] ** 2);
  }
  return { slope, curvature };
}

function measureObjective(problem: Unscaled, variables: Float64Array, columnSizes: Float64Array): void {
  const { linear, curvatures } = problem;
  const { slope, curvature } = objectiveSizes(problem, variables);
  for (let i = 0; i < linear.length; i++) {
    const diagonal = curvatures ? curvatures[i] : 0;
    const size = Math.max(
      linear[i] && Math.abs(linear[i]) / slope,
      diagonal > 0 ? Math.sqrt(diagonal / curvature) : 0,
    );
    columnSizes[i] = Math.max(columnSizes[i], size * variables[i]);
  }
}

/** Lists the indices of a block that no variable reaches, and scales their constant diagonal entries to 1. */
function scaleFixedIndices({ constant, coefficients }: AffineBlock, factors: Float64Array): number[] {
  const reached = new Uint8Array(factors.length);
  const { rows, columns } = coefficients;
  for (let e = 0; e < rows.length; e++) reached[rows[e]] = reached[columns[e]] = 1;
  const fixed: number[] = [];
  for (let i = 0; i < factors.length; i++) {
    const diagonal = constant.data[i * factors.length + i];
    if (reached[i] || diagonal >= 0) continue;
    factors[i] = divided(1, Math.sqrt(-diagonal));
    fixed.push(i);
  }
  return fixed;
}
