import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { Lexer, type Token } from '../../model/language/lexer.js';

/** What one side of an equation is made of. A part that is used twice is one object, and has its states once. */
export type Expression =
  | { readonly kind: 'signal'; readonly name: string; readonly index?: number }
  | { readonly kind: 'sum' | 'stack'; readonly parts: readonly Expression[] }
  | { readonly kind: 'block'; readonly name: string; readonly input: Expression }
  | { readonly kind: 'gain'; readonly formula: string; readonly input: Expression };

export interface Equation {
  readonly name: string;
  readonly expression: Expression;
}

/** Anything that is not a signal acts on the signal to its right. */
interface Operator {
  (input: Expression): Expression;
  /** Its text, if it has no dynamics. */
  formula?: string;
}

type Value = Expression | Operator;

export type Role = 'block' | 'gain' | 'signal';

/** Reads `name = …`, a sum of signals with blocks and gains before them. */
export class EquationReader {
  private readonly lexer: Lexer;
  private depth = 0;

  constructor(
    text: string,
    private readonly roleOf: (name: string) => Role,
  ) {
    this.lexer = new Lexer({ text: text.trim(), values: new Map() });
  }

  equation(): Equation {
    const { lexer } = this;
    if (lexer.peek().kind !== 'name') lexer.expected('the name of a signal');
    const target = lexer.next();
    if (this.roleOf(target.text) !== 'signal')
      throw new InputError(`${target.text} is already defined, so a signal needs another name`, target);
    lexer.expect('=');
    const expression = this.signal();
    if (lexer.peek().kind !== 'end') lexer.expected('+, - or *');
    return { name: target.text, expression };
  }

  private signal(): Expression {
    const first = this.lexer.peek();
    const value = this.sum();
    if (typeof value !== 'function') return value;
    throw new InputError(
      `${this.lexer.textFrom(first)} acts on no signal; write it before one, as in K*e`,
      first,
    );
  }

  private sum(): Value {
    checkLimit('nesting', ++this.depth, 'the depth of brackets', this.lexer.peek());
    const first = this.lexer.peek();
    const terms = [this.term()];
    while (['+', '-'].includes(this.lexer.peek().text)) {
      const sign = this.lexer.peek();
      terms.push(this.term());
      if (typeof terms.at(-1) !== typeof terms[0])
        throw new InputError(
          'a signal can only be added to a signal, and a block or a gain to another',
          sign,
        );
    }
    this.depth--;
    if (terms.length === 1) return terms[0];
    if (typeof terms[0] !== 'function') return { kind: 'sum', parts: terms as Expression[] };
    const operators = terms as Operator[];
    if (operators.every(({ formula }) => formula)) return gainOf(this.lexer.textFrom(first));
    return (input) => ({ kind: 'sum', parts: operators.map((operator) => operator(input)) });
  }

  private term(): Value {
    let isNegative = false;
    while (['+', '-'].includes(this.lexer.peek().text))
      isNegative = isNegative !== (this.lexer.next().text === '-');
    const first = this.lexer.peek();
    let value = this.factor();
    for (let count = 1; ['*', '/'].includes(this.lexer.peek().text); count++) {
      const before = this.lexer.textFrom(first);
      const token = this.lexer.next();
      checkLimit('nesting', count, 'the number of factors', token);
      const right = this.factor();
      const formula = typeof right === 'function' ? right.formula : undefined;
      if (token.text === '/' && !formula) throw new InputError('only a gain can divide', token);
      if (token.text === '/') value = applied(gainOf(`1/(${formula})`), value);
      else if (typeof value === 'function') value = applied(value, right);
      else if (formula) value = applied(right as Operator, value);
      else
        throw new InputError(
          `${before} is not a block or a parameter, so it cannot act on what follows`,
          token,
        );
    }
    return isNegative ? applied(gainOf('-1'), value) : value;
  }

  private factor(): Value {
    const { lexer } = this;
    const token = lexer.peek();
    if (token.kind === 'number') return gainOf(lexer.next().text);
    if (token.kind === 'name') return this.named(lexer.next());
    if (lexer.accept('[')) {
      const parts = [this.signal()];
      while (lexer.accept(';')) parts.push(this.signal());
      lexer.expect(']', ' or ";"');
      return { kind: 'stack', parts };
    }
    if (!lexer.accept('(')) lexer.expected('a signal, a block or a gain');
    const value = this.sum();
    lexer.expect(')');
    return value;
  }

  private named({ text: name }: Token): Value {
    const role = this.roleOf(name);
    if (role === 'gain') return gainOf(name);
    if (role === 'block') return (input) => ({ kind: 'block', name, input });
    if (!this.lexer.accept('(')) return { kind: 'signal', name };
    const index = Number(this.lexer.peek().text);
    if (!(Number.isInteger(index) && index >= 1))
      this.lexer.expected(`an index of the signal ${name}, from 1 up`);
    this.lexer.next();
    this.lexer.expect(')');
    return { kind: 'signal', name, index };
  }
}

function gainOf(formula: string): Operator {
  return Object.assign((input: Expression): Expression => ({ kind: 'gain', formula, input }), { formula });
}

function applied(operator: Operator, value: Value): Value {
  if (typeof value !== 'function') return operator(value);
  if (operator.formula && value.formula) return gainOf(`(${operator.formula})*(${value.formula})`);
  return (input) => operator(value(input));
}

export function partsOf(expression: Expression): readonly Expression[] {
  return 'parts' in expression ? expression.parts : 'input' in expression ? [expression.input] : [];
}
