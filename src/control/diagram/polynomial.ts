// Polynomials and their quotients, with coefficients that may depend on the parameters.
import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import type { Complex } from '../../linalg/complex.js';
import { zeros } from '../../linalg/dense.js';
import { eigenvalues } from '../../linalg/schur.js';
import { add, divide, times } from '../../model/graph/algebra.js';
import { numberOf, scalar, type Node } from '../../model/graph/node.js';

/** The lowest power first. */
export type Polynomial = readonly Node[];

/** Kept in factors, so that a sum has no more poles than its terms need. Each factor has a degree of 1 or more. */
export interface Ratio {
  readonly gain: Node;
  readonly above: readonly Polynomial[];
  readonly below: readonly Polynomial[];
}

export const [ZERO, ONE] = [scalar(0), scalar(1)];
// Constants that agree to this many digits are the same but for rounding.
const SAME_DIGITS = 13;

export function sum(a: Node, b: Node): Node {
  return numberOf(a) === 0 ? b : numberOf(b) === 0 ? a : add(a, b);
}

function product(a: Node, b: Node): Node {
  if (numberOf(a) === 0 || numberOf(b) === 0) return ZERO;
  return numberOf(a) === 1 ? b : numberOf(b) === 1 ? a : times(a, b);
}

export function quotient(a: Node, b: Node): Node {
  return numberOf(b) === 1 ? a : divide(a, b);
}

export function negated(a: Node): Node {
  return product(scalar(-1), a);
}

export function degreeOf(factors: readonly Polynomial[]): number {
  return factors.reduce((degree, factor) => degree + factor.length - 1, 0);
}

export function isProper({ above, below }: Ratio): boolean {
  return degreeOf(above) <= degreeOf(below);
}

export function expanded(factors: readonly Polynomial[], gain: Node = ONE): Polynomial {
  return factors.reduce(
    (a, b) => {
      const result: Node[] = new Array(a.length + b.length - 1).fill(ZERO);
      a.forEach((x, i) => b.forEach((y, j) => (result[i + j] = sum(result[i + j], product(x, y)))));
      return result;
    },
    [gain],
  );
}

/** With the powers of the variable as factors of their own, and the rest monic if it is constant. */
export function ratioOf(polynomial: Polynomial): Ratio {
  const isUsed = (coefficient: Node): boolean => numberOf(coefficient) !== 0;
  const [first, last] = [polynomial.findIndex(isUsed), polynomial.findLastIndex(isUsed)];
  if (first < 0) return { gain: ZERO, above: [], below: [] };
  const above: Polynomial[] = new Array(first).fill([ZERO, ONE]);
  const rest = polynomial.slice(first, last + 1);
  const gain = first === last || numbersOf(rest) ? polynomial[last] : ONE;
  if (first < last) above.push(rest.map((coefficient) => quotient(coefficient, gain)));
  return { gain, above, below: [] };
}

export function multiplied(a: Ratio, b: Ratio): Ratio {
  const gain = product(a.gain, b.gain);
  if (numberOf(gain) === 0) return ratioOf([]);
  const [above, below] = [a.above.concat(b.above), a.below.concat(b.below)];
  checkLimit('plantOrder', Math.max(degreeOf(above), degreeOf(below)), 'the degree');
  return { gain, above, below };
}

/** Only denominators that the two have in common cancel. A pole never cancels against a zero, which would hide it. */
export function divided(a: Ratio, b: Ratio): Ratio {
  if (numberOf(b.gain) === 0) throw new InputError('division by zero');
  const inverse = { gain: quotient(ONE, b.gain), above: without(b.below, a.below), below: b.above };
  return multiplied({ ...a, below: without(a.below, b.below) }, inverse);
}

export function added(a: Ratio, b: Ratio): Ratio {
  const extra = without(b.below, a.below);
  const left = expanded([...a.above, ...extra], a.gain);
  const right = expanded([...b.above, ...without(a.below, b.below)], b.gain);
  const total = Array.from({ length: Math.max(left.length, right.length) }, (_, k) =>
    sum(left[k] ?? ZERO, right[k] ?? ZERO),
  );
  return multiplied(ratioOf(total), { gain: ONE, above: [], below: [...a.below, ...extra] });
}

/** Undefined if a coefficient depends on a parameter. */
export function numbersOf(polynomial: Polynomial): number[] | undefined {
  const numbers = polynomial.map(numberOf);
  return numbers.includes(undefined) ? undefined : (numbers as number[]);
}

/** Empty if a coefficient depends on a parameter. */
export function rootsOf(polynomial: Polynomial): Complex[] {
  const numbers = numbersOf(polynomial);
  if (!numbers) return [];
  const degree = numbers.length - 1;
  const companion = zeros(degree);
  for (let k = 0; k < degree; k++) {
    if (k > 0) companion.data[k * (degree + 1) - degree] = 1;
    companion.data[(degree - 1) * degree + k] = -numbers[k] / numbers[degree];
  }
  return eigenvalues(companion) ?? [];
}

function without(factors: readonly Polynomial[], others: readonly Polynomial[]): Polynomial[] {
  const rest = [...factors];
  for (const other of others) {
    const place = rest.findIndex((factor) => areSame(factor, other));
    if (place >= 0) rest.splice(place, 1);
  }
  return rest;
}

function areSame(first: readonly Node[], second: readonly Node[]): boolean {
  const labelOf = (node: Node): string =>
    numberOf(node)?.toPrecision(SAME_DIGITS) ?? JSON.stringify({ ...node, args: undefined });
  return (
    first.length === second.length &&
    first.every(
      (a, k) => a === second[k] || (labelOf(a) === labelOf(second[k]) && areSame(a.args, second[k].args)),
    )
  );
}
