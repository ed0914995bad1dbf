// Quadratic forms on a tape. The evaluator must have differentiated at the origin.
import { LIMITS } from '../../base/limits.js';
import { cholesky } from '../../linalg/cholesky.js';
import { OuterProductSum, type SparseVectors } from '../../linalg/outer-product-sum.js';
import { type Symmetric, toDense } from '../../linalg/symmetric.js';
import { isConvexForm, isSemidefinite } from '../../problem/convexity.js';
import { FIRST_VARIABLE } from '../tape/tape.js';
import type { Product, TapeReader } from './reader.js';

// The constant term's place among the variables.
const CONSTANT_TERM = -1;
// A factor is dense, so a larger one costs more than the smooth form.
const LARGEST_FACTOR = 1000;
// With less of a margin, relative to the diagonal, rounding could make the form negative.
const DEFINITE = 1e-12;

/** 1 if a quadratic is convex, −1 if it is concave, and otherwise 0. With `asSquares`: if ± a sum of squares. */
export function quadraticSign(reader: TapeReader, terms: readonly Product[], asSquares = false): number {
  const form = formOf(reader, terms, asSquares);
  return (form && [1, -1].find((sign) => isConvexForm(form.matrix(sign)))) ?? 0;
}

/** For xᵀQx with a positive definite Q = LLᵀ, the entries of Lᵀx. */
export function quadraticRoot(
  reader: TapeReader,
  terms: readonly Product[],
): [factor: number, slot: number][][] | undefined {
  const form = formOf(reader, terms, true);
  if (!form) return undefined;
  const { variables } = form;
  const order = variables.length;
  if (order === 0 || order > LARGEST_FACTOR || variables.includes(CONSTANT_TERM)) return undefined;
  const matrix = toDense(form.matrix(1));
  const factor = isSemidefinite(matrix, -DEFINITE) ? cholesky(matrix)?.lower.data : undefined;
  return (
    factor &&
    variables.map((_, j) =>
      variables.slice(j).map((variable, i) => [factor[(i + j) * order + j], FIRST_VARIABLE + variable]),
    )
  );
}

/** The variables that occur, and a multiple of the matrix in them. Undefined if that is too large. */
function formOf(
  reader: TapeReader,
  terms: readonly Product[],
  hasConstants: boolean,
): { variables: number[]; matrix(multiple: number): Symmetric } | undefined {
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
    if (hasConstants) add(CONSTANT_TERM, reader.values[slot]);
    return { indices: Int32Array.from(indices), values: Float64Array.from(values) };
  };
  const products = reader
    .expanded(terms)
    .filter(([, a]) => hasConstants || !reader.isConstant(a))
    .map(([factor, a, b]) => ({ factor, left: coefficients(a), right: coefficients(b) }));
  if (products.some(({ left, right }) => left.values.length * right.values.length > LIMITS.matrixEntries))
    return undefined;
  return {
    variables: [...places.keys()],
    matrix(multiple) {
      const sum = new OuterProductSum(places.size);
      for (const { factor, left, right } of products)
        sum.add(left, 0, left.values.length, right, 0, right.values.length, (multiple * factor) / 2);
      return sum.take();
    },
  };
}
