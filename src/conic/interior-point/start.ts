import { newDoubles } from '../../../bindings/arrays.js';
import type { Budget } from '../../base/budget.js';
import { cholesky, isPositiveDefinite } from '../../linalg/cholesky.js';
import { type DenseMatrix, scaledMatrix, zeros } from '../../linalg/dense.js';
import { addProduct, addTransposedProduct } from '../../linalg/sparse.js';
import { addAdjoint, addImage } from '../../linalg/symmetric-map.js';
import { norm2, scaled } from '../../linalg/vector.js';
import type { ScaledProblem } from './scaled-problem.js';

export interface Complementary<Value> {
  readonly slack: Value;
  readonly dual: Value;
}

/** A point at which every slack times its multiplier is `barrier`. */
export interface Start {
  readonly x: Float64Array;
  readonly rows: Complementary<Float64Array>;
  readonly blocks: readonly Complementary<DenseMatrix>[];
  readonly barrier: number;
}

// With smaller blocks, looking for a feasible start costs more than it saves.
const SMALLEST_SEARCHED_ORDER = 20;
// How far along a ray the search goes, and how closely it finds the point where the ray turns feasible.
const FURTHEST = 1e7;
const RESOLUTION = 3;
// A start goes this many times further, and its multipliers are this many times the objective's slope.
const CLEARANCE = 3;
// In a large block, multipliers that start too large cost two or three iterations, and ones too small dozens.
const LARGE_MULTIPLIER = 1e4;

export function coldStart(problem: ScaledProblem, budget: Budget): Start {
  const unit = unitStart(problem);
  const isLarge = problem.blocks.some(({ constant }) => constant.rows >= SMALLEST_SEARCHED_ORDER);
  if (!isLarge || problem.quadratic) return unit;
  const isSearchable = problem.equalityCount === 0 && problem.coneStarts.length === 1;
  return (isSearchable && budget.within(() => feasibleStart(problem, unit))) || withLargeMultipliers(unit);
}

function withLargeMultipliers({ x, rows, blocks, barrier }: Start): Start {
  return {
    x,
    rows: { ...rows, dual: scaled(LARGE_MULTIPLIER, rows.dual) },
    blocks: blocks.map(({ slack, dual }) => ({ slack, dual: scaledMatrix(LARGE_MULTIPLIER, dual) })),
    barrier: LARGE_MULTIPLIER * barrier,
  };
}

/** The slacks that leave no residual at x. */
export function slacksAt(
  problem: ScaledProblem,
  x: Float64Array,
): { rows: Float64Array; blocks: DenseMatrix[] } {
  const negated = scaled(-1, x);
  return {
    rows: addProduct(scaled(-1, problem.rows.constant), problem.rows.coefficients, negated),
    blocks: problem.blocks.map(({ constant, coefficients }) =>
      addImage(scaledMatrix(-1, constant), coefficients, negated),
    ),
  };
}

/** The multipliers' part of the Lagrangian's gradient. */
export function adjointAt(problem: ScaledProblem, { x, rows, blocks }: Start): Float64Array {
  const adjoint = addTransposedProduct(newDoubles(x.length), problem.rows.coefficients, rows.dual);
  problem.blocks.forEach(({ coefficients }, j) => addAdjoint(adjoint, coefficients, blocks[j].dual));
  return adjoint;
}

/** Everything is 1, except that a constraint with much room keeps it. */
function unitStart({ linear, rows, equalityCount, coneStarts, blocks }: ScaledProblem): Start {
  const slack = rows.constant.map((value, i) => (i < equalityCount ? 0 : Math.max(1, -value)));
  for (let c = 0; c + 1 < coneStarts.length; c++) slack.fill(0, coneStarts[c] + 1, coneStarts[c + 1]);
  return {
    x: newDoubles(linear.length),
    rows: { slack, dual: slack.map((value) => value && 1 / value) },
    blocks: blocks.map(({ constant: { rows: order, data } }) => {
      const [slack, dual] = [zeros(order), zeros(order)];
      for (let k = 0; k < data.length; k += order + 1) {
        slack.data[k] = Math.max(1, -data[k]);
        dual.data[k] = 1 / slack.data[k];
      }
      return { slack, dual };
    }),
    barrier: 1,
  };
}

/**
 * Follows the ray on which the slacks grow fastest until it is feasible. Where every feasible slack is
 * ill-conditioned, as a structure's stiffness is, that halves the iterations: from the identity a step can
 * only about double the large multipliers that are needed.
 */
function feasibleStart(problem: ScaledProblem, unit: Start): Start | undefined {
  const squares = squaredColumnNorms(problem);
  const ray = adjointAt(problem, unit).map((slope, i) => squares[i] && -slope / squares[i]);
  const isFeasible = feasibilityTest(problem, ray);
  const furthest = Math.min(FURTHEST, distanceToRows(problem, ray) / 2);
  if (!isFeasible(furthest)) return undefined;
  let [near, far] = [1 / RESOLUTION, furthest];
  while (far > RESOLUTION * near) {
    const middle = Math.sqrt(near * far);
    if (isFeasible(middle)) far = middle;
    else near = middle;
  }
  return centredAt(problem, scaled(Math.min(CLEARANCE * far, furthest), ray));
}

function feasibilityTest({ rows, blocks }: ScaledProblem, ray: Float64Array): (length: number) => boolean {
  const values = blocks.map(({ constant }) => zeros(constant.rows));
  return (length) => {
    const x = scaled(length, ray);
    return (
      addProduct(rows.constant.slice(), rows.coefficients, x).every((value) => value < 0) &&
      blocks.every(({ constant, coefficients }, j) => {
        values[j].data.set(constant.data);
        return isPositiveDefinite(addImage(values[j], coefficients, x), -1);
      })
    );
  };
}

function squaredColumnNorms({ linear, rows, blocks }: ScaledProblem): Float64Array {
  const squares = newDoubles(linear.length);
  const { starts, indices, values } = rows.coefficients;
  for (let k = 0; k < starts[rows.constant.length]; k++) squares[indices[k]] += values[k] ** 2;
  for (const { coefficients: map } of blocks) {
    for (let k = 0; k < map.variables.length; k++) {
      for (let e = map.starts[k]; e < map.starts[k + 1]; e++) {
        squares[map.variables[k]] += (map.rows[e] === map.columns[e] ? 1 : 2) * map.values[e] ** 2;
      }
    }
  }
  return squares;
}

/** How far the ray goes before it leaves the half-space of a row. */
function distanceToRows({ rows }: ScaledProblem, ray: Float64Array): number {
  const slopes = addProduct(newDoubles(rows.constant.length), rows.coefficients, ray);
  return slopes.reduce(
    (least, slope, i) => (slope > 0 ? Math.min(least, Math.max(0, -rows.constant[i] / slope)) : least),
    Infinity,
  );
}

function centredAt(problem: ScaledProblem, x: Float64Array): Start | undefined {
  const slacks = slacksAt(problem, x);
  const inverses = slacks.blocks.flatMap((slack) => cholesky(slack)?.inverse() ?? []);
  if (inverses.length < slacks.blocks.length) return undefined;
  const withBarrier = (barrier: number, duals: readonly DenseMatrix[]): Start => ({
    x,
    rows: { slack: slacks.rows, dual: slacks.rows.map((slack) => barrier / slack) },
    blocks: slacks.blocks.map((slack, j) => ({ slack, dual: duals[j] })),
    barrier,
  });
  const barrier = (CLEARANCE * norm2(problem.linear)) / norm2(adjointAt(problem, withBarrier(1, inverses)));
  if (!(barrier > 0 && barrier < Infinity)) return undefined;
  const duals = inverses.map((inverse) => scaledMatrix(barrier, inverse));
  return withBarrier(barrier, duals);
}
