import { LIMITS } from '../../base/limits.js';
import { OuterProductSum, type SparseVectors } from '../../linalg/outer-product-sum.js';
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
  const coefficients = (slot: number): SparseVectors => {
    const [indices, values]: number[][] = [[], []];
    const add = (variable: number, value: number): void => {
      if (value === 0) return;
      if (!places.has(variable)) places.set(variable, places.size);
      indices.push(places.get(variable) as number);
      values.push(value);
    };
    reader.forEachSlope(slot, add);
    if (asSquares) add(CONSTANT_TERM, reader.values[slot]);
    return { indices: Int32Array.from(indices), values: Float64Array.from(values) };
  };
  const products = reader
    .expanded(terms)
    .filter(([, a]) => asSquares || !reader.isConstant(a))
    .map(([factor, a, b]) => ({ factor, left: coefficients(a), right: coefficients(b) }));
  const isHuge = products.some(
    ({ left, right }) => left.values.length * right.values.length > LIMITS.matrixEntries,
  );
  if (isHuge) return 0;
  const isConvexTimes = (sign: number): boolean => {
    const form = new OuterProductSum(places.size);
    for (const { factor, left, right } of products)
      form.add(left, 0, left.values.length, right, 0, right.values.length, sign * factor);
    return isConvexForm(form.take());
  };
  return [1, -1].find(isConvexTimes) ?? 0;
}
