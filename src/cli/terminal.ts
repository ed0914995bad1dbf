// What these ranges leave out: control characters, line separators and the marks that reorder text.
const UNPRINTABLE = /[^ -~\u00a0-\u2027\u202f-\u2065\u206a-\uffff]/g;

/** Spells out the characters that a terminal would act on, in the escapes of JSON. */
function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** To standard output. Everything the command shows passes through here or `note`, and so stays text. */
export function print(lines: readonly string[]): void {
  write(process.stdout, lines);
}

/** To standard error. */
export function note(...lines: string[]): void {
  write(process.stderr, lines);
}

function write(stream: NodeJS.WriteStream, lines: readonly string[]): void {
  if (!stream.listeners('error').includes(onWriteError)) stream.on('error', onWriteError);
  stream.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

/** A reader such as `head` may leave early, which is no fault. */
function onWriteError(this: NodeJS.WriteStream, error: NodeJS.ErrnoException): void {
  if (error.code === 'EPIPE' || this === process.stderr) return;
  note(`nsdp: cannot write the output: ${error.message}`);
  process.exit(1);
}

/** At most `digits` significant digits, with an exponent only for the very small and the very large. */
export function formatNumber(value: number, digits = 6): string {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size < 1e-4 || size >= 1e9 ? rounded.toExponential() : String(rounded);
}

/** Lines with the cells in columns. `alignment` has an "l" or "r" for each column; its last letter repeats. */
export function formatTable(rows: readonly (readonly string[])[], alignment = 'l'): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, j) => (widths[j] = Math.max(widths[j] ?? 0, cell.length)));
  const pad = (cell: string, j: number): string =>
    (alignment[j] ?? alignment.at(-1)) === 'r' ? cell.padStart(widths[j]) : cell.padEnd(widths[j]);
  return cells.map((row) => row.map(pad).join('  ').trimEnd());
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
