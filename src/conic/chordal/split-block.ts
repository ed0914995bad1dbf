import { zeros } from '../../linalg/dense.js';
import { SymmetricMapBuilder } from '../../linalg/symmetric-map.js';
import type { BlockPattern } from '../block-pattern.js';
import type { AffineBlock } from '../problem.js';
import type { Clique } from './clique-tree.js';

/** A clique's block has its own indices first, and then its separator. */
export function indicesOf({ own, separator }: Clique): number[] {
  return [...own, ...separator];
}

/**
 * A matrix with a chordal pattern is semidefinite just if it is a sum of semidefinite ones on the cliques (Agler,
 * Helton, McCullough and Rodman). New variables, from `firstVariable` on, move each entry of a separator between a
 * clique and its parent.
 */
export function splitBlock(
  { constant, coefficients: map }: AffineBlock,
  pattern: BlockPattern,
  cliques: readonly Clique[],
  firstVariable: number,
): AffineBlock[] {
  const { order } = pattern;
  const owners = new Int32Array(order);
  cliques.forEach(({ own }, c) => own.forEach((index) => (owners[index] = c)));
  const locals = cliques.map((clique) => new Map(indicesOf(clique).map((index, local) => [index, local])));
  const local = (c: number, index: number): number => locals[c].get(index) as number;
  const constants = locals.map(({ size }) => zeros(size));
  const builders = locals.map(({ size }) => new SymmetricMapBuilder(size));

  const copyConstant = (i: number, j: number): void => {
    const c = Math.min(owners[i], owners[j]);
    const [row, column, { data, rows }] = [local(c, i), local(c, j), constants[c]];
    data[row * rows + column] = data[column * rows + row] = constant.data[i * order + j];
  };
  for (let i = 0; i < order; i++) copyConstant(i, i);
  pattern.rows.forEach((i, e) => copyConstant(i, pattern.columns[e]));

  const { variables, starts, rows, columns, values } = map;
  variables.forEach((variable, k) => {
    // A variable stays in one clique as far as it can, which keeps the Schur complement sparse.
    let home = cliques.length - 1;
    for (let e = starts[k]; e < starts[k + 1]; e++)
      home = Math.min(home, owners[rows[e]], owners[columns[e]]);
    for (let e = starts[k]; e < starts[k + 1]; e++) {
      const [i, j] = [rows[e], columns[e]];
      const c = locals[home].has(i) && locals[home].has(j) ? home : Math.min(owners[i], owners[j]);
      builders[c].add(variable, local(c, i), local(c, j), values[e]);
    }
  });

  // Entries in the units of their indices keep the new variables in proportion to the others.
  let variable = firstVariable;
  cliques.forEach(({ separator, parent }, c) => {
    separator.forEach((i, position) => {
      for (const j of separator.slice(0, position + 1)) {
        builders[c].add(variable, local(c, i), local(c, j), 1);
        builders[parent].add(variable++, local(parent, i), local(parent, j), -1);
      }
    });
  });
  return builders.map((builder, c) => ({ constant: constants[c], coefficients: builder.build() }));
}
