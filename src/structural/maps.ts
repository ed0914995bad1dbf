import { type DenseMatrix, zeros } from '../linalg/dense.js';
import { SymmetricMapBuilder, type SymmetricMap } from '../linalg/symmetric-map.js';
import type { Member } from './linking.js';

type Visit = (variable: number, row: number, column: number, value: number) => void;

/** first + factor · second */
export function sumOfMaps(first: SymmetricMap, factor: number, second: SymmetricMap): SymmetricMap {
  return summed(first.order, (add) => {
    forEachEntry(first, add);
    forEachEntry(second, (variable, row, column, value) => add(variable, row, column, factor * value));
  });
}

/** A map of the bars' volumes as one of the members' variables. */
export function linkedMap(map: SymmetricMap, members: readonly Member[]): SymmetricMap {
  const byBar = new Map(members.map((member) => [member.bar, member]));
  return summed(map.order, (add) => {
    forEachEntry(map, (bar, row, column, value) => {
      const member = byBar.get(bar);
      if (member) add(member.variable, row, column, member.share * value);
    });
  });
}

/** For each of `count` variables, a row with its matrix times the motion. */
export function forcesByVariable(map: SymmetricMap, count: number, motion: Float64Array): DenseMatrix {
  const { order } = map;
  const forces = zeros(count, order);
  forEachEntry(map, (variable, row, column, value) => {
    forces.data[variable * order + row] += value * motion[column];
    if (row !== column) forces.data[variable * order + column] += value * motion[row];
  });
  return forces;
}

/** The map of the entries that `list` adds, in any order and any number of times. */
function summed(order: number, list: (add: Visit) => void): SymmetricMap {
  const sums: Map<number, number>[] = [];
  list((variable, row, column, value) => {
    const entries = (sums[variable] ??= new Map());
    const place = row * order + column;
    entries.set(place, (entries.get(place) ?? 0) + value);
  });
  const builder = new SymmetricMapBuilder(order);
  sums.forEach((entries, variable) => {
    entries.forEach((value, place) => builder.add(variable, Math.floor(place / order), place % order, value));
  });
  return builder.build();
}

/** The map with one more variable, after all its own, whose coefficient is the symmetric `matrix`. */
export function withLastVariable(map: SymmetricMap, variable: number, matrix: DenseMatrix): SymmetricMap {
  const { order } = map;
  const builder = new SymmetricMapBuilder(order);
  forEachEntry(map, builder.add.bind(builder));
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) builder.add(variable, i, j, matrix.data[i * order + j]);
  }
  return builder.build();
}

function forEachEntry({ variables, starts, rows, columns, values }: SymmetricMap, visit: Visit): void {
  variables.forEach((variable, k) => {
    for (let e = starts[k]; e < starts[k + 1]; e++) visit(variable, rows[e], columns[e], values[e]);
  });
}
