import { InputError } from '../../base/errors.js';
import type { Node, Shape } from '../graph/node.js';
import { FUNCTIONS, type FunctionName } from '../scalar-functions.js';
import type { TapeBuilder } from './builder.js';
import { IntList } from './int-list.js';
import { FIRST_VARIABLE, FUNCTION_NAMES, ONE } from './tape.js';

/** A step's number in its recording, or for variable i the negative number ~i. */
export type Term = number;

// The kinds of step besides the functions, which have their places in FUNCTION_NAMES. A constant is an empty sum.
const SUM = -1;
const PRODUCT = -2;

// What a use adds to a step's count. A sum whose count is IN_SUM is merged into the one sum that uses it.
const IN_SUM = 1;
const ELSEWHERE = 2;

/**
 * Scalar functions of the variables, in flat lists. A file has hundreds of thousands of terms, and a node of the
 * graph for each would take ten times as long to make and to compile.
 */
export class Recording {
  private readonly kinds = new IntList();
  private readonly uses = new IntList();
  /** Where each step's operands end. */
  private readonly ends = new IntList();
  private readonly offsets: number[] = [];
  private readonly operands = new IntList();
  private readonly weights: number[] = [];
  private offset = 0;

  /** Adds weight·term to the sum that `endSum` finishes. No other step may come between. */
  add(term: Term, weight: number): void {
    if (this.isConstant(term)) this.offset += weight * this.offsets[term];
    else if (weight !== 0) this.push(term, weight, IN_SUM);
  }

  endSum(constant = 0): Term {
    const [first, offset] = [this.startOf(this.kinds.length), this.offset + constant];
    this.offset = 0;
    if (!Number.isFinite(offset)) throw new InputError('the result is not a finite number');
    if (offset !== 0 || this.operands.length !== first + 1) return this.step(SUM, offset);
    const term = this.operands.data[first];
    if (term >= 0 || this.weights[first] !== 1) return this.step(SUM, offset);
    this.weights.length = this.operands.length = first;
    return term;
  }

  constant(value: number): Term {
    return this.endSum(value);
  }

  /** factor·term + constant */
  scale(factor: number, term: Term, constant = 0): Term {
    this.add(term, factor);
    return this.endSum(constant);
  }

  combine(factor: number, term: Term, otherFactor: number, other: Term): Term {
    this.add(term, factor);
    return this.scale(otherFactor, other);
  }

  times(a: Term, b: Term): Term {
    if (this.isConstant(a)) return this.scale(this.offsets[a], b);
    if (this.isConstant(b)) return this.scale(this.offsets[b], a);
    return this.operation(PRODUCT, a, b);
  }

  apply(name: FunctionName, a: Term, b: Term = this.constant(0)): Term {
    if (name === 'divide' && this.isConstant(b) && this.offsets[b] === 0)
      throw new InputError('division by zero');
    if (!this.isConstant(a) || !this.isConstant(b)) return this.operation(FUNCTION_NAMES.indexOf(name), a, b);
    return this.constant(FUNCTIONS[name].value(this.offsets[a], this.offsets[b]));
  }

  isZero(term: Term): boolean {
    return this.isConstant(term) && this.offsets[term] === 0;
  }

  /** A leaf of the graph with these entries, row by row. */
  node({ rows, columns }: Shape, entries: Int32Array): Node {
    for (let k = 0; k < entries.length; k++) this.use(entries[k], ELSEWHERE);
    return { rows, columns, args: NO_ARGS, hasVariables: true, kind: 'recorded', entries, recording: this };
  }

  /** Returns a function that gives the slot of each term in a `node`. */
  writeTo(tape: TapeBuilder): (term: Term) => number {
    const slots = new Int32Array(this.kinds.length);
    const slotOf = (term: Term): number => (term < 0 ? FIRST_VARIABLE + ~term : slots[term]);
    const sum = new SlotSum();
    for (let step = 0; step < slots.length; step++) {
      if (this.uses.data[step] === 0 || this.isMerged(step)) continue;
      const kind = this.kinds.data[step];
      if (kind === SUM) {
        this.collect(step, slotOf, sum);
        slots[step] = sum.writeTo(tape);
      } else {
        const a = slotOf(this.operands.data[this.startOf(step)]);
        const b = slotOf(this.operands.data[this.startOf(step) + 1]);
        slots[step] = kind === PRODUCT ? tape.times(a, b) : tape.apply(FUNCTION_NAMES[kind], a, b);
      }
    }
    return slotOf;
  }

  /** The terms of a sum and of the sums that are merged into it. */
  private collect(root: Term, slotOf: (term: Term) => number, sum: SlotSum): void {
    const [open, factors] = [[root], [1]];
    for (let k = 0; k < open.length; k++) {
      sum.constant += factors[k] * this.offsets[open[k]];
      for (let t = this.startOf(open[k]); t < this.ends.data[open[k]]; t++) {
        const term = this.operands.data[t];
        if (this.isMerged(term)) {
          open.push(term);
          factors.push(factors[k] * this.weights[t]);
        } else sum.add(slotOf(term), factors[k] * this.weights[t]);
      }
    }
  }

  private isConstant(term: Term): boolean {
    return term >= 0 && this.ends.data[term] === this.startOf(term);
  }

  private isMerged(term: Term): boolean {
    return term >= 0 && this.kinds.data[term] === SUM && this.uses.data[term] === IN_SUM;
  }

  private startOf(step: Term): number {
    return step === 0 ? 0 : this.ends.data[step - 1];
  }

  private use(term: Term, amount: number): void {
    if (term >= 0) this.uses.data[term] += amount;
  }

  private push(term: Term, weight: number, use: number): void {
    this.use(term, use);
    this.operands.push(term);
    this.weights.push(weight);
  }

  private operation(kind: number, a: Term, b: Term): Term {
    this.push(a, 1, ELSEWHERE);
    this.push(b, 1, ELSEWHERE);
    return this.step(kind, 0);
  }

  private step(kind: number, offset: number): Term {
    this.kinds.push(kind);
    this.uses.push(0);
    this.ends.push(this.operands.length);
    return this.offsets.push(offset) - 1;
  }
}

const NO_ARGS: readonly Node[] = [];

/** Collects weighted slots and writes them sorted and merged, so that equal sums get one slot whatever their order. */
class SlotSum {
  constant = 0;
  private readonly slots = new IntList();
  /** By slot; zero between sums. */
  private weights = new Float64Array(256);
  private isSorted = true;

  add(slot: number, weight: number): void {
    if (slot >= this.weights.length) {
      const larger = new Float64Array(2 * slot);
      larger.set(this.weights);
      this.weights = larger;
    }
    this.isSorted &&= this.slots.length === 0 || this.slots.data[this.slots.length - 1] <= slot;
    this.slots.push(slot);
    this.weights[slot] += weight;
  }

  writeTo(tape: TapeBuilder): number {
    const { data: slots, length } = this.slots;
    if (!this.isSorted) slots.subarray(0, length).sort();
    tape.addProduct(tape.constant(this.constant), ONE);
    for (let k = 0; k < length; k++) {
      tape.addProduct(tape.constant(this.weights[slots[k]]), slots[k]);
      this.weights[slots[k]] = 0;
    }
    this.constant = this.slots.length = 0;
    this.isSorted = true;
    return tape.endDot();
  }
}
