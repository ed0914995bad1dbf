import { InputError, type Position } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { describeValue } from '../base/matrix-input.js';
import { byteOrderOf } from './mat/signature.js';

// Where Windows-1252 differs from Latin-1. Some versions of Node decode the one as the other.
const WINDOWS_1252_FROM_0X80 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Enough of a file to tell UTF-16 without a byte-order mark by where its zero bytes are. */
const SAMPLE_BYTES = 4096;

/**
 * The text of a file in UTF-8 or UTF-16, without a byte-order mark and with "\n" for every line end.
 * Anything else is read as Windows-1252, which is a guess, and `warn` is told so.
 */
export function decodeText(bytes: Uint8Array, warn?: (warning: string) => void): string {
  checkLimit('fileBytes', bytes.length, 'the size of the file in bytes');
  if (byteOrderOf(bytes))
    throw new InputError(
      'this is a MAT-file, which can hold a plant for "nsdp control" or a SeDuMi problem for "nsdp solve"',
    );
  const encoding = encodingOf(bytes);
  const decoded = decodeStrictly(bytes, encoding);
  if (decoded === undefined && encoding !== 'utf-8')
    throw new InputError('the file starts as UTF-16 but is cut off or damaged');
  const text = normalizeText(decoded ?? decodeWindows1252(bytes));
  if (text.includes('\0')) throw new InputError('this is not a text file in UTF-8 or UTF-16');
  if (decoded === undefined) {
    const { line } = positionAt(text, text.search(/[\x80-\uffff]/));
    warn?.(
      `line ${line}: the file is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8`,
    );
  }
  return text;
}

/** Drops a byte-order mark and the end-of-file mark of DOS, and makes every line end "\n". */
export function normalizeText(text: string): string {
  if (typeof text !== 'string')
    throw new InputError(`expected the text of a file, not ${describeValue(text)}`);
  checkLimit('fileBytes', text.length, 'the length of the text');
  let start = 0;
  while (text[start] === '\ufeff') start++;
  const body = text.slice(start, text.endsWith('\x1a') ? -1 : undefined);
  return body.includes('\r') ? body.replace(/\r\r\n|\r\n?/g, '\n') : body;
}

export function positionAt(text: string, offset: number): Required<Position> {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', end + 1)) {
    line++;
    lineStart = end + 1;
  }
  return { line, column: offset - lineStart + 1 };
}

/** The hyphen, or one of the signs and dashes that stand for it in typeset text. */
export function isMinus(code: number): boolean {
  return code === 0x2d || code === 0x2212 || (code >= 0x2010 && code <= 0x2013);
}

/** White space within a line, including the non-breaking and zero-width kinds that pasting brings along. */
export function isBlank(code: number): boolean {
  if (code < 0x80) return code === 0x20 || code === 0x09 || code === 0x0b || code === 0x0c;
  return code === 0xa0 || (code >= 0x2000 && code <= 0x200b) || [0x202f, 0x3000, 0xfeff].includes(code);
}

function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  if (!sample.includes(0)) return 'utf-8';
  const zeros = [0, 0];
  sample.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  if (Math.abs(zeros[0] - zeros[1]) < sample.length / 8) return 'utf-8';
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function decodeWindows1252(bytes: Uint8Array): string {
  return new TextDecoder('windows-1252')
    .decode(bytes)
    .replace(/^ï»¿/, '')
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252_FROM_0X80[character.charCodeAt(0) - 0x80]);
}
