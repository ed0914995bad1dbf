import { InputError } from '../../base/errors.js';
import { isBlank, isMinus } from '../text.js';

const PUNCTUATION = ',;(){}[]';
const COMMENT_MARKS = '"*“”#%';

/** Fortran writes D for the exponent, and no letter at all before an exponent of three digits. */
const NUMBER = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([-+]?\d+)|([-+]\d{3}))?$/i;

/** Readers of mixed-integer files match only the start of the name. After a space it must stand alone, unlike prose. */
const DISCRETE_SECTION = /^\*+(?:\s+(?=[\w-]+\W*$))?(INTEGER|RANK[-_ ]?1)/i;

/** Steps through the lines of an SDPA file that are neither blank nor comments, reading their numbers. */
export class NumberLines {
  /** The current line's first `count` entries; the array is reused. */
  numbers = new Float64Array(8);
  count = 0;
  /** The word, if any, at which the numbers of the line stop short of its end or its comment. */
  label = '';
  line = 0;
  /** Where the next line starts. */
  at = 0;
  private lineStart = 0;

  constructor(readonly text: string) {}

  /** False at the end of the file. */
  next(): boolean {
    while (this.at < this.text.length) {
      this.readLine();
      if (this.count > 0 || this.label) return true;
    }
    return false;
  }

  /** An independent reader of the lines after the current one. */
  fork(): NumberLines {
    return Object.assign(new NumberLines(this.text), { at: this.at, line: this.line });
  }

  /** Whether the current line could be using a comma for the decimal point. */
  get hasCommaBetweenDigits(): boolean {
    const line = this.text.slice(this.lineStart, this.at);
    return /\d,\d/.test(line) && !line.includes('.');
  }

  fail(cause: string): never {
    throw new InputError(cause, { line: Math.max(1, this.line) });
  }

  failOnLabel(expected: string): never {
    return this.fail(`expected ${expected}, not ${JSON.stringify(this.label.slice(0, 40))}`);
  }

  private readLine(): void {
    const { text } = this;
    const found = text.indexOf('\n', this.at);
    const end = found < 0 ? text.length : found;
    this.line++;
    this.lineStart = this.at;
    this.count = 0;
    this.label = '';
    while (this.at < end) {
      if (isSeparator(text[this.at])) this.at++;
      else if (!this.readWord(end)) break;
    }
    this.at = end + 1;
  }

  /** False if the word is no number, which ends the numbers of the line. */
  private readWord(lineEnd: number): boolean {
    const { text, at: start } = this;
    if (COMMENT_MARKS.includes(text[start])) {
      if (this.count === 0) this.refuseExtensions(text.slice(start, lineEnd));
      return false;
    }
    let end = start + 1;
    while (end < lineEnd && !endsWord(text[end])) end++;
    const word = text.slice(start, end);
    const value = parseNumber(word);
    if (Number.isNaN(value)) {
      this.label = word;
      return false;
    }
    if (!Number.isFinite(value)) this.fail(`${word.slice(0, 40)} is too large for a double-precision number`);
    this.push(value);
    this.at = end;
    return true;
  }

  /** Mixed-integer SDP files put these sections in comments; skipping them would solve another problem. */
  private refuseExtensions(comment: string): void {
    const section = DISCRETE_SECTION.exec(comment)?.[1];
    if (section === undefined) return;
    this.fail(
      `*${section} starts a section of discrete constraints, which are not supported; ` +
        'if the line is only a comment, start it with "',
    );
  }

  private push(value: number): void {
    if (this.count === this.numbers.length) {
      const larger = new Float64Array(2 * this.count);
      larger.set(this.numbers);
      this.numbers = larger;
    }
    this.numbers[this.count++] = value;
  }
}

function isSeparator(character: string): boolean {
  if (character >= '-' && character <= '9') return false;
  return isBlank(character.charCodeAt(0)) || PUNCTUATION.includes(character);
}

function endsWord(character: string): boolean {
  return character === '=' || isSeparator(character);
}

function parseNumber(word: string): number {
  const direct = Number(word);
  if (!Number.isNaN(direct)) return /[xobI]/i.test(word) ? NaN : direct;
  const parts = NUMBER.exec(word.replace(/[^ -~]/g, (c) => (isMinus(c.charCodeAt(0)) ? '-' : c)));
  if (!parts || (parts[3] && !word.includes('.'))) return NaN;
  return Number(`${parts[1]}e${parts[2] ?? parts[3] ?? 0}`);
}
