// Finds the square roots that are Euclidean norms of vectors that can be zero.
import { DOT, FIRST_VARIABLE } from '../tape/tape.js';
import { quadraticRoot } from './quadratic.js';
import type { TapeReader } from './reader.js';

/** A sum of multiples of slots. */
export type Combination = readonly (readonly [factor: number, slot: number])[];

const known = new WeakMap<TapeReader, Map<number, readonly Combination[]>>();

/** The entries of the vector whose norm a slot is. The evaluator stays at its point. */
export function normedVector(reader: TapeReader, slot: number): readonly Combination[] | undefined {
  if (!known.has(reader)) known.set(reader, findNorms(reader));
  return known.get(reader)?.get(slot);
}

function findNorms(reader: TapeReader): Map<number, readonly Combination[]> {
  const { evaluator, tape, values } = reader;
  const norms = new Map<number, readonly Combination[]>();
  const forms: [root: number, square: number][] = [];
  for (const slot of evaluator.plan.nonlinear) {
    const [square, exponent] = reader.arguments(slot);
    const name = reader.functionAt(slot);
    const isRoot =
      name === 'power' ? reader.isConstant(exponent) && values[exponent] === 0.5 : name === 'sqrt';
    if (!isRoot || tape.steps[square] !== DOT) continue;
    const terms = reader.expanded(reader.products(square));
    if (terms.every(([factor, a, b]) => a === b && factor >= 0 && !reader.isConstant(a)))
      norms.set(
        slot,
        terms.map(([factor, a]) => [[Math.sqrt(factor), a]]),
      );
    else if (tape.degrees[square] === 2) forms.push([slot, square]);
  }
  if (forms.length === 0) return norms;
  const x = values.slice(FIRST_VARIABLE, FIRST_VARIABLE + tape.variableCount);
  evaluator.differentiateAt(new Float64Array(x.length));
  for (const [slot, square] of forms) {
    const rows = quadraticRoot(reader, reader.products(square));
    if (rows) norms.set(slot, rows);
  }
  evaluator.differentiateAt(x);
  return norms;
}
