import { newDoubles } from '../../../bindings/arrays.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import { largestEntries } from '../../linalg/symmetric-map.js';
import { diagonalOf, forEachEntry } from '../../linalg/symmetric.js';
import type { ScaledProblem } from './scaled-problem.js';

interface Entry {
  readonly row: number;
  readonly variable: number;
  readonly value: number;
}

/** Which rows and variables of a Newton system can be eliminated without filling anything in. */
export interface Structure {
  /** Inequalities with one variable. */
  readonly bounds: readonly Entry[];
  /** Variables with a pivot of their own that meet the others in one row at most, such as elastic slacks. */
  readonly eliminated: readonly number[];
  /** The entries that those variables have outside their bounds. */
  readonly slacks: readonly Entry[];
  /** The diagonal of the objective's Hessian. */
  readonly curvatures?: Float64Array;
  /** Variables that no constraint and no curvature holds. */
  readonly unconstrained: readonly number[];
  /** What remains, and its coefficients. */
  readonly coreRows: readonly number[];
  readonly coreVariables: readonly number[];
  readonly core: SparseMatrix;
  /** By variable: its index in the core, or −1. */
  readonly places: Int32Array;
}

/** `systemRows` may have further rows after the problem's, whose values change. */
export function findStructure(problem: ScaledProblem, systemRows: SparseMatrix): Structure {
  const { rows, starts, indices, values } = systemRows;
  const bounds: Entry[] = [];
  const coreRows: number[] = [];
  for (let row = 0; row < rows; row++) {
    const k = starts[row];
    if (row < problem.equalityCount || row >= problem.rows.constant.length || starts[row + 1] !== k + 1)
      coreRows.push(row);
    else bounds.push({ row, variable: indices[k], value: values[k] });
  }
  const eliminated: number[] = [];
  const coreVariables: number[] = [];
  const places = new Int32Array(problem.linear.length);
  const isSlack = slackTest(problem, systemRows, bounds, coreRows);
  for (let i = 0; i < places.length; i++) {
    if (isSlack(i)) eliminated.push(i);
    places[i] = eliminated.at(-1) === i ? -1 : coreVariables.push(i) - 1;
  }
  const { core, slacks } = splitRows(systemRows, coreRows, places, coreVariables.length);
  const curvatures = problem.quadratic && diagonalOf(problem.quadratic);
  return {
    curvatures,
    unconstrained: findUnconstrained(problem, curvatures),
    bounds,
    eliminated,
    slacks,
    coreRows,
    coreVariables,
    core,
    places,
  };
}

function findUnconstrained({ linear, rows, blocks }: ScaledProblem, curvatures?: Float64Array): number[] {
  const isHeld = curvatures?.slice() ?? newDoubles(linear.length);
  const { starts, indices } = rows.coefficients;
  for (let k = 0; k < starts[rows.constant.length]; k++) isHeld[indices[k]] = 1;
  for (const { coefficients } of blocks)
    largestEntries(coefficients).forEach((size, k) => (isHeld[coefficients.variables[k]] ||= size));
  return Array.from(isHeld.keys()).filter((i) => !(isHeld[i] > 0));
}

function slackTest(
  problem: ScaledProblem,
  { starts, indices }: SparseMatrix,
  bounds: readonly Entry[],
  coreRows: readonly number[],
): (variable: number) => boolean {
  const size = problem.linear.length;
  const uses = new Int32Array(size);
  const bounded = new Uint8Array(size);
  for (const { variable } of bounds) bounded[variable] = 1;
  for (const row of coreRows) for (let k = starts[row]; k < starts[row + 1]; k++) uses[indices[k]]++;
  for (const { coefficients } of problem.blocks)
    for (const variable of coefficients.variables) uses[variable] = 2;
  if (problem.quadratic) forEachEntry(problem.quadratic, (i, j) => i !== j && (uses[i] = uses[j] = 2));
  return (i) => uses[i] === 0 || (uses[i] === 1 && bounded[i] === 1);
}

function splitRows(
  { starts, indices, values }: SparseMatrix,
  coreRows: readonly number[],
  places: Int32Array,
  columns: number,
): { core: SparseMatrix; slacks: Entry[] } {
  const room = coreRows.reduce((sum, row) => sum + starts[row + 1] - starts[row], 0);
  const core = {
    rows: coreRows.length,
    columns,
    starts: new Int32Array(coreRows.length + 1),
    indices: new Int32Array(room),
    values: newDoubles(room),
  };
  const slacks: Entry[] = [];
  let count = 0;
  coreRows.forEach((row, i) => {
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      if (places[indices[k]] < 0) slacks.push({ row, variable: indices[k], value: values[k] });
      else {
        core.indices[count] = places[indices[k]];
        core.values[count++] = values[k];
      }
    }
    core.starts[i + 1] = count;
  });
  return { core, slacks };
}
