// Norms, extremes and other convex functions of a whole vector or matrix.
import type { FunctionName } from '../scalar-functions.js';
import { apply, embedding, scale, squaredModulus, SQUARES, times, total } from './algebra.js';
import { assemble, select, transpose, vectorize } from './arrange.js';
import { complex, imaginaryPart, isComplex, realPart } from './complex.js';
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
  return rootOf(total(squaredModulus(node)));
}

/** Entry by entry. */
export function modulus(node: Node): Node {
  if (isComplex(node)) return rootOf(squaredModulus(node));
  const result = apply('abs', node);
  SQUARES.set(result, () => times(node, node));
  return result;
}

/** Entry by entry. */
export function exponential(node: Node): Node {
  const size = apply('exp', realPart(node));
  if (!isComplex(node)) return size;
  const angle = imaginaryPart(node);
  return complex(times(size, apply('cos', angle)), times(size, apply('sin', angle)));
}

function rootOf(square: Node): Node {
  const root = apply('sqrt', square);
  SQUARES.set(root, () => square);
  return root;
}

/** Of the symmetric or Hermitian matrix with this lower triangle. */
export function largestEigenvalue(node: Node): Node {
  requireSquare(node, 'an eigenvalue');
  return isScalar(node)
    ? realPart(node)
    : create({ kind: 'eigenvalues', count: 1 }, SCALAR, [embedding(node)]);
}

export function spectralNorm(node: Node): Node {
  return largestEigenvalue(dilation(embedding(node)));
}

export function nuclearNorm(node: Node): Node {
  if (isComplex(node)) return scale(0.5, nuclearNorm(embedding(node)));
  const wide = node.rows <= node.columns ? node : transpose(node);
  return create({ kind: 'eigenvalues', count: wide.rows }, SCALAR, [dilation(wide)]);
}

/** [0, A; Aᵀ, 0], whose eigenvalues are the singular values of A with both signs. */
function dilation(node: Node): Node {
  const order = node.rows + node.columns;
  return assemble({ rows: order, columns: order }, [
    { node, top: 0, left: node.rows },
    { node: transpose(node), top: node.rows, left: 0 },
  ]);
}
