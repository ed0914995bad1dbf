import { InputError } from '../base/errors.js';
import { numberThat } from '../base/fields.js';
import { checkLimit } from '../base/limits.js';
import { describeValue, isList, readRows, type MatrixInput } from '../base/matrix-input.js';
import { fromRows, identity, toRows, zeros, type DenseMatrix } from '../linalg/dense.js';
import { refuseOtherKinds } from './file-kinds.js';
import { parseJson } from './json.js';

/** ẋ = Ax + B1·w + Bu, z = C1·x + D11·w + D12·u, y = Cx + D21·w + D22·u. A controller feeds y back to u. */
export interface Plant {
  name?: string;
  description?: string;
  A: MatrixInput;
  B: MatrixInput;
  C: MatrixInput;
  /** Default: a disturbance on each state. */
  B1?: MatrixInput;
  /** Default: z lists the states and then the inputs. */
  C1?: MatrixInput;
  /** A 0 stands for a zero matrix of any size, which is also the default. */
  D11?: MatrixInput | 0;
  D12?: MatrixInput | 0;
  D21?: MatrixInput | 0;
  D22?: MatrixInput | 0;
  /** If positive, the plant is in discrete time: x⁺ stands for ẋ. */
  sampleTime?: number;
}

const MATRICES = ['A', 'B', 'C', 'B1', 'C1', 'D11', 'D12', 'D21', 'D22'] as const;
const KEYS: readonly string[] = [...MATRICES, 'sampleTime', 'name', 'description'];
const HINTS = new Map([
  ['B2', 'the control input matrix is "B"'],
  ['C2', 'the measurement matrix is "C"'],
  ['D', 'the feedthrough from u to y is "D22"'],
  ['Ts', 'write "sampleTime"'],
  ['dt', 'write "sampleTime"'],
]);
// Squares and products of several entries must not overflow.
const LARGEST_ENTRY = 1e50;

/** A checked plant with its defaults filled in. A sample time of 0 means continuous time. */
export type PlantMatrices = Readonly<Record<(typeof MATRICES)[number], DenseMatrix> & { sampleTime: number }>;

/** Reads a plant file, also as MATLAB's `jsonencode` writes it. The matrices come back as rows, D22 only if it is not zero. */
export function readPlant(text: string): Plant {
  return completePlant(parseJson(text));
}

/** Checks a plant and fills in its defaults. */
export function completePlant(input: unknown): Plant {
  const plant = checkPlant(input);
  const { name } = input as Plant;
  const keys = MATRICES.filter((key) => key !== 'D22' || plant.D22.data.some(Boolean));
  return {
    ...(name === undefined ? {} : { name }),
    ...(Object.fromEntries(keys.map((key) => [key, toRows(plant[key])])) as unknown as Plant),
    ...(plant.sampleTime > 0 ? { sampleTime: plant.sampleTime } : {}),
  };
}

export function checkPlant(input: unknown): PlantMatrices {
  const given = checkKeys(input);
  const has = (key: string): boolean => !isAbsent(given[key]);
  for (const [key, needed] of [
    ['D11', 'B1'],
    ['D11', 'C1'],
    ['D12', 'C1'],
    ['D21', 'B1'],
  ]) {
    if (has(key) && !has(needed)) throw new InputError(`the plant has ${key}, so it needs ${needed} too`);
  }
  const A = readStateMatrix(given.A);
  const states = { count: A.rows, meaning: 'state' };
  const B = readMatrix(given.B, 'B', states);
  const C = readMatrix(given.C, 'C', undefined, states);
  const B1 = has('B1') ? readMatrix(given.B1, 'B1', states) : identity(A.rows);
  const C1 = has('C1')
    ? readMatrix(given.C1, 'C1', undefined, states)
    : stackedIdentity(A.rows, 0, B.columns);
  const w = { count: B1.columns, meaning: 'column of B1' };
  const u = { count: B.columns, meaning: 'column of B' };
  const z = { count: C1.rows, meaning: 'row of C1' };
  const y = { count: C.rows, meaning: 'row of C' };
  return {
    A,
    B,
    C,
    B1,
    C1,
    D11: readFeedthrough(given.D11, 'D11', z, w),
    D12: has('C1') ? readFeedthrough(given.D12, 'D12', z, u) : stackedIdentity(u.count, A.rows, 0),
    D21: readFeedthrough(given.D21, 'D21', y, w),
    D22: readFeedthrough(given.D22, 'D22', y, u),
    sampleTime: readSampleTime(given.sampleTime),
  };
}

function checkKeys(input: unknown): Record<string, unknown> {
  if (typeof input !== 'object' || input === null || isList(input))
    throw new InputError(
      `a plant must be an object with the matrices A, B and C, not ${describeValue(input)}`,
    );
  refuseOtherKinds(input, 'plant');
  for (const key of Object.keys(input)) {
    if (KEYS.includes(key)) continue;
    const hint = HINTS.get(key) ?? `the keys are ${KEYS.join(', ')}`;
    throw new InputError(`the plant has an unknown key ${describeValue(key)}; ${hint}`);
  }
  const given = input as Record<string, unknown>;
  if (given.name !== undefined && typeof given.name !== 'string')
    throw new InputError(`the plant's name must be text, not ${describeValue(given.name)}`);
  return given;
}

/** How many rows or columns a matrix must have: one for each `meaning`. */
export interface Extent {
  readonly count: number;
  readonly meaning: string;
}

export function readStateMatrix(input: unknown): DenseMatrix {
  const A = readMatrix(input, 'A');
  if (A.rows !== A.columns) throw new InputError(`A must be square, but it is ${A.rows} by ${A.columns}`);
  return A;
}

/** A number or a flat list stands for the one matrix that fits, since MATLAB writes vectors that way. */
export function readMatrix(input: unknown, name: string, height?: Extent, width?: Extent): DenseMatrix {
  if (isAbsent(input)) throw new InputError(`${name} is ${input === undefined ? 'missing' : 'empty'}`);
  const list = typeof input === 'number' ? [input] : input;
  const isFlat = isList(list) && !isList(list[0]);
  if (isList(list)) checkLimit('plantOrder', list.length, `the length of ${name}`);
  const isColumn = height ? height.count > 1 : width?.count === 1;
  const rows = readRows(isFlat ? (isColumn ? Array.from(list, (entry) => [entry]) : [list]) : list, name);
  if (!rows[0]?.length) throw new InputError(`${name} is empty`);
  checkLimit('plantOrder', Math.max(rows.length, rows[0].length), `the size of ${name}`);
  const matrix = fromRows(rows);
  checkExtent(name, matrix, 'row', matrix.rows, height);
  checkExtent(name, matrix, 'column', matrix.columns, width);
  const wrong = matrix.data.findIndex((entry) => !(Math.abs(entry) <= LARGEST_ENTRY));
  if (wrong < 0) return matrix;
  const place = `(${Math.floor(wrong / matrix.columns) + 1}, ${(wrong % matrix.columns) + 1})`;
  throw new InputError(
    `${name}: entry ${place} is ${matrix.data[wrong]}, but must lie within ±${LARGEST_ENTRY}`,
  );
}

/** As in MATLAB, a lone 0 is a zero matrix of any size. */
export function readFeedthrough(input: unknown, name: string, height: Extent, width: Extent): DenseMatrix {
  if (isAbsent(input) || input === 0) return zeros(height.count, width.count);
  return readMatrix(input, name, height, width);
}

/** The bounds that a design may put on the poles of a loop. */
export const POLE_RULES = {
  decayRate: numberThat('a finite number, 0 or more', (value) => value >= 0 && value < Infinity),
  minDamping: numberThat('a number from 0 up to, but not, 1', (value) => value >= 0 && value < 1),
};

export function readSampleTime(input: unknown = 0): number {
  if (typeof input === 'number' && input >= 0 && input < Infinity) return input;
  throw new InputError(`sampleTime must be positive, or 0 for continuous time, not ${describeValue(input)}`);
}

function checkExtent(name: string, matrix: DenseMatrix, line: string, count: number, extent?: Extent): void {
  if (!extent || extent.count === count) return;
  const needed = `${extent.count} ${line}${extent.count === 1 ? '' : 's'}, one for each ${extent.meaning}`;
  throw new InputError(`${name} is ${matrix.rows} by ${matrix.columns}, but needs ${needed}`);
}

function isAbsent(input: unknown): boolean {
  return input === undefined || (isList(input) && input.length === 0);
}

/** The identity with rows of zeros above and below. */
function stackedIdentity(order: number, above: number, below: number): DenseMatrix {
  checkLimit('plantOrder', above + order + below, 'the number of states and inputs in the default z');
  const matrix = zeros(above + order + below, order);
  matrix.data.set(identity(order).data, above * order);
  return matrix;
}
