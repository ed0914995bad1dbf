import { InputError } from '../../base/errors.js';
import { apply, columnSums, inverse, kron, logdet, solve, times, total, trace } from '../graph/algebra.js';
import { blockDiagonal, diag, eye, reshape, tile, transpose, vectorize } from '../graph/arrange.js';
import {
  describeShape,
  filled,
  isVector,
  numberOf,
  scalar,
  sizeOf,
  type Node,
  type Shape,
} from '../graph/node.js';
import { reduceColumns } from '../graph/functions.js';
import { UNARY, type UnaryName } from '../scalar-functions.js';

interface Builtin {
  readonly least: number;
  readonly most: number;
  build(args: readonly Node[]): Node;
}

export const CONSTANTS = new Map([
  ['pi', scalar(Math.PI)],
  ['π', scalar(Math.PI)],
  ['Inf', scalar(Infinity)],
  ['inf', scalar(Infinity)],
]);

export const BUILTINS = new Map<string, Builtin>([
  ...Object.keys(UNARY).map((name) => [name, takes(1, 1, ([a]) => apply(name as UnaryName, a))] as const),
  ...(['min', 'max'] as const).map(
    (name) =>
      [
        name,
        takes(1, 2, ([a, b]) => (b ? apply(name, a, b) : along(a, undefined, (m) => reduceColumns(name, m)))),
      ] as const,
  ),
  ...Object.entries({
    atan2: takes(2, 2, ([a, b]) => apply('atan2', a, b)),
    logsumexp: takes(1, 2, ([a, dimension]) => along(a, dimension, (m) => reduceColumns('logAddExp', m))),
    eye: takes(1, 2, ([rows, columns = rows]) => rectangularEye(shapeOf(rows, columns))),
    zeros: takes(1, 2, ([rows, columns = rows]) => filled(shapeOf(rows, columns), 0)),
    ones: takes(1, 2, ([rows, columns = rows]) => filled(shapeOf(rows, columns), 1)),
    diag: takes(1, 1, ([a]) => diag(a)),
    blkdiag: takes(1, Infinity, blockDiagonal),
    kron: takes(2, 2, ([a, b]) => kron(a, b)),
    reshape: takes(3, 3, ([a, rows, columns]) => reshape(a, shapeOf(rows, columns))),
    repmat: takes(3, 3, ([a, down, across]) => tile(a, sizeFrom(down), sizeFrom(across))),
    size: takes(2, 2, ([a, dimension]) => scalar(isFirstDimension(dimension) ? a.rows : a.columns)),
    numel: takes(1, 1, ([a]) => scalar(sizeOf(a))),
    trace: takes(1, 1, ([a]) => trace(a)),
    sum: takes(1, 2, ([a, dimension]) => along(a, dimension, columnSums)),
    sumsq: takes(1, 1, ([a]) => total(times(a, a))),
    dot: takes(2, 2, ([a, b]) => dot(a, b)),
    norm: takes(1, 1, ([a]) => norm(a)),
    inv: takes(1, 1, ([a]) => inverse(a)),
    solve: takes(2, 2, ([a, b]) => solve(a, b)),
    logdet: takes(1, 1, ([a]) => logdet(a)),
  }),
]);

/** The vector of each call of `norm`, so that a bound on it can become a matrix inequality. */
export const NORMED_VECTORS = new WeakMap<Node, Node>();

/** What to write for names that users bring from elsewhere. */
export const INSTEAD = new Map([
  ['I', 'the identity is eye(n)'],
  ['T', "the transpose is A'"],
  ['transpose', "the transpose is A'"],
  ['e', 'write exp(1)'],
  ['ln', 'write log'],
  ['tr', 'write trace'],
  ['vec', 'write X(:)'],
  ['det', 'for a positive definite matrix there is logdet'],
  ['eig', 'to bound the eigenvalues by t, write X << t*eye(n)'],
  ['lambda_max', 'to bound the eigenvalues by t, write X << t*eye(n)'],
  ['end', 'it stands for the last index, as in x(end)'],
  ['for', 'loops are written in JavaScript, around add`…`'],
]);

export function call(name: string, { least, most, build }: Builtin, args: readonly Node[]): Node {
  if (args.length >= least && args.length <= most) return build(args);
  const count = least === most ? `${least}` : `${least} or ${most === Infinity ? 'more' : most}`;
  throw new InputError(`${name} takes ${count} argument${most === 1 ? '' : 's'}, not ${args.length}`);
}

export function sizeFrom(node: Node): number {
  const size = numberOf(node);
  if (size === undefined)
    throw new InputError('a size must be a constant number, with no parameter or variable in it');
  if (!Number.isInteger(size) || size < 1)
    throw new InputError(`a size must be a whole number from 1 up, not ${size}`);
  return size;
}

function takes(least: number, most: number, build: Builtin['build']): Builtin {
  return { least, most, build };
}

function shapeOf(rows: Node, columns: Node): Shape {
  return { rows: sizeFrom(rows), columns: sizeFrom(columns) };
}

function rectangularEye(shape: Shape): Node {
  if (shape.rows === shape.columns) return eye(shape.rows);
  const result = filled(shape, 0);
  for (let i = 0; i < Math.min(shape.rows, shape.columns); i++) result.data[i * shape.columns + i] = 1;
  return result;
}

function isFirstDimension(node: Node): boolean {
  const dimension = numberOf(node);
  if (dimension !== 1 && dimension !== 2) throw new InputError('the dimension must be 1 or 2');
  return dimension === 1;
}

/** Reduces a vector, each column of a matrix, or the given dimension. */
function along(node: Node, dimension: Node | undefined, reduce: (columns: Node) => Node): Node {
  const isDown = dimension ? isFirstDimension(dimension) : node.rows > 1;
  return isDown ? reduce(node) : transpose(reduce(transpose(node)));
}

function dot(a: Node, b: Node): Node {
  if (isVector(a) && isVector(b) && sizeOf(a) === sizeOf(b)) return total(times(vectorize(a), vectorize(b)));
  throw new InputError(
    `dot needs two vectors of one length, not ${describeShape(a)} and ${describeShape(b)}`,
  );
}

function norm(node: Node): Node {
  if (!isVector(node)) {
    throw new InputError(
      `norm needs a vector, not a ${describeShape(node)} matrix; the Frobenius norm is norm(X(:)), and ` +
        "[t*eye(m), X; X', t*eye(n)] >> 0 bounds the spectral norm",
    );
  }
  const length = apply('sqrt', total(times(node, node)));
  NORMED_VECTORS.set(length, node);
  return length;
}
