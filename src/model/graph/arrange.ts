// Operations that only move entries about. They cost nothing once the model is compiled.
import { InputError } from '../../base/errors.js';
import { identity } from '../../linalg/dense.js';
import { create } from './create.js';
import {
  checkedSize,
  constant,
  describeShape,
  isScalar,
  isVector,
  NO_ENTRY,
  sizeOf,
  tabulate,
  type Node,
  type Shape,
} from './node.js';

/** `entryAt` counts through the sources' entries, row by row and one source after the other. */
export function select(
  sources: readonly Node[],
  shape: Shape,
  entryAt: (row: number, column: number) => number,
): Node {
  return create({ kind: 'select', entries: tabulate(shape, entryAt) }, shape, sources);
}

export function eye(order: number): Node {
  checkedSize({ rows: order, columns: order });
  return constant(identity(order));
}

export function transpose(node: Node): Node {
  if (isScalar(node)) return node;
  return select([node], { rows: node.columns, columns: node.rows }, (i, j) => j * node.columns + i);
}

/** The entry at a place that counts down the columns, as MATLAB does. */
export function entryByColumns({ rows, columns }: Shape, place: number): number {
  return (place % rows) * columns + Math.floor(place / rows);
}

export function reshape(node: Node, shape: Shape): Node {
  if (sizeOf(node) !== sizeOf(shape))
    throw new InputError(`cannot reshape a ${describeShape(node)} matrix to ${describeShape(shape)}`);
  return select([node], shape, (i, j) => entryByColumns(node, j * shape.rows + i));
}

export function vectorize(node: Node): Node {
  return node.columns === 1 ? node : reshape(node, { rows: sizeOf(node), columns: 1 });
}

export function diagonalOf(node: Node): Node {
  return select([node], { rows: Math.min(node.rows, node.columns), columns: 1 }, (i) => i * node.columns + i);
}

/** The diagonal matrix of a vector, or the diagonal of a matrix. */
export function diag(node: Node): Node {
  if (!isVector(node)) return diagonalOf(node);
  const order = sizeOf(node);
  return select([node], { rows: order, columns: order }, (i, j) => (i === j ? i : NO_ENTRY));
}

export function tile(node: Node, down: number, across: number): Node {
  const { rows, columns } = node;
  const shape = { rows: down * rows, columns: across * columns };
  return select([node], shape, (i, j) => (i % rows) * columns + (j % columns));
}

export interface Placement {
  readonly node: Node;
  readonly top: number;
  readonly left: number;
}

/** A matrix of zeros with the blocks written into it. */
export function assemble(shape: Shape, blocks: readonly Placement[]): Node {
  const entries = new Int32Array(checkedSize(shape)).fill(NO_ENTRY);
  let source = 0;
  for (const { node, top, left } of blocks) {
    for (let i = 0; i < node.rows; i++) {
      for (let j = 0; j < node.columns; j++) entries[(top + i) * shape.columns + left + j] = source++;
    }
  }
  const sources = blocks.map(({ node }) => node);
  return create({ kind: 'select', entries }, shape, sources);
}

export function blockDiagonal(nodes: readonly Node[]): Node {
  const shape = { rows: 0, columns: 0 };
  const blocks = nodes.map((node) => {
    const block = { node, top: shape.rows, left: shape.columns };
    shape.rows += node.rows;
    shape.columns += node.columns;
    return block;
  });
  return assemble(shape, blocks);
}

/** The column (t, v). As a block it is the cone ‖v‖ ≤ t, and stands for the matrix [t, vᵀ; v, t·I]. */
export function arrow(bound: Node, vector: Node): Node {
  return select([bound, vector], { rows: sizeOf(vector) + 1, columns: 1 }, (i) => i);
}
