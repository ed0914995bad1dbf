// A loop's text is read once for each pass, since sizes and indices may depend on the counter.
import { InputError } from '../../base/errors.js';
import { isVector, scalar, type Node } from '../graph/node.js';
import { at, bracketStep, type Lexer, type Token } from './lexer.js';
import type { Reading } from './statements.js';

// What a pass counts toward the model's size, in matrix entries: by itself, and for each character read.
const PASS_ENTRIES = 25;
const CHARACTER_ENTRIES = 0.25;
const DEEPEST = 20;

export function endsStatement({ kind, text }: Token): boolean {
  return kind === 'end' || kind === 'newline' || text === ';';
}

export function endsLoop(lexer: Lexer): boolean {
  return lexer.peek().text === 'end' && endsStatement(lexer.peek(1));
}

/** `for k = VALUES`, statements and `end`. `readBody` stops before the `end`. */
export function readLoop(reading: Reading, readBody: () => void): void {
  const { lexer } = reading;
  const keyword = lexer.peek();
  const passes = repeat(reading, () => {
    if (!lexer.accept(',') && !endsStatement(lexer.peek())) lexer.expected('the end of the line');
    readBody();
    if (!endsLoop(lexer)) throw new InputError('this "for" has no "end"', keyword);
  });
  if (passes === 0) skipBody(lexer, keyword);
  lexer.next();
}

/** The terms of `(TERM for i = VALUES for j = …)`, or undefined if the brackets that follow hold no `for`. */
export function readTerms(reading: Reading, readTerm: () => Node): Node[] | undefined {
  const { lexer } = reading;
  const open = lexer.peek();
  const clauses = lexer.loopClausesInside(open);
  if (!clauses) return undefined;
  const terms: Node[] = [];
  const readClause = (depth: number): void => {
    if (depth < clauses.starts.length) {
      lexer.rewindTo(clauses.starts[depth]);
      repeat(reading, () => {
        requireNext(lexer, clauses.starts[depth + 1] ?? clauses.close);
        readClause(depth + 1);
      });
    } else {
      lexer.rewindTo(open);
      lexer.next();
      terms.push(readTerm());
      requireNext(lexer, clauses.starts[0]);
      reading.definition.account(CHARACTER_ENTRIES * (clauses.close.offset - open.offset), open);
    }
  };
  readClause(0);
  lexer.rewindTo(clauses.close);
  lexer.expect(')');
  return terms;
}

function requireNext(lexer: Lexer, token: Token): void {
  lexer.skipNewlines();
  if (lexer.peek().offset !== token.offset) lexer.expected(`"${token.text}"`);
}

/** Reads `for k = VALUES`, and then what follows once for each value. Returns their number. */
function repeat({ lexer, formulas, scope, definition }: Reading, readPass: () => void): number {
  const [keyword, counter] = [lexer.next(), lexer.next()];
  lexer.next();
  if (scope.indices.length === DEEPEST)
    throw new InputError(`loops can be nested ${DEEPEST} deep, and no more`, keyword);
  at(counter, () => scope.requireNew(counter.text));
  const values = formulas.possiblyEmpty();
  if (!values) return 0;
  if (values.kind !== 'constant' || !isVector(values))
    throw new InputError('a loop runs over a constant, real vector, such as 1:N', counter);
  definition.account(PASS_ENTRIES * values.data.length, keyword);
  const first = lexer.peek();
  for (const value of values.data) {
    lexer.rewindTo(first);
    try {
      scope.pass(counter.text, scalar(value), value, readPass);
    } catch (error) {
      if (error instanceof InputError) error.message += ` (with ${counter.text} = ${value})`;
      throw error;
    }
    definition.account(CHARACTER_ENTRIES * Math.max(0, lexer.peek().offset - first.offset), keyword);
  }
  return values.data.length;
}

function skipBody(lexer: Lexer, keyword: Token): void {
  for (let depth = 1, brackets = 0; ;) {
    const token = lexer.next();
    if (token.kind === 'end') throw new InputError('this "for" has no "end"', keyword);
    brackets += bracketStep(token);
    if (brackets > 0 || !(endsStatement(token) || token.text === ',')) continue;
    if (lexer.isAtLoop()) depth++;
    else if (endsLoop(lexer) && --depth === 0) return;
  }
}
