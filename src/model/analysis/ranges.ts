import { FUNCTIONS } from '../scalar-functions.js';
import { DOT, EIGENVALUES, FIRST_VARIABLE } from '../tape/tape.js';
import { POSITIVES, powerProfile, profileOf, REALS, type Interval, type Profile } from './profiles.js';
import type { TapeReader } from './reader.js';

export interface Bounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Interval arithmetic: limits on each slot's value, wherever it is defined within the bounds. */
export class Ranges {
  readonly lows: Float64Array;
  readonly highs: Float64Array;

  constructor(
    private readonly reader: TapeReader,
    { lower, upper }: Bounds,
  ) {
    const { values, evaluator } = reader;
    this.lows = values.map((value, slot) => (reader.isConstant(slot) ? value : -Infinity));
    this.highs = values.map((value, slot) => (reader.isConstant(slot) ? value : Infinity));
    this.lows.set(lower, FIRST_VARIABLE);
    this.highs.set(upper, FIRST_VARIABLE);
    for (const slots of [evaluator.plan.affine, evaluator.plan.nonlinear]) {
      for (const slot of slots) {
        const [low, high] = this.compute(slot);
        if (low < Infinity) this.lows[slot] = low;
        if (high > -Infinity) this.highs[slot] = high;
      }
    }
  }

  of(slot: number): Interval {
    return [this.lows[slot], this.highs[slot]];
  }

  /** 1 if never negative, −1 if never positive, and otherwise 0. */
  sign(slot: number): number {
    return this.lows[slot] >= 0 ? 1 : this.highs[slot] <= 0 ? -1 : 0;
  }

  /** As `sign`, but 0 if the slot can be zero. */
  strictSign(slot: number): number {
    return this.lows[slot] > 0 ? 1 : this.highs[slot] < 0 ? -1 : 0;
  }

  private compute(slot: number): Interval {
    const { reader, lows, highs } = this;
    const step = reader.tape.steps[slot];
    if (step === DOT) return this.sum(slot);
    if (step === EIGENVALUES) {
      const { order, slots, count } = reader.matrix(slot);
      const diagonal = slots.filter((_, k) => k % (order + 1) === 0);
      return count > 1
        ? POSITIVES
        : [diagonal.reduce((most, s) => Math.max(most, lows[s]), -Infinity), Infinity];
    }
    const profile = profileOf(reader, slot);
    if (profile) return this.image(profile);
    const name = reader.functionAt(slot);
    const [a, b] = reader.arguments(slot);
    if (name === 'divide') return product(this.of(a), this.image(powerProfile(b, -1)));
    if (name === 'sin' || name === 'cos') return [-1, 1];
    if (name !== 'max' && name !== 'min' && name !== 'logAddExp') return REALS;
    return [FUNCTIONS[name].value(lows[a], lows[b]), FUNCTIONS[name].value(highs[a], highs[b])];
  }

  private sum(slot: number): Interval {
    const { starts, left, right } = this.reader.tape;
    let [low, high] = [0, 0];
    for (let t = starts[slot]; t < starts[slot + 1] && (low > -Infinity || high < Infinity); t++) {
      const term = product(this.of(left[t]), this.of(right[t]));
      low += left[t] === right[t] ? Math.max(0, term[0]) : term[0];
      high += term[1];
    }
    return [low, high];
  }

  private image({ argument, domain, hasPole, value }: Profile): Interval {
    // The sign of a zero tells from which side a pole is reached.
    const low = Math.max(this.lows[argument], domain[0]) || 0;
    const high = Math.min(this.highs[argument], domain[1]) || -0;
    const ends = low < 0 && high > 0 ? [low, 0, high] : [low, high];
    if (hasPole && ends.length > 2) return REALS;
    const values = ends.map(value);
    return [Math.min(...values), Math.max(...values)];
  }
}

function product([a, b]: Interval, [c, d]: Interval): Interval {
  // Zero times an endless side is zero.
  const [p, q, r, s] = [a * c || 0, a * d || 0, b * c || 0, b * d || 0];
  return [Math.min(p, q, r, s), Math.max(p, q, r, s)];
}
