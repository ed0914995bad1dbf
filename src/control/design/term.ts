import { addMatrix } from '../../linalg/blocks.js';
import { identity, rowOf, scaledMatrix, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { addScaled } from '../../linalg/vector.js';

/** A smooth function at one point. Its variables are the gain's entries, or the design's variables, and then one more. */
export interface Term {
  readonly value: number;
  gradient(): Float64Array;
  hessian(): DenseMatrix;
}

/** The same for a function whose value is a symmetric matrix. */
export interface MatrixTerm {
  readonly value: DenseMatrix;
  /** One row for each variable but the last, which holds the entries of that derivative. */
  derivatives(): DenseMatrix;
  /** Of the inner product with the multiplier. */
  hessian(multiplier: DenseMatrix): DenseMatrix;
}

export function once<Value>(compute: () => Value): () => Value {
  let known: Value | undefined;
  return () => (known ??= compute());
}

export function weightedSum(terms: readonly Term[], weights: readonly number[] = terms.map(() => 1)): Term {
  const gradient = once(() => {
    const parts = terms.map((term) => term.gradient());
    return parts.reduce(
      (sum, part, k) => addScaled(sum, weights[k], part),
      new Float64Array(parts[0].length),
    );
  });
  return {
    value: terms.reduce((sum, { value }, k) => sum + weights[k] * value, 0),
    gradient,
    hessian: () =>
      terms.reduce((sum, term, k) => addMatrix(sum, term.hessian(), weights[k]), zeros(gradient().length)),
  };
}

export function logarithm(term: Term): Term {
  const gradient = once(() => term.gradient().map((slope) => slope / term.value));
  const hessian = (): DenseMatrix => {
    const slopes = gradient();
    const result = scaledMatrix(1 / term.value, term.hessian());
    slopes.forEach((slope, i) => addScaled(rowOf(result, i), -slope, slopes));
    return result;
  };
  return { value: Math.log(term.value), gradient, hessian };
}

/** The variable that follows `entryCount` entries of the gain. */
export function lastVariable(value: number, entryCount: number): Term {
  const gradient = new Float64Array(entryCount + 1).fill(1, entryCount);
  return { value, gradient: () => gradient, hessian: () => zeros(entryCount + 1) };
}

export function constantTerm(value: number, entryCount: number): Term {
  return { value, gradient: () => new Float64Array(entryCount + 1), hessian: () => zeros(entryCount + 1) };
}

export function asMatrix(term: Term): MatrixTerm {
  return {
    value: identity(1, term.value),
    derivatives: () => {
      const data = term.gradient().subarray(0, -1);
      return { rows: data.length, columns: 1, data };
    },
    hessian: (multiplier) => scaledMatrix(multiplier.data[0], term.hessian()),
  };
}
