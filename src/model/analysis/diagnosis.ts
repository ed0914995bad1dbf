// Names the function that is undefined at a point, or at whose kink or edge a solve has stopped.
import { InputError } from '../../base/errors.js';
import { symmetricEigenvalues } from '../../linalg/eigen.js';
import { normInf } from '../../linalg/vector.js';
import type { Origin } from '../definition.js';
import { gather } from '../tape/int-list.js';
import { DOT, EIGENVALUES, LOGDET, SOLVE } from '../tape/tape.js';
import { normedVector } from './norms.js';
import { convexDirection, DIRECTIONS, EXACT, type Pressure } from './pressure.js';
import { profileOf } from './profiles.js';
import type { TapeReader } from './reader.js';

export interface CompiledOrigin extends Origin {
  readonly slots: Int32Array;
}

// A point is at a kink or an edge if it is within this share of the variables' sizes.
const NEAR = 1e-4;
// The square of a larger value overflows.
const HUGE = 1e154;

const STEP_NAMES = new Map([
  [DOT, 'a product'],
  [SOLVE, 'a linear solve'],
  [LOGDET, 'logdet'],
  [EIGENVALUES, 'an eigenvalue'],
]);

const FUNCTION_WORDS = new Map([
  ['divide', 'a quotient'],
  ['power', 'a power'],
  ['relativeEntropy', 'the logarithm of a cone'],
]);

export class Diagnosis {
  private bySlot?: Map<number, Origin>;

  constructor(
    private readonly reader: TapeReader,
    private readonly origins: readonly CompiledOrigin[],
  ) {}

  /** As in `abs on line 3`. */
  nameOf(slot: number, isSought = false): string {
    const { name, position } = this.originOf(slot, isSought);
    return position ? `${name} on line ${position.line}` : name;
  }

  /** `consequence` says which of the problem's functions is not finite at x. */
  undefinedAt(x: Float64Array, consequence: string): InputError | undefined {
    const { reader } = this;
    const { evaluator, values, tape } = reader;
    evaluator.moveTo(x);
    const fails = (slot: number): boolean =>
      !Number.isFinite(values[tape.steps[slot] === SOLVE ? slot + 1 : slot]);
    const slot = evaluator.plan.fixed.find(fails) ?? evaluator.plan.nonlinear.find(fails);
    if (slot === undefined) return undefined;
    const { name, position } = this.originOf(slot, true);
    return new InputError(`${name} ${this.failure(slot)}, so ${consequence}`, position);
  }

  /** Why a solve may have stalled at x, and what to do about it. */
  obstacleAt(x: Float64Array, pressure: () => Pressure): string | undefined {
    const { reader } = this;
    reader.evaluator.differentiateAt(x);
    for (const slot of reader.evaluator.plan.nonlinear) {
      if (convexDirection(reader, slot) !== EXACT && this.isAtKink(slot)) {
        const isKept = (direction: number): boolean =>
          pressure().isPushed(slot, direction) && !pressure().replacement(slot, direction);
        const advice =
          'it cannot be smoothed where the model uses it, so solve each side of the kink by itself';
        if (DIRECTIONS.some(isKept)) return `at a kink of ${this.nameOf(slot, true)}: ${advice}`;
      } else if (reader.functionAt(slot) && Math.abs(reader.values[slot]) > HUGE) {
        return `where ${this.nameOf(slot)} is about to overflow: rescale its argument`;
      } else if (this.isAtEdge(slot)) {
        return `at the edge of the domain of ${this.nameOf(slot)}: bound its argument away from there`;
      }
    }
    return undefined;
  }

  /** A step inside a function of the language goes by that function, if `isSought`: it is the next that uses it. */
  private originOf(slot: number, isSought = false): Origin {
    const { reader } = this;
    const { steps, starts, left, right } = reader.tape;
    if (!this.bySlot) {
      this.bySlot = new Map();
      for (const origin of this.origins)
        for (const own of origin.slots) if (!this.bySlot.has(own)) this.bySlot.set(own, origin);
    }
    const name = reader.functionAt(slot);
    const plain = {
      name: name ? (FUNCTION_WORDS.get(name) ?? name) : (STEP_NAMES.get(steps[slot]) as string),
    };
    if (!isSought || steps[slot] === DOT) return this.bySlot.get(slot) ?? plain;
    const users = new Set([slot]);
    for (let next = slot; next < steps.length; next++) {
      for (let t = starts[next]; t < starts[next + 1]; t++)
        if (users.has(left[t]) || users.has(right[t])) users.add(next);
      if (users.has(next) && this.bySlot.has(next)) return this.bySlot.get(next) as Origin;
    }
    return plain;
  }

  private failure(slot: number): string {
    const { reader } = this;
    const step = reader.tape.steps[slot];
    if (step === SOLVE) return 'meets a singular matrix';
    if (step === LOGDET) return 'is undefined for a matrix that is not positive definite';
    const name = reader.functionAt(slot);
    if (!name) return 'overflows';
    const [a, b] = reader.arguments(slot).map((operand) => Number(reader.values[operand].toPrecision(6)));
    if (name === 'divide' && b === 0) return 'divides by zero';
    const given = FUNCTION_WORDS.has(name) ? `${a} and ${b}` : a;
    const overflows = !Number.isNaN(reader.values[slot]) && a !== 0 && Math.abs(a) !== 1;
    return `${overflows ? 'overflows' : 'is undefined'} for ${given}`;
  }

  private isAtKink(slot: number): boolean {
    const { reader } = this;
    const { values } = reader;
    if (reader.tape.steps[slot] === EIGENVALUES) {
      const { order, slots, count } = reader.matrix(slot);
      const spectrum = symmetricEigenvalues({ rows: order, columns: order, data: gather(values, slots) });
      return spectrum[order - count] - spectrum[order - count - 1] <= NEAR * Math.max(1, normInf(spectrum));
    }
    const entries = normedVector(reader, slot)?.flat();
    if (entries) return entries.every(([, entry]) => Math.abs(values[entry]) <= this.leeway(entry));
    const [a, b] = reader.arguments(slot);
    return Math.abs(values[a] - values[b]) <= this.leeway(a) + this.leeway(b);
  }

  /** Only an edge at which the function stays finite can be reached. */
  private isAtEdge(slot: number): boolean {
    const profile = profileOf(this.reader, slot);
    if (!profile || normedVector(this.reader, slot)) return false;
    const { argument, domain, value } = profile;
    return domain.some(
      (edge) =>
        Math.abs(this.reader.values[argument] - edge) <= this.leeway(argument) &&
        Number.isFinite(value(edge)),
    );
  }

  private leeway(slot: number): number {
    let change = 0;
    this.reader.forEachSlope(slot, (i, slope) => {
      change += Math.abs(slope) * Math.max(1, Math.abs(this.reader.variable(i)));
    });
    return NEAR * change;
  }
}
