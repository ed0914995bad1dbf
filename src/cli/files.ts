import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../base/errors.js';
import { checkLimit, LIMITS } from '../base/limits.js';
import { isMatFile } from '../formats/mat/signature.js';
import { decodeText } from '../formats/text.js';
import { note } from './terminal.js';

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'no such file or folder',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

/**
 * Reads a file, or standard input for "-", gzipped or not, and parses its text, or its bytes if it is a MAT-file.
 * Errors name the file.
 */
export async function readInput<T>(
  path: string,
  parse: (text: string) => T | Promise<T>,
  parseMatFile?: (bytes: Uint8Array, warn: (warning: string) => void) => Promise<T>,
): Promise<T> {
  const name = path === '-' ? 'standard input' : path;
  const warn = (warning: string): void => note(`warning: ${name}: ${warning}`);
  try {
    const bytes = await unpack(await readBytes(path));
    if (parseMatFile && (isMatFile(bytes) || /\.mat(\.gz)?$/i.test(path)))
      return await parseMatFile(bytes, warn);
    return await parse(decodeText(bytes, warn));
  } catch (error) {
    throw naming(name, error);
  }
}

async function readBytes(path: string): Promise<Uint8Array> {
  const status = path === '-' ? undefined : fs.statSync(path);
  if (status?.isFile()) {
    checkLimit('fileBytes', status.size, 'the size of the file in bytes');
    return fs.readFileSync(path);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of status ? fs.createReadStream(path) : process.stdin) {
    checkLimit('fileBytes', (size += chunk.length), 'the number of bytes so far');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function unpack(bytes: Uint8Array): Promise<Uint8Array> {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const { gunzipSync } = await import('node:zlib');
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(
      code === 'ERR_BUFFER_TOO_LARGE'
        ? `unpacked, the file is over the limit of ${LIMITS.fileBytes} bytes`
        : `the gzip data is damaged (${message})`,
    );
  }
}

/** Call it before a solve, so that a mistyped folder does not cost the answer. */
export function checkWritable(path: string | undefined): void {
  if (path === undefined) return;
  try {
    if (path === '') throw new InputError('the name is empty');
    const status = fs.statSync(path, { throwIfNoEntry: false });
    if (status?.isDirectory() || /[/\\]$/.test(path)) throw new InputError(SYSTEM_CAUSES.EISDIR);
    if (status) fs.accessSync(path, fs.constants.W_OK);
    if (!status || status.isFile())
      fs.accessSync(dirname(status ? fs.realpathSync(path) : path), fs.constants.W_OK);
  } catch (error) {
    throw naming(`cannot write ${path}`, error);
  }
}

/** Afterwards the file holds all of `content`, or what it held before. */
export function writeWhole(path: string, content: string | Uint8Array): void {
  try {
    const status = fs.statSync(path, { throwIfNoEntry: false });
    // A pipe or a device has to be written to, not replaced.
    if (status && !status.isFile()) fs.writeFileSync(path, content);
    else replaceFile(status ? fs.realpathSync(path) : path, content, status?.mode);
  } catch (error) {
    throw naming(`cannot write ${path}`, error);
  }
}

function replaceFile(path: string, content: string | Uint8Array, mode?: number): void {
  const draft = join(dirname(path), `.${basename(path).slice(0, 40)}.${process.pid}.${Date.now()}.tmp`);
  try {
    fs.writeFileSync(draft, content, { flag: 'wx', mode, flush: true });
    fs.renameSync(draft, path);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

function naming(place: string, error: unknown): unknown {
  if (error instanceof InputError) return new InputError(`${place}: ${error.message}`);
  const { syscall, code = '', message } = error as NodeJS.ErrnoException;
  return syscall ? new InputError(`${place}: ${SYSTEM_CAUSES[code] ?? message}`) : error;
}
