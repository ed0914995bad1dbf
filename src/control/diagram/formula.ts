import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { describeValue } from '../../base/matrix-input.js';
import { Definition, UNDECLARED } from '../../model/definition.js';
import { apply } from '../../model/graph/algebra.js';
import { isScalar, numberOf, scalar, SCALAR, type Node } from '../../model/graph/node.js';
import { FormulaReader } from '../../model/language/formulas.js';
import { Lexer } from '../../model/language/lexer.js';
import { Scope } from '../../model/language/scope.js';
import { postOrder } from '../../model/post-order.js';
import { added, degreeOf, divided, expanded, multiplied, negated, ONE, ratioOf, ZERO } from './polynomial.js';
import type { Ratio } from './polynomial.js';

/**
 * A transfer function as it was written. Its variable is s, or in discrete time δ = z − 1, in which the poles of a
 * fast-sampled system stay apart.
 */
export interface Form {
  /** The whole as one quotient, unless it holds a delay. */
  readonly ratio?: Ratio;
  readonly delay?: Node;
  readonly connection?: 'series' | 'parallel';
  readonly parts?: readonly Form[];
}

/** The names that formulas may use in one case, and the reader of those formulas. */
export class Formulas {
  readonly variable: 's' | 'z';
  private readonly definition = new Definition();

  constructor(
    parameters: readonly string[],
    constants: Readonly<Record<string, number>>,
    readonly sampleTime: number,
  ) {
    this.variable = sampleTime > 0 ? 'z' : 's';
    for (const name of [...parameters, this.variable])
      this.definition.addVariable({ name, form: 'scalar', shape: SCALAR, structure: 'full', ...UNDECLARED });
    for (const [name, value] of Object.entries(constants)) this.definition.define(name, scalar(value));
  }

  has(name: string): boolean {
    return this.definition.names.has(name);
  }

  /** A formula without dynamics. */
  coefficient(formula: unknown): Node {
    const gain = gainOf(this.form(formula));
    if (gain) return gain;
    throw new InputError(`${this.variable} cannot be used here, but only in a block that is a formula`);
  }

  form(formula: unknown): Form {
    const root = this.parse(formula);
    const variable = { ratio: ratioOf([this.sampleTime > 0 ? ONE : ZERO, ONE]) };
    const forms = new Map<Node, Form>([[this.definition.names.get(this.variable)!, variable]]);
    const formOf = (node: Node): Form => forms.get(node) ?? constantForm(node);
    for (const node of postOrder([root], ({ args }) => args)) {
      if (node.args.some((arg) => forms.has(arg))) forms.set(node, this.combine(node, node.args.map(formOf)));
    }
    return formOf(root);
  }

  private parse(formula: unknown): Node {
    if (typeof formula === 'number' && Number.isFinite(formula)) return scalar(formula);
    if (typeof formula !== 'string')
      throw new InputError(`expected a formula or a finite number, not ${describeValue(formula)}`);
    const lexer = new Lexer({ text: formula, values: new Map() });
    const other = this.sampleTime > 0 ? 's' : 'z';
    for (let k = 0; !this.has(other) && lexer.peek(k).kind !== 'end'; k++) {
      if (lexer.peek(k).text === other)
        throw new InputError(
          `${other === 's' ? 'with' : 'without'} a sampleTime, formulas are in ${this.variable}`,
        );
    }
    const node = new FormulaReader(lexer, this.definition, new Scope(this.definition)).looseFormula();
    if (lexer.peek().kind !== 'end') lexer.expected('an operator');
    if (!isScalar(node))
      throw new InputError('a matrix is written as a list of rows, with a formula in each entry');
    if (node.kind === 'complex')
      throw new InputError('a formula must be real; write a pair of poles as a quadratic');
    if (!Number.isFinite(numberOf(node) ?? 0)) throw new InputError('the value is infinite');
    return node;
  }

  private combine(node: Node, args: Form[]): Form {
    const [a, b] = args;
    if (node.kind === 'sum')
      return joined(
        'parallel',
        args.map((arg, k) => joined('series', [constantForm(scalar(node.weights[k])), arg])),
      );
    if (node.kind === 'times') return joined('series', args);
    const name = node.kind === 'function' ? node.name : undefined;
    if (name === 'divide') return quotientOf(a, b);
    const exponent = name === 'power' ? numberOf(node.args[1]) : undefined;
    if (exponent !== undefined && Number.isInteger(exponent)) {
      checkLimit('plantOrder', Math.abs(exponent), 'the exponent');
      const power = joined('series', new Array(Math.abs(exponent)).fill(a));
      return exponent < 0 ? quotientOf(constantForm(ONE), power) : power;
    }
    if (name === 'exp' && this.sampleTime === 0) return delayOf(a);
    const delay = this.sampleTime > 0 ? 'z^-3' : 'exp(-T*s)';
    throw new InputError(
      `${this.variable} may only be added, multiplied, divided and raised to a whole power; a delay is written ${delay}`,
    );
  }
}

/** Parts of the same connection are taken in, and those of a series are dropped if one is zero. */
export function joined(connection: 'series' | 'parallel', given: readonly Form[]): Form {
  const isSeries = connection === 'series';
  const neutral = isSeries ? ONE : ZERO;
  const valueOf = (form: Form): number | undefined => form.ratio && numberOf(gainOf(form) ?? scalar(NaN));
  if (isSeries && given.some((part) => valueOf(part) === 0)) return constantForm(ZERO);
  const used = given.filter((part) => valueOf(part) !== numberOf(neutral));
  if (used.length <= 1) return used[0] ?? constantForm(neutral);
  const ratios = used.flatMap(({ ratio }) => ratio ?? []);
  const ratio = ratios.length === used.length ? ratios.reduce(isSeries ? multiplied : added) : undefined;
  return {
    ratio,
    connection,
    parts: used.flatMap((part) => (part.connection === connection ? part.parts! : part)),
  };
}

function constantForm(gain: Node): Form {
  return { ratio: { gain, above: [], below: [] } };
}

function gainOf({ ratio }: Form): Node | undefined {
  return ratio && ratio.above.length + ratio.below.length === 0 ? ratio.gain : undefined;
}

function quotientOf(a: Form, b: Form): Form {
  if (!b.ratio) throw new InputError('a delay cannot be in a denominator; write that loop as signals');
  const series = joined('series', [a, { ratio: divided(ratioOf([ONE]), b.ratio) }]);
  if (!a.ratio) return series;
  const ratio = divided(a.ratio, b.ratio);
  return degreeOf(ratio.below) < degreeOf(series.ratio!.below) ? { ratio } : series;
}

function delayOf({ ratio }: Form): Form {
  if (!ratio || ratio.below.length > 0 || degreeOf(ratio.above) > 1)
    throw new InputError('a delay is written exp(-T*s), with no other s in the exponent');
  const [offset, slope = ZERO] = expanded(ratio.above, ratio.gain);
  const factor = constantForm(apply('exp', offset));
  if (numberOf(slope) === 0) return factor;
  if (numberOf(slope)! > 0) throw new InputError('the delay is negative; a delay is written exp(-T*s)');
  return joined('series', [factor, { delay: negated(slope) }]);
}

/** Runs a step that knows nothing of the diagram, and gives its errors this place. */
export function within<Result>(place: string, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const isOnFirstLine = error.message.startsWith('line 1, ');
    throw new InputError(
      isOnFirstLine ? error.message.replace('line 1', () => place) : `${place}: ${error.message}`,
    );
  }
}
