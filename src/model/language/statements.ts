import { InputError } from '../../base/errors.js';
import type { Definition } from '../definition.js';
import { partsOf } from '../graph/complex.js';
import { requireFinite } from '../graph/create.js';
import { describeShape, isScalar, numberOf } from '../graph/node.js';
import { postOrder } from '../post-order.js';
import { readConstraint } from './constraints.js';
import { FormulaReader } from './formulas.js';
import { at, Lexer, type Token } from './lexer.js';
import { endsLoop, endsStatement, readLoop } from './loops.js';
import { memberName, Scope } from './scope.js';
import { isSource, PLACEHOLDER, type Source } from './source.js';
import { readVariable } from './variables.js';

/** What a statement is read from and added to. */
export interface Reading {
  readonly lexer: Lexer;
  readonly formulas: FormulaReader;
  readonly scope: Scope;
  readonly definition: Definition;
}

const STATEMENTS = new Map<string, (reading: Reading, keyword: Token) => void>([
  ['variable', readVariable],
  ['parameter', readParameter],
  ['minimize', readObjective],
  ['minimise', readObjective],
  ['maximize', readObjective],
  ['maximise', readObjective],
]);

export function readStatements(source: Source, definition: Definition): void {
  const lexer = new Lexer(source);
  const scope = new Scope(definition);
  const formulas = new FormulaReader(lexer, definition, scope, (piece) =>
    readPiece(piece, definition, scope),
  );
  readBody({ lexer, formulas, scope, definition });
  if (endsLoop(lexer)) throw new InputError('this "end" has no "for"', lexer.peek());
}

/** Up to the end of the text or of a loop. */
function readBody(reading: Reading): void {
  const { lexer } = reading;
  for (;;) {
    while (lexer.accept('\n') ?? lexer.accept(';'));
    if (lexer.peek().kind === 'end' || endsLoop(lexer)) return;
    if (lexer.peek().text === 'subject' && lexer.peek(1).text === 'to') {
      for (const word of ['subject', 'to', ':']) lexer.accept(word);
      continue;
    }
    readStatement(reading);
    if (!endsStatement(lexer.peek())) lexer.expected('the end of the statement');
  }
}

function readStatement(reading: Reading): void {
  const { lexer, formulas, scope } = reading;
  const first = lexer.peek();
  const read = STATEMENTS.get(first.text);
  if (read) return read(reading, lexer.next());
  if (lexer.isAtLoop()) return readLoop(reading, () => readBody(reading));
  if (first.kind === 'name' && lexer.peek(1).text === '{') return readMemberOrConstraint(reading);
  if (first.kind !== 'name' || lexer.peek(1).text !== '=') return readConstraint(reading);
  if (scope.isTaken(first.text)) refuseToRedefine(first.text, first, scope);
  lexer.next();
  lexer.next();
  lexer.skipNewlines();
  scope.define(first.text, formulas.formula());
}

/** `A{k} = …` gives a family its next member, which outlasts the pass of a loop. */
function readMemberOrConstraint(reading: Reading): void {
  const { lexer, formulas, scope, definition } = reading;
  const first = lexer.next();
  const isDefinition = lexer.tokenAfterBrackets(lexer.peek()).text === '=';
  if (!isDefinition) {
    lexer.rewindTo(first);
    return readConstraint(reading);
  }
  const index = numberOf(formulas.braced()) ?? NaN;
  const name = memberName(first.text, [index]);
  if (scope.find(first.text)) refuseToRedefine(first.text, first, scope);
  if (scope.member(first.text, index)) refuseToRedefine(name, first, scope);
  if (index !== 1 && !scope.member(first.text, index - 1)) {
    const next = memberName(first.text, [scope.familySize(first.text) + 1]);
    throw new InputError(`members are defined in order, and the next is ${next}`, first);
  }
  lexer.next();
  lexer.skipNewlines();
  definition.define(name, formulas.formula());
}

function refuseToRedefine(name: string, token: Token, { indices }: Scope): never {
  const inLoop = indices.length > 0 ? ', and a total as sum(… for k = 1:N)' : '';
  throw new InputError(
    `${name} is already defined; an equality constraint is written with ==${inLoop}`,
    token,
  );
}

function readParameter({ lexer, formulas, scope, definition }: Reading, keyword: Token): void {
  if (scope.indices.length > 0) throw new InputError('declare a parameter before the loop', keyword);
  if (lexer.peek().kind !== 'name') lexer.expected('the name of the parameter');
  const name = lexer.next();
  lexer.expect('=', ` and the value of ${name.text}`);
  lexer.skipNewlines();
  const parts = partsOf(formulas.formula());
  if (!parts.every((part) => part.kind === 'constant')) {
    const hint = `to derive it from others, write "${name.text} = …" without "parameter"`;
    throw new InputError(`the value of a parameter must be constant; ${hint}`, name);
  }
  at(name, () => {
    scope.requireNew(name.text);
    definition.addParameter(name.text, parts);
  });
}

function readObjective({ lexer, formulas, definition }: Reading, keyword: Token): void {
  if (definition.objective) throw new InputError('the model already has an objective', keyword);
  lexer.accept(':');
  lexer.skipNewlines();
  const node = formulas.real(formulas.formula(), 'the objective', keyword);
  if (!isScalar(node))
    throw new InputError(`the objective must be a scalar, not a ${describeShape(node)} matrix`, keyword);
  at(keyword, () => requireFinite(node));
  definition.objective = { node, maximize: keyword.text.startsWith('max') };
}

/** Reads an interpolated expression, the innermost ones first, so that a long chain of them costs no stack. */
function readPiece(outermost: Source, definition: Definition, scope: Scope): void {
  const unread = (pieces: readonly Source[]): Source[] => pieces.filter((piece) => !scope.piece(piece));
  for (const piece of postOrder(unread([outermost]), ({ values }) =>
    unread([...values.values()].filter(isSource)),
  )) {
    const lexer = new Lexer(piece);
    try {
      scope.addPiece(piece, new FormulaReader(lexer, definition, scope).looseFormula());
      if (lexer.peek().kind !== 'end') lexer.expected('the end of the expression');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const text = piece.text.trim().slice(0, 60).replaceAll(PLACEHOLDER, '${…}').replace(/\s+/g, ' ');
      throw new InputError(`in expression\`${text}\`, ${error.message}`);
    }
  }
}
