import { addToDiagonal, type DenseMatrix, scaledMatrix } from '../../../linalg/dense.js';
import { cholesky } from '../../../linalg/cholesky.js';
import { symmetricEigenvalues } from '../../../linalg/eigen.js';
import { addScaled } from '../../../linalg/vector.js';
import type { Point } from '../../../problem/point.js';
import type { Multipliers } from '../../../problem/problem.js';
import { FILTER } from '../parameters.js';
import type { Rows } from '../rows.js';
import { constraintSizes, firstShift } from '../start.js';

/** Each list has the rows, and then the entries of the blocks. The slacks of equalities are 0. */
export interface Iterate {
  readonly point: Point;
  readonly slacks: Float64Array;
  /** The constraints' values plus the slacks. */
  readonly residuals: Float64Array;
  readonly duals: Float64Array;
}

export function iterateAt(rows: Rows, point: Point, slacks: Float64Array, duals: Float64Array): Iterate {
  const residuals = joined(rows.values(point), point.values.blocks);
  return { point, slacks, residuals: addScaled(residuals, 1, slacks), duals };
}

/** Slacks that are at least this share of the usual distance inside their cones, with multipliers that centre them. */
export function firstIterate(
  rows: Rows,
  point: Point,
  barrier: number,
  share: number,
  given?: Multipliers,
): Iterate {
  const sizes = constraintSizes(point);
  const slacks = rows.values(point).map((value, k) => {
    if (k < rows.firstInequality) return 0;
    return k < rows.firstBound ? Math.max(-value, share * FILTER.slackPush * sizes[k]) : -value;
  });
  const blockSlacks = point.values.blocks.map((value) =>
    addToDiagonal(scaledMatrix(-1, value), firstShift(symmetricEigenvalues(value), share)),
  );
  const duals = joined(
    slacks.map((slack) => slack && barrier / slack),
    blockSlacks.map((slack) => scaledMatrix(barrier, cholesky(slack)?.inverse() ?? slack)),
  );
  if (given) {
    const scalars = new Float64Array(rows.count);
    scalars.set(given.equalities);
    scalars.set(given.inequalities, rows.firstInequality);
    addScaled(duals, 1, joined(scalars, given.blocks));
  }
  return iterateAt(rows, point, joined(slacks, blockSlacks), duals);
}

/** The factors that make the residuals comparable. */
export function residualWeights(rows: Rows, point: Point): Float64Array {
  const inverses = constraintSizes(point).map((size) => 1 / size);
  const scalars = new Float64Array(rows.count);
  scalars.set(inverses.subarray(0, rows.firstBound));
  return joined(
    scalars,
    point.values.blocks.map(({ data }, j) => ({ data: data.map(() => inverses[rows.firstBound + j]) })),
  );
}

export function multipliersOf(rows: Rows, { point, duals }: Iterate): Multipliers {
  let end = rows.count;
  return {
    equalities: duals.subarray(0, rows.firstInequality),
    inequalities: duals.subarray(rows.firstInequality, rows.firstBound),
    blocks: point.problem.blocks.map(({ order }) => {
      return { rows: order, columns: order, data: duals.subarray(end, (end += order * order)) };
    }),
  };
}

function joined(scalars: Float64Array, blocks: readonly Pick<DenseMatrix, 'data'>[]): Float64Array {
  let end = scalars.length;
  const all = new Float64Array(blocks.reduce((length, { data }) => length + data.length, end));
  all.set(scalars);
  for (const { data } of blocks) all.set(data, (end += data.length) - data.length);
  return all;
}
