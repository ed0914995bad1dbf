// Moves the starts that the user left out to where all functions are defined.
import { Random } from '../../base/random.js';
import { transpose } from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { addProduct, addTransposedProduct, SparseBuilder, type SparseMatrix } from '../../linalg/sparse.js';
import { addScaled, allFinite, dot, norm2, normInf, scaled } from '../../linalg/vector.js';
import type { CompiledModel } from '../compile.js';
import { gather } from '../tape/int-list.js';
import { FIRST_VARIABLE, LOGDET, SOLVE } from '../tape/tape.js';
import { impliedBounds } from './convexity.js';
import { normedVector } from './norms.js';
import { profileOf } from './profiles.js';
import type { Bounds } from './ranges.js';
import type { TapeReader } from './reader.js';

// The distances from the domains' edges that are tried in turn, and the share of each that will do.
const DISTANCES = Array.from({ length: 13 }, (_, k) => 10 ** -k);
const ENOUGH = 0.1;
const STEPS_PER_DISTANCE = 12;
const MOST_CONJUGATE_GRADIENTS = 100;
const NEGLIGIBLE = 1e-6;

/** A quantity that must be positive. To first order it changes as the slots do, each times its weight. */
interface Margin {
  readonly value: number;
  readonly slots: ArrayLike<number>;
  weight(k: number): number;
}

/** A margin in the variables that may move, with its gradient of unit length. */
interface Edge {
  readonly distance: number;
  readonly normal: Map<number, number>;
}

/**
 * Gauss-Newton steps on the shortfalls of the margins (Han, "Least-squares solution of linear inequalities"). The
 * start stays as it is if it is inside the domains already, or if no point inside is found.
 */
export function moveIntoDomains(
  compiled: CompiledModel,
  reader: TapeReader,
  box: Bounds & { start: Float64Array },
  isFree: Uint8Array,
): void {
  const { evaluator } = reader;
  const within = ({ lower, upper }: Bounds, x: Float64Array): Float64Array =>
    x.map((value, i) => (isFree[i] ? Math.min(upper[i], Math.max(lower[i], value)) : value));
  let x: Float64Array = box.start.map((value, i) => Math.min(box.upper[i], Math.max(box.lower[i], value)));
  evaluator.moveTo(x);
  if (margins(reader).every(({ value }) => value > 0)) return;
  evaluator.differentiateAt(x);
  const bounds = impliedBounds(compiled, reader, box);
  const random = new Random(0);
  x = within(bounds, x);
  for (const wanted of DISTANCES) {
    for (let count = 0; count < STEPS_PER_DISTANCE; count++) {
      evaluator.differentiateAt(x);
      const edges = edgesNearerThan(wanted, reader, bounds, isFree);
      if (edges.every(({ distance }) => distance >= ENOUGH * wanted)) {
        for (let i = 0; i < x.length; i++) if (isFree[i]) box.start[i] = x[i];
        return;
      }
      const step = leastSquaresStep(edges, wanted, x.length);
      // Where a margin has no slope, as x·y at zero, any direction is as good as another.
      for (const { distance, normal } of edges) {
        if (!Number.isNaN(distance)) continue;
        for (const i of normal.keys())
          step[i] = (x[i] < bounds.upper[i] ? wanted : -wanted) * (0.5 + random.uniform());
      }
      const next = within(bounds, addScaled(x.slice(), 1, step));
      if (!allFinite(next) || next.every((value, i) => Math.abs(value - x[i]) <= NEGLIGIBLE * wanted)) break;
      x = next;
    }
  }
}

/** Those of the functions whose arguments are defined at the evaluator's point. */
function margins(reader: TapeReader): Margin[] {
  const { values } = reader;
  const list: Margin[] = [];
  const add = (slot: number, sign: number, limit = 0): void => {
    const value = sign * (values[slot] - limit);
    if (Number.isFinite(value)) list.push({ value, slots: [slot], weight: () => sign });
  };
  for (const slot of reader.evaluator.plan.nonlinear) {
    const step = reader.tape.steps[slot];
    if (step === LOGDET || (step === SOLVE && !Number.isFinite(values[slot + 1])))
      list.push(...eigenvalueMargins(reader, slot));
    const name = reader.functionAt(slot);
    if (!name) continue;
    const [a, b] = reader.arguments(slot);
    const profile = profileOf(reader, slot);
    const pole = name === 'divide' ? b : profile?.hasPole && profile.domain[0] < 0 ? a : undefined;
    if (pole !== undefined) {
      add(pole, values[pole] < 0 ? -1 : 1);
    } else if (profile) {
      // A norm is defined at zero.
      if (profile.domain[0] > -Infinity && !normedVector(reader, slot)) add(a, 1, profile.domain[0]);
      if (profile.domain[1] < Infinity) add(a, -1, profile.domain[1]);
    } else if (name === 'relativeEntropy' || name === 'power') {
      add(a, 1);
      if (name !== 'power') add(b, 1);
    }
  }
  return list;
}

function eigenvalueMargins(reader: TapeReader, slot: number): Margin[] {
  const { order, slots } = reader.matrix(slot);
  const matrix = { rows: order, columns: order, data: gather(reader.values, slots) };
  if (!allFinite(matrix.data)) return [];
  addScaled(matrix.data, 1, transpose(matrix).data);
  const { values, vectors } = symmetricEigen(matrix);
  // What rounding leaves of a zero eigenvalue is no margin.
  const noise = order * Number.EPSILON * normInf(values);
  return Array.from(values, (twice, j) => {
    const vector = vectors.data.subarray(j * order, (j + 1) * order);
    const weight = (k: number): number => vector[Math.floor(k / order)] * vector[k % order];
    return { value: (twice - noise) / 2, slots, weight };
  });
}

/** With the bounds of their variables. The distance is NaN for a margin that fails and has no slope. */
function edgesNearerThan(wanted: number, reader: TapeReader, bounds: Bounds, isFree: Uint8Array): Edge[] {
  const edges: Edge[] = [];
  const involved = new Set<number>();
  const add = ({ value, slots, weight }: Margin): void => {
    const normal = new Map<number, number>();
    for (let k = 0; k < slots.length; k++) {
      const factor = weight(k);
      if (factor === 0) continue;
      reader.forEachSlope(slots[k], (i, slope) => {
        if (isFree[i] && bounds.lower[i] < bounds.upper[i])
          normal.set(i, (normal.get(i) ?? 0) + factor * slope);
      });
    }
    const length = norm2(Float64Array.from(normal.values()));
    const hasSlope = length > 0 && length < Infinity;
    if (normal.size === 0 || (hasSlope ? value >= wanted * length : value > 0)) return;
    for (const [i, slope] of normal) {
      normal.set(i, slope / length);
      involved.add(i);
    }
    edges.push({ distance: hasSlope ? value / length : NaN, normal });
  };
  margins(reader).forEach(add);
  for (const i of [...involved]) {
    const slots = [FIRST_VARIABLE + i];
    add({ value: reader.variable(i) - bounds.lower[i], slots, weight: () => 1 });
    add({ value: bounds.upper[i] - reader.variable(i), slots, weight: () => -1 });
  }
  return edges;
}

function leastSquaresStep(edges: readonly Edge[], wanted: number, variableCount: number): Float64Array {
  const sloped = edges.filter(({ distance }) => !Number.isNaN(distance));
  const normals = new SparseBuilder(variableCount);
  for (const { normal } of sloped) {
    normal.forEach((slope, i) => normals.add(i, slope));
    normals.endRow();
  }
  return leastSquares(
    normals.build(),
    Float64Array.from(sloped, ({ distance }) => wanted - distance),
  );
}

/** Conjugate gradients on the normal equations, which reach the shortest solution. */
function leastSquares(matrix: SparseMatrix, residual: Float64Array): Float64Array {
  const slopeOf = (): Float64Array =>
    addTransposedProduct(new Float64Array(matrix.columns), matrix, residual);
  const solution = new Float64Array(matrix.columns);
  let direction = slopeOf();
  let size = dot(direction, direction);
  const negligible = NEGLIGIBLE ** 2 * size;
  for (let count = 0; count < MOST_CONJUGATE_GRADIENTS && size > negligible; count++) {
    const image = addProduct(new Float64Array(matrix.rows), matrix, direction);
    const length = size / dot(image, image);
    addScaled(solution, length, direction);
    addScaled(residual, -length, image);
    const slope = slopeOf();
    const next = dot(slope, slope);
    direction = addScaled(scaled(next / size, direction), 1, slope);
    size = next;
  }
  return solution;
}
