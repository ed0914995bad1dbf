// Norms, extremes and other convex functions of a whole vector or matrix.
import type { FunctionName } from '../scalar-functions.js';
import { apply, scale, times, total } from './algebra.js';
import { assemble, select, transpose, vectorize } from './arrange.js';
import { create } from './create.js';
import { isScalar, requireSquare, SCALAR, type Node } from './node.js';

/** Combines the entries of each column in a balanced tree, which keeps the partial results' gradients short. */
export function reduceColumns(name: FunctionName, node: Node): Node {
  const { rows, columns } = node;
  if (rows === 1) return node;
  const half = Math.floor(rows / 2);
  const slice = (first: number, count: number): Node =>
    select([node], { rows: count, columns }, (i, j) => (first + i) * columns + j);
  const reduced = reduceColumns(name, apply(name, slice(0, half), slice(half, half)));
  return rows % 2 === 0 ? reduced : apply(name, reduced, slice(rows - 1, 1));
}

export function largest(node: Node): Node {
  return reduceColumns('max', vectorize(node));
}

export function smallest(node: Node): Node {
  return reduceColumns('min', vectorize(node));
}

export function logSumExp(node: Node): Node {
  return reduceColumns('logAddExp', vectorize(node));
}

/** a·log(a/b), entry by entry, for positive a and b. */
export function relativeEntropy(a: Node, b: Node): Node {
  return apply('relativeEntropy', a, b);
}

export function euclideanNorm(node: Node): Node {
  return apply('sqrt', total(times(node, node)));
}

/** Of the symmetric matrix with this lower triangle. */
export function largestEigenvalue(node: Node): Node {
  requireSquare(node, 'an eigenvalue');
  return isScalar(node) ? node : create({ kind: 'eigenvalues', count: 1 }, SCALAR, [node]);
}

export function spectralNorm(node: Node): Node {
  return largestEigenvalue(dilation(node));
}

export function nuclearNorm(node: Node): Node {
  const wide = node.rows <= node.columns ? node : transpose(node);
  return create({ kind: 'eigenvalues', count: wide.rows }, SCALAR, [dilation(wide)]);
}

/** [re, −im; im, re], which has each eigenvalue and singular value of the complex matrix twice. */
export function hermitianEmbedding(re: Node, im: Node): Node {
  const { rows, columns } = re;
  return assemble({ rows: 2 * rows, columns: 2 * columns }, [
    { node: re, top: 0, left: 0 },
    { node: scale(-1, im), top: 0, left: columns },
    { node: im, top: rows, left: 0 },
    { node: re, top: rows, left: columns },
  ]);
}

/** [0, A; Aᵀ, 0], whose eigenvalues are the singular values of A with both signs. */
function dilation(node: Node): Node {
  const order = node.rows + node.columns;
  return assemble({ rows: order, columns: order }, [
    { node, top: 0, left: node.rows },
    { node: transpose(node), top: node.rows, left: 0 },
  ]);
}
