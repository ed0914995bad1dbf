import { LIMITS } from '../../base/limits.js';
import { scaledMatrix, zeros } from '../../linalg/dense.js';
import { isConvexForm } from '../../problem/convexity.js';
import type { Product, TapeReader } from './reader.js';

// The constant term's place among the variables.
const CONSTANT_TERM = -1;

/**
 * 1 if a quadratic is convex, −1 if it is concave, and otherwise 0. With `asSquares` the question is whether it is
 * plus or minus a sum of squares. The evaluator must have differentiated at the origin.
 */
export function quadraticSign(reader: TapeReader, terms: readonly Product[], asSquares = false): number {
  const places = new Map<number, number>();
  const coefficients = (slot: number): [place: number, value: number][] => {
    const list: [number, number][] = [];
    const add = (variable: number, value: number): void => {
      if (value === 0) return;
      if (!places.has(variable)) places.set(variable, places.size);
      list.push([places.get(variable) as number, value]);
    };
    reader.forEachSlope(slot, add);
    if (asSquares) add(CONSTANT_TERM, reader.values[slot]);
    return list;
  };
  const products = reader
    .expanded(terms)
    .filter(([, a]) => asSquares || !reader.isConstant(a))
    .map(([factor, a, b]) => ({ factor, left: coefficients(a), right: coefficients(b) }));
  const order = places.size;
  if (order > LIMITS.blockOrder) return 0;
  const form = zeros(order);
  for (const { factor, left, right } of products) {
    for (const [i, a] of left) {
      for (const [j, b] of right) {
        form.data[i * order + j] += factor * a * b;
        form.data[j * order + i] += factor * a * b;
      }
    }
  }
  return isConvexForm(form) ? 1 : isConvexForm(scaledMatrix(-1, form)) ? -1 : 0;
}
