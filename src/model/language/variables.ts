import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { PARTS, UNDECLARED, type Report, type Structure } from '../definition.js';
import { subtract } from '../graph/algebra.js';
import { diag, reshape, transpose } from '../graph/arrange.js';
import { complex, imaginaryPart, realPart } from '../graph/complex.js';
import {
  describeShape,
  isScalar,
  isVector,
  sameShape,
  sizeOf,
  type Node,
  type Shape,
} from '../graph/node.js';
import { sizeFrom } from './builtins.js';
import { at, type Lexer } from './lexer.js';
import { memberName } from './scope.js';
import type { Reading } from './statements.js';

type Setting = keyof typeof UNDECLARED;

const SETTINGS = new Map<string, readonly [Setting, string]>([
  ['=', ['start', 'start']],
  ['>=', ['lower', 'lower bound']],
  ['<=', ['upper', 'upper bound']],
]);

const FORMS = ['scalar', 'vector', 'matrix'] as const;

// A member of a family takes about as much memory as this many matrix entries.
const MEMBER_ENTRIES = 50;

/** `variable NAME{COUNT}(ROWS, COLUMNS) STRUCTURE = START, >= LOWER, <= UPPER`, of which only the name is needed. */
export function readVariable(reading: Reading): void {
  const { lexer, formulas, scope, definition } = reading;
  if (lexer.peek().kind !== 'name') lexer.expected('the name of the variable');
  const token = lexer.next();
  const { text: name, line, column } = token;
  const count = lexer.peek().text === '{' ? formulas.braced() : undefined;
  const sizes = lexer.peek().text === '(' ? formulas.argumentList() : [];
  if (sizes.length > 2) throw new InputError(`a variable has 1 or 2 sizes, not ${sizes.length}`, token);
  const [rows = 1, columns = 1] = at(token, () => sizes.map(sizeFrom));
  const shape = { rows, columns };
  const { word, structures } = readStructures(lexer);
  if (word && rows !== columns)
    throw new InputError(`a ${word} variable must be square, as in ${name}(${rows}, ${rows})`, token);
  const settings = readSettings(reading, name, shape, structures);
  const declaration = { form: FORMS[sizes.length], shape, position: { line, column } };
  const declare = (full: string, report: Report): Node => {
    const [re, im] = structures.map((structure, k) => {
      const part = structures.length > 1 ? PARTS[k] : undefined;
      const start = settings.start && [realPart, imaginaryPart][k](settings.start);
      return definition.addVariable({
        ...declaration,
        ...UNDECLARED,
        ...settings,
        ...(start && { start }),
        name: part ? `${full}.${part}` : full,
        structure,
        report: { ...report, part },
      });
    });
    if (!im) return re;
    const node = complex(re, word === 'hermitian' ? subtract(im, transpose(im)) : im);
    definition.define(full, node);
    return node;
  };
  const { indices } = scope;
  at(token, () => {
    if (indices.length === 0 || scope.find(name)) scope.requireNew(name);
    if (!count) {
      const key = memberName(name, indices);
      return scope.define(name, declare(key, { key }));
    }
    if (indices.length > 0) throw new InputError('declare a family before the loop');
    const size = sizeFrom(count);
    checkLimit('variables', size, 'the size of the family');
    for (let member = 0; member < size; member++) {
      definition.account(MEMBER_ENTRIES + sizeOf(shape), token);
      declare(memberName(name, [member + 1]), { key: name, member });
    }
  });
}

/** The structure of the real part, and of the imaginary one if the variable is complex. */
function readStructures(lexer: Lexer): { word?: string; structures: Structure[] } {
  let isComplex = lexer.accept('complex');
  const word = (lexer.accept('symmetric') ?? lexer.accept('diagonal') ?? lexer.accept('hermitian'))?.text;
  isComplex ??= lexer.accept('complex');
  if (word === 'hermitian') return { word, structures: ['symmetric', 'skew'] };
  const structure = (word ?? 'full') as Structure;
  return { word, structures: isComplex ? [structure, structure] : [structure] };
}

function readSettings(
  { lexer, formulas }: Reading,
  name: string,
  shape: Shape,
  structures: readonly Structure[],
): Partial<Record<Setting, Node>> {
  const settings: Partial<Record<Setting, Node>> = {};
  for (;;) {
    if (lexer.peek().text === ',' && SETTINGS.has(lexer.peek(1).text)) lexer.next();
    const token = lexer.peek();
    const [setting, words] = SETTINGS.get(token.text) ?? [];
    if (!setting) break;
    if (settings[setting]) throw new InputError(`${name} already has its ${words}`, token);
    lexer.next();
    lexer.skipNewlines();
    const what = `the ${words} of ${name}`;
    const node = formulas.formula();
    if (structures.length > 1 && setting !== 'start') {
      const hint = `write a constraint on real(${name}), imag(${name}) or abs(${name})`;
      throw new InputError(`a complex variable has no bounds; ${hint}`, token);
    }
    const value = structures.length > 1 ? node : formulas.real(node, what, token);
    settings[setting] = at(token, () => fitted(value, shape, structures[0], what));
  }
  const next = lexer.peek();
  if (['<', '>', '<<', '>>', 'semidefinite', 'psd', 'PSD', 'nonnegative'].includes(next.text)) {
    const hint = `a matrix inequality such as ${name} >> 0 is a constraint, on a line of its own`;
    throw new InputError(`bounds are written >= and <=; ${hint}`, next);
  }
  if (next.kind === 'name' || (next.text === ',' && lexer.peek(1).kind === 'name'))
    lexer.expected(
      '"symmetric", "diagonal", "complex", "hermitian", a start or a bound (each variable has a statement of its own)',
    );
  return settings;
}

/** A row does for a column, and a vector for a diagonal. */
function fitted(node: Node, shape: Shape, structure: Structure, what: string): Node {
  if (node.hasVariables)
    throw new InputError(`${what} cannot depend on a variable; write that as a constraint`);
  if (isScalar(node) || sameShape(node, shape)) return node;
  if (isVector(node) && isVector(shape) && sizeOf(node) === sizeOf(shape)) return reshape(node, shape);
  if (isVector(node) && structure === 'diagonal' && sizeOf(node) === shape.rows) return diag(node);
  throw new InputError(`${what} must be a scalar or ${describeShape(shape)}, not ${describeShape(node)}`);
}
