// Writes MAT-files after MathWorks' "MAT-File Format", also in the ways that only old or rare machines do.
import { deflateSync } from 'node:zlib';

const TYPES = { Int8: 1, Uint8: 2, Int16: 3, Int32: 5, Uint32: 6, Float32: 7, Float64: 9, BigInt64: 12 };

export const sparse = (rows) => ({ kind: 'sparse', rows });
export const stored = (type, rows) => ({ kind: 'dense', type, rows });
export const complex = (rows, imaginary) => ({ kind: 'dense', rows, imaginary });
export const object = (className) => ({ kind: 'object', className });
export const text = (characters) => ({ kind: 'text', characters });

/** A value is a number, a row, a list of rows, a struct as a plain object, or one of the above. */
export function matFile(variables, { bigEndian = false, compressed = false } = {}) {
  const raw = (type, numbers) => {
    const size = globalThis[`${type}Array`].BYTES_PER_ELEMENT;
    const view = new DataView(new ArrayBuffer(size * numbers.length));
    numbers.forEach((n, k) => view[`set${type}`](k * size, type === 'BigInt64' ? BigInt(n) : n, !bigEndian));
    return Buffer.from(view.buffer);
  };
  const element = (type, bytes) => {
    const isSmall = bytes.length > 0 && bytes.length <= 4;
    const tagged = Buffer.concat([
      raw('Uint32', isSmall ? [type + (bytes.length << 16)] : [type, bytes.length]),
      bytes,
    ]);
    return Buffer.concat([tagged, Buffer.alloc(-tagged.length & 7)]);
  };
  const numbers = (type, list) => element(TYPES[type], raw(type, list));
  const letters = (word) => element(1, Buffer.from(word));
  const byColumns = (rows) => (rows[0] ?? []).flatMap((_, j) => rows.map((row) => row[j]));

  function array(name, value) {
    const whole = (flags, ...parts) => element(14, Buffer.concat([numbers('Uint32', [flags, 0]), ...parts]));
    const sized = (flags, size, ...parts) => whole(flags, numbers('Int32', size), letters(name), ...parts);
    if (typeof value === 'number') return array(name, [value]);
    if (Array.isArray(value))
      return array(name, stored('Float64', typeof value[0] === 'number' ? [value] : value));
    const { kind, rows, type = 'Float64', imaginary } = value;
    if (kind === 'object')
      return whole(17, letters(name), letters('MCOS'), letters(value.className), array('', 0));
    if (kind === 'text')
      return sized(4, [1, value.characters.length], element(16, Buffer.from(value.characters)));
    if (!kind) {
      const names = Object.keys(value).map((key) => key.padEnd(32, '\0'));
      const fields = Object.values(value).map((field) => array('', field));
      return sized(2, [1, 1], numbers('Int32', [32]), letters(names.join('')), ...fields);
    }
    const size = [rows.length, rows[0]?.length ?? 0];
    const parts = [rows, ...(imaginary ? [imaginary] : [])].map((part) => numbers(type, byColumns(part)));
    if (kind === 'dense') return sized(imaginary ? 0x806 : 6, size, ...parts);
    const entries = byColumns(rows);
    const places = [...entries.keys()].filter((k) => entries[k] !== 0);
    const starts = Array.from(
      { length: size[1] + 1 },
      (_, j) => places.filter((k) => k < j * size[0]).length,
    );
    const indices = places.map((k) => k % size[0]);
    return sized(
      5,
      size,
      numbers('Int32', indices),
      numbers('Int32', starts),
      numbers(type, entries.filter(Boolean)),
    );
  }

  const pack = (bytes) =>
    compressed ? [raw('Uint32', [15, deflateSync(bytes).length]), deflateSync(bytes)] : [bytes];
  return Buffer.concat([
    Buffer.from('MATLAB 5.0 MAT-file'.padEnd(124)),
    raw('Int16', [0x0100, 0x4d49]),
    ...Object.entries(variables).flatMap(([name, value]) => pack(array(name, value))),
  ]);
}
