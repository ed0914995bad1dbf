import { tailNorm } from '../../linalg/block-algebra.js';
import { copy, type DenseMatrix } from '../../linalg/dense.js';
import { normInf, scaled } from '../../linalg/vector.js';
import { linearizedValues } from '../lagrangian.js';
import { Point } from '../point.js';
import type { NonlinearProblem, Values } from '../problem.js';
import { blockParts, diagonals, termsByIndex } from '../terms.js';

/** The share of the sum of its terms' sizes by which rounding may change a value. */
export const ROUNDING = 8 * Number.EPSILON;

const known = new WeakMap<NonlinearProblem, Values>();

/** The user's constants: each function's value where all variables are zero, or 0 if that is unknown. */
export function constantsOf(point: Point): Values {
  if (!known.has(point.problem)) known.set(point.problem, readConstants(point));
  return known.get(point.problem) as Values;
}

function readConstants(point: Point): Values {
  const { problem } = point;
  const { zero: origin } = problem;
  const atZero = origin && normInf(origin) === 0 ? tryValues(problem, origin) : undefined;
  const values = atZero ?? extrapolate(point);
  const orZero = (value: number): number => (Number.isFinite(value) ? value : 0);
  const keep = (value: number, { affine }: { affine: boolean }): number =>
    atZero || affine ? orZero(value) : 0;
  return {
    objective: orZero(values.objective),
    equalities: values.equalities.map((value, i) => keep(value, problem.equalities[i])),
    inequalities: values.inequalities.map((value, i) => keep(value, problem.inequalities[i])),
    blocks: values.blocks.map((block, j) =>
      (atZero || problem.blocks[j].affine) && normInf(block.data) < Infinity
        ? block
        : { ...block, data: block.data.map((value) => keep(value, problem.blocks[j])) },
    ),
  };
}

/** No method needs this point, so a callback that throws there must not end the solve. */
function tryValues(problem: NonlinearProblem, x: Float64Array): Values | undefined {
  try {
    return problem.values(x);
  } catch {
    return undefined;
  }
}

/** Follows the affine constraints back to zero. What is left within the rounding of that is no constant. */
function extrapolate({ problem, derivatives }: Point): Values {
  const nearest = problem.zero && tryValues(problem, problem.zero);
  const { x, values } = nearest
    ? { x: problem.zero as Float64Array, values: nearest }
    : Point.atStart(problem);
  if (normInf(x) === 0) return { ...values, objective: 0 };
  const constants = linearizedValues(values, derivatives, scaled(-1, x));
  const terms = termsByIndex(derivatives, x);
  const sizes = diagonals(constants).map((value, i) => Math.abs(value) + terms[i]);
  const significant = (value: number, size: number): number =>
    Math.abs(value) > ROUNDING * size ? value : 0;
  const cleanBlock = (block: DenseMatrix, diagonal: Float64Array): DenseMatrix => {
    const { rows, columns, data } = copy(block);
    for (let i = 0; i < rows; i++)
      for (let j = 0; j < columns; j++)
        data[i * columns + j] = significant(
          data[i * columns + j],
          Math.sqrt(diagonal[i % columns] * diagonal[j]),
        );
    return { ...block, data };
  };
  return {
    objective: 0,
    equalities: constants.equalities.map((value, i) => significant(value, sizes[i])),
    inequalities: constants.inequalities.map((value, i) =>
      significant(value, sizes[problem.equalities.length + i]),
    ),
    blocks: blockParts(sizes, constants).map((diagonal, j) => cleanBlock(constants.blocks[j], diagonal)),
  };
}

/**
 * The size of each index's constant. A block's index without one on the diagonal takes what the other constants of
 * its row add to the diagonal in a Schur complement, given the sizes of the `terms` there.
 */
export function constantSizes(constants: Values, terms: Float64Array): Float64Array {
  const sizes = diagonals(constants).map(Math.abs);
  let first = constants.equalities.length + constants.inequalities.length;
  constants.blocks.forEach(({ columns: order, data }) => {
    first += order;
    if (order === 1)
      return void (sizes[first - 1] ||= shareOfDiagonal(tailNorm(data), terms[first - 1]) || 0);
    const part = sizes.subarray(first - order, first);
    const pivots = part.map((size, j) => size + terms[first - order + j]);
    for (let i = 0; i < order; i++) {
      if (part[i] > 0) continue;
      for (let j = 0; j < order; j++) {
        const entry = Math.abs(data[i * order + j]);
        if (entry > 0) part[i] = Math.max(part[i], shareOfDiagonal(entry, pivots[j]));
      }
    }
  });
  return sizes;
}

export function shareOfDiagonal(entry: number, pivot: number): number {
  return entry * Math.min(1, entry / pivot);
}

/** For each variable, the change that would use up a curved objective's value at the start. */
export function objectiveResolution(problem: NonlinearProblem): Float64Array | undefined {
  const start = problem.zero && problem.objectiveKind !== 'affine' ? Point.atStart(problem) : undefined;
  if (!start?.isDefined || start.values.objective === 0) return undefined;
  return start.derivatives.gradient.map((slope) => Math.abs(start.values.objective / slope) || Infinity);
}
