// A link holds a gzipped file in its fragment, which no server sees. The checksum tells if it was cut short.
import { readFile, type TextFile } from './files.js';
import { showNotice } from './notice.js';

export async function copyLink({ name, text }: TextFile): Promise<void> {
  const packed = new Blob([text]).stream().pipeThrough(new CompressionStream('gzip'));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  const gzip = base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  const { href } = new URL(`#${new URLSearchParams({ name, gzip })}`, location.href);
  try {
    await navigator.clipboard.writeText(href);
    showNotice(`Copied a link that holds ${name}.`);
  } catch {
    prompt(`This link holds ${name}:`, href);
  }
}

export function isLink(fragment: string): boolean {
  return new URLSearchParams(fragment.slice(1)).has('gzip');
}

export async function readLink(fragment: string): Promise<TextFile> {
  const fields = new URLSearchParams(fragment.slice(1));
  try {
    const binary = atob((fields.get('gzip') ?? '').replaceAll('-', '+').replaceAll('_', '/'));
    if (!binary.startsWith('\x1f\x8b')) throw new DOMException('no gzip header');
    const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    return await readFile(new File([bytes], fields.get('name') || 'linked.nsdp'));
  } catch (error) {
    throw error instanceof DOMException ? new Error('it is cut short or damaged') : error;
  }
}
