// The data elements of MathWorks' "MAT-File Format": a tag with a type and a length, and then the bytes.
import { Inflate } from 'pako';
import { InputError } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { byteOrderOf, HEADER_BYTES, whyNotLevel5 } from './signature.js';

const MATRIX = 14;
const COMPRESSED = 15;
const TAG_BYTES = 8;

type Getter = (view: DataView, offset: number, isLittleEndian: boolean) => number;

/** By the type in the tag, which need not be the array's class: MATLAB stores whole numbers in the fewest bytes. */
const NUMBER_TYPES = new Map<number, readonly [size: number, get: Getter]>([
  [1, [1, (view, at) => view.getInt8(at)]],
  [2, [1, (view, at) => view.getUint8(at)]],
  [3, [2, (view, at, little) => view.getInt16(at, little)]],
  [4, [2, (view, at, little) => view.getUint16(at, little)]],
  [5, [4, (view, at, little) => view.getInt32(at, little)]],
  [6, [4, (view, at, little) => view.getUint32(at, little)]],
  [7, [4, (view, at, little) => view.getFloat32(at, little)]],
  [9, [8, (view, at, little) => view.getFloat64(at, little)]],
  [12, [8, (view, at, little) => Number(view.getBigInt64(at, little))]],
  [13, [8, (view, at, little) => Number(view.getBigUint64(at, little))]],
]);

export function damaged(cause: string): never {
  throw new InputError(`the MAT-file is damaged: ${cause}`);
}

/** Reads one element after the other. */
export class Elements {
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly isLittleEndian: boolean,
    private at = 0,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get isAtEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  /** From the same place, without moving this one. */
  fork(): Elements {
    return new Elements(this.bytes, this.isLittleEndian, this.at);
  }

  next(): { type: number; bytes: Uint8Array } {
    const { view, at, isLittleEndian } = this;
    if (at + TAG_BYTES > this.bytes.length) damaged('it is cut off');
    const word = view.getUint32(at, isLittleEndian);
    // Up to four bytes fit in the tag itself, with their count in the upper half of its first word.
    const [type, packedLength] = [word & 0xffff, word >>> 16];
    const start = at + (packedLength ? 4 : TAG_BYTES);
    const end = start + (packedLength || view.getUint32(at + 4, isLittleEndian));
    if (packedLength > 4 || end > this.bytes.length) damaged('it is cut off');
    this.at = type === COMPRESSED ? end : at + Math.ceil((end - at) / TAG_BYTES) * TAG_BYTES;
    return { type, bytes: this.bytes.subarray(start, end) };
  }

  /** The elements inside the next one, which is an array. */
  array(): Elements {
    const { type, bytes } = this.next();
    if (type !== MATRIX) damaged(`an element of type ${type} stands for an array`);
    return new Elements(bytes, this.isLittleEndian);
  }

  numbers(): Float64Array {
    const { type, bytes } = this.next();
    const [size, get] = NUMBER_TYPES.get(type) ?? damaged(`an element of type ${type} stands for numbers`);
    checkLimit('matrixEntries', bytes.length / size, 'the number of entries in an array');
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const numbers = new Float64Array(Math.floor(bytes.length / size));
    for (let k = 0; k < numbers.length; k++) numbers[k] = get(view, k * size, this.isLittleEndian);
    return numbers;
  }
}

/** The elements of each of a file's variables, unpacked. */
export function* arraysIn(bytes: Uint8Array): Generator<Elements> {
  checkLimit('fileBytes', bytes.length, 'the size of the file in bytes');
  const byteOrder = byteOrderOf(bytes);
  if (!byteOrder) throw new InputError(whyNotLevel5(bytes));
  const isLittleEndian = byteOrder === 'little';
  let room: number = LIMITS.fileBytes;
  for (const file = new Elements(bytes, isLittleEndian, HEADER_BYTES); !file.isAtEnd;) {
    if (file.fork().next().type === COMPRESSED) {
      const unpacked = unpack(file.next().bytes, room);
      room -= unpacked.length;
      // The array is all that was packed. The length in its tag is not needed, and Octave gets it wrong for objects.
      yield new Elements(unpacked, isLittleEndian, TAG_BYTES);
    } else yield file.array();
  }
}

function unpack(bytes: Uint8Array, room: number): Uint8Array {
  const inflater = new Inflate();
  const keep = inflater.onData.bind(inflater);
  inflater.onData = (chunk) => {
    if ((room -= chunk.length) < 0)
      throw new InputError(`unpacked, the file is over the limit of ${LIMITS.fileBytes} bytes`);
    keep(chunk);
  };
  inflater.push(bytes, true);
  if (inflater.err) damaged(`its compressed data cannot be unpacked (${inflater.msg})`);
  return inflater.result;
}
