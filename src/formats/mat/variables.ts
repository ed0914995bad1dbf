import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { describeValue } from '../../base/matrix-input.js';
import { arraysIn, damaged, type Elements } from './elements.js';

const [STRUCT, OBJECT, SPARSE, DOUBLE, UINT64, OPAQUE] = [2, 3, 5, 6, 15, 17];
const OTHER_CLASSES = new Map([
  [1, 'a cell array'],
  [STRUCT, 'a struct'],
  [4, 'text'],
  [16, 'a function handle'],
]);
const [LOGICAL_FLAG, COMPLEX_FLAG] = [0x200, 0x800];

/** A real matrix, dense or sparse in the file. */
export interface MatMatrix {
  readonly rows: number;
  readonly columns: number;
  forEachNonzero(visit: (row: number, column: number, value: number) => void): void;
}

export type Variables = ReadonlyMap<string, MatArray>;

/** A variable or a field. Its contents are read only when asked for, so the file's other variables do no harm. */
export class MatArray {
  readonly name: string;
  /** Such as `ss`. */
  readonly objectClass?: string;
  private readonly classCode: number = DOUBLE;
  private readonly flags: number = 0;
  private readonly dimensions: Float64Array = new Float64Array(2);

  constructor(
    private readonly contents: Elements,
    fieldName?: string,
  ) {
    this.name = fieldName ?? '';
    // An empty field has no elements at all.
    if (contents.isAtEnd) return;
    const [flags] = contents.numbers();
    [this.classCode, this.flags] = [flags & 0xff, flags];
    if (this.classCode !== OPAQUE) this.dimensions = contents.numbers();
    if (this.dimensions.length < 2 || !this.dimensions.every(isCount)) damaged('an array has no valid size');
    const ownName = textOf(contents.next().bytes);
    this.name ||= ownName;
    // The name of the type system comes first.
    if (this.classCode === OPAQUE) contents.next();
    if (this.classCode === OPAQUE || this.classCode === OBJECT)
      this.objectClass = textOf(contents.next().bytes);
  }

  /** One struct, and not an array of them. */
  get isStruct(): boolean {
    return this.classCode === STRUCT && this.dimensions.every((extent) => extent === 1);
  }

  get isNumeric(): boolean {
    return this.classCode >= SPARSE && this.classCode <= UINT64;
  }

  get isEmpty(): boolean {
    return this.classCode !== OPAQUE && this.dimensions.includes(0);
  }

  fields(): Variables {
    if (this.classCode !== STRUCT) this.expected('a struct');
    if (!this.isStruct) this.fail('must be one struct, not an array of them');
    const contents = this.contents.fork();
    const [width] = contents.numbers();
    const names = contents.next().bytes;
    if (names.length > 0 && !(isCount(width) && width > 0))
      damaged(`the fields of ${this.name} have no names`);
    const fields = new Map<string, MatArray>();
    for (let at = 0; at < names.length; at += width) {
      const name = textOf(names.subarray(at, at + width));
      fields.set(name, new MatArray(contents.array(), `${this.name}.${name}`));
    }
    return fields;
  }

  matrix(): MatMatrix {
    const [rows, columns, ...further] = this.dimensions;
    if (this.isEmpty) return { rows, columns, forEachNonzero: () => undefined };
    if (!this.isNumeric) this.expected('a matrix of numbers');
    if (further.some((extent) => extent !== 1))
      this.fail(`must be a matrix, not a ${this.dimensions.slice(0, 9).join('×')} array`);
    const contents = this.contents.fork();
    const pattern = this.classCode === SPARSE ? [contents.numbers(), contents.numbers()] : undefined;
    // MATLAB tags the values of a sparse logical matrix as doubles, though they are bytes.
    const values = pattern && this.flags & LOGICAL_FLAG ? pattern[0].map(() => 1) : contents.numbers();
    if (this.flags & COMPLEX_FLAG && contents.numbers().some((part) => part !== 0))
      this.fail('is complex, and only real data are supported; save its real form [Re, -Im; Im, Re]');
    const fits = pattern
      ? isPattern(pattern, rows, columns, values.length)
      : values.length === rows * columns;
    if (!fits) damaged(`the entries of ${this.name} do not fit its size`);
    const startOf = (column: number): number => (pattern ? pattern[1][column] : column * rows);
    const forEachNonzero: MatMatrix['forEachNonzero'] = (visit) => {
      for (let column = 0; column < columns; column++) {
        for (let k = startOf(column), end = startOf(column + 1); k < end; k++) {
          const row = pattern ? pattern[0][k] : k - column * rows;
          if (!Number.isFinite(values[k])) this.fail(`has ${values[k]} at (${row + 1}, ${column + 1})`);
          if (values[k] !== 0) visit(row, column, values[k]);
        }
      }
    };
    return { rows, columns, forEachNonzero };
  }

  /** The entries of a row or a column. */
  vector(): Float64Array {
    const { rows, columns, forEachNonzero } = this.matrix();
    if (Math.min(rows, columns) > 1) this.fail(`must be a vector, not a ${rows}×${columns} matrix`);
    checkLimit('matrixEntries', rows * columns, `the length of ${this.name}`);
    const entries = new Float64Array(rows * columns);
    forEachNonzero((row, column, value) => (entries[row + column] += value));
    return entries;
  }

  fail(cause: string): never {
    throw new InputError(`${this.name} ${cause}`);
  }

  private expected(what: string): never {
    if (this.objectClass !== undefined)
      this.fail(`is a MATLAB object of class ${this.objectClass}, which cannot be read; save it as ${what}`);
    const found = this.isNumeric ? 'a matrix' : (OTHER_CLASSES.get(this.classCode) ?? 'of an unknown class');
    return this.fail(`must be ${what}, but is ${found}`);
  }
}

/** The file's variables or, if none of them is `wanted`, the fields of its one struct that has such a field. */
export function readVariables(file: Uint8Array | ArrayBuffer, wanted: readonly string[]): Variables {
  const bytes = file instanceof ArrayBuffer ? new Uint8Array(file) : file;
  if (!ArrayBuffer.isView(bytes))
    throw new InputError(`expected the bytes of a file, not ${describeValue(file)}`);
  const variables = new Map<string, MatArray>();
  for (const contents of arraysIn(bytes)) {
    const array = new MatArray(contents);
    // One without a name holds the insides of the file's objects.
    if (array.name) variables.set(array.name, array);
  }
  const serves = (candidates: Variables): boolean => wanted.some((name) => candidates.has(name));
  if (serves(variables)) return variables;
  const structs = [...variables.values()].filter((array) => array.isStruct);
  const serving = structs.map((struct) => struct.fields()).filter(serves);
  return serving.length === 1 ? serving[0] : variables;
}

/** For the message about a variable that is missing. */
export function listNames(names: Iterable<string>): string {
  const all = [...names];
  return all.slice(0, 12).join(', ') + (all.length > 12 ? ` and ${all.length - 12} more` : '') || 'nothing';
}

/** Compressed columns: the row of each entry, and where each column starts. */
function isPattern([indices, starts]: Float64Array[], rows: number, columns: number, count: number): boolean {
  return (
    starts.length === columns + 1 &&
    starts.every((start, k) => isCount(start) && start >= (k === 0 ? 0 : starts[k - 1])) &&
    starts[columns] <= Math.min(count, indices.length) &&
    indices.subarray(0, starts[columns]).every((row) => isCount(row) && row < rows)
  );
}

function isCount(value: number): boolean {
  return Number.isInteger(value) && value >= 0 && value < 2 ** 31;
}

/** MATLAB's names are ASCII, of at most 63 characters. */
function textOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, 63)).split('\0')[0];
}
