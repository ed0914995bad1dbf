import { InputError } from '../../base/errors.js';
import * as algebra from '../graph/algebra.js';
import { apply, columnSums, conjugate, scale, times, total } from '../graph/algebra.js';
import { blockDiagonal, diag, eye, reshape, tile, transpose, vectorize } from '../graph/arrange.js';
import { imaginaryPart, realPart } from '../graph/complex.js';
import * as functions from '../graph/functions.js';
import { largest, modulus, reduceColumns } from '../graph/functions.js';
import {
  describeShape,
  filled,
  isVector,
  numberOf,
  requireSquare,
  scalar,
  sizeOf,
  type Node,
  type Shape,
} from '../graph/node.js';
import { UNARY, type UnaryName } from '../scalar-functions.js';

/** What a function asks of an argument that only the whole model can show. */
export interface Demands {
  real(node: Node): Node;
  hermitian(node: Node): void;
}

type Build = (args: readonly Node[], demands: Demands) => Node;

interface Builtin {
  readonly least: number;
  readonly most: number;
  readonly build: Build;
  /** Of the terms of `f(TERM for k = …)`. */
  readonly over?: Build;
}

/** The argument 'fro'. */
export const FROBENIUS = scalar(NaN);

export const CONSTANTS = new Map([
  ['pi', scalar(Math.PI)],
  ['π', scalar(Math.PI)],
  ['Inf', scalar(Infinity)],
  ['inf', scalar(Infinity)],
]);

export const BUILTINS = new Map<string, Builtin>([
  ...Object.keys(UNARY).map((name) => [name, takesReal(1, 1, ([a]) => apply(name as UnaryName, a))] as const),
  ...Object.entries({
    abs: takes(1, 1, ([a]) => modulus(a)),
    exp: takes(1, 1, ([a]) => functions.exponential(a)),
    real: takes(1, 1, ([a]) => realPart(a)),
    imag: takes(1, 1, ([a]) => imaginaryPart(a)),
    conj: takes(1, 1, ([a]) => conjugate(a)),
    min: extreme('min'),
    max: extreme('max'),
    atan2: takesReal(2, 2, ([a, b]) => apply('atan2', a, b)),
    logsumexp: takesReal(1, 2, ([a, dimension]) => along(a, dimension, (m) => reduceColumns('logAddExp', m))),
    eye: takes(1, 2, ([rows, columns = rows]) => rectangularEye(shapeOf(rows, columns))),
    zeros: takes(1, 2, ([rows, columns = rows]) => filled(shapeOf(rows, columns), 0)),
    ones: takes(1, 2, ([rows, columns = rows]) => filled(shapeOf(rows, columns), 1)),
    diag: takes(1, 1, ([a]) => diag(a)),
    blkdiag: takes(1, Infinity, blockDiagonal),
    kron: takes(2, 2, ([a, b]) => algebra.kron(a, b)),
    reshape: takes(3, 3, ([a, rows, columns]) => reshape(a, shapeOf(rows, columns))),
    repmat: takes(3, 3, ([a, down, across]) => tile(a, sizeFrom(down), sizeFrom(across))),
    size: takes(2, 2, ([a, dimension]) => scalar(isFirstDimension(dimension) ? a.rows : a.columns)),
    numel: takes(1, 1, ([a]) => scalar(sizeOf(a))),
    trace: takes(1, 1, ([a]) => algebra.trace(a)),
    sum: { ...takes(1, 2, ([a, dimension]) => along(a, dimension, columnSums)), over: sumOf },
    sumsq: takes(1, 1, ([a]) => total(algebra.squaredModulus(a))),
    dot: takes(2, 2, ([a, b]) => dot(a, b)),
    norm: takes(1, 2, ([a, kind = scalar(2)]) => norm(a, kind)),
    norm_nuc: takes(1, 1, ([a]) => (isVector(a) ? euclideanNorm(a) : functions.nuclearNorm(a))),
    lambda_max: extremeEigenvalue('lambda_max', 1),
    lambda_min: extremeEigenvalue('lambda_min', -1),
    inv: takes(1, 1, ([a]) => algebra.inverse(a)),
    solve: takes(2, 2, ([a, b]) => algebra.solve(a, b)),
    logdet: takes(1, 1, ([a]) => algebra.logdet(a)),
  }),
]);

/** The vector of each Euclidean norm, so that a bound on it can become a cone. */
export const NORMED_VECTORS = new WeakMap<Node, Node>();

/** What to write for names that users bring from elsewhere. */
export const INSTEAD = new Map(
  Object.entries({
    'the identity is eye(n)': 'I',
    "the transpose is A'": 'T H transpose ctranspose',
    'the imaginary unit is 1i': 'i j',
    'write exp(1), or exp(x) for e^x': 'e',
    'write v(2:end) - v(1:end-1)': 'diff',
    'declare each one on its own line, as in "variable x"': 'variables var sdpvar',
    'write log': 'ln',
    'write trace': 'tr',
    'write X(:)': 'vec',
    'write numel': 'length',
    'write sum(v)/numel(v)': 'mean',
    'for a positive definite matrix there is logdet': 'det log_det geomean geo_mean',
    'there are lambda_max and lambda_min': 'eig',
    'write sumsq': 'sum_squares sum_square',
    "write x'*P*x": 'quad_form',
    'write max(x, 0)': 'pos',
    'write -x.*log(x)': 'entr',
    'write logsumexp': 'log_sum_exp',
    'write norm_nuc': 'normNuc',
    'it stands for the last index, as in x(end), or ends a loop': 'end',
    'a loop starts as in "for k = 1:N"': 'for',
  }).flatMap(([hint, names]) => names.split(' ').map((name) => [name, hint])),
);

export function call(name: string, builtin: Builtin, args: readonly Node[], demands: Demands): Node {
  const { least, most, build } = builtin;
  if (args.includes(FROBENIUS) && (name !== 'norm' || args[0] === FROBENIUS))
    throw new InputError("'fro' belongs in norm(A, 'fro')");
  if (args.length >= least && args.length <= most) return build(args, demands);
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

function takes(least: number, most: number, build: Build): Builtin {
  return { least, most, build };
}

function takesReal(least: number, most: number, build: (args: readonly Node[]) => Node): Builtin {
  return takes(least, most, (args, { real }) => build(args.map(real)));
}

function sumOf(terms: readonly Node[]): Node {
  return terms.length === 0 ? scalar(0) : algebra.weightedSum(terms, Array<number>(terms.length).fill(1));
}

function extreme(name: 'min' | 'max'): Builtin {
  const ofAll = (terms: readonly Node[]): Node => {
    if (terms.length === 0) throw new InputError(`${name} needs at least one term`);
    const half = terms.length >> 1;
    return half === 0 ? terms[0] : apply(name, ofAll(terms.slice(0, half)), ofAll(terms.slice(half)));
  };
  return {
    ...takesReal(1, 2, ([a, b]) => (b ? ofAll([a, b]) : along(a, undefined, (m) => reduceColumns(name, m)))),
    over: (terms, { real }) => ofAll(terms.map(real)),
  };
}

function extremeEigenvalue(name: string, sign: number): Builtin {
  return takes(1, 1, ([a], { hermitian }) => {
    requireSquare(a, name);
    hermitian(a);
    return scale(sign, functions.largestEigenvalue(scale(sign, a)));
  });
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
  if (isVector(a) && isVector(b) && sizeOf(a) === sizeOf(b))
    return total(times(conjugate(vectorize(a)), vectorize(b)));
  throw new InputError(
    `dot needs two vectors of one length, not ${describeShape(a)} and ${describeShape(b)}`,
  );
}

function norm(node: Node, kind: Node): Node {
  if (kind === FROBENIUS) return euclideanNorm(node);
  const p = numberOf(kind) ?? NaN;
  if (p === 2) return isVector(node) ? euclideanNorm(node) : functions.spectralNorm(node);
  const sizes = modulus(isVector(node) ? vectorize(node) : node);
  if (p === 1) return largest(columnSums(sizes));
  if (p === Infinity) return largest(columnSums(transpose(sizes)));
  if (!isVector(node)) throw new InputError("the norm of a matrix is 1, 2, Inf or 'fro'");
  if (!(p > 1)) throw new InputError('the order of a norm must be a constant from 1 to Inf');
  return apply('power', total(apply('power', sizes, scalar(p))), scalar(1 / p));
}

function euclideanNorm(node: Node): Node {
  const length = functions.euclideanNorm(node);
  NORMED_VECTORS.set(length, algebra.stacked(vectorize(node)));
  return length;
}
