import { InputError } from '../../base/errors.js';
import { numberOf, type Node } from '../graph/node.js';
import { isSource, PLACEHOLDER, type Source } from './source.js';

export interface Token {
  readonly kind: 'number' | 'imaginary' | 'name' | 'symbol' | 'value' | 'newline' | 'end';
  /** A symbol in its ASCII spelling. */
  readonly text: string;
  readonly value?: Node | Source;
  /** Whether white space comes before it, which separates the entries of a matrix. */
  readonly spaced: boolean;
  readonly line: number;
  readonly column: number;
  readonly offset: number;
  readonly end: number;
}

const BLANKS = /[\t\v\f \u00a0\u2000-\u200b\u202f\u205f\u3000\ufeff]+/y;
const COMMENT = /[#%][^\r\n]*/y;
const NEWLINE = /\r\r\n|\r\n?|\n/y;
const CONTINUATION = /\.\.\.[^\S\r\n]*(?:[#%][^\r\n]*)?(?:\r\r\n|\r\n?|\n)/y;
// The dot of 1./x belongs to the operator.
const NUMBER = /(?:\d+(?:\.(?![*/^\\'.])\d*)?|\.\d+)(?:[eE][-+−]?\d+)?/y;
// Unicode counts the ᵀ of a transpose as a letter. The bound on the length keeps the matcher's stack small.
const NAME = /(?!ᵀ)[\p{L}_](?:(?!ᵀ)[\p{L}\p{M}\d_₀-₉]){0,1000}/uy;
const IMAGINARY_UNIT = /[ij](?![\p{L}\d_])/uy;
const SYMBOL = /<<|>>|<=|>=|==|=[<>]|[!~]=|\*\*|\\\\|\.[*/^'’]|[-+*/\\^'()[\]{},;:=<>]/y;
// A typeset 10 000, which in a matrix would be read as two entries.
const GROUPED_DIGITS = /[\u00a0\u2009\u202f]\d{3}(?!\d)/y;

/** Other spellings of the symbols, as pasted from a paper. A template's `\\` is the same as `\`. */
const SPELLINGS = new Map(
  Object.entries({
    '-': ['−', '‐', '‑', '‒', '–'],
    "'": ['’', '‘', '′', '´'],
    ".'": ['ᵀ', '.’'],
    '*': ['×', '·', '⋅', '∗'],
    '\\': ['\\\\'],
    '<=': ['≤', '⩽'],
    '>=': ['≥', '⩾'],
    '<<': ['⪯', '≼'],
    '>>': ['⪰', '≽'],
    '<': ['≺'],
    '>': ['≻'],
  }).flatMap(([symbol, spellings]) => spellings.map((spelling) => [spelling, symbol])),
);

const HINTS = new Map([
  ['**', 'a power is written x^2'],
  ['²', 'a power is written x^2'],
  ['³', 'a power is written x^3'],
  ['=<', 'write <='],
  ['=>', 'write >='],
  ['!=', 'a constraint cannot say that two values differ'],
  ['~=', 'a constraint cannot say that two values differ'],
  ['@', 'the matrix product is written A*B'],
  ['$', 'in a template, leave a space between \\ and ${…}'],
]);

/** The `for` of each clause in a pair of brackets, and the closing bracket. */
interface LoopClauses {
  readonly starts: readonly Token[];
  readonly close: Token;
}

/** Reads tokens as they are asked for, so that a large file is never held as a list of them. */
export class Lexer {
  private readonly ahead: Token[] = [];
  private offset = 0;
  private line = 1;
  private lineStart = 0;
  private hasLoops?: boolean;
  /** By the offset of the opening bracket. */
  private readonly clauses = new Map<number, LoopClauses | undefined>();
  /** The token last taken. */
  previous?: Token;

  constructor(private readonly source: Source) {
    while (source.text[this.offset] === '\ufeff') this.lineStart = ++this.offset;
  }

  peek(distance = 0): Token {
    while (this.ahead.length <= distance) this.ahead.push(this.scan());
    return this.ahead[distance];
  }

  next(): Token {
    return (this.previous = this.ahead.shift() ?? this.scan());
  }

  /** Takes the next token if it is this symbol or word. */
  accept(text: string): Token | undefined {
    return this.peek().text === text ? this.next() : undefined;
  }

  expect(text: string, purpose = ''): Token {
    return this.accept(text) ?? this.expected(`"${text}"${purpose}`);
  }

  expected(what: string): never {
    const token = this.peek();
    const found = {
      end: 'the end of the text',
      newline: 'the end of the line',
      value: 'an interpolated value',
    };
    const description = found[token.kind as keyof typeof found] ?? `"${token.text.slice(0, 40)}"`;
    throw new InputError(`expected ${what}, not ${description}${this.hint(token)}`, token);
  }

  skipNewlines(): void {
    while (this.peek().kind === 'newline') this.next();
  }

  /** Goes back, or ahead, so that this token is the next. */
  rewindTo(token: Token): void {
    this.ahead.length = 0;
    this.ahead.push(token);
    this.offset = token.end;
    const breaks = token.kind === 'newline';
    this.line = token.line + Number(breaks);
    this.lineStart = breaks ? token.end : token.offset - token.column + 1;
  }

  /** `for` is a keyword only in `for NAME =`, where a name could not stand. */
  isAtLoop(): boolean {
    return this.peek().text === 'for' && this.peek(1).kind === 'name' && this.peek(2).text === '=';
  }

  /** Whether the brackets that open at this token hold a list, rather than one item. */
  hasCommaInside(open: Token): boolean {
    for (const scout of this.scoutInside(open)) if (scout.peek().text === ',') return true;
    return false;
  }

  tokenAfterBrackets(open: Token): Token {
    let last = open;
    for (const scout of this.scoutInside(open)) last = scout.peek(1);
    return last;
  }

  loopClausesInside(open: Token): LoopClauses | undefined {
    if (!(this.hasLoops ??= /\bfor\b/.test(this.source.text))) return undefined;
    if (!this.clauses.has(open.offset)) {
      const starts: Token[] = [];
      let close = open;
      for (const scout of this.scoutInside(open)) {
        close = scout.peek();
        if (scout.isAtLoop()) starts.push(close);
      }
      this.clauses.set(open.offset, starts.length > 0 ? { starts, close } : undefined);
    }
    return this.clauses.get(open.offset);
  }

  /** A second lexer before each token that is directly inside the brackets, and before the closing one. */
  private *scoutInside(open: Token): Generator<Lexer> {
    const scout = new Lexer(this.source);
    scout.rewindTo(open);
    scout.next();
    for (let depth = 1; depth > 0; depth += bracketStep(scout.next())) {
      if (scout.peek().kind === 'end') return;
      if (depth === 1) yield scout;
    }
  }

  /** The text from a token up to the last one taken, on one line. */
  textFrom(first: Token): string {
    const text = this.source.text.slice(first.offset, this.previous?.end);
    return text
      .replaceAll(PLACEHOLDER, (_, at: number) => String(this.numberAt(first.offset + at) ?? '…'))
      .replace(/[#%].*|\.\.\./g, '')
      .replace(/\s+/g, ' ');
  }

  private hint(token: Token): string {
    const { previous } = this;
    if (
      token.text === ',' &&
      previous?.kind === 'number' &&
      this.peek(1).kind === 'number' &&
      !this.peek(1).spaced
    )
      return '; decimals are written with a point';
    if (token.text === '{' && previous?.text === ')')
      return '; a family is declared as in variable P{N}(2, 2)';
    if (token.text === '[' && previous?.kind === 'name' && !token.spaced)
      return `; indices go in round brackets and start at 1, as in ${previous.text}(1)`;
    const endsValue = previous?.kind === 'number' || previous?.text === ')' || previous?.text === "'";
    return endsValue && (token.kind === 'name' || token.text === '(') ? '; a product is written with *' : '';
  }

  private scan(): Token {
    const before = this.offset;
    this.skipBlanks();
    const { offset, line } = this;
    const column = offset - this.lineStart + 1;
    const token = (kind: Token['kind'], text: string, value?: Token['value']): Token => {
      return { kind, text, value, spaced: offset > before, line, column, offset, end: this.offset };
    };
    const { text, values } = this.source;
    // DOS ended its files with this character.
    if (offset >= text.length - Number(text.endsWith('\x1a'))) return token('end', '');
    const number = this.number();
    if (number) return token(this.match(IMAGINARY_UNIT) ? 'imaginary' : 'number', number);
    if (this.lineBreak(NEWLINE)) return token('newline', '\n');
    const name = this.name();
    if (name) return token('name', name);
    if (!values.has(offset)) return token('symbol', this.symbol());
    this.offset++;
    return token('value', PLACEHOLDER, values.get(offset));
  }

  private skipBlanks(): void {
    do this.match(BLANKS);
    while (this.lineBreak(CONTINUATION));
    this.match(COMMENT);
  }

  private number(): string | undefined {
    const start = this.offset;
    const text = this.match(NUMBER)?.replace('−', '-');
    if (!text) return undefined;
    if (!Number.isFinite(Number(text))) this.fail(`${text.slice(0, 40)} is too large for a number`, start);
    if (this.match(GROUPED_DIGITS))
      this.fail('write a number without spaces in it, and a comma between two', start);
    return text;
  }

  /** An interpolated whole number right after a name is part of it, so that a loop can make P1, P2, … */
  private name(): string | undefined {
    let name = this.match(NAME);
    while (name && this.source.values.has(this.offset)) {
      const number = this.numberAt(this.offset) ?? NaN;
      if (!Number.isSafeInteger(number) || number < 0)
        this.fail(`only a whole number from 0 up can be joined to the name ${name}`, this.offset);
      this.offset++;
      name += number + (this.match(NAME) ?? '');
    }
    return name?.normalize();
  }

  private symbol(): string {
    const start = this.offset;
    const matched = this.match(SYMBOL);
    const text = matched ?? String.fromCodePoint(this.source.text.codePointAt(this.offset++) as number);
    const hint = HINTS.get(text);
    if (hint) this.fail(`unexpected "${text}"; ${hint}`, start);
    const code = `U+${text.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
    const shown = /\p{C}/u.test(text) ? code : `"${text}"`;
    return SPELLINGS.get(text) ?? matched ?? this.fail(`unexpected character ${shown}`, start);
  }

  private numberAt(offset: number): number | undefined {
    const value = this.source.values.get(offset);
    return value && !isSource(value) ? numberOf(value) : undefined;
  }

  private lineBreak(pattern: RegExp): boolean {
    if (!this.match(pattern)) return false;
    this.line++;
    this.lineStart = this.offset;
    return true;
  }

  private match(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.offset);
    if (!pattern.test(this.source.text)) return undefined;
    this.offset = pattern.lastIndex;
    return this.source.text.slice(start, this.offset);
  }

  private fail(cause: string, offset: number): never {
    throw new InputError(cause, { line: this.line, column: offset - this.lineStart + 1 });
  }
}

/** 1 for an opening bracket, −1 for a closing one, and otherwise 0. */
export function bracketStep({ kind, text }: Token): number {
  return kind === 'symbol' ? Number('([{'.includes(text)) - Number(')]}'.includes(text)) : 0;
}

/** Runs a step that knows nothing of the text, and gives its errors the token's place. */
export function at<Result>(token: Token, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw error instanceof InputError && error.line === undefined
      ? new InputError(error.message, token)
      : error;
  }
}
