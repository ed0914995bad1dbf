import { checkLimit } from '../../base/limits.js';
import { FUNCTIONS, type FunctionName } from '../scalar-functions.js';
import { IntList } from './int-list.js';
import {
  CONSTANT,
  DOT,
  EIGENVALUES,
  FIRST_FUNCTION,
  FUNCTION_NAMES,
  GENERAL,
  INPUT,
  LOGDET,
  ONE,
  SOLUTION,
  SOLVE,
  ZERO,
  type Tape,
} from './tape.js';

const VACANT = -1;
const floatBits = new Float64Array(1);
const floatWords = new Int32Array(floatBits.buffer);

/** Writes a tape. Zeros drop out, constants are folded, and a step that is already there is not repeated. */
export class TapeBuilder {
  private readonly steps = new IntList();
  private readonly degrees = new IntList();
  private readonly hashes = new IntList();
  private readonly constants: number[] = [];
  private readonly starts = new IntList();
  private readonly left = new IntList();
  private readonly right = new IntList();
  /** Slots by their hash, with linear probing. */
  private table = new Int32Array(256).fill(VACANT);
  private constantTerm = 0;
  /** Left and right of the next dot in turn. They wait here because a new constant takes a slot of its own. */
  private readonly pending = new IntList();

  constructor(
    private readonly variableCount: number,
    parameterCount: number,
  ) {
    this.starts.push(0);
    this.constant(0);
    this.constant(1);
    for (let k = 0; k < variableCount + parameterCount; k++) this.append(INPUT, k < variableCount ? 1 : 0);
  }

  constant(value: number): number {
    return value === 0 && this.steps.length > 0 ? ZERO : this.intern(CONSTANT, 0, value);
  }

  /** Refuses `count` more operations if the tape would grow too long. */
  reserve(count: number): void {
    checkLimit('modelOperations', this.left.length + count, "the number of the model's operations");
  }

  /** Adds a·b to the sum that `endDot` finishes. */
  addProduct(a: number, b: number): void {
    if (a === ZERO || b === ZERO) return;
    if (this.isConstant(a) && this.isConstant(b)) {
      this.constantTerm += this.constants[a] * this.constants[b];
    } else {
      // In a fixed order, so that P·F is recognized as the transpose of Fᵀ·P.
      this.pending.push(Math.min(a, b));
      this.pending.push(Math.max(a, b));
    }
  }

  endDot(): number {
    const offset = this.constant(this.constantTerm);
    const { data: pairs, length } = this.pending;
    this.constantTerm = this.pending.length = 0;
    if (length === 0) return offset;
    if (length === 2 && pairs[0] === ONE && offset === ZERO) return pairs[1];
    let degree = 0;
    for (let k = 0; k < length; k += 2) {
      this.addPair(pairs[k], pairs[k + 1]);
      degree = Math.max(degree, this.degrees.data[pairs[k]] + this.degrees.data[pairs[k + 1]]);
    }
    if (offset !== ZERO) this.addPair(ONE, offset);
    return this.intern(DOT, Math.min(degree, GENERAL));
  }

  times(a: number, b: number): number {
    this.addProduct(a, b);
    return this.endDot();
  }

  apply(name: FunctionName, a: number, b: number): number {
    if (this.isConstant(a) && this.isConstant(b))
      return this.constant(FUNCTIONS[name].value(this.constants[a], this.constants[b]));
    // These stay polynomials.
    if (name === 'divide' && a !== ONE && this.degrees.data[b] === 0)
      return this.times(a, this.apply(name, ONE, b));
    if (name === 'power' && b === ZERO) return ONE;
    if (name === 'power' && b === ONE) return a;
    if (name === 'power' && this.isConstant(b) && this.constants[b] === 2) return this.times(a, a);
    this.addPair(a, b);
    const varies = this.degrees.data[a] + this.degrees.data[b] > 0;
    return this.intern(FIRST_FUNCTION + FUNCTION_NAMES.indexOf(name), varies ? GENERAL : 0);
  }

  /** Returns the first of the solution's consecutive slots. */
  solve(order: number, matrix: Int32Array, rightSide: Int32Array): number {
    const head = this.matrixStep(SOLVE, order, [matrix, rightSide]);
    if (head === this.steps.length - 1) {
      for (let k = 0; k < rightSide.length; k++) {
        this.addPair(head, ZERO);
        this.append(SOLUTION, this.degrees.data[head]);
      }
    }
    return head + 1;
  }

  logdet(order: number, matrix: Int32Array): number {
    return this.matrixStep(LOGDET, order, [matrix]);
  }

  eigenvalues(order: number, matrix: Int32Array, count: number): number {
    return this.matrixStep(EIGENVALUES, order, [matrix], count);
  }

  build(): Tape {
    return {
      variableCount: this.variableCount,
      steps: new Uint8Array(this.steps.toArray()),
      degrees: new Uint8Array(this.degrees.toArray()),
      constants: new Float64Array(this.constants),
      starts: this.starts.toArray(),
      left: this.left.toArray(),
      right: this.right.toArray(),
    };
  }

  private isConstant(slot: number): boolean {
    return this.steps.data[slot] === CONSTANT;
  }

  private addPair(a: number, b: number): void {
    this.left.push(a);
    this.right.push(b);
  }

  private matrixStep(step: number, order: number, operands: readonly Int32Array[], detail = order): number {
    const [orderSlot, detailSlot] = [this.constant(order), this.constant(detail)];
    const first = this.left.length;
    for (const slots of operands) for (const slot of slots) this.addPair(slot, detailSlot);
    this.right.data[first] = orderSlot;
    const varies = operands.some((slots) => slots.some((slot) => this.degrees.data[slot] > 0));
    return this.intern(step, varies ? GENERAL : 0);
  }

  /** The slot of the step on the pairs added since the last slot. */
  private intern(step: number, degree: number, value = 0): number {
    const first = this.starts.data[this.steps.length];
    floatBits[0] = value;
    let hash = mix(mix(step, floatWords[0]), floatWords[1]);
    for (let t = first; t < this.left.length; t++)
      hash = mix(mix(hash, this.left.data[t]), this.right.data[t]);
    const mask = this.table.length - 1;
    for (let place = hash & mask; this.table[place] !== VACANT; place = (place + 1) & mask) {
      const slot = this.table[place];
      if (this.hashes.data[slot] !== hash || this.steps.data[slot] !== step) continue;
      if (!Object.is(this.constants[slot], value) || !this.hasPairsFrom(slot, first)) continue;
      this.left.length = this.right.length = first;
      return slot;
    }
    return this.append(step, degree, value, hash);
  }

  private hasPairsFrom(slot: number, first: number): boolean {
    const [left, right] = [this.left.data, this.right.data];
    const start = this.starts.data[slot];
    const count = this.starts.data[slot + 1] - start;
    if (count !== this.left.length - first) return false;
    for (let k = 0; k < count; k++) {
      if (left[start + k] !== left[first + k] || right[start + k] !== right[first + k]) return false;
    }
    return true;
  }

  private append(step: number, degree: number, value = 0, hash = 0): number {
    const slot = this.steps.length;
    this.reserve(slot);
    this.steps.push(step);
    this.degrees.push(degree);
    this.hashes.push(hash);
    this.constants.push(value);
    this.starts.push(this.left.length);
    if (2 * slot >= this.table.length) {
      this.table = new Int32Array(2 * this.table.length).fill(VACANT);
      for (let earlier = 0; earlier < slot; earlier++) this.register(earlier);
    }
    this.register(slot);
    return slot;
  }

  private register(slot: number): void {
    const step = this.steps.data[slot];
    if (step === INPUT || step === SOLUTION) return;
    const mask = this.table.length - 1;
    let place = this.hashes.data[slot] & mask;
    while (this.table[place] !== VACANT) place = (place + 1) & mask;
    this.table[place] = slot;
  }
}

function mix(hash: number, word: number): number {
  const bits = Math.imul(hash ^ word ^ (word >>> 16), 0x9e3779b1) + 1;
  return bits ^ (bits >>> 15);
}
