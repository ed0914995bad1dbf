import { InputError } from '../../base/errors.js';
import { describeValue } from '../../base/matrix-input.js';

const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const TYPESET_MINUS = /[\u2010-\u2013\u2212]/g;

/** The lines of a CBF file that hold more than a comment, one after the other and word by word. */
export class Lines {
  /** Of the present line, from 1. */
  number = 0;
  words: readonly string[] = [];
  /** The keyword under which the present line stands. */
  section = '';
  private readonly text: string;
  private at = 0;

  constructor(text: string) {
    this.text = text.replace(TYPESET_MINUS, '-');
  }

  /** False at the end of the file. */
  advance(): boolean {
    const { text } = this;
    while (this.at < text.length) {
      const lineEnd = text.indexOf('\n', this.at);
      const line = text.slice(this.at, lineEnd < 0 ? undefined : lineEnd);
      this.at += line.length + 1;
      this.number++;
      this.words =
        (line.includes('#') ? line.slice(0, line.indexOf('#')) : line).match(/[^\s\u200b]+/g) ?? [];
      if (this.words.length > 0) return true;
    }
    return false;
  }

  /** Moves to the next line, which must have a word for each of the fields. */
  expect(...fields: string[]): this {
    const hasLine = this.advance();
    if (hasLine && this.words.length === fields.length) return this;
    const found = hasLine ? `not ${describeValue(this.words.join(' '))}` : 'but the file ends here';
    return this.fail(`${this.section} needs a line with ${fields.join(', ')}, ${found}`);
  }

  /** A line with one whole number. */
  expectCount(what: string, least = 0): number {
    return this.expect(what).count(0, least);
  }

  count(place: number, least = 0): number {
    const word = this.words[place];
    if (/^\+?\d+$/.test(word) && Number(word) >= least) return Number(word);
    return this.fail(`${this.section} needs a whole number from ${least} up, not ${describeValue(word)}`);
  }

  /** One of `size` things, counted from 0. */
  index(place: number, size: number, what: string): number {
    const index = this.count(place);
    if (index < size) return index;
    return this.fail(`there is no ${what} ${index}: the file has ${size}, counted from 0`);
  }

  real(place: number): number {
    const word = this.words[place];
    if (NUMBER.test(word) && Number.isFinite(Number(word))) return Number(word);
    return this.fail(`expected a finite number, written like -0.5 or 1e-3, not ${describeValue(word)}`);
  }

  fail(cause: string, line = this.number): never {
    throw new InputError(cause, { line });
  }
}
