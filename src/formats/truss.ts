import * as v from 'valibot';
import { InputError } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { describeValue, isList } from '../base/matrix-input.js';
import { refuseOtherKinds } from './file-kinds.js';
import { parseJson } from './json.js';
import { checkBarLists, checkBounds } from './truss-bars.js';

/** Holds a node along the axes that are `true`. */
export interface TrussSupport {
  node: number;
  fixed: readonly boolean[];
}

/** A force on a node, with one component for each axis. */
export interface TrussLoad {
  node: number;
  force: readonly number[];
}

/** A ground structure and what is required of it, in any consistent units. Nodes are numbered from 0. */
export interface Truss {
  name?: string;
  description?: string;
  /** Two coordinates each for a plane truss, three for a space truss. */
  nodes: readonly (readonly number[])[];
  /** The two nodes of each candidate bar. */
  bars: readonly (readonly number[])[];
  supports: readonly TrussSupport[];
  /** The loads of one case act together, and the design must carry each case. */
  loadCases?: readonly (readonly TrussLoad[])[];
  youngsModulus: number;
  /** Mass per volume. Without it the bars have no mass. */
  density?: number;
  pointMasses?: readonly { node: number; mass: number }[];
  /** An acceleration. The point masses and half of each bar's mass at either end add to every load case. */
  gravity?: readonly number[];
  /** Both are positive: one number for all bars, or one for each. */
  maxStress?: { tension: number | readonly number[]; compression: number | readonly number[] };
  /** How far a node may move either way along an axis, in every load case. */
  maxDisplacements?: readonly { node: number; axis: number; limit: number }[];
  /** Each bar's Euler load is at least this multiple of its compression. */
  minMemberBucklingFactor?: number;
  /** A section's second moment of area over its squared area. Default a solid round's, 1/(4π). */
  inertiaRatio?: number;
  /** The most work that the loads of any one case may do: force times displacement. */
  maxCompliance?: number;
  /** The safety factor against global buckling: the truss stays stable under this multiple of each case. */
  minBucklingFactor?: number;
  /** The least natural frequency, in cycles per unit of time. */
  minFrequency?: number;
  /** Lower limits on the lowest natural frequencies, in order. */
  minFrequencies?: readonly number[];
  /** How a bar's mass is spread over its ends. Default `lumped`. */
  massMatrix?: 'lumped' | 'consistent';
  /** Lists of bars that share one area. */
  groups?: readonly (readonly number[])[];
  /** One number for all bars, or one for each. Default 0. */
  minArea?: number | readonly number[];
  /** One number for all bars, or one for each. Default infinity. */
  maxArea?: number | readonly number[];
  /** A budget for all bars together. */
  maxVolume?: number;
  /** One number for all bars, or one for each. Default 0. */
  minBarVolume?: number | readonly number[];
  /** One number for all bars, or one for each. Default infinity. */
  maxBarVolume?: number | readonly number[];
}

// Squares and products of a few such numbers still fit in a double.
const LARGEST = 1e50;

const finite = v.pipe(
  v.number('must be a number'),
  v.check((value) => Math.abs(value) <= LARGEST, `must be a number between -${LARGEST} and ${LARGEST}`),
);
const positive = v.pipe(
  finite,
  v.gtValue(0, 'must be positive'),
  v.minValue(1 / LARGEST, `must be at least ${1 / LARGEST}`),
);
const nonnegative = v.pipe(finite, v.minValue(0, 'must be zero or positive'));
const nodeNumber = v.pipe(nonnegative, v.integer('must be a whole number'));
const axis = v.pipe(v.number('must be 0 for x, 1 for y or 2 for z'), nodeNumber);
/** JSON has no infinity, and both MATLAB and JavaScript write null for it. */
const upperBound = v.lazy((value) =>
  value === null || value === Infinity
    ? v.pipe(
        v.unknown(),
        v.transform(() => Infinity),
      )
    : positive,
);

type Schema<T> = v.GenericSchema<unknown, T>;

/** Reshapes the input before it is checked. */
function reshaped<T>(reshape: (value: unknown) => unknown, schema: Schema<T>): Schema<T> {
  return v.pipe(v.unknown(), v.transform(reshape), schema);
}

function list<T>(item: Schema<T>, message = 'must be a list'): Schema<T[]> {
  return reshaped((value) => (isList(value) ? Array.from(value) : value), v.array(item, message));
}

function perAxis<T>(item: Schema<T>): Schema<T[]> {
  return list(item, 'must be a list with one entry for each axis');
}

/** MATLAB's `jsonencode` writes a list of one record as the record. */
function records<T>(item: Schema<T>): Schema<T[]> {
  return reshaped((value) => (isRecord(value) ? [value] : value), list(item));
}

/** It writes a list of one number as the number. */
function numbers(item: Schema<number>): Schema<number[]> {
  return reshaped((value) => (typeof value === 'number' ? [value] : value), list(item));
}

/** It writes a matrix of one row as the row. */
function rows(item: Schema<number>): Schema<number[][]> {
  return reshaped(
    (value) => {
      if (isRecord(value) && typeof value.to2DArray === 'function') return value.to2DArray() as unknown;
      return isList(value) && typeof value[0] === 'number' ? [value] : value;
    },
    list(list(item)),
  );
}

/** It writes a field that was never set as []. */
function optional<T>(schema: Schema<T>): v.OptionalSchema<Schema<T | undefined>, undefined> {
  const isUnset = (value: unknown): boolean => value === null || (isList(value) && value.length === 0);
  return v.optional(reshaped((value) => (isUnset(value) ? undefined : value), v.optional(schema)));
}

function perBar(item: Schema<number>): Schema<number | number[]> {
  return v.lazy((value) => (isList(value) ? list(item) : item));
}

function record<Entries extends v.ObjectEntries>(
  entries: Entries,
): Schema<v.InferOutput<v.StrictObjectSchema<Entries, undefined>>> {
  const keys = Object.keys(entries);
  const unknownKey = (value: unknown): string | undefined =>
    Object.keys(value as object).find((key) => !keys.includes(key));
  return v.pipe(
    v.custom<unknown>(isRecord, `must be an object with the keys ${keys.join(', ')}`),
    v.check(
      (value) => unknownKey(value) === undefined,
      ({ input }) =>
        `has the unknown key ${describeValue(unknownKey(input))}; the keys are ${keys.join(', ')}`,
    ),
    v.strictObject(entries, 'is missing'),
  );
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

const loadCases = v.pipe(
  v.unknown(),
  v.check(
    (value) => !(Array.isArray(value) && value.length > 1 && value.every(isRecord)),
    'lists loads where it should list cases: write [[a, b]] if they act together, or [[a], [b]] if one at a time',
  ),
  records(records(record({ node: nodeNumber, force: perAxis(finite) }))),
);

const groups = v.pipe(
  v.unknown(),
  v.check(
    (value) =>
      !(isList(value) && value.length > 1 && Array.from(value).every((bar) => typeof bar === 'number')),
    'lists bars where it should list groups: write [[a, b]] if they share one area',
  ),
  list(numbers(nodeNumber)),
);

const schema: Schema<Truss> = record({
  name: optional(v.string('must be text')),
  description: optional(v.string('must be text')),
  nodes: rows(finite),
  bars: rows(nodeNumber),
  supports: records(record({ node: nodeNumber, fixed: perAxis(v.boolean('must be true or false')) })),
  loadCases: optional(loadCases),
  youngsModulus: positive,
  density: optional(nonnegative),
  pointMasses: optional(records(record({ node: nodeNumber, mass: nonnegative }))),
  gravity: optional(perAxis(finite)),
  maxStress: optional(record({ tension: perBar(positive), compression: perBar(positive) })),
  maxDisplacements: optional(records(record({ node: nodeNumber, axis, limit: positive }))),
  minMemberBucklingFactor: optional(positive),
  inertiaRatio: optional(positive),
  maxCompliance: optional(positive),
  minBucklingFactor: optional(positive),
  minFrequency: optional(positive),
  minFrequencies: optional(numbers(positive)),
  massMatrix: optional(v.picklist(['lumped', 'consistent'], 'must be "lumped" or "consistent"')),
  groups: optional(groups),
  minArea: optional(perBar(nonnegative)),
  maxArea: optional(perBar(upperBound)),
  maxVolume: optional(upperBound),
  minBarVolume: optional(perBar(nonnegative)),
  maxBarVolume: optional(perBar(upperBound)),
});

/** Reads the JSON text of a truss file. */
export function readTruss(text: string): Truss {
  return checkTruss(parseJson(text));
}

/** A copy in the standard shape, with every number, size and reference to a node checked. */
export function checkTruss(input: unknown): Truss {
  refuseOtherKinds(input, 'truss');
  if (isRecord(input) && isList(input.bars)) checkLimit('bars', input.bars.length, 'the number of bars');
  if (isRecord(input) && isList(input.nodes)) checkLimit('bars', input.nodes.length, 'the number of nodes');
  const parsed = v.safeParse(schema, input, { abortEarly: true });
  if (!parsed.success) throw new InputError(describeIssue(parsed.issues[0]));
  const truss = parsed.output;
  checkGeometry(truss);
  checkAttachments(truss);
  checkBarLists(truss);
  checkBounds(truss);
  return truss;
}

function describeIssue({ path, message, input }: v.BaseIssue<unknown>): string {
  const steps = (path ?? []).map(({ key }) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  const place = steps.join('').slice(1) || 'the truss';
  return `${place} ${message}${message.startsWith('must') ? `, not ${describeValue(input)}` : ''}`;
}

function checkGeometry(truss: Truss): void {
  const { nodes, bars } = truss;
  if (nodes.length === 0) throw new InputError('the truss has no nodes');
  if (nodes[0].length !== 2 && nodes[0].length !== 3)
    throw new InputError(`nodes[0] must have 2 or 3 coordinates, not ${nodes[0].length}`);
  nodes.forEach((node, i) => checkAxes(truss, node, `nodes[${i}]`));
  if (bars.length === 0) throw new InputError('the truss has no bars');
  bars.forEach((bar, i) => {
    if (bar.length !== 2) throw new InputError(`bars[${i}] must list 2 nodes, not ${bar.length}`);
    for (const node of bar) checkNode(truss, node, `bars[${i}]`);
    const [from, to] = bar;
    if (nodes[from].some((coordinate, axis) => !coincide(coordinate, nodes[to][axis]))) return;
    const cause = from === to ? `it joins node ${from} to itself` : `nodes ${from} and ${to} coincide`;
    throw new InputError(`bars[${i}] has zero length: ${cause}`);
  });
}

/** Equal but for rounding, as 0.1 + 0.2 and 0.3 are. */
function coincide(a: number, b: number): boolean {
  return Math.abs(a - b) <= 1e-14 * Math.abs(a) + 1 / LARGEST;
}

function checkAttachments(truss: Truss): void {
  const supported = new Set<number>();
  truss.supports.forEach(({ node, fixed }, i) => {
    checkNode(truss, node, `supports[${i}]`);
    checkAxes(truss, fixed, `supports[${i}].fixed`);
    if (supported.has(node)) throw new InputError(`supports[${i}] is a second support on node ${node}`);
    supported.add(node);
  });
  if (!truss.supports.some(({ fixed }) => fixed.includes(true)))
    throw new InputError('the truss has no supports, so nothing holds it in place');
  truss.loadCases?.forEach((loads, k) => {
    loads.forEach(({ node, force }, i) => {
      checkNode(truss, node, `loadCases[${k}][${i}]`);
      checkAxes(truss, force, `loadCases[${k}][${i}].force`);
    });
  });
  truss.pointMasses?.forEach(({ node }, i) => checkNode(truss, node, `pointMasses[${i}]`));
  if (truss.gravity) checkAxes(truss, truss.gravity, 'gravity');
  truss.maxDisplacements?.forEach(({ node, axis }, i) => {
    checkNode(truss, node, `maxDisplacements[${i}]`);
    const last = truss.nodes[0].length - 1;
    if (axis > last)
      throw new InputError(`maxDisplacements[${i}].axis is ${axis}, but axes are numbered 0 to ${last}`);
  });
}

function checkNode({ nodes }: Truss, node: number, place: string): void {
  if (node < nodes.length) return;
  throw new InputError(
    `${place} is on the missing node ${node}; nodes are numbered 0 to ${nodes.length - 1}`,
  );
}

function checkAxes({ nodes }: Truss, entries: readonly unknown[], place: string): void {
  if (entries.length === nodes[0].length) return;
  throw new InputError(
    `${place} must have ${nodes[0].length} entries, one for each axis, not ${entries.length}`,
  );
}
