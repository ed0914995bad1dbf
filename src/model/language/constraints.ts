import { InputError } from '../../base/errors.js';
import { warningAt } from '../compile.js';
import type { Relation } from '../definition.js';
import { commonShape, embedding, scale, subtract } from '../graph/algebra.js';
import { arrow } from '../graph/arrange.js';
import { isComplex } from '../graph/complex.js';
import { describeShape, isScalar, numberOf, requireSquare, sameShape, type Node } from '../graph/node.js';
import { NORMED_VECTORS } from './builtins.js';
import { at, type Lexer, type Token } from './lexer.js';
import { memberName } from './scope.js';
import type { Reading } from './statements.js';

const COMPARISONS = ['==', '<=', '>=', '<<', '>>'];
// A constraint without a name goes by its text, cut to fit a column of a table.
const LONGEST_TEXT_NAME = 40;

/** `NAME: A <= B, hard, weight 10`, or a chain `A <= B <= C`. */
export function readConstraint(reading: Reading): void {
  const { lexer, formulas, scope, definition } = reading;
  const label = readLabel(lexer);
  const first = lexer.peek();
  formulas.spreadScalar = undefined;
  const sides = [formulas.formula()];
  const operators: Token[] = [];
  while (operators.length < 2 && (operators.length === 0 || isComparison(lexer.peek()))) {
    operators.push(readComparison(lexer, operators[0]));
    sides.push(formulas.formula());
  }
  const text = label?.text ?? shortened(lexer.textFrom(first));
  const { indices } = scope;
  const stem = memberName(label || indices.length === 0 ? text : `${text} `, indices);
  const options = readOptions(reading);
  operators.forEach((operator, k) => {
    const isLower = (k === 0) === operator.text.startsWith('<');
    const full = operators.length === 1 ? stem : `${stem}.${isLower ? 'lower' : 'upper'}`;
    const name = label ? full : definition.unusedConstraintName(full);
    const isOrdered = operator.text === '<=' || operator.text === '>=';
    const [left, right] = sides
      .slice(k, k + 2)
      .map((side) => (isOrdered ? formulas.real(side, `each side of ${operator.text}`, operator) : side));
    const relation = at(operator, () => relate(operator.text, left, right));
    const position = { line: operator.line, column: operator.column };
    at(label ?? first, () => definition.addRelation({ name, ...relation, ...options, position }));
  });
  if (formulas.spreadScalar && isSemidefinite(operators[0].text)) {
    const warning = `"${stem}" adds a scalar to every entry of a matrix; to shift its eigenvalues, multiply the scalar by eye(n)`;
    definition.warnings.push(warningAt(formulas.spreadScalar, warning));
  }
}

/** `name:` or `name(3):` */
function readLabel(lexer: Lexer): Token | undefined {
  const first = lexer.peek();
  if (first.kind !== 'name') return undefined;
  const numbered = lexer.peek(1).text === '(' && lexer.peek(3).text === ')';
  const length = numbered ? 4 : 1;
  if (lexer.peek(length).text !== ':') return undefined;
  for (let k = 0; k < length; k++) lexer.next();
  const text = numbered ? lexer.textFrom(first).replaceAll(' ', '') : first.text;
  lexer.next();
  lexer.skipNewlines();
  return { ...first, text };
}

function isComparison({ text }: Token): boolean {
  return [...COMPARISONS, '<', '>', '='].includes(text);
}

function isSemidefinite(operator: string): boolean {
  return operator === '<<' || operator === '>>';
}

function readComparison(lexer: Lexer, earlier?: Token): Token {
  const token = lexer.peek();
  if (token.text === '<' || token.text === '>') throw new InputError(strictnessAdvice(token.text), token);
  if (token.text === '=') throw new InputError('an equality constraint is written with ==', token);
  if (!isComparison(token)) lexer.expected(`a comparison (${COMPARISONS.join(', ')})`);
  if (earlier && (earlier.text !== token.text || token.text === '=='))
    throw new InputError('a chain repeats one inequality, as in 0 <= x <= 1', token);
  lexer.next();
  lexer.skipNewlines();
  return token;
}

function readOptions({ lexer, formulas }: Reading): Pick<Relation, 'weight' | 'hard'> {
  const options = { weight: 1, hard: false };
  // A comma before a number is left for the error that speaks of decimal commas.
  while (lexer.peek().text === ',' && lexer.peek(1).kind !== 'number') {
    lexer.next();
    if (lexer.accept('hard')) {
      options.hard = true;
      continue;
    }
    const keyword =
      lexer.accept('weight') ?? lexer.expected('"hard" or "weight" (each constraint has a line of its own)');
    lexer.accept('=');
    options.weight = numberOf(formulas.formula()) ?? NaN;
    if (!(options.weight > 0 && options.weight < Infinity))
      throw new InputError('a weight must be a constant, positive number', keyword);
  }
  return options;
}

function relate(operator: string, left: Node, right: Node): Pick<Relation, 'kind' | 'node' | 'isEmbedded'> {
  const [small, large] = operator.startsWith('>') ? [right, left] : [left, right];
  if (isSemidefinite(operator)) {
    checkMatrixSides(operator, left, right);
    const node = subtract(small, large);
    return { kind: 'blocks', node: embedding(node), isEmbedded: isComplex(node) };
  }
  commonShape(left, right, 'compare');
  if (operator === '==') return { kind: 'equalities', node: subtract(left, right) };
  // As a matrix inequality a bound on a norm is affine, and smooth where the vector is zero.
  const vector = small.hasVariables && isScalar(large) && NORMED_VECTORS.get(small);
  if (vector) return { kind: 'blocks', node: scale(-1, arrow(large, vector)) };
  return { kind: 'inequalities', node: subtract(small, large) };
}

function checkMatrixSides(operator: string, left: Node, right: Node): void {
  for (const side of [left, right]) requireSquare(side, operator);
  if (sameShape(left, right) || numberOf(left) === 0 || numberOf(right) === 0) return;
  if (!isScalar(left) && !isScalar(right))
    throw new InputError(`cannot compare a ${describeShape(left)} and a ${describeShape(right)} matrix`);
  const order = Math.max(left.rows, right.rows);
  throw new InputError(
    `the only scalar that ${operator} compares with a ${order}×${order} matrix is 0; multiply it by eye(${order})`,
  );
}

function shortened(text: string): string {
  const characters = [...text.slice(0, 2 * LONGEST_TEXT_NAME + 1)];
  return characters.length > LONGEST_TEXT_NAME
    ? `${characters.slice(0, LONGEST_TEXT_NAME - 1).join('')}…`
    : text;
}

function strictnessAdvice(sign: '<' | '>'): string {
  const margin = sign === '<' ? '-eye(n)' : 'eye(n)';
  return (
    `a solver cannot keep an inequality strict; write ${sign}= or ${sign}${sign}. For a definite matrix write ` +
    `P ${sign}${sign} ${margin}: if the inequalities are homogeneous in P, as Lyapunov's are, any strict solution ` +
    'scales to one with that margin, whereas a tiny margin is lost in the rounding of the other terms'
  );
}
