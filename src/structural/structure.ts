import { InputError } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { barBounds, barLengths, groupNumbers } from '../formats/truss-bars.js';
import type { Truss, TrussLoad } from '../formats/truss.js';
import { zeros, type DenseMatrix } from '../linalg/dense.js';
import { addProduct, addTransposedProduct, SparseBuilder, type SparseMatrix } from '../linalg/sparse.js';
import { addImage, SymmetricMapBuilder, type SymmetricMap } from '../linalg/symmetric-map.js';
import { scaled, sum } from '../linalg/vector.js';

/**
 * A truss with its units divided out. Displacements are in `unitLength` and volumes in `unitVolume`; forces
 * are divided by Young's modulus, so that equilibrium reads K(t)u = f. Strains need no unit.
 */
export interface Structure {
  readonly truss: Truss;
  readonly unitLength: number;
  readonly unitVolume: number;
  /** In the user's units. */
  readonly lengths: Float64Array;
  /** For each node and axis, its place in a vector of displacements, or −1 if it cannot move. */
  readonly freedoms: readonly (readonly number[])[];
  /** The number of displacements. */
  readonly order: number;
  /** B, which turns displacements into the bars' strains. */
  readonly strain: SparseMatrix;
  /** Volumes ↦ K = Bᵀ diag(t) B. */
  readonly stiffness: SymmetricMap;
  /** Volumes times strains ↦ the geometric stiffness G. */
  readonly geometric: SymmetricMap;
  /** Volumes ↦ the mass matrix. */
  readonly barMass: SymmetricMap;
  readonly pointMass: Float64Array;
  /** Without the bars' own weight. */
  readonly loads: readonly Float64Array[];
  /** Each row is the load that a unit of one bar's volume adds to every case. */
  readonly weight: SparseMatrix;
  /** For each bar. The groups are numbered in the order of their first bars, and most have only that one. */
  readonly groupOf: Int32Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

type Freedoms = Structure['freedoms'];

/** `truss` has been checked. */
export function buildStructure(truss: Truss): Structure {
  const { nodes, bars, youngsModulus, density = 0, pointMasses = [], gravity } = truss;
  const loadCases = loadCasesOf(truss);
  const freedoms = numberFreedoms(truss);
  const order = freedoms.flat().filter((index) => index >= 0).length;
  if (order === 0) throw new InputError('the supports hold every node, so no bar has anything to carry');
  checkLimit(
    'constraints',
    loadCases.length * (bars.length + nodes.length),
    'load cases times bars and nodes',
  );

  const spans = bars.map(([from, to]) => nodes[to].map((end, axis) => end - nodes[from][axis]));
  const lengths = barLengths(truss);
  const unitLength = sum(lengths) / bars.length;
  const unitMass = youngsModulus / unitLength ** 2;
  const unitForce = youngsModulus / unitLength;
  const [ownShare, farShare] = truss.massMatrix === 'consistent' ? [1 / 3, 1 / 6] : [1 / 2, 0];

  const [strain, weight] = [0, 1].map(() => new SparseBuilder(order));
  const [stiffness, geometric, barMass] = [0, 1, 2].map(() => new SymmetricMapBuilder(order));
  bars.forEach((ends, bar) => {
    const shortness = unitLength / lengths[bar];
    const moves = endMoves(ends, spans[bar], freedoms);
    moves.forEach((a, k) => {
      strain.add(a.index, a.stretch * shortness);
      if (gravity) weight.add(a.index, (density * gravity[a.axis]) / 2 / unitForce);
      for (const b of moves.slice(0, k + 1)) {
        const along = a.stretch * b.stretch;
        const across = (a.axis === b.axis ? a.sign * b.sign : 0) - along;
        stiffness.add(bar, a.index, b.index, along * shortness ** 2);
        geometric.add(bar, a.index, b.index, across * shortness ** 2);
        if (a.axis === b.axis)
          barMass.add(bar, a.index, b.index, (density * (a === b ? ownShare : farShare)) / unitMass);
      }
    });
    strain.endRow();
    weight.endRow();
  });

  const pointMass = new Float64Array(order);
  for (const { node, mass } of pointMasses) {
    for (const index of freedoms[node]) if (index >= 0) pointMass[index] += mass / unitMass;
  }
  return {
    truss,
    unitLength,
    unitVolume: 1,
    lengths,
    freedoms,
    order,
    strain: strain.build(),
    stiffness: stiffness.build(),
    geometric: geometric.build(),
    barMass: barMass.build(),
    pointMass,
    loads: loadCases.map((loads) => scaled(1 / unitForce, loadVector(loads, freedoms, order))),
    weight: weight.build(),
    groupOf: groupNumbers(truss),
    ...barBounds(truss),
  };
}

/** With the weight of the point masses. Gravity alone is one case. */
export function loadCasesOf({ loadCases = [], pointMasses = [], gravity }: Truss): (readonly TrussLoad[])[] {
  if (!gravity) return [...loadCases];
  const weights = pointMasses.map(({ node, mass }) => ({ node, force: gravity.map((part) => mass * part) }));
  return loadCases.length > 0 ? loadCases.map((loads) => [...loads, ...weights]) : [weights];
}

/** A node that no bar reaches is left out, unless it is loaded: then it shows as a mechanism. */
function numberFreedoms({ nodes, bars, supports, loadCases = [], pointMasses = [] }: Truss): Freedoms {
  const used = new Set([...bars.flat(), ...[...loadCases.flat(), ...pointMasses].map(({ node }) => node)]);
  const held = new Map(supports.map(({ node, fixed }) => [node, fixed]));
  let count = 0;
  return nodes.map((place, node) =>
    place.map((_, axis) => (used.has(node) && !held.get(node)?.[axis] ? count++ : -1)),
  );
}

/** One way in which an end of a bar can move, and how much a unit of it lengthens the bar. */
interface EndMove {
  readonly index: number;
  readonly axis: number;
  readonly sign: number;
  readonly stretch: number;
}

function endMoves(ends: readonly number[], span: number[], freedoms: Freedoms): EndMove[] {
  const length = Math.hypot(...span);
  const moves = ends.flatMap((node, end) => {
    const sign = end === 0 ? -1 : 1;
    return freedoms[node].map((index, axis) => ({
      index,
      axis,
      sign,
      stretch: (sign * span[axis]) / length,
    }));
  });
  return moves.filter(({ index }) => index >= 0);
}

function loadVector(loads: readonly TrussLoad[], freedoms: Freedoms, order: number): Float64Array {
  const vector = new Float64Array(order);
  for (const { node, force } of loads) {
    freedoms[node].forEach((index, axis) => {
      if (index >= 0) vector[index] += force[axis];
    });
  }
  return vector;
}

/** The same structure with a unit of volume `factor` times as large. */
export function withLargerUnit(structure: Structure, factor: number): Structure {
  const convert = (amounts: Float64Array): Float64Array => amounts.map((amount) => amount / factor);
  return {
    ...structure,
    unitVolume: structure.unitVolume * factor,
    pointMass: convert(structure.pointMass),
    loads: structure.loads.map(convert),
    lower: convert(structure.lower),
    upper: convert(structure.upper),
  };
}

export function withoutBarMass(structure: Structure): Structure {
  const { barMass, weight } = structure;
  const emptied = <T extends { values: Float64Array }>(part: T): T => ({
    ...part,
    values: scaled(0, part.values),
  });
  return { ...structure, barMass: emptied(barMass), weight: emptied(weight) };
}

export function assemble(map: SymmetricMap, amounts: Float64Array): DenseMatrix {
  return addImage(zeros(map.order), map, amounts);
}

export function loadOf({ loads, weight }: Structure, loadCase: number, volumes: Float64Array): Float64Array {
  return addTransposedProduct(loads[loadCase].slice(), weight, volumes);
}

export function hasSelfWeight({ weight }: Structure): boolean {
  return weight.values.length > 0;
}

/** The total of each group. */
export function byGroup({ groupOf }: Structure, amounts: Float64Array): Float64Array {
  const totals = new Float64Array(amounts.length);
  amounts.forEach((amount, bar) => (totals[groupOf[bar]] += amount));
  return totals;
}

/** The nearest design in which the bars of each group have one area: the group keeps its volume. */
export function withEqualAreas(structure: Structure, volumes: Float64Array): Float64Array {
  const { groupOf, lengths } = structure;
  const [volume, length] = [byGroup(structure, volumes), byGroup(structure, lengths)];
  return lengths.map((own, bar) => volume[groupOf[bar]] * (own / length[groupOf[bar]]));
}

export function massMatrix({ barMass, pointMass, order }: Structure, volumes: Float64Array): DenseMatrix {
  const matrix = assemble(barMass, volumes);
  pointMass.forEach((mass, i) => (matrix.data[i * order + i] += mass));
  return matrix;
}

export function strainsOf({ strain }: Pick<Structure, 'strain'>, displacements: Float64Array): Float64Array {
  return addProduct(new Float64Array(strain.rows), strain, displacements);
}

/** A vector of displacements as one row for each node. */
export function byNode({ freedoms }: Structure, vector: Float64Array, factor: number): number[][] {
  return freedoms.map((indices) => indices.map((index) => (index < 0 ? 0 : factor * vector[index] + 0)));
}
