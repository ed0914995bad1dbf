import { InputError } from '../../base/errors.js';
import { isUnary } from '../../model/scalar-functions.js';
import type { Recording, Term } from '../../model/tape/recording.js';

type Unary = (recording: Recording, a: Term) => Term;

const DEGREE = Math.PI / 180;
const RECIPROCALS = new Map(Object.entries({ sec: 'cos', csc: 'sin', cot: 'tan' }));

const reciprocal: Unary = (r, a) => r.apply('divide', r.constant(1), a);

const OTHER_UNARY = new Map<string, Unary>([
  ['inv', reciprocal],
  ['abs2', (r, a) => r.times(a, a)],
  ['exp2', (r, a) => r.apply('power', r.constant(2), a)],
  ['deg2rad', (r, a) => r.scale(DEGREE, a)],
  ['rad2deg', (r, a) => r.scale(1 / DEGREE, a)],
]);

const BINARY = new Map(Object.entries({ '/': 'divide', '^': 'power', atan: 'atan2' } as const));

/** An operator of MathOptFormat's expression graphs, applied to scalars. */
export function applyOperator(recording: Recording, name: string, args: readonly Term[]): Term {
  if (args.length === 0) throw new InputError(`the operator "${name}" has no arguments`);
  if (name === '+' || name === '-') {
    for (let k = 0; k < args.length; k++)
      recording.add(args[k], name === '+' || (k === 0 && args.length > 1) ? 1 : -1);
    return recording.endSum();
  }
  if (name === '*') return args.reduce((a, b) => recording.times(a, b));
  if (name === 'min' || name === 'max') return args.reduce((a, b) => recording.apply(name, a, b));
  const binary = BINARY.get(name);
  if (binary && args.length === 2) return recording.apply(binary, args[0], args[1]);
  const unary = unaryOperator(name);
  if (unary && args.length === 1) return unary(recording, args[0]);
  if (unary ?? binary) throw new InputError(`the operator "${name}" cannot take ${args.length} arguments`);
  throw new InputError(`the operator ${JSON.stringify(name.slice(0, 40))} is not supported`);
}

function unaryOperator(name: string): Unary | undefined {
  if (isUnary(name)) return (r, a) => r.apply(name, a);
  // Julia's family: sec, secd, sech, asec, asecd, asech and their like.
  const [, arc, stem, ending] = /^(a?)(sin|cos|tan|sec|csc|cot)([dh]?)$/.exec(name) ?? [];
  if (!stem) return OTHER_UNARY.get(name);
  if (ending === 'd') {
    const inRadians = unaryOperator(arc + stem) as Unary;
    return arc ? (r, a) => r.scale(1 / DEGREE, inRadians(r, a)) : (r, a) => inRadians(r, r.scale(DEGREE, a));
  }
  const plain = unaryOperator(arc + RECIPROCALS.get(stem) + ending) as Unary;
  return arc ? (r, a) => plain(r, reciprocal(r, a)) : (r, a) => reciprocal(r, plain(r, a));
}
