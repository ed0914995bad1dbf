import { InputError, type Position } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import type { Definition } from '../definition.js';
import * as algebra from '../graph/algebra.js';
import { transpose } from '../graph/arrange.js';
import { complex, isComplex, partsOf, realPart } from '../graph/complex.js';
import { isScalar, numberOf, scalar, sizeOf, type Node, type Shape } from '../graph/node.js';
import { blockMatrix } from './block-matrix.js';
import { BUILTINS, call, CONSTANTS, FROBENIUS, INSTEAD, type Demands } from './builtins.js';
import { index, range, type Subscript } from './indexing.js';
import { at, type Lexer, type Token } from './lexer.js';
import { readTerms } from './loops.js';
import { readBlockRows } from './matrix-literal.js';
import { memberName, type Scope } from './scope.js';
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
  ['.^', algebra.entrywisePower],
]);

const TRANSPOSES = new Map<string, (node: Node) => Node>([
  ["'", algebra.adjoint],
  [".'", transpose],
]);

const FALLIBLE = new Set<Node['kind']>(['function', 'solve', 'logdet', 'eigenvalues']);

// A function of the language has its kink or its singularity within this many nodes of its result.
const FUNCTION_DEPTH = 3;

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
    private readonly scope: Scope,
    /** Puts an interpolated expression among the scope's pieces, if it may not be there yet. */
    private readonly readPiece?: (piece: Source) => void,
  ) {}

  formula(): Node {
    return this.valueOrRange(false) as Node;
  }

  /** Undefined for an empty range. */
  possiblyEmpty(): Node | undefined {
    return this.valueOrRange(true);
  }

  /** `{a}` */
  braced(): Node {
    const open = this.lexer.expect('{');
    const node = this.inside('round', open, () => this.formula());
    this.close(open, '}');
    return node;
  }

  /** The real part of a value whose imaginary part must cancel, which is tested when the model is compiled. */
  real(node: Node, what: string, token: Token): Node {
    if (!isComplex(node)) return node;
    const message = `${what} must be real, but has an imaginary part; write real(…) or abs(…)`;
    if (node.args[1].kind === 'constant') throw new InputError(message, token);
    this.definition.realParts.push({ node, message, position: this.positionOf(token) });
    return realPart(node);
  }

  private valueOrRange(mayBeEmpty: boolean): Node | undefined {
    const parts = [this.sum()];
    const colon = this.peek();
    while (parts.length < 3 && this.peek().text === ':') {
      this.lexer.next();
      parts.push(this.sum());
    }
    if (parts.length === 1) return parts[0];
    const row = at(colon, () => range(parts));
    if (!row && !mayBeEmpty)
      throw new InputError(`the range ${parts.map(numberOf).join(':')} is empty`, colon);
    return row && this.build(colon, () => row);
  }

  /** A formula that may run over several lines, as if in round brackets. */
  looseFormula(): Node {
    return this.inside('round', this.lexer.peek(), () => this.formula());
  }

  /** `(a, b, …)` */
  argumentList(): Node[] {
    return this.list(() => {
      const isFrobenius = this.peek().text === "'" && this.lexer.peek(1).text === 'fro';
      if (!isFrobenius) return this.formula();
      for (const text of ["'", 'fro', "'"]) this.lexer.expect(text);
      return FROBENIUS;
    });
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
        this.operator();
        const exponent = this.real(this.signed(true), 'an exponent', token);
        const count = numberOf(exponent);
        if (!Number.isInteger(count)) node = this.real(node, 'the base of this power', token);
        node = this.combine(token, raise, node, exponent);
      } else if (TRANSPOSES.has(token.text) && !this.startsEntry(token)) {
        const operand = node;
        node = this.build(this.lexer.next(), () => TRANSPOSES.get(token.text)!(operand));
      } else {
        return node;
      }
    }
  }

  private primary(): Node {
    const token = this.peek();
    if (token.kind === 'number') return scalar(Number(this.lexer.next().text));
    if (token.kind === 'imaginary') return complex(scalar(0), scalar(Number(this.lexer.next().text)));
    if (token.kind === 'name') return this.named(this.lexer.next());
    if (token.text === '[') return this.matrix();
    if (token.value) return this.indexed(this.interpolated(this.lexer.next(), token.value));
    if (token.text !== '(') this.lexer.expected('a value');
    const node = this.inside('round', this.lexer.next(), () => this.formula());
    this.close(token);
    return node;
  }

  private interpolated(token: Token, value: Node | Source): Node {
    if (!isSource(value)) return value;
    at(token, () => this.readPiece?.(value));
    return this.scope.piece(value) as Node;
  }

  private named(token: Token): Node {
    const name = token.text;
    if (name === 'end' && this.lastIndex) return scalar(this.lastIndex());
    if (this.peek().text === '{') return this.indexed(this.member(token));
    const known = this.scope.find(name) ?? CONSTANTS.get(name);
    if (known) return this.indexed(known);
    if (this.scope.isTaken(name)) {
      const hint = `name one member, as in ${name}{1}, or add over them, as in sum(${name}{k} for k = 1:N)`;
      throw new InputError(`${name} is a family; ${hint}`, token);
    }
    const builtin = BUILTINS.get(name);
    if (!builtin) throw new InputError(`${name.slice(0, 40)} is not defined${this.suggestion(name)}`, token);
    if (this.peek().text !== '(') this.lexer.expected(`"(" after the function ${name}`);
    const demands = this.demandsOf(token);
    const { lexer, scope, definition } = this;
    const reading = { lexer, formulas: this, scope, definition };
    const terms =
      builtin.over && this.inside('round', this.peek(), () => readTerms(reading, () => this.formula()));
    const args = terms ?? this.argumentList();
    const result = this.build(token, () =>
      terms ? builtin.over!(terms, demands) : call(name, builtin, args, demands),
    );
    return this.located(token, name, args, result);
  }

  private demandsOf(token: Token): Demands {
    const name = `the argument of ${token.text}`;
    return {
      real: (node) => this.real(node, name, token),
      hermitian: (node) => this.definition.hermitians.push({ name, node, position: this.positionOf(token) }),
    };
  }

  private member(token: Token): Node {
    const { scope } = this;
    const family = token.text.slice(0, 40);
    if (!scope.member(token.text, 1)) {
      const hint = scope.find(token.text)
        ? `index it with round brackets`
        : `declare it as in "variable ${family}{N}"`;
      throw new InputError(`${family} is not a family; ${hint}`, token);
    }
    const outer = this.lastIndex;
    this.lastIndex = () => scope.familySize(token.text);
    const index = numberOf(this.braced());
    this.lastIndex = outer;
    if (index === undefined) throw new InputError('the index of a member must be one constant number', token);
    const member = scope.member(token.text, index);
    if (member) return member;
    const members = `its members are 1 to ${scope.familySize(token.text)}`;
    throw new InputError(`there is no ${memberName(family, [index])}; ${members}`, token);
  }

  private suggestion(name: string): string {
    const similar = [...this.scope.names, ...BUILTINS.keys()].find(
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

  private close(open: Token, bracket = ')'): void {
    this.lexer.skipNewlines();
    this.lexer.expect(bracket, ` to close the bracket of line ${open.line}, column ${open.column}`);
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

  /** Notes the place of a function that may have a kink or be undefined. */
  private located(token: Token, name: string, args: readonly Node[], result: Node): Node {
    const { origins } = this.definition;
    const given = new Set(args.flatMap(partsOf));
    const visit = (node: Node, depth: number): void => {
      if (given.has(node) || origins.has(node)) return;
      if (FALLIBLE.has(node.kind)) origins.set(node, { name, position: this.positionOf(token) });
      else if (depth < FUNCTION_DEPTH) for (const arg of node.args) visit(arg, depth + 1);
    };
    for (const part of partsOf(result)) visit(part, 1);
    return result;
  }

  /** An `expression` has no line to give. */
  private positionOf({ line, column }: Token): Position | undefined {
    return this.readPiece && { line, column };
  }

  private build(token: Token, make: () => Node): Node {
    const node = at(token, make);
    for (const part of partsOf(node))
      this.definition.account(NODE_ENTRIES + ('entries' in part || 'data' in part ? sizeOf(part) : 0), token);
    return node;
  }
}
