import { InputError } from '../../base/errors.js';
import { entryByColumns, select, vectorize } from '../graph/arrange.js';
import { describeShape, filled, isScalar, isVector, numberOf, sizeOf, type Node } from '../graph/node.js';

// So that 0:0.1:0.3 ends at 0.3 although the quotient falls just short of 3.
const RANGE_ROUNDING = 1e-10;

/** An index, or `:` for all. */
export type Subscript = Node | 'all';

/** first:last or first:step:last, as a row. Undefined if it is empty. */
export function range(parts: readonly Node[]): Node | undefined {
  const numbers = parts.map(numberOf);
  if (!numbers.every((number): number is number => Number.isFinite(number)))
    throw new InputError('a range needs constant, finite numbers');
  const [first, step, last] = numbers.length === 2 ? [numbers[0], 1, numbers[1]] : numbers;
  const count = step === 0 ? 0 : Math.floor((last - first) / step + RANGE_ROUNDING) + 1;
  if (!(count >= 1)) return undefined;
  const result = filled({ rows: 1, columns: count }, 0);
  for (let k = 0; k < count; k++) result.data[k] = first + k * step;
  return result;
}

export function index(node: Node, subscripts: readonly Subscript[]): Node {
  if (subscripts.length === 1) return singleIndex(node, subscripts[0]);
  if (subscripts.length !== 2)
    throw new InputError(`a matrix takes 1 or 2 indices, not ${subscripts.length}`);
  const rows = places(subscripts[0], node.rows, 'row', node);
  const columns = places(subscripts[1], node.columns, 'column', node);
  return select(
    [node],
    { rows: rows.length, columns: columns.length },
    (i, j) => rows[i] * node.columns + columns[j],
  );
}

/** A vector keeps its orientation; otherwise the result has the shape of the index. */
function singleIndex(node: Node, subscript: Subscript): Node {
  if (subscript === 'all') return vectorize(node);
  const chosen = places(subscript, sizeOf(node), 'entry', node);
  const along = node.rows === 1 ? { rows: 1, columns: chosen.length } : { rows: chosen.length, columns: 1 };
  const shape = isVector(node) && !isScalar(node) && isVector(subscript) ? along : subscript;
  return select([node], shape, (i, j) => entryByColumns(node, chosen[i * shape.columns + j]));
}

function places(subscript: Subscript, count: number, what: string, node: Node): ArrayLike<number> {
  if (subscript === 'all') return new Int32Array(count).map((_, k) => k);
  if (subscript.kind !== 'constant')
    throw new InputError('an index must be constant and real, with no parameter or variable in it');
  return subscript.data.map((place) => {
    if (Number.isInteger(place) && place >= 1 && place <= count) return place - 1;
    const hint = place === 0 ? '; indices start at 1' : isScalar(node) ? '; a product is written with *' : '';
    throw new InputError(`a ${describeShape(node)} matrix has no ${what} ${place}${hint}`);
  });
}
