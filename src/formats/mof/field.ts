import { InputError } from '../../base/errors.js';
import { describeValue } from '../../base/matrix-input.js';

/** A value in a JSON document that knows its path, for error messages. */
export class Field {
  constructor(
    readonly value: unknown,
    private readonly parent?: Field,
    private readonly key?: string | number,
  ) {}

  get isPresent(): boolean {
    return this.value !== undefined;
  }

  get(key: string): Field {
    const { value } = this;
    if (typeof value !== 'object' || value === null || Array.isArray(value)) this.expected('an object');
    return new Field((value as Record<string, unknown>)[key], this, key);
  }

  /** Of a function, a set or a node. Version 0.4 calls it the head. */
  typeField(): Field {
    const type = this.get('type');
    return type.isPresent || !this.get('head').isPresent ? type : this.get('head');
  }

  type(): string {
    const type = (this.value as { type?: unknown } | null | undefined)?.type;
    return typeof type === 'string' ? type : this.typeField().text();
  }

  list(): Field[] {
    if (!Array.isArray(this.value)) this.expected('a list');
    return this.value.map((item, k) => new Field(item, this, k));
  }

  text(): string {
    return typeof this.value === 'string' ? this.value : this.expected('text');
  }

  /** A number that overflowed, such as 1e999, is how JSON spells an absent bound. */
  bound(): number {
    return typeof this.value === 'number' ? this.value : this.expected('a number');
  }

  number(): number {
    return Number.isFinite(this.value) ? (this.value as number) : this.expected('a finite number');
  }

  /** A whole number from 1 to `most`. */
  count(most = Infinity): number {
    const count = this.number();
    if (Number.isInteger(count) && count >= 1 && count <= most) return count;
    return this.expected(`a whole number from 1 ${most === Infinity ? 'up' : `to ${most}`}`);
  }

  expected(what: string): never {
    return this.fail(
      this.isPresent ? `must be ${what}, not ${describeValue(this.value)}` : 'is missing',
      ' ',
    );
  }

  fail(cause: string, joint = ': '): never {
    throw new FieldError(`${this.path || 'the file'}${joint}${cause}`);
  }

  /** Runs a step that knows nothing of the file, and gives its errors this path. */
  within<Result>(step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      if (error instanceof InputError && !(error instanceof FieldError)) this.fail(error.message);
      throw error;
    }
  }

  private get path(): string {
    const above = this.parent?.path ?? '';
    if (typeof this.key !== 'number') return above ? `${above}.${this.key}` : (this.key ?? '');
    const name = (this.value as { name?: unknown } | null)?.name;
    return `${above}[${this.key}]${typeof name === 'string' ? ` (${describeValue(name)})` : ''}`;
  }
}

class FieldError extends InputError {}
