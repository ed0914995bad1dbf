import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { triangleEntry } from '../../model/graph/node.js';
import { modelOf, type Model } from '../../model/model.js';
import type { Term } from '../../model/tape/recording.js';
import { AffineRows, CONSTANT } from '../affine-rows.js';
import { Cones } from '../cones.js';
import { ModelBuilder, NONNEGATIVE, ZERO } from '../model-builder.js';
import { listNames, type MatArray, type MatMatrix, readVariables, type Variables } from './variables.js';

/** The parts of K, in the order in which they follow one another in x. */
const PARTS = ['f', 'l', 'q', 'r', 's'] as const;
const COMPLEX_PARTS = ['xcomplex', 'scomplex', 'ycomplex'];

type Sizes = Record<(typeof PARTS)[number], number[]>;

/**
 * Reads the bytes of a MAT-file with SeDuMi's `A` or `At`, `b`, `c` and `K`. The model is SeDuMi's dual problem,
 * maximize bᵀy subject to c − Aᵀy ∈ K*, whose multipliers are x.
 */
export function readSedumi(file: Uint8Array | ArrayBuffer): Model {
  const { A, b, c, K } = findData(readVariables(file, ['K']));
  const { sizes, unknown } = readCone(K);
  const length = sum([sizes.f, sizes.l, sizes.q, sizes.r, sizes.s.map((order) => order * order)].flat());
  checkLimit('matrixEntries', length, 'the number of entries that K describes');
  const At = orient(A, length, unknown);
  const builder = new ModelBuilder(At.columns);
  builder.definition.warnings.push(
    ...unknown.map((name) => `${name} is not one of SeDuMi's cones, and is ignored`),
  );

  const { rowOf, weights, objectiveRow } = packTriangles(sizes.s, length);
  const affine = new AffineRows();
  At.forEachNonzero((k, i, value) => affine.add(rowOf[k], i, -weights[k] * value));
  forEachEntry(c, length, 'entry of x', (k, value) => affine.add(rowOf[k], CONSTANT, weights[k] * value));
  forEachEntry(b, At.columns, 'equation', (i, value) => affine.add(objectiveRow, i, value));
  const rows = affine.record(builder.recording, objectiveRow + 1);

  builder.setObjective(rows[objectiveRow], true);
  addConstraints(builder, sizes, rows);
  builder.declare({ name: 'y', form: 'vector', shape: { rows: At.columns, columns: 1 }, structure: 'full' });
  return modelOf(builder.definition);
}

function findData(variables: Variables): Record<'A' | 'b' | 'c' | 'K', MatArray> {
  const hasObject = [...variables.values()].some(({ objectClass }) => objectClass === 'ss');
  if (
    !variables.get('K')?.isStruct &&
    !variables.has('b') &&
    (hasObject || (variables.has('A') && variables.has('B')))
  )
    throw new InputError('this looks like a plant, which is for "nsdp control" or readMatPlant');
  const find = (...names: string[]): MatArray => {
    const [array] = names.flatMap((name) => variables.get(name) ?? []);
    if (array) return array;
    const found = listNames(
      [...variables].map(([name, { objectClass }]) =>
        objectClass ? `${name} (a MATLAB object, which cannot be read)` : name,
      ),
    );
    throw new InputError(
      `${names[0]} is missing: a SeDuMi problem has A or At, b, c and K, but the file has ${found}`,
    );
  };
  // YALMIP's export writes C.
  return { A: find('A', 'At'), b: find('b'), c: find('c', 'C'), K: find('K') };
}

/** `unknown` names the further fields that are in use. Modelling tools leave many that are empty or zero. */
function readCone(K: MatArray): { sizes: Sizes; unknown: string[] } {
  const sizes: Sizes = { f: [], l: [], q: [], r: [], s: [] };
  const unknown: string[] = [];
  for (const [name, field] of K.fields()) {
    const part = PARTS.find((part) => part === name);
    if (part) sizes[part] = readSizes(field, part === 'r' ? 2 : 1);
    else if (!isInUse(field)) continue;
    else if (COMPLEX_PARTS.includes(name))
      field.fail('is not supported; write each Hermitian matrix in its real form [Re, -Im; Im, Re]');
    else unknown.push(field.name);
  }
  checkLimit(
    'constraints',
    sum([sizes.f, sizes.l].flat()) + sizes.q.length + sizes.r.length + sizes.s.length,
    'the number of constraints',
  );
  for (const order of sizes.s) checkLimit('blockOrder', order, `an order in ${K.name}.s`);
  return { sizes, unknown };
}

function readSizes(field: MatArray, least: number): number[] {
  const sizes = Array.from(field.vector().filter((size) => size !== 0));
  const wrong = sizes.find((size) => !Number.isInteger(size) || size < least);
  return wrong === undefined ? sizes : field.fail(`must hold whole numbers from ${least} up, not ${wrong}`);
}

function isInUse(field: MatArray): boolean {
  let hasNonzero = false;
  if (field.isNumeric) field.matrix().forEachNonzero(() => (hasNonzero = true));
  return hasNonzero;
}

/** With a row for each entry of x. As in SeDuMi the sizes decide which way round A is, and only then its name. */
function orient(array: MatArray, length: number, unknown: readonly string[]): MatMatrix {
  const matrix = array.matrix();
  const { rows, columns } = matrix;
  if (array.isEmpty) array.fail('is empty, so the problem has no variables y');
  if (rows === length && (columns !== length || array.name.endsWith('At'))) return matrix;
  if (columns !== length) {
    const hint =
      unknown.length > 0
        ? `; ${listNames(unknown)} cannot be read, but CBF and MathOptFormat files have further cones`
        : '';
    array.fail(
      `is ${rows}×${columns}, but K.f, K.l, K.q, K.r and K.s describe ${length} entries of x${hint}`,
    );
  }
  return {
    rows: columns,
    columns: rows,
    forEachNonzero: (visit) => matrix.forEachNonzero((i, j, value) => visit(j, i, value)),
  };
}

/** Where each entry of x goes among the rows. Only the symmetric part of a block counts, so mirrored entries share one. */
function packTriangles(
  orders: readonly number[],
  length: number,
): { rowOf: Int32Array; weights: Float32Array; objectiveRow: number } {
  const rowOf = new Int32Array(length).map((_, k) => k);
  const weights = new Float32Array(length).fill(1);
  let k = length - sum(orders.map((order) => order * order));
  let first = k;
  for (const order of orders) {
    for (let j = 0; j < order; j++) {
      for (let i = 0; i < order; i++, k++) {
        rowOf[k] = first + triangleEntry(i, j);
        if (i !== j) weights[k] = 0.5;
      }
    }
    first += triangleEntry(order, 0);
  }
  return { rowOf, weights, objectiveRow: first };
}

/** As in SeDuMi, a lone 0 or an empty matrix is a vector of zeros. */
function forEachEntry(
  array: MatArray,
  length: number,
  meaning: string,
  visit: (index: number, value: number) => void,
): void {
  const entries = array.vector();
  if (entries.length !== length && (entries.length > 1 || entries[0]))
    array.fail(`has ${entries.length} entries, but needs ${length}, one for each ${meaning}`);
  entries.forEach((value, k) => value !== 0 && visit(k, value));
}

function addConstraints(builder: ModelBuilder, sizes: Sizes, rows: readonly Term[]): void {
  let taken = 0;
  const take = (count: number): Term[] => rows.slice(taken, (taken += count));
  take(sum(sizes.f)).forEach((row, k) => builder.addInterval('f', `(${k + 1})`, row, ZERO));
  take(sum(sizes.l)).forEach((row, k) => builder.addInterval('l', `(${k + 1})`, row, NONNEGATIVE));
  sizes.q.forEach((size, k) => new Cones(builder, `q${k + 1}`).secondOrder(take(size)));
  sizes.r.forEach((size, k) => new Cones(builder, `r${k + 1}`).rotatedSecondOrder(take(size)));
  sizes.s.forEach((order, k) => {
    const cones = new Cones(builder, `s${k + 1}`);
    cones.semidefinite(cones.triangle(order, take(triangleEntry(order, 0))));
  });
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
