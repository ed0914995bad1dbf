import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { toRows, zeros } from '../../linalg/dense.js';
import { completePlant, type Plant } from '../plant.js';
import { listNames, type MatArray, readVariables, type Variables } from './variables.js';

/** Each key of a plant, under the names that it goes by in MATLAB and Python. */
const NAMES: readonly (readonly string[])[] = [
  ...['A', 'B1', 'C1', 'D11', 'D12', 'D21'].map((key) => [key]),
  ['B', 'B2'],
  ['C', 'C2'],
  ['sampleTime', 'Ts', 'dt'],
  ['D22', 'D'],
];

/** Reads a plant from the bytes of a MAT-file. `warn` hears of the variables that are no part of it. */
export function readMatPlant(file: Uint8Array | ArrayBuffer, warn?: (warning: string) => void): Plant {
  const variables = readVariables(file, ['A']);
  checkIsPlant(variables);
  const given: Record<string, unknown> = {};
  for (const names of NAMES) {
    const [array, second] = names.flatMap((name) => variables.get(name) ?? []);
    if (second) throw new InputError(`${array.name} and ${second.name} mean the same; save only one of them`);
    if (array && !array.isEmpty) given[names[0]] = valueOf(array);
  }
  const plant = completePlant(given);
  const known = NAMES.flat();
  const ignored = [...variables.keys()].filter((name) => !known.includes(name));
  if (ignored.length > 0) warn?.(`ignored as no part of a plant: ${listNames(ignored)}`);
  return plant;
}

function checkIsPlant(variables: Variables): void {
  if (variables.get('K')?.isStruct && !variables.has('B'))
    throw new InputError('this looks like a SeDuMi problem, which is for "nsdp solve" or readSedumi');
  if (variables.has('A')) return;
  const object = [...variables.values()].find(({ objectClass }) => objectClass !== undefined);
  object?.fail(
    `is a MATLAB object of class ${object.objectClass}, which cannot be read; ` +
      `save the matrices from [A, B, C, D, Ts] = ssdata(${object.name})`,
  );
  throw new InputError(
    `a plant needs the matrices A, B and C, but the file has ${listNames(variables.keys())}`,
  );
}

/** A vector becomes a flat list, which fits either way: SciPy saves a one-dimensional array as a row. */
function valueOf(array: MatArray): number | Float64Array | number[][] {
  const { rows, columns, forEachNonzero } = array.matrix();
  checkLimit('plantOrder', Math.max(rows, columns), `the size of ${array.name}`);
  const matrix = zeros(rows, columns);
  forEachNonzero((row, column, value) => (matrix.data[row * columns + column] += value));
  if (rows > 1) return toRows(matrix);
  return columns === 1 ? matrix.data[0] : matrix.data;
}
