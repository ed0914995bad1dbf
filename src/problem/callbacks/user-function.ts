import { newDoubles } from '../../../bindings/arrays.js';
import type { Budget } from '../../base/budget.js';
import { InputError } from '../../base/errors.js';
import { checkFields, ofType, POSITIVE } from '../../base/fields.js';
import { checkLimit } from '../../base/limits.js';
import { describeValue, isList, readRows } from '../../base/matrix-input.js';
import { type DenseMatrix, fromRows, toRows, zeros } from '../../linalg/dense.js';
import { dot, normInf, scaled } from '../../linalg/vector.js';
import type { BlockConstraint } from '../problem.js';
import { Differences } from './differences.js';
import { hessianFromGradient, hessianFromValues } from './second-differences.js';
import type { ConstraintPriority, MatrixFunction, ScalarFunction } from './types.js';

// Two ways of computing one entry may differ by rounding: by this share of the largest entry.
const ASYMMETRY = 1e-9;

// Off center, so that an odd function does not pass for an affine one.
const SAMPLE_SHARE = 0.382;
const AFFINE_ERROR = 1e-13;

const FUNCTION_FIELDS = {
  variables: { expected: 'a list of indices of x', accepts: isList },
  value: ofType('function'),
  gradient: ofType('function'),
  hessian: ofType('function'),
  affine: ofType('boolean'),
  name: ofType('string'),
};
const CONSTRAINT_FIELDS = { ...FUNCTION_FIELDS, weight: POSITIVE, hard: ofType('boolean') };

/** What the functions of a problem share. */
export interface AllVariables {
  readonly variables: Int32Array;
  readonly start: Float64Array;
  readonly differences: Differences;
}

type Definition = (ScalarFunction | MatrixFunction) & ConstraintPriority;

/**
 * One of the user's functions, with everything that it returns checked. A scalar counts as a matrix of order 1.
 * Points and derivatives are in the function's own variables.
 */
export class UserFunction implements BlockConstraint {
  readonly name: string;
  readonly weight: number;
  readonly hard: boolean;
  /** By the user's promise, or by `sampleAffinity`. */
  affine: boolean;
  readonly order: number = 1;
  /** Their places in the problem's x. */
  readonly variables: Int32Array;
  readonly differences: Differences;
  private readonly definition: Definition;
  private readonly place: string;
  // An entry that is a difference of large terms keeps their rounding error as it goes to zero.
  private largestEntry = 0;
  /** For each variable, whether its effect needs a longer step than usual. */
  private faint?: boolean[];
  private affinePartials?: Float64Array[];

  constructor(
    input: unknown,
    slot: string,
    private readonly kind: 'objective' | 'scalar' | 'matrix',
    private readonly whole: AllVariables,
    private readonly budget: Budget,
  ) {
    const definition = (typeof input === 'function' ? { value: input } : input) as
      Definition | null | undefined;
    if (typeof definition?.value !== 'function') {
      throw new InputError(
        `${slot} must be a function, or an object with a function as its value, not ${describeValue(input)}`,
      );
    }
    checkFields(definition, kind === 'objective' ? FUNCTION_FIELDS : CONSTRAINT_FIELDS, slot);
    this.definition = definition;
    this.name = definition.name ?? slot;
    this.place = definition.name === undefined ? slot : `${slot} (${JSON.stringify(definition.name)})`;
    this.weight = definition.weight ?? 1;
    this.hard = definition.hard ?? false;
    this.affine = definition.affine ?? false;
    this.variables = definition.variables ? this.readVariables(definition.variables) : whole.variables;
    const { lower, upper } = whole.differences;
    this.differences = definition.variables
      ? new Differences(this.own(lower), this.own(upper))
      : whole.differences;
    if (kind === 'matrix')
      this.order = readRows(
        definition.value(plain(this.own(whole.start))),
        `the value of ${this.place}`,
      ).length;
    checkLimit('blockOrder', this.order, `the order of ${this.place}`);
  }

  get hasGradient(): boolean {
    return this.definition.gradient !== undefined;
  }

  get hasHessian(): boolean {
    return this.affine || this.definition.hessian !== undefined;
  }

  /** The function's own entries of a list that has one for each of the problem's variables. */
  own(list: Float64Array): Float64Array {
    const { variables } = this;
    if (variables === this.whole.variables) return list;
    const entries = newDoubles(variables.length);
    for (let k = 0; k < entries.length; k++) entries[k] = list[variables[k]];
    return entries;
  }

  readonly value = (x: Float64Array): Float64Array => {
    const value: unknown = this.definition.value(plain(x));
    if (this.kind === 'matrix') return this.readSymmetric(value, this.order, 'value').data;
    if (typeof value !== 'number')
      throw new InputError(`${this.place} must return a number, not ${describeValue(value)}`);
    return new Float64Array(1).fill(value);
  };

  /** Marks the function as affine if it is so along some segments from `start`, and tells whether it did. */
  sampleAffinity(start: Float64Array, ends: readonly Float64Array[]): boolean {
    if (this.affine) return false;
    const first = this.value(start);
    this.affine = ends.every((end) => {
      const last = this.value(end);
      const between = this.value(start.map((value, i) => value + SAMPLE_SHARE * (end[i] - value)));
      const allowed = AFFINE_ERROR * Math.max(normInf(first), normInf(last));
      return between.every(
        (value, k) => Math.abs(first[k] + SAMPLE_SHARE * (last[k] - first[k]) - value) <= allowed,
      );
    });
    return this.affine;
  }

  /** The partial derivative for each variable. */
  partials(x: Float64Array): Float64Array[] {
    if (!this.definition.gradient && !this.definition.affine) return this.estimatedPartials(x);
    if (!this.definition.gradient) {
      const center = this.value(x);
      return (this.affinePartials ??= Array.from(x, (_, i) =>
        this.differences.affinePartial(this.value, x, center, i),
      ));
    }
    const gradient: unknown = this.definition.gradient(plain(x));
    if (!isList(gradient) || gradient.length !== x.length) {
      throw new InputError(
        `the gradient of ${this.place} must have one entry for each of the ${x.length} variables, but is ${describeValue(gradient)}`,
      );
    }
    return Array.from(gradient, (entry, i) => {
      if (this.kind === 'matrix') {
        return (entry === null ? zeros(this.order) : this.readSymmetric(entry, this.order, `gradient[${i}]`))
          .data;
      }
      if (typeof entry === 'number') return Float64Array.of(entry);
      throw new InputError(`gradient[${i}] of ${this.place} must be a number, not ${describeValue(entry)}`);
    });
  }

  estimatedPartials(x: Float64Array): Float64Array[] {
    const { differences, value } = this;
    const center = value(x);
    this.faint ??= Array.from(x, (_, i) => differences.isFaint(value, x, center, i));
    return this.faint.map((isFaint, i) => differences.partial(value, x, center, i, isFaint));
  }

  /** Of ⟨multiplier, value⟩. Nothing stands for zero. */
  hessian(x: Float64Array, multiplier: Float64Array): Float64Array | undefined {
    if (this.affine || normInf(multiplier) === 0) return undefined;
    return this.definition.hessian ? this.givenHessian(x, multiplier) : this.estimatedHessian(x, multiplier);
  }

  estimatedHessian(x: Float64Array, multiplier: Float64Array): Float64Array {
    if (!this.hasGradient)
      return hessianFromValues(this.differences, (at) => dot(multiplier, this.value(at)), x, this.budget);
    const gradient = (at: Float64Array): Float64Array =>
      Float64Array.from(this.partials(at), (partial) => dot(multiplier, partial));
    return hessianFromGradient(this.differences, gradient, x, this.budget);
  }

  private readVariables(given: ArrayLike<number>): Int32Array {
    const count = this.whole.start.length;
    const seen = new Set<number>();
    return Int32Array.from(given, (index, k) => {
      const place = `variables[${k}] of ${this.place}`;
      if (!Number.isInteger(index) || index < 0 || index >= count)
        throw new InputError(
          `${place} must be a whole number from 0 to ${count - 1}, not ${describeValue(index)}`,
        );
      if (seen.has(index)) throw new InputError(`${place} repeats the index ${index}`);
      seen.add(index);
      return index;
    });
  }

  private givenHessian(x: Float64Array, multiplier: Float64Array): Float64Array {
    const given = this.definition.hessian?.(
      plain(x),
      toRows({ rows: this.order, columns: this.order, data: multiplier }),
    );
    const { data } = this.readSymmetric(given, x.length, 'hessian');
    return this.kind === 'matrix' ? data : scaled(multiplier[0], data);
  }

  private readSymmetric(input: unknown, order: number, part: string): DenseMatrix {
    const place = `the ${part} of ${this.place}`;
    const matrix = fromRows(readRows(input, place));
    const { rows, columns, data } = matrix;
    if (rows !== order || columns !== order)
      throw new InputError(`${place} must be ${order}×${order}, but is ${rows}×${columns}`);
    const largest = normInf(data);
    if (part === 'value' && largest < Infinity) this.largestEntry = Math.max(this.largestEntry, largest);
    const allowed = ASYMMETRY * Math.max(largest, part === 'value' ? this.largestEntry : 0);
    for (let i = 0; i < order; i++) {
      for (let j = 0; j < i; j++) {
        const [below, above] = [data[i * order + j], data[j * order + i]];
        if (Math.abs(below - above) > allowed) {
          throw new InputError(
            `${place} is not symmetric: entry (${j + 1}, ${i + 1}) is ${above}, but entry (${i + 1}, ${j + 1}) is ${below}`,
          );
        }
        data[i * order + j] = data[j * order + i] = (below + above) / 2;
      }
    }
    return matrix;
  }
}

/** A fresh array for each call, which the function may keep or change. */
function plain(x: Float64Array): number[] {
  const list: number[] = [];
  for (let i = 0; i < x.length; i++) list.push(x[i]);
  return list;
}
