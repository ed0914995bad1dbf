import { InputError } from 'nsdp';
import { html } from './dom.js';
import { isMatFile, textOfMatFile } from './mat-files.js';

export interface TextFile {
  name: string;
  text: string;
}

export type Kind = 'diagram' | 'truss' | 'model' | 'plant';

/** The first of these keys that a JSON file has. A diagram may hold the keys of a plant. */
const KEYS: [Kind, RegExp][] = [
  ['diagram', /"(signals|blocks)"\s*:/],
  ['truss', /"(bars|nodes)"\s*:/],
  ['model', /"variables"\s*:/],
  ['plant', /"A"\s*:/],
];

/** From the text alone and without parsing it, so that a faulty file still goes where its fault is explained. */
export function kindOf(text: string): Kind | undefined {
  return text.trimStart().startsWith('{') ? KEYS.find(([, key]) => key.test(text))?.[0] : 'model';
}

// The text is parsed again after every edit, and must fit in the browser's storage.
const MAX_MEGABYTES = 2;

export function chooseFile(onChosen: (file: File) => void): void {
  const input = html('input', { type: 'file' });
  input.onchange = () => input.files?.[0] && onChosen(input.files[0]);
  input.click();
}

/** Unpacks gzip, and turns a MAT-file into text that can be edited. */
export async function readFile(file: File): Promise<TextFile> {
  checkSize(file.size);
  const stored = new Uint8Array(await file.arrayBuffer());
  const bytes = stored[0] === 0x1f && stored[1] === 0x8b ? await unpack(file) : stored;
  const name = file.name.replace(/(?<=.)\.gz$/i, '');
  const opened = isMatFile(name, bytes) ? textOfMatFile(name, bytes) : { name, text: decode(bytes) };
  checkSize(opened.text.length);
  if (opened.text.includes('\0')) throw new InputError('this is not a text file or a MAT-file');
  return opened;
}

function checkSize(bytes: number): void {
  if (bytes > MAX_MEGABYTES * 2 ** 20)
    throw new InputError(`it holds more than ${MAX_MEGABYTES} MB; use the nsdp command`);
}

async function unpack(file: File): Promise<Uint8Array> {
  const reader = file.stream().pipeThrough(new DecompressionStream('gzip')).getReader();
  const damaged = (): never => {
    throw new InputError('it is cut short or damaged');
  };
  const chunks: BlobPart[] = [];
  for (let size = 0; ;) {
    const { done, value } = await reader.read().catch(damaged);
    if (done) return new Uint8Array(await new Blob(chunks).arrayBuffer());
    checkSize((size += value.length));
    chunks.push(value);
  }
}

function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

export function saveFile({ name, text }: TextFile): void {
  const address = URL.createObjectURL(new Blob([text], { type: 'application/octet-stream' }));
  html('a', { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address));
}

/** The files of one of Vite's glob imports. */
export function filesOf(texts: Record<string, string>): TextFile[] {
  return Object.entries(texts).map(([path, text]) => ({ name: path.slice(path.lastIndexOf('/') + 1), text }));
}
