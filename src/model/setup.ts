// The part of a model that depends on the parameters' values but not on the point: start, bounds and checks.
import { InputError } from '../base/errors.js';
import { Random } from '../base/random.js';
import { normInf } from '../linalg/vector.js';
import { moveIntoDomains } from './analysis/domain-start.js';
import { TapeReader } from './analysis/reader.js';
import { warningAt, type CompiledModel, type CompiledVariable, type Square } from './compile.js';
import { isSymmetric, NO_ENTRY } from './graph/node.js';
import { entryName } from './rows.js';
import { Evaluator } from './tape/evaluator.js';
import { GENERAL } from './tape/tape.js';

export interface Box {
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

// Symmetry is tested at random points this far from the start. Rounding can be bad at one point, so the first
// distance is repeated; the shorter ones are for entries that are undefined farther out.
const PROBE_RADII = [1, 1, 1, 0.1, 1e-3];
// What rounding may do to two mirrored entries: relative to them, and to the largest entry where they cancel.
const ENTRY_ROUNDING = 1e-9;
const MATRIX_ROUNDING = 1e-11;
// A model made in a loop repeats its slips; more of them would bury the result.
const MOST_WARNINGS = 10;
// Each variable that may be to blame for an asymmetry costs an evaluation of the model.
const MOST_SUSPECTS = 100;

export function setUp(compiled: CompiledModel, parameters: Float64Array): Box & { warnings: string[] } {
  const evaluator = new Evaluator(compiled.setupPlan, parameters);
  const [start, lower, upper] = [0, 1, 2].map(() => new Float64Array(compiled.plan.used.length).fill(NaN));
  const box = { start, lower, upper };
  for (const variable of compiled.variables) {
    for (const setting of ['start', 'lower', 'upper'] as const)
      fill(box[setting], variable, setting, evaluator.values);
    checkRange(variable, box);
  }
  placeDefaultStarts(compiled, parameters, box);
  const warnings = [...compiled.warnings, ...checkSquares(compiled, evaluator, box)];
  const more = warnings.splice(MOST_WARNINGS).length;
  return { ...box, warnings: more > 0 ? [...warnings, `and ${more} more warnings`] : warnings };
}

/** Fixes each variable that nothing depends on, so that neither a barrier nor a restart moves it. */
export function holdUnused({ start, lower, upper }: Box, used: Uint8Array): void {
  used.forEach((isUsed, i) => {
    if (!isUsed) start[i] = lower[i] = upper[i] = clamp(start[i], lower[i], upper[i]);
  });
}

function placeDefaultStarts(compiled: CompiledModel, parameters: Float64Array, box: Box): void {
  const { plan, variables } = compiled;
  if (!plan.tape.degrees.includes(GENERAL)) return;
  const isFree = new Uint8Array(box.start.length);
  for (const { hasStart, entries } of variables)
    if (!hasStart) for (const place of entries) if (place !== NO_ENTRY) isFree[place] = 1;
  if (isFree.includes(1))
    moveIntoDomains(compiled, new TapeReader(new Evaluator(plan, parameters)), box, isFree);
}

function fill(
  target: Float64Array,
  variable: CompiledVariable,
  setting: keyof Box,
  values: Float64Array,
): void {
  const { name, shape, structure, entries, position } = variable;
  const slots = variable[setting];
  const fail = (entry: number, cause: string): never => {
    const what = setting === 'start' ? setting : `${setting} bound`;
    throw new InputError(`the ${what} of ${entryName(name, shape, entry)} ${cause}`, position);
  };
  const largest = largestMagnitude(slots, values);
  entries.forEach((place, entry) => {
    const value = values[slots[slots.length === 1 ? 0 : entry]];
    if (Number.isNaN(value) || (setting === 'start' && !Number.isFinite(value))) fail(entry, `is ${value}`);
    if (place === NO_ENTRY && structure === 'skew') {
      const mirror =
        slots.length === 1 ? 0 : (entry % shape.rows) * shape.rows + Math.floor(entry / shape.rows);
      if (setting === 'start' && differ(value, -values[slots[mirror]], largest))
        fail(entry, `is ${value}, but the matrix must be Hermitian`);
    } else if (place === NO_ENTRY) {
      if (setting === 'start' && slots.length > 1 && value !== 0)
        fail(entry, `is ${value}, but ${name} is diagonal`);
    } else if (Number.isNaN(target[place])) {
      target[place] = value;
    } else if (differ(target[place], value, largest)) {
      fail(entry, `is ${value} and that of its mirror image ${target[place]}, but ${name} is symmetric`);
    }
  });
}

function checkRange({ name, shape, entries, position }: CompiledVariable, { lower, upper }: Box): void {
  const entry = entries.findIndex(
    (i) => lower[i] > upper[i] || lower[i] === Infinity || upper[i] === -Infinity,
  );
  if (entry < 0) return;
  const bounds = `${lower[entries[entry]]} and ${upper[entries[entry]]}`;
  throw new InputError(
    `the bounds of ${entryName(name, shape, entry)}, ${bounds}, leave it no value`,
    position,
  );
}

/** Refuses a matrix inequality that is not symmetric, and warns of an elementwise inequality that is. */
function checkSquares({ squares, variables }: CompiledModel, evaluator: Evaluator, box: Box): string[] {
  const warnings: string[] = [];
  const asymmetries = new Map<Square, [number, number]>();
  const random = new Random(0);
  let open = squares;
  for (const radius of PROBE_RADII) {
    if (open.length === 0) break;
    evaluator.moveTo(probe(box, radius, random));
    open = open.filter((square) => {
      // Close to the start a real asymmetry is small enough to pass for rounding.
      if (asymmetries.has(square) && radius < PROBE_RADII[0]) return true;
      const entry = asymmetricEntry(square, evaluator.values);
      if (entry) asymmetries.set(square, entry);
      if (entry || square.slots.some((slot) => !Number.isFinite(evaluator.values[slot]))) return true;
      if (square.kind === 'inequalities') warnings.push(elementwiseWarning(square));
      return false;
    });
  }
  for (const square of open) {
    const entry = asymmetries.get(square);
    if (square.kind !== 'blocks' || !entry) continue;
    const point = probe(box, PROBE_RADII[0], random);
    const culprit = variables
      .slice(0, MOST_SUSPECTS)
      .find((variable) => !variable.report?.part && isSymmetricWith(variable, square, evaluator, point));
    throw asymmetryError(square, entry, culprit);
  }
  return [...warnings, ...slightAsymmetries(squares, evaluator, box)];
}

/** Among small rows or small constants, a slip cannot be told from the rounding of the data, so it is no error. */
function slightAsymmetries(squares: readonly Square[], evaluator: Evaluator, box: Box): string[] {
  const warnings = new Map<Square, string>();
  const blocks = squares.filter(({ kind }) => kind === 'blocks');
  if (blocks.length === 0) return [];
  for (const point of [box.start.map(() => 0), probe(box, PROBE_RADII[0], new Random(0))]) {
    evaluator.moveTo(point);
    for (const square of blocks) {
      const entry = asymmetricEntry(square, evaluator.values, 'rows');
      if (entry)
        warnings.set(
          square,
          warningAt(square.position, `${asymmetry(square, entry)}; this was taken for rounding`),
        );
    }
  }
  return [...warnings.values()];
}

function asymmetry({ name, order, isEmbedded, isArgument }: Square, entry: [number, number]): string {
  const [i, j] = entry.map((index) => ((index - 1) % (isEmbedded ? order / 2 : order)) + 1);
  const [property, mirror] = isEmbedded ? ['Hermitian', 'the conjugate of entry'] : ['symmetric', 'entry'];
  const subject = isArgument ? name : `the matrix of "${name}"`;
  return `${subject} is not ${property}: entry (${i}, ${j}) differs from ${mirror} (${j}, ${i})`;
}

function asymmetryError(square: Square, entry: [number, number], culprit?: CompiledVariable): InputError {
  const property = square.isEmbedded ? 'Hermitian' : 'symmetric';
  const declaration =
    culprit && `variable ${culprit.name}(${culprit.shape.rows}, ${culprit.shape.rows}) symmetric`;
  const hint = declaration ? `declare "${declaration}", or ` : '';
  return new InputError(
    `${asymmetry(square, entry)}; ${hint}if its ${property} part is meant, write (M + M')/2`,
    square.position,
  );
}

/** Whether the square would be symmetric at this point if the variable were. */
function isSymmetricWith(
  { shape: { rows, columns }, entries }: CompiledVariable,
  square: Square,
  evaluator: Evaluator,
  point: Float64Array,
): boolean {
  if (rows !== columns || isSymmetric(entries, rows)) return false;
  const mirrored = point.slice();
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < i; j++) mirrored[entries[j * rows + i]] = point[entries[i * rows + j]];
  evaluator.moveTo(mirrored);
  const { values } = evaluator;
  return square.slots.every((slot) => Number.isFinite(values[slot])) && !asymmetricEntry(square, values);
}

function elementwiseWarning({ name, position }: Square): string {
  return warningAt(
    position,
    `"${name}" compares a symmetric matrix entry by entry; the semidefinite order is written << or >>`,
  );
}

function probe({ start, lower, upper }: Box, radius: number, random: Random): Float64Array {
  return start.map((value, i) => {
    const centre = clamp(value, lower[i], upper[i]);
    const reach = radius * Math.max(1, Math.abs(centre));
    const [low, high] = [Math.max(lower[i], centre - reach), Math.min(upper[i], centre + reach)];
    return low + (high - low) * random.uniform();
  });
}

/** Rounding is measured by the largest entry of the matrix, or by those of the entry's row and column. */
function asymmetricEntry(
  { order, slots }: Square,
  values: Float64Array,
  by: 'matrix' | 'rows' = 'matrix',
): [number, number] | undefined {
  const roots = Float64Array.from({ length: order }, (_, i) =>
    Math.sqrt(largestMagnitude(slots.subarray(i * order, (i + 1) * order), values)),
  );
  if (by === 'matrix') roots.fill(normInf(roots));
  for (let i = 0; i < order; i++) {
    for (let j = i + 1; j < order; j++) {
      if (differ(values[slots[i * order + j]], values[slots[j * order + i]], roots[i] * roots[j]))
        return [i + 1, j + 1];
    }
  }
  return undefined;
}

/** False if either is NaN. */
function differ(a: number, b: number, largest: number): boolean {
  return Math.abs(a - b) > ENTRY_ROUNDING * Math.min(Math.abs(a), Math.abs(b)) + MATRIX_ROUNDING * largest;
}

function largestMagnitude(slots: Int32Array, values: Float64Array): number {
  return slots.reduce(
    (most, slot) => (Number.isFinite(values[slot]) ? Math.max(most, Math.abs(values[slot])) : most),
    0,
  );
}

function clamp(value: number, lower: number, upper: number): number {
  return Math.min(upper, Math.max(lower, value));
}
