import { spectralMap } from '../../linalg/block-algebra.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { fromEigenpairs } from '../../linalg/spectral.js';
import { addScaled, difference, normInf } from '../../linalg/vector.js';
import { addCurvature, type ScaledPair, type ScaledProblem } from './scaled-problem.js';
import { adjointAt, type Complementary, slacksAt, type Start } from './start.js';

// The barrier of a warm start, relative to the guess's error: steps can then be as long as that error calls for.
const BARRIER_PER_ERROR = 0.03;
const LEAST_BARRIER = 1e-8;
// A guess that is further off saves nothing.
const LARGEST_ERROR = 0.3;

/** The centred point with the guess's x and its differences of slacks and multipliers, if the guess is good. */
export function warmStart(problem: ScaledProblem, guess: ScaledPair): Start | undefined {
  const { x } = guess;
  const { rows: rowSlack, blocks: blockSlacks } = slacksAt(problem, x);
  const differences = difference(rowSlack, guess.rows);
  const spectra = blockSlacks.map((slack, j) =>
    symmetricEigen({ ...slack, data: difference(slack.data, guess.blocks[j].data) }),
  );
  const centred = (barrier: number): Start => {
    const rows = split(differences, barrier);
    rows.slack.fill(0, 0, problem.equalityCount);
    for (let i = 0; i < problem.equalityCount; i++) rows.dual[i] = guess.rows[i];
    for (let c = 0; c + 1 < problem.coneStarts.length; c++) {
      const data = differences.subarray(problem.coneStarts[c], problem.coneStarts[c + 1]);
      const part = (sign: number): Float64Array =>
        spectralMap({ rows: data.length, columns: 1, data }, (gap) => positiveRoot(sign * gap, barrier)).data;
      rows.slack.set(part(1), problem.coneStarts[c]);
      rows.dual.set(part(-1), problem.coneStarts[c]);
    }
    const blocks = spectra.map(({ values, vectors }) => {
      const { slack, dual } = split(values, barrier);
      return {
        slack: mirrored(fromEigenpairs(slack, vectors)),
        dual: mirrored(fromEigenpairs(dual, vectors)),
      };
    });
    return { x, rows, blocks, barrier };
  };
  const projected = centred(0);
  const error = projected.blocks.reduce(
    (most, { slack }, j) => Math.max(most, normInf(difference(slack.data, blockSlacks[j].data))),
    Math.max(normInf(difference(projected.rows.slack, rowSlack)), dualError(problem, projected)),
  );
  return error <= LARGEST_ERROR ? centred(Math.max(LEAST_BARRIER, BARRIER_PER_ERROR * error)) : undefined;
}

/** The nonnegative pairs with the given differences and product. */
function split(differences: Float64Array, product: number): Complementary<Float64Array> {
  return {
    slack: differences.map((gap) => positiveRoot(gap, product)),
    dual: differences.map((gap) => positiveRoot(-gap, product)),
  };
}

function positiveRoot(gap: number, product: number): number {
  const larger = (Math.abs(gap) + Math.sqrt(gap * gap + 4 * product)) / 2;
  return gap >= 0 ? larger : product / larger;
}

/** Makes the upper triangle equal to the lower one. */
function mirrored(matrix: DenseMatrix): DenseMatrix {
  const { rows: order, data } = matrix;
  for (let i = 0; i < order; i++) for (let j = 0; j < i; j++) data[j * order + i] = data[i * order + j];
  return matrix;
}

function dualError(problem: ScaledProblem, start: Start): number {
  const gradient = addScaled(adjointAt(problem, start), 1, problem.linear);
  addCurvature(gradient, problem, start.x);
  return normInf(gradient);
}
