// Arithmetic on nodes, with MATLAB's meaning. Shapes that do not fit throw an InputError.
import { InputError } from '../../base/errors.js';
import type { FunctionName } from '../scalar-functions.js';
import { assemble, diagonalOf, eye, select, tile, transpose, vectorize } from './arrange.js';
import { complex, imaginaryPart, isComplex, partsOf, realPart } from './complex.js';
import { create } from './create.js';
import {
  describeShape,
  filled,
  isScalar,
  isSymmetric,
  numberOf,
  requireSquare,
  sameShape,
  SCALAR,
  scalar,
  type Node,
  type Shape,
} from './node.js';

/** The shape of an elementwise operation. Only a scalar is repeated, so that row + column is an error. */
export function commonShape(a: Shape, b: Shape, verb: string): Shape {
  if (isScalar(a)) return b;
  if (isScalar(b) || sameShape(a, b)) return a;
  throw new InputError(`cannot ${verb} a ${describeShape(a)} and a ${describeShape(b)} matrix`);
}

export function weightedSum(terms: readonly Node[], weights: readonly number[]): Node {
  const shape = terms.reduce<Shape>((sofar, term) => commonShape(sofar, term, 'add or subtract'), SCALAR);
  return create({ kind: 'sum', weights }, shape, terms);
}

export function add(a: Node, b: Node): Node {
  return weightedSum([a, b], [1, 1]);
}

export function subtract(a: Node, b: Node): Node {
  return weightedSum([a, b], [1, -1]);
}

export function scale(factor: number, node: Node): Node {
  return weightedSum([node], [factor]);
}

/** a .* b */
export function times(a: Node, b: Node): Node {
  const [left, right] = [numberOf(a), numberOf(b)];
  if (left !== undefined && Number.isFinite(left)) return scale(left, b);
  if (right !== undefined && Number.isFinite(right)) return scale(right, a);
  return create({ kind: 'times' }, commonShape(a, b, 'multiply, entry by entry,'), [a, b]);
}

/** a * b */
export function product(a: Node, b: Node): Node {
  if (isScalar(a) || isScalar(b)) return times(a, b);
  if (a.columns !== b.rows)
    throw new InputError(`cannot multiply a ${describeShape(a)} by a ${describeShape(b)} matrix`);
  return create({ kind: 'product' }, { rows: a.rows, columns: b.columns }, [a, b]);
}

/** A scalar function, entry by entry. */
export function apply(name: FunctionName, a: Node, b?: Node): Node {
  if (!b) return create({ kind: 'function', name }, a, [a]);
  return create({ kind: 'function', name }, commonShape(a, b, 'combine, entry by entry,'), [a, b]);
}

/** a ./ b */
export function divide(a: Node, b: Node): Node {
  if (isComplex(b)) return divide(times(a, conjugate(b)), squaredModulus(b));
  if (isComplex(a)) return complex(divide(realPart(a), b), divide(imaginaryPart(a), b));
  if (b.kind === 'constant' && b.data.includes(0)) throw new InputError('division by zero');
  return apply('divide', a, b);
}

export function conjugate(node: Node): Node {
  return isComplex(node) ? complex(realPart(node), scale(-1, imaginaryPart(node))) : node;
}

/** a' */
export function adjoint(node: Node): Node {
  return conjugate(transpose(node));
}

/** Entry by entry. */
export function squaredModulus(node: Node): Node {
  return partsOf(node)
    .map((part) => times(part, part))
    .reduce(add);
}

/** [re, −im; im, re], which has each eigenvalue and singular value of a complex matrix twice. A real one stays. */
export function embedding(node: Node): Node {
  if (!isComplex(node)) return node;
  const { rows, columns, args } = node;
  return assemble({ rows: 2 * rows, columns: 2 * columns }, [
    { node: args[0], top: 0, left: 0 },
    { node: scale(-1, args[1]), top: 0, left: columns },
    { node: args[1], top: rows, left: 0 },
    { node: args[0], top: rows, left: columns },
  ]);
}

/** [re; im]. A real matrix stays. */
export function stacked(node: Node): Node {
  if (!isComplex(node)) return node;
  const { rows, columns, args } = node;
  return select(args, { rows: 2 * rows, columns }, (i, j) => i * columns + j);
}

/** a \ b */
export function solve(a: Node, b: Node): Node {
  if (isScalar(a)) return divide(b, a);
  requireSquare(a, 'solving a linear system');
  if (a.rows !== b.rows)
    throw new InputError(`cannot solve a ${describeShape(a)} system for a ${describeShape(b)} right side`);
  // As a product it is seen to be affine where b is.
  if (!a.hasVariables && b.hasVariables) return product(inverse(a), b);
  if (isComplex(a)) {
    const right = select(
      [realPart(b), imaginaryPart(b)],
      { ...b, rows: 2 * b.rows },
      (i, j) => i * b.columns + j,
    );
    const both = solve(embedding(a), right);
    const half = (top: number): Node => select([both], b, (i, j) => (top + i) * b.columns + j);
    return complex(half(0), half(b.rows));
  }
  if (isComplex(b)) return complex(solve(a, realPart(b)), solve(a, imaginaryPart(b)));
  return create({ kind: 'solve' }, b, [a, b]);
}

/** a / b */
export function rightDivide(a: Node, b: Node): Node {
  if (isScalar(b)) return divide(a, b);
  if (b.rows !== b.columns || a.columns !== b.rows) {
    throw new InputError(
      `cannot divide a ${describeShape(a)} by a ${describeShape(b)} matrix; ./ divides entry by entry`,
    );
  }
  return transpose(solve(transpose(b), transpose(a)));
}

export function inverse(node: Node): Node {
  requireSquare(node, 'inv');
  const result = solve(node, eye(node.rows));
  // Rounding must not make the inverse of ill-conditioned symmetric data look asymmetric.
  const symmetric = node.kind === 'constant' && isSymmetric(node.data, node.rows);
  return symmetric ? weightedSum([result, transpose(result)], [0.5, 0.5]) : result;
}

export function logdet(node: Node): Node {
  requireSquare(node, 'logdet');
  if (isComplex(node)) return scale(0.5, logdet(embedding(node)));
  return create({ kind: 'logdet' }, SCALAR, [node]);
}

/** The square of each norm and absolute value that has been made. It is smooth where they are not. */
export const SQUARES = new WeakMap<Node, () => Node>();

/** a .^ b */
export function entrywisePower(base: Node, exponent: Node): Node {
  const count = numberOf(exponent);
  if (count === 2 && SQUARES.has(base)) return SQUARES.get(base)!();
  if (!isComplex(base) || !Number.isSafeInteger(count) || count === 0) return apply('power', base, exponent);
  const result = repeatedProduct(base, Math.abs(count as number), times) as Node;
  return (count as number) < 0 ? divide(scalar(1), result) : result;
}

/** a ^ b */
export function power(base: Node, exponent: Node): Node {
  if (isScalar(base) && isScalar(exponent)) return entrywisePower(base, exponent);
  const count = numberOf(exponent);
  if (base.rows !== base.columns || count === undefined || !Number.isSafeInteger(count)) {
    throw new InputError(
      `^ needs scalars, or a square matrix and a constant whole number, not a ${describeShape(base)} base ` +
        'with this exponent; .^ works entry by entry',
    );
  }
  return repeatedProduct(count < 0 ? inverse(base) : base, Math.abs(count), product) ?? eye(base.rows);
}

function repeatedProduct(base: Node, count: number, multiply: typeof product): Node | undefined {
  let result: Node | undefined;
  let square = base;
  for (let rest = count; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) result = result ? multiply(result, square) : square;
    if (rest > 1) square = multiply(square, square);
  }
  return result;
}

export function columnSums(node: Node): Node {
  return product(filled({ rows: 1, columns: node.rows }, 1), node);
}

export function total(node: Node): Node {
  return columnSums(vectorize(node));
}

export function trace(node: Node): Node {
  requireSquare(node, 'trace');
  if (isComplex(node)) return complex(trace(realPart(node)), trace(imaginaryPart(node)));
  // The rest of a product is not needed.
  if (node.kind === 'sum' && node.args.every((term) => term.kind === 'product' && sameShape(term, node)))
    return weightedSum(node.args.map(trace), node.weights);
  if (node.kind === 'product') return total(times(node.args[0], transpose(node.args[1])));
  return total(diagonalOf(node));
}

export function kron(a: Node, b: Node): Node {
  const shape = { rows: a.rows * b.rows, columns: a.columns * b.columns };
  const spread = select([a], shape, (i, j) => Math.floor(i / b.rows) * a.columns + Math.floor(j / b.columns));
  return times(spread, tile(b, a.rows, a.columns));
}
