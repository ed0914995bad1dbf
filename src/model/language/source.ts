import { InputError } from '../../base/errors.js';
import { describeValue, isList, readRows, type MatrixInput } from '../../base/matrix-input.js';
import { fromRows } from '../../linalg/dense.js';
import { complex } from '../graph/complex.js';
import {
  checkedSize,
  constant,
  describeShape,
  sameShape,
  scalar,
  type Constant,
  type Node,
} from '../graph/node.js';

/** A number, a list of numbers, which is a column, or a matrix. */
export type Data = number | ArrayLike<number> | MatrixInput;

/** The real and the imaginary part, of one shape. */
export interface ComplexData {
  re: Data;
  im: Data;
}

/** What `${…}` may hold in a model. */
export type Interpolation = Data | ComplexData | Expression;

const sourceKey: unique symbol = Symbol('source');

/** A piece of a model. Its names take their meaning from the model that it is put into. */
export interface Expression {
  readonly [sourceKey]: unknown;
}

/** Text in which one PLACEHOLDER stands for each interpolated value. */
export interface Source {
  readonly text: string;
  /** By offset in the text. An interpolated expression appears as its own source. */
  readonly values: ReadonlyMap<number, Node | Source>;
}

export const PLACEHOLDER = '\ufffc';

/** A tag for a formula that is interpolated into models or other expressions, such as a sum built in a loop. */
export function expression(strings: TemplateStringsArray, ...values: Interpolation[]): Expression {
  return { [sourceKey]: templateSource(strings, values) };
}

export function isSource(value: Node | Source): value is Source {
  return 'text' in value;
}

export function templateSource(strings: TemplateStringsArray, interpolated: readonly unknown[]): Source {
  // The raw text, in which a backslash is the operator and no escape.
  const parts = (strings as Partial<TemplateStringsArray> | undefined)?.raw;
  if (!Array.isArray(parts) || parts.length !== interpolated.length + 1)
    throw new InputError('this is a tag, as in model`variable x`; readModel reads a model from a string');
  let text = parts[0] as string;
  const values = new Map<number, Node | Source>();
  interpolated.forEach((value, k) => {
    const piece = (value as Partial<Expression> | undefined)?.[sourceKey] as Source | undefined;
    values.set(text.length, piece ?? readData(value, `interpolated value ${k + 1}`));
    text += PLACEHOLDER + parts[k + 1];
  });
  return { text, values };
}

/** A copy, so that later changes to the caller's arrays do not reach the model. */
export function readData(input: unknown, place: string): Node {
  if (typeof input !== 'object' || input === null || !('re' in input && 'im' in input))
    return readReal(input, place);
  const [re, im] = (['re', 'im'] as const).map((part) => readReal(input[part], `${part} of ${place}`));
  if (!sameShape(re, im))
    throw new InputError(`re of ${place} is ${describeShape(re)}, but im is ${describeShape(im)}`);
  return complex(re, im);
}

function readReal(input: unknown, place: string): Constant {
  const data = typeof input === 'number' ? scalar(input) : readMatrix(input, place);
  if (data.data.some(Number.isNaN))
    throw new InputError(`${place} ${data.data.length > 1 ? 'holds' : 'is'} NaN`);
  return data;
}

function readMatrix(input: unknown, place: string): Constant {
  if (typeof input !== 'object' || input === null) {
    const hint =
      typeof input === 'string' ? '; text is never parsed, so write a formula as expression`…`' : '';
    throw new InputError(`${place} must be a number, a list or a matrix, not ${describeValue(input)}${hint}`);
  }
  const isColumn = isList(input) && !isList(input[0]);
  const rows = readRows(isColumn ? Array.from(input, (entry) => [entry]) : input, place);
  if (checkedSize({ rows: rows.length, columns: rows[0]?.length ?? 0 }) === 0)
    throw new InputError(`${place} is empty`);
  return constant(fromRows(rows));
}
