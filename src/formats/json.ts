import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { isBlank, isMinus, normalizeText, positionAt } from './text.js';

const UNSIGNED_NUMBER = /(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+−]?\d+)?(?![\w.])/y;
const LITERALS = [
  ['true', true],
  ['false', false],
  ['null', null],
] as const;

/** Common slips, by the text at which parsing stops. */
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^(\/\/|\/\*|#|%)/, 'JSON has no comments'],
  [/^['‘’“”]/, 'JSON text goes in straight double quotes'],
  [/^[-+]?(nan|inf)/i, 'JSON has no NaN or infinity'],
  [/^[-+.\d]/, 'numbers are written like -0.5 or 1e-3, with a decimal point, and commas go between them'],
];

/**
 * Like `JSON.parse`, but an error gives the line and the cause, repeated keys and deep nesting are refused,
 * and a byte-order mark, typeset minus signs and non-breaking spaces are accepted.
 */
export function parseJson(text: string): unknown {
  const normalized = normalizeText(text);
  return parseNatively(normalized) ?? new JsonParser(normalized).document();
}

/** Several times faster than the parser below. Undefined where the text has, or may have, something to explain. */
function parseNatively(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return keysInValue(value, 0) === keysInText(text) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** NaN if the value is nested too deeply. */
function keysInValue(value: unknown, depth: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (depth >= LIMITS.nesting) return NaN;
  let count = 0;
  if (Array.isArray(value)) for (let k = 0; k < value.length; k++) count += keysInValue(value[k], depth + 1);
  else for (const key in value) count += 1 + keysInValue((value as Record<string, unknown>)[key], depth + 1);
  return count;
}

/** The colons that follow a quote: one for each key, repeated or not, and rarely one inside a string. */
function keysInText(text: string): number {
  let count = 0;
  for (let colon = text.indexOf(':'); colon >= 0; colon = text.indexOf(':', colon + 1)) {
    let before = colon - 1;
    while (text.charCodeAt(before) <= 0x20) before--;
    if (text.charCodeAt(before) === 0x22) count++;
  }
  return count;
}

class JsonParser {
  private at = 0;

  constructor(private readonly text: string) {}

  document(): unknown {
    if (this.peek() === undefined) throw new InputError('the file is empty');
    const value = this.value(0);
    if (this.peek() !== undefined) this.expected('the end of the file');
    return value;
  }

  private value(depth: number): unknown {
    const first = this.peek();
    if (first === '"') return this.string();
    if (first !== '{' && first !== '[') return this.scalar();
    if (depth >= LIMITS.nesting) this.fail(`brackets are nested deeper than the limit of ${LIMITS.nesting}`);
    this.at++;
    return first === '{' ? this.object(depth + 1) : this.array(depth + 1);
  }

  private object(depth: number): Record<string, unknown> {
    const object: Record<string, unknown> = {};
    if (this.accept('}')) return object;
    do {
      if (this.peek() !== '"') this.expected('a key in double quotes');
      const start = this.at;
      const key = this.string();
      if (Object.hasOwn(object, key))
        this.fail(`the key ${JSON.stringify(key.slice(0, 40))} is repeated`, start);
      if (!this.accept(':')) this.expected('":"');
      const value = this.value(depth);
      // Assigning to this one key would set the prototype.
      if (key !== '__proto__') object[key] = value;
      else
        Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
    } while (this.continues('}'));
    return object;
  }

  private array(depth: number): unknown[] {
    const items: unknown[] = [];
    if (this.accept(']')) return items;
    do items.push(this.value(depth));
    while (this.continues(']'));
    return items;
  }

  private continues(closer: string): boolean {
    if (this.accept(closer)) return false;
    if (!this.accept(',')) this.expected(`"," or "${closer}"`);
    if (this.peek() === closer) this.fail(`JSON allows no comma before "${closer}"`);
    return true;
  }

  private string(): string {
    const { text, at: start } = this;
    let plain = true;
    let end = start + 1;
    for (let code; (code = text.charCodeAt(end)) !== 0x22; end += code === 0x5c ? 2 : 1) {
      if (end >= text.length || code === 0x0a) this.fail('this text has no closing quote');
      if (code === 0x5c) plain = false;
    }
    this.at = end + 1;
    if (plain) return text.slice(start + 1, end);
    try {
      return JSON.parse(text.slice(start, end + 1)) as string;
    } catch {
      return this.fail('this text has an unknown escape; a backslash is written \\\\', start);
    }
  }

  private scalar(): number | boolean | null {
    const { text } = this;
    const negative = isMinus(text.charCodeAt(this.at));
    const start = (UNSIGNED_NUMBER.lastIndex = this.at + Number(negative));
    if (UNSIGNED_NUMBER.test(text)) {
      this.at = UNSIGNED_NUMBER.lastIndex;
      const size = Number(text.slice(start, this.at).replace('−', '-'));
      return negative ? -size : size;
    }
    const [word, value] =
      LITERALS.find(([word]) => text.startsWith(word, this.at)) ?? this.expected('a value');
    this.at += word.length;
    return value;
  }

  /** The next character that is not white space. */
  private peek(): string | undefined {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code !== 0x0a && !isBlank(code)) return text[this.at];
    }
    return undefined;
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private expected(what: string): never {
    const found = /^[^\n]?[^\s,:\]}]*/.exec(this.text.slice(this.at, this.at + 20))?.[0];
    if (!found) this.fail(`expected ${what}, but the file ends here`);
    const hint = HINTS.find(([pattern]) => pattern.test(found));
    return this.fail(`expected ${what}, not ${JSON.stringify(found)}${hint ? `; ${hint[1]}` : ''}`);
  }

  private fail(cause: string, offset = this.at): never {
    throw new InputError(cause, positionAt(this.text, offset));
  }
}
