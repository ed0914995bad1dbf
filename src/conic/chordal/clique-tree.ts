// The cliques of a block's filled pattern, merged for as long as that lowers the predicted work of an iteration.
import type { SymmetricMap } from '../../linalg/symmetric-map.js';
import type { BlockPattern } from '../block-pattern.js';

export interface Clique {
  /** The indices that no later clique has. */
  readonly own: readonly number[];
  /** Those that it shares with its parent, which is a later clique. */
  readonly separator: readonly number[];
  readonly parent: number;
  /** Entries of the Cholesky factor in the columns of its own indices. */
  readonly fill: number;
}

/** What the work of a clique depends on. Its variables are the original ones and those that join it to its children. */
interface Sizes {
  own: number;
  separator: number;
  fill: number;
  variables: number;
}

export function triangle(order: number): number {
  return (order * (order + 1)) / 2;
}

/** Of an interior-point iteration on a block, in multiplications of a dense product. The factors were measured. */
export function blockWork(order: number, fill: number): number {
  return Math.min(7 * order ** 3, order ** 3 / 6 + 20 * order * fill) + 300 * order ** 2;
}

/** Of forming the Schur complement of so many variables and assembling it into a sparse matrix. */
export function assemblyWork(variables: number): number {
  return 40 * variables ** 2;
}

function cliqueWork({ own, separator, fill, variables }: Sizes): number {
  const shared = triangle(separator);
  const all = variables + shared;
  return blockWork(own + separator, fill + shared) + assemblyWork(all) + (all ** 3 - shared ** 3) / 6;
}

function merged(child: Sizes, parent: Sizes): Sizes {
  return {
    own: child.own + parent.own,
    separator: parent.separator,
    fill: child.fill + parent.fill,
    variables: child.variables + parent.variables - triangle(child.separator),
  };
}

/** `mayShare` false gives the connected components. */
export function findCliques(pattern: BlockPattern, map: SymmetricMap, mayShare: boolean): Clique[] {
  const { order, places } = pattern;
  const later = laterNeighbours(pattern);
  const sizes = later.map(({ length }) => ({ own: 1, separator: length, fill: length + 1, variables: 0 }));
  for (let k = 0; k < map.variables.length; k++) sizes[firstPlace(map, k, places)].variables++;
  for (const column of later) if (column.length > 0) sizes[column[0]].variables += triangle(column.length);
  // A clique is known by its last place.
  const mergedInto = Int32Array.from(places.keys());
  const cliqueOf = (place: number): number => {
    while (mergedInto[place] !== place) place = mergedInto[place] = mergedInto[mergedInto[place]];
    return place;
  };
  const mergeWhere = (test: (child: Sizes, parent: Sizes) => boolean): boolean => {
    let hasMerged = false;
    for (let child = 0; child < order; child++) {
      if (mergedInto[child] !== child || later[child].length === 0) continue;
      const parent = cliqueOf(later[child][0]);
      if (!test(sizes[child], sizes[parent])) continue;
      sizes[parent] = merged(sizes[child], sizes[parent]);
      mergedInto[child] = parent;
      hasMerged = true;
    }
    return hasMerged;
  };
  // Clear gains come first, or a clique would swallow its chain from one end.
  for (const share of mayShare ? [0.6, 0.8, 0.9, 1] : [Infinity])
    while (mergeWhere((a, b) => cliqueWork(merged(a, b)) < share * (cliqueWork(a) + cliqueWork(b))));

  const indices = new Int32Array(order);
  places.forEach((place, index) => (indices[place] = index));
  const lasts = Array.from(mergedInto.keys()).filter((place) => mergedInto[place] === place);
  const numbers = new Map(lasts.map((place, number) => [place, number]));
  const numberOf = (place: number): number => numbers.get(cliqueOf(place)) as number;
  const cliques = lasts.map((place) => ({
    own: [] as number[],
    separator: later[place].map((neighbour) => indices[neighbour]),
    parent: later[place].length > 0 ? numberOf(later[place][0]) : -1,
    fill: sizes[place].fill,
  }));
  indices.forEach((index, place) => cliques[numberOf(place)].own.push(index));
  return cliques;
}

/** The first place at which the map's k-th variable has an entry. */
function firstPlace({ starts, rows, columns, order }: SymmetricMap, k: number, places: Int32Array): number {
  let first = order - 1;
  for (let e = starts[k]; e < starts[k + 1]; e++)
    first = Math.min(first, places[rows[e]], places[columns[e]]);
  return first;
}

/** By place: the ascending places below the diagonal in that column of the Cholesky factor. */
function laterNeighbours({ order, rows, columns, places }: BlockPattern): number[][] {
  const earlier = Array.from(places, (): number[] => []);
  rows.forEach((row, e) => {
    const [i, j] = [places[row], places[columns[e]]];
    earlier[Math.max(i, j)].push(Math.min(i, j));
  });
  const later = Array.from(places, (): number[] => []);
  for (let i = 0; i < order; i++) {
    // Row i of the factor lies on the paths from its entries up the elimination tree.
    for (let j of earlier[i]) for (; j < i && later[j].at(-1) !== i; j = later[j][0]) later[j].push(i);
  }
  return later;
}
