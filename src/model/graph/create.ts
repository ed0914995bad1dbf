import { InputError } from '../../base/errors.js';
import { symmetricEigenvalues } from '../../linalg/eigen.js';
import { allFinite, sum } from '../../linalg/vector.js';
import { lu } from '../../linalg/lu.js';
import { multiply } from '../../linalg/product.js';
import { logDeterminant } from '../log-determinant.js';
import { FUNCTIONS } from '../scalar-functions.js';
import { complex, imaginaryPart, isComplex, partsOf, realPart } from './complex.js';
import {
  checkedSize,
  constant,
  NO_ENTRY,
  type Constant,
  type Node,
  type Operation,
  type Shape,
} from './node.js';

type Compound = Exclude<Operation, { kind: 'constant' | 'complex' }>;

/** A node whose shapes have been checked. An operation on constants is carried out at once. */
export function create(operation: Compound, { rows, columns }: Shape, args: readonly Node[]): Node {
  const size = checkedSize({ rows, columns });
  if (args.some(isComplex)) return createByParts(operation, { rows, columns }, args);
  if (args.every((arg) => arg.kind === 'constant')) {
    const data = fold(operation, size, args);
    if (data.some(Number.isNaN)) throw new InputError('the result is undefined (not a real number)');
    return constant({ rows, columns, data });
  }
  if (operation.kind !== 'select') args.forEach(requireFinite);
  return { rows, columns, args, hasVariables: args.some((arg) => arg.hasVariables), ...operation };
}

function createByParts(operation: Compound, shape: Shape, args: readonly Node[]): Node {
  const make = (parts: readonly Node[]): Node => create(operation, shape, parts);
  if (operation.kind === 'select' || operation.kind === 'sum')
    return complex(make(args.map(realPart)), make(args.map(imaginaryPart)));
  if (operation.kind !== 'times' && operation.kind !== 'product')
    throw new InputError('this needs real values; write real(…) or abs(…)');
  const terms = partsOf(args[0]).flatMap((a) => partsOf(args[1]).map((b) => make([a, b])));
  if (terms.length === 2) return complex(terms[0], terms[1]);
  return complex(
    create({ kind: 'sum', weights: [1, -1] }, shape, [terms[0], terms[3]]),
    create({ kind: 'sum', weights: [1, 1] }, shape, [terms[1], terms[2]]),
  );
}

export function requireFinite(node: Node): void {
  if (isComplex(node)) node.args.forEach(requireFinite);
  if (node.kind === 'constant' && !allFinite(node.data))
    throw new InputError("an infinite value can only be a bound in a variable's declaration");
}

function fold(operation: Compound, size: number, args: readonly Constant[]): Float64Array {
  const [a, b = a] = args;
  switch (operation.kind) {
    case 'sum':
      return entrywise(size, (k) => operation.weights.reduce((sum, w, i) => sum + w * entry(args[i], k), 0));
    case 'times':
      return entrywise(size, (k) => entry(a, k) * entry(b, k));
    case 'function': {
      const { value } = FUNCTIONS[operation.name];
      return entrywise(size, (k) => value(entry(a, k), entry(b, k)));
    }
    case 'product':
      return multiply(a, b).data;
    case 'solve': {
      const factors = lu(a);
      if (!factors) throw new InputError('the matrix is singular');
      return factors.solveMatrix(b).data;
    }
    case 'logdet':
      return Float64Array.of(logDeterminant(a));
    case 'eigenvalues':
      return Float64Array.of(sum(symmetricEigenvalues(a).subarray(-operation.count)));
    default: {
      const source = endToEnd(
        args.map((arg) => arg.data),
        Float64Array,
      );
      const { entries } = operation;
      return entrywise(size, (k) => (entries[k] === NO_ENTRY ? 0 : source[entries[k]]));
    }
  }
}

function entry({ data }: Constant, k: number): number {
  return data[data.length === 1 ? 0 : k];
}

function entrywise(size: number, valueAt: (k: number) => number): Float64Array {
  const data = new Float64Array(size);
  for (let k = 0; k < size; k++) data[k] = valueAt(k);
  return data;
}

/** A single list is returned as it is. */
export function endToEnd<List extends Float64Array | Int32Array>(
  lists: readonly List[],
  Type: new (length: number) => List,
): List {
  if (lists.length === 1) return lists[0];
  const joined = new Type(lists.reduce((length, list) => length + list.length, 0));
  let offset = 0;
  for (const list of lists) {
    joined.set(list, offset);
    offset += list.length;
  }
  return joined;
}
