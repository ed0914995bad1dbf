import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import type { Definition } from '../definition.js';
import * as algebra from '../graph/algebra.js';
import { transpose } from '../graph/arrange.js';
import { isScalar, numberOf, scalar, sizeOf, type Constant, type Node, type Shape } from '../graph/node.js';
import { blockMatrix } from './block-matrix.js';
import { BUILTINS, call, CONSTANTS, INSTEAD } from './builtins.js';
import { index, range, type Subscript } from './indexing.js';
import { at, type Lexer, type Token } from './lexer.js';
import { readBlockRows } from './matrix-literal.js';
import { isSource, type Source } from './source.js';

type Operator = (a: Node, b: Node) => Node;

const PRODUCTS = new Map<string, Operator>([
  ['*', algebra.product],
  ['.*', algebra.times],
  ['/', algebra.rightDivide],
  ['./', algebra.divide],
  ['\\', algebra.solve],
]);

const POWERS = new Map<string, Operator>([
  ['^', algebra.power],
  ['.^', (a, b) => algebra.apply('power', a, b)],
]);

const FALLIBLE = new Set<Node['kind']>(['function', 'solve', 'logdet', 'eigenvalues']);

// A node takes about as much memory as this many matrix entries.
const NODE_ENTRIES = 25;

/** The innermost open bracket. In a matrix, white space and line breaks separate; in round brackets neither does. */
type Enclosure = 'none' | 'round' | 'matrix';

/** Turns formulas into nodes as it reads them, with MATLAB's precedence. */
export class FormulaReader {
  /** The latest + or − that spread a scalar over a square matrix. */
  spreadScalar?: Token;
  private readonly enclosures: Enclosure[] = ['none'];
  /** What `end` stands for. */
  private lastIndex?: () => number;

  constructor(
    private readonly lexer: Lexer,
    private readonly definition: Definition,
    /** Puts an interpolated expression among the definition's pieces, if it may not be there yet. */
    private readonly readPiece?: (piece: Source) => void,
  ) {}

  formula(): Node {
    const parts = [this.sum()];
    const colon = this.peek();
    while (parts.length < 3 && this.peek().text === ':') {
      this.lexer.next();
      parts.push(this.sum());
    }
    return parts.length === 1 ? parts[0] : this.build(colon, () => range(parts));
  }

  /** A formula that may run over several lines, as if in round brackets. */
  looseFormula(): Node {
    return this.inside('round', this.lexer.peek(), () => this.formula());
  }

  /** `(a, b, …)` */
  argumentList(): Node[] {
    return this.list(() => this.formula());
  }

  private sum(): Node {
    const terms = [this.term()];
    const weights = [1];
    let shape: Shape = terms[0];
    let sign: Token | undefined;
    while (this.continuesSum()) {
      sign = this.operator();
      const term = this.term();
      const before = shape;
      shape = at(sign, () => algebra.commonShape(before, term, sign?.text === '+' ? 'add' : 'subtract'));
      const single = isScalar(before) ? terms[0] : term;
      if (isScalar(before) !== isScalar(term) && shape.rows === shape.columns && numberOf(single) !== 0)
        this.spreadScalar = sign;
      this.definition.account(NODE_ENTRIES, sign);
      terms.push(term);
      weights.push(sign.text === '+' ? 1 : -1);
    }
    return sign ? this.build(sign, () => algebra.weightedSum(terms, weights)) : terms[0];
  }

  /** As in MATLAB, [a -b] has two entries, and [a - b] and [a-b] have one. */
  private continuesSum(): boolean {
    const token = this.peek();
    if (token.text !== '+' && token.text !== '-') return false;
    return !this.startsEntry(token) || this.lexer.peek(1).spaced;
  }

  private term(): Node {
    let node = this.signed(false);
    for (let operate; (operate = PRODUCTS.get(this.peek().text));) {
      const token = this.operator();
      node = this.combine(token, operate, node, this.signed(false));
    }
    return node;
  }

  private signed(isExponent: boolean): Node {
    const first = this.peek();
    let negative = false;
    while (this.peek().text === '+' || this.peek().text === '-')
      negative = negative !== (this.operator().text === '-');
    const node = isExponent ? this.primary() : this.powered(this.primary());
    if (!negative) return node;
    const number = numberOf(node);
    return number === undefined ? this.build(first, () => algebra.scale(-1, node)) : scalar(-number);
  }

  /** Transposes and a power, from left to right. */
  private powered(base: Node): Node {
    let node = base;
    let hasPower = false;
    for (let token = this.peek(); ; token = this.peek()) {
      const raise = POWERS.get(token.text);
      if (raise) {
        if (hasPower) throw new InputError('a^b^c is ambiguous; write (a^b)^c or a^(b^c)', token);
        hasPower = true;
        node = this.combine(this.operator(), raise, node, this.signed(true));
      } else if (token.text === "'" && !this.startsEntry(token)) {
        node = this.combine(this.lexer.next(), transpose, node, node);
      } else {
        return node;
      }
    }
  }

  private primary(): Node {
    const token = this.peek();
    if (token.kind === 'number') return scalar(Number(this.lexer.next().text));
    if (token.kind === 'name') return this.named(this.lexer.next());
    if (token.text === '[') return this.matrix();
    if (token.value) return this.indexed(this.interpolated(this.lexer.next(), token.value));
    if (token.text !== '(') this.lexer.expected('a value');
    const node = this.inside('round', this.lexer.next(), () => this.formula());
    this.close(token);
    return node;
  }

  private interpolated(token: Token, value: Constant | Source): Node {
    if (!isSource(value)) return value;
    at(token, () => this.readPiece?.(value));
    return this.definition.pieces.get(value) as Node;
  }

  private named(token: Token): Node {
    const name = token.text;
    if (name === 'end' && this.lastIndex) return scalar(this.lastIndex());
    const known = this.definition.names.get(name) ?? CONSTANTS.get(name);
    if (known) return this.indexed(known);
    const builtin = BUILTINS.get(name);
    if (!builtin) throw new InputError(`${name.slice(0, 40)} is not defined${this.suggestion(name)}`, token);
    if (this.peek().text !== '(') this.lexer.expected(`"(" after the function ${name}`);
    const args = this.argumentList();
    return this.located(
      token,
      name,
      args,
      this.build(token, () => call(name, builtin, args)),
    );
  }

  private suggestion(name: string): string {
    const similar = [...this.definition.names.keys(), ...BUILTINS.keys()].find(
      (other) => other.toLowerCase() === name.toLowerCase(),
    );
    const hint = INSTEAD.get(name) ?? (similar && `did you mean ${similar}?`);
    return hint ? `; ${hint}` : '';
  }

  private indexed(node: Node): Node {
    const open = this.peek();
    if (open.text !== '(' || this.startsEntry(open)) return node;
    const outer = this.lastIndex;
    const subscripts = this.list((place): Subscript => {
      if (this.peek().text === ':') return this.lexer.next() && 'all';
      let last = place > 0 ? node.columns : undefined;
      this.lastIndex = () => (last ??= this.lexer.hasCommaInside(open) ? node.rows : sizeOf(node));
      return this.formula();
    });
    this.lastIndex = outer;
    return this.build(open, () => index(node, subscripts));
  }

  private list<Item>(item: (place: number) => Item): Item[] {
    const open = this.lexer.expect('(');
    const items: Item[] = [];
    this.inside('round', open, () => {
      do {
        this.definition.account(NODE_ENTRIES, open);
        items.push(item(items.length));
      } while (this.peek().text === ',' && this.lexer.next());
    });
    this.close(open);
    return items;
  }

  private close(open: Token): void {
    this.lexer.skipNewlines();
    this.lexer.expect(')', ` to close the bracket of line ${open.line}, column ${open.column}`);
  }

  private matrix(): Node {
    const open = this.lexer.next();
    const rows = this.inside('matrix', open, () =>
      readBlockRows(this.lexer, open, () => {
        const block = this.formula();
        const number = numberOf(block);
        this.definition.account(number === undefined ? NODE_ENTRIES : 1, open);
        return number ?? block;
      }),
    );
    return this.build(open, () => blockMatrix(rows));
  }

  private startsEntry(token: Token): boolean {
    return token.spaced && this.enclosures.at(-1) === 'matrix';
  }

  private peek(): Token {
    if (this.enclosures.at(-1) === 'round') this.lexer.skipNewlines();
    return this.lexer.peek();
  }

  /** Takes an operator. A line that ends in one goes on. */
  private operator(): Token {
    const token = this.lexer.next();
    this.lexer.skipNewlines();
    return token;
  }

  private inside<Result>(enclosure: Enclosure, open: Token, read: () => Result): Result {
    checkLimit('nesting', this.enclosures.length, 'the depth of brackets', open);
    this.enclosures.push(enclosure);
    const result = read();
    this.enclosures.pop();
    return result;
  }

  private combine(token: Token, operate: Operator, a: Node, b: Node): Node {
    return this.located(
      token,
      `"${token.text}"`,
      [a, b],
      this.build(token, () => operate(a, b)),
    );
  }

  /** Notes the place of a function that may have a kink or be undefined. An `expression` has no line to give. */
  private located({ line, column }: Token, name: string, args: readonly Node[], result: Node): Node {
    let node = result;
    while ((node.kind === 'sum' || node.kind === 'select') && !args.includes(node))
      node = node.args[0] ?? args[0];
    if (FALLIBLE.has(node.kind) && !args.includes(node) && !this.definition.origins.has(node))
      this.definition.origins.set(node, { name, position: this.readPiece && { line, column } });
    return result;
  }

  private build(token: Token, make: () => Node): Node {
    const node = at(token, make);
    this.definition.account(NODE_ENTRIES + ('entries' in node || 'data' in node ? sizeOf(node) : 0), token);
    return node;
  }
}
