import { postOrder } from '../post-order.js';
import type { FunctionName } from '../scalar-functions.js';
import type { Evaluator } from '../tape/evaluator.js';
import { DOT, FIRST_FUNCTION, FIRST_VARIABLE, FUNCTION_NAMES, type Tape } from '../tape/tape.js';

/** factor·a·b, of which a and b may be constants. */
export type Product = readonly [factor: number, a: number, b: number];

/** Reads a tape's steps as formulas, with the parameters at the evaluator's values. */
export class TapeReader {
  readonly tape: Tape;
  readonly values: Float64Array;

  constructor(readonly evaluator: Evaluator) {
    this.tape = evaluator.plan.tape;
    this.values = evaluator.values;
  }

  isConstant(slot: number): boolean {
    return this.tape.degrees[slot] === 0;
  }

  variable(index: number): number {
    return this.values[FIRST_VARIABLE + index];
  }

  functionAt(slot: number): FunctionName | undefined {
    const step = this.tape.steps[slot];
    return step >= FIRST_FUNCTION ? FUNCTION_NAMES[step - FIRST_FUNCTION] : undefined;
  }

  /** Of a scalar function. */
  arguments(slot: number): [number, number] {
    const { starts, left, right } = this.tape;
    return [left[starts[slot]], right[starts[slot]]];
  }

  /** The square matrix of a matrix step, and how many eigenvalues it adds if it does. */
  matrix(slot: number): { order: number; slots: Int32Array; count: number } {
    const { starts, left, right, constants } = this.tape;
    const first = starts[slot];
    const order = constants[right[first]];
    return { order, slots: left.subarray(first, first + order * order), count: constants[right[first + 1]] };
  }

  /** A slot as a constant multiple of another. */
  unscaled(slot: number): [factor: number, base: number] {
    const { steps, starts } = this.tape;
    let [factor, base] = [1, slot];
    while (!this.isConstant(base) && steps[base] === DOT && starts[base + 1] === starts[base] + 1) {
      const [a, b] = this.arguments(base);
      if (!this.isConstant(a) && !this.isConstant(b)) break;
      factor *= this.values[this.isConstant(a) ? a : b];
      base = this.isConstant(a) ? b : a;
    }
    return [factor, base];
  }

  /** The terms of a dot. A constant comes first, and two varying slots are stripped of constant factors. */
  products(slot: number): Product[] {
    const { starts, left, right, degrees } = this.tape;
    const products: Product[] = [];
    for (let t = starts[slot]; t < starts[slot + 1]; t++) {
      const [a, b] = degrees[left[t]] <= degrees[right[t]] ? [left[t], right[t]] : [right[t], left[t]];
      if (degrees[a] === 0) {
        products.push([1, a, b]);
      } else {
        const [[p, u], [q, v]] = [this.unscaled(a), this.unscaled(b)];
        products.push([p * q, u, v]);
      }
    }
    return products;
  }

  /** The same sum, with each constant multiple of a nonlinear dot multiplied out. */
  expanded(terms: readonly Product[]): Product[] {
    const { steps, degrees } = this.tape;
    const isSum = ([, a, b]: Product): boolean => degrees[a] === 0 && degrees[b] > 1 && steps[b] === DOT;
    const sumsIn = (list: readonly Product[]): number[] => list.filter(isSum).map(([, , b]) => b);
    const weights = new Map<number, number>();
    const result: Product[] = [];
    const add = (list: readonly Product[], weight: number): void => {
      for (const term of list) {
        const [factor, a, b] = term;
        if (isSum(term)) weights.set(b, (weights.get(b) ?? 0) + weight * factor * this.values[a]);
        else result.push([weight * factor, a, b]);
      }
    };
    add(terms, 1);
    for (const sum of postOrder(sumsIn(terms), (slot) => sumsIn(this.products(slot))).reverse())
      add(this.products(sum), weights.get(sum) as number);
    return result;
  }

  /** Calls `visit` with each partial derivative where the evaluator last differentiated. */
  forEachSlope(slot: number, visit: (variable: number, slope: number) => void): void {
    const { starts, variables } = this.evaluator.plan.sparsity;
    for (let p = starts[slot]; p < starts[slot + 1]; p++) visit(variables[p], this.evaluator.gradients[p]);
  }
}
