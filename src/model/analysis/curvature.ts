// The composition rules for convex functions (Boyd and Vandenberghe, "Convex Optimization", section 3.2).
import { DOT, EIGENVALUES, LOGDET, ONE } from '../tape/tape.js';
import { DOWN, entryDirection, UP } from './pressure.js';
import { powerProfile, profileOf, signOver, type Profile } from './profiles.js';
import { quadraticSign } from './quadratic.js';
import type { Ranges } from './ranges.js';
import type { Product, TapeReader } from './reader.js';

/** What is known of a function f. Any fact includes that its domain is convex. */
export interface Curvature {
  readonly convex: boolean;
  readonly concave: boolean;
  /** f ≥ 0 and this root of it is convex: 2 for a sum of squares, Infinity if log f is convex, 0 if unknown. */
  readonly convexRoot: number;
  /** f ≥ 0 and this root of it is concave: 3 for x·y·z, LOG_CONCAVE if only log f is, Infinity if unknown. */
  readonly concaveRoot: number;
  /** The `concaveRoot` of exp f. */
  readonly expRoot: number;
}

const LOG_CONCAVE = 1e100;
// Exponents such as 0.1, 0.2 and 0.7 add up to 1 only within this, and mirrored coefficients agree within it.
const ROUNDING = 1e-13;

const UNKNOWN: Curvature = {
  convex: false,
  concave: false,
  convexRoot: 0,
  concaveRoot: Infinity,
  expRoot: Infinity,
};
const AFFINE: Curvature = { ...UNKNOWN, convex: true, concave: true };
const NONNEGATIVE_AFFINE: Curvature = { ...AFFINE, convexRoot: 1, concaveRoot: 1 };
const NEGATIVE_CONSTANT: Curvature = { ...AFFINE, expRoot: 0 };
const CONSTANT: Curvature = { ...NEGATIVE_CONSTANT, convexRoot: Infinity, concaveRoot: 0 };

const LOGARITHMS = new Set(['log', 'log2', 'log10']);

/** The curvature of each slot within the ranges' bounds. The evaluator must have differentiated at the origin. */
export class Curvatures {
  private readonly known = new Map<number, Curvature>();
  /** The quadratic slots whose matrix has been looked at. */
  private readonly factorized = new Set<number>();

  constructor(
    private readonly reader: TapeReader,
    private readonly ranges: Ranges,
  ) {
    for (const slot of reader.evaluator.plan.nonlinear) this.record(slot, this.derive(slot));
  }

  of(slot: number): Curvature {
    const { convex, concave } = this.byRules(slot);
    if (this.reader.tape.degrees[slot] === 2 && !convex && !concave && !this.factorized.has(slot)) {
      this.factorized.add(slot);
      this.record(slot, { ...this.byRules(slot), ...this.quadratic(this.reader.products(slot)) });
    }
    return this.byRules(slot);
  }

  /** Whether a symmetric matrix is convex or concave in the semidefinite order, by its diagonal. Or a cone's column. */
  isMatrix(shape: 'convex' | 'concave', order: number, slots: Int32Array): boolean {
    return slots.every((slot, k) => {
      const entry = this.of(slot);
      const direction = entryDirection(order, slots, k, this.ranges) * (shape === 'convex' ? 1 : -1);
      return (direction === UP || entry.convex) && (direction === DOWN || entry.concave);
    });
  }

  private byRules(slot: number): Curvature {
    if (this.reader.tape.degrees[slot] > 1) return this.known.get(slot) ?? UNKNOWN;
    const isNonnegative = this.ranges.lows[slot] >= 0;
    if (this.isFixed(slot)) return isNonnegative ? CONSTANT : NEGATIVE_CONSTANT;
    return isNonnegative ? NONNEGATIVE_AFFINE : AFFINE;
  }

  /** A constant, or a variable whose bounds meet. */
  private isFixed(slot: number): boolean {
    return this.reader.tape.degrees[slot] <= 1 && this.ranges.lows[slot] === this.ranges.highs[slot];
  }

  private record(slot: number, curvature: Curvature): void {
    const complete = completed(curvature, this.ranges.lows[slot] >= 0);
    if (complete.convex || complete.concave || complete.convexRoot > 0 || complete.concaveRoot < Infinity)
      this.known.set(slot, complete);
  }

  private derive(slot: number): Curvature {
    const { reader } = this;
    const step = reader.tape.steps[slot];
    if (step === DOT) return this.sum(slot);
    if (step === LOGDET || step === EIGENVALUES) {
      const { order, slots } = reader.matrix(slot);
      if (step === EIGENVALUES) return { ...UNKNOWN, convex: this.isMatrix('convex', order, slots) };
      const concave = this.isMatrix('concave', order, slots) && this.isSymmetric(order, slots);
      return concave ? { ...UNKNOWN, concave, expRoot: order } : UNKNOWN;
    }
    const name = reader.functionAt(slot);
    if (!name) return UNKNOWN;
    const [first, second] = reader.arguments(slot);
    const [a, b] = [this.of(first), this.of(second)];
    const profile = profileOf(reader, slot);
    const composed = profile ? this.compose(profile) : UNKNOWN;
    if (LOGARITHMS.has(name) || name === 'log1p') {
      const root = a.concave ? Math.min(1, a.concaveRoot) : a.concaveRoot;
      return {
        ...UNKNOWN,
        convex: a.convexRoot === Infinity,
        concave: name === 'log1p' ? a.concave : root < Infinity,
        expRoot: name === 'log' ? root : Infinity,
      };
    }
    switch (name) {
      case 'exp': {
        const concaveRoot = a.concave ? Math.min(a.expRoot, LOG_CONCAVE) : Infinity;
        return { ...UNKNOWN, convexRoot: a.convex ? Infinity : 0, concaveRoot };
      }
      case 'divide': {
        const [factor, numerator] = reader.unscaled(first);
        const ratio = multiple(factor, completed(quotient(this.withSquares(numerator), b)));
        return {
          ...ratio,
          convex: ratio.convex || composed.convex,
          concave: ratio.concave || composed.concave,
        };
      }
      case 'max':
      case 'logAddExp':
        return { ...UNKNOWN, convex: a.convex && b.convex };
      case 'min':
        return { ...UNKNOWN, concave: a.concave && b.concave };
      case 'relativeEntropy':
        return { ...UNKNOWN, convex: isAffine(a) && b.concave };
      default:
        return composed;
    }
  }

  private sum(slot: number): Curvature {
    const { degrees } = this.reader.tape;
    const terms = this.reader.products(slot);
    const isQuadratic = ([, a, b]: Product): boolean => degrees[a] + degrees[b] === 2;
    const add = (list: readonly Product[]): Curvature => list.map((term) => this.product(term)).reduce(plus);
    const whole = add(terms);
    if (whole.convex || whole.concave || degrees[slot] === 2 || !terms.some(isQuadratic)) return whole;
    const rest = add(terms.filter((term) => !isQuadratic(term)));
    return rest.convex || rest.concave ? plus(rest, this.quadratic(terms.filter(isQuadratic))) : whole;
  }

  private product([factor, a, b]: Product): Curvature {
    const { lows } = this.ranges;
    if (this.isFixed(a)) return multiple(factor * lows[a], this.byRules(b));
    if (this.isFixed(b)) return multiple(factor * lows[b], this.byRules(a));
    if (a === b) return multiple(factor, completed(this.compose(powerProfile(a, 2))));
    const [p, q] = [this.of(a), this.of(b)];
    const sign = this.entropySign(a, b) || this.entropySign(b, a);
    const convexRoot = p.convexRoot === Infinity && q.convexRoot === Infinity ? Infinity : 0;
    return multiple(
      factor,
      completed({ ...ofSign(sign), convexRoot, concaveRoot: p.concaveRoot + q.concaveRoot }),
    );
  }

  private compose(profile: Profile): Curvature {
    const { argument, domain, exponent } = profile;
    const range = this.ranges.of(argument);
    let inner = exponent !== undefined && exponent < 1 ? this.withSquares(argument) : this.of(argument);
    const isCut = range[0] < domain[0] && inner.convexRoot === 0;
    if ((isCut && !inner.concave) || (range[1] > domain[1] && !inner.convex)) return UNKNOWN;
    const [slope, bend] = [signOver(profile, 'slope', range), signOver(profile, 'bend', range)];
    const follows = isAffine(inner) || (slope !== 0 && (slope === bend ? inner.convex : inner.concave));
    const composed = ofSign(follows ? bend : 0);
    if (exponent === undefined) return composed;
    // A fractional power makes its argument nonnegative, and an even one takes its absolute value.
    if (domain[0] === 0) inner = completed(inner, true);
    else if (exponent % 2 === 0 && isAffine(inner)) inner = { ...inner, convexRoot: 1 };
    const roots =
      exponent > 0
        ? { convexRoot: inner.convexRoot * exponent, concaveRoot: inner.concaveRoot * exponent }
        : quotient(CONSTANT, inner);
    return { ...composed, convexRoot: roots.convexRoot, concaveRoot: roots.concaveRoot };
  }

  /** As `of`, but a quadratic such as xᵀQx is also tested for being a sum of squares. */
  private withSquares(slot: number): Curvature {
    const { reader } = this;
    const plain = this.of(slot);
    const isDoubtful = reader.tape.degrees[slot] === 2 && plain.convex && plain.convexRoot < 2;
    if (isDoubtful && quadraticSign(reader, reader.products(slot), true) > 0)
      this.known.set(slot, { ...plain, convexRoot: 2 });
    return this.of(slot);
  }

  private quadratic(terms: readonly Product[]): Curvature {
    return ofSign(quadraticSign(this.reader, terms));
  }

  /** u·(α·log u − Σ βᵢ·log vᵢ + c) is convex for affine u ≥ 0 and concave vᵢ if α ≥ Σ βᵢ and all βᵢ ≥ 0. */
  private entropySign(weight: number, logarithms: number): number {
    const { reader } = this;
    const { degrees, steps } = reader.tape;
    if (degrees[weight] !== 1 || degrees[logarithms] < 3) return 0;
    let isNonnegative = this.ranges.lows[weight] >= 0;
    let own = 0;
    const others: number[] = [];
    const terms: Product[] = steps[logarithms] === DOT ? reader.products(logarithms) : [[1, ONE, logarithms]];
    for (const [, a, b] of terms) {
      if (reader.isConstant(b)) continue;
      const name = reader.functionAt(b) ?? '';
      if (!reader.isConstant(a) || !LOGARITHMS.has(name)) return 0;
      const amount = reader.values[a] / (name === 'log' ? 1 : name === 'log2' ? Math.LN2 : Math.LN10);
      const [factor, whole] = reader.unscaled(reader.arguments(b)[0]);
      const parts = reader.functionAt(whole) === 'divide' ? reader.arguments(whole) : [whole];
      // Else both parts of a quotient could be negative.
      if (!(factor > 0) || (parts.length > 1 && !parts.some((part) => this.ranges.lows[part] >= 0))) return 0;
      for (const [k, part] of parts.entries()) {
        const [scale, base] = reader.unscaled(part);
        const isOwn = base === weight && scale > 0;
        if (!this.of(part).concave) return 0;
        if (isOwn) own += k === 0 ? amount : -amount;
        else if (!reader.isConstant(part)) others.push(k === 0 ? amount : -amount);
        isNonnegative ||= isOwn;
      }
    }
    const sign = Math.sign(own);
    const surplus = others.reduce((sum, amount) => sum + amount, own);
    return isNonnegative && sign * surplus >= 0 && others.every((amount) => sign * amount <= 0) ? sign : 0;
  }

  /** Of a matrix that is affine off its diagonal: each coefficient within the rounding of its variable's largest. */
  private isSymmetric(order: number, slots: Int32Array): boolean {
    const { reader } = this;
    const forEachCoefficient = (slot: number, visit: (variable: number, value: number) => void): void => {
      if (reader.tape.degrees[slot] > 1) return;
      visit(-1, reader.values[slot]);
      reader.forEachSlope(slot, visit);
    };
    const largest = new Map<number, number>();
    for (const slot of slots)
      forEachCoefficient(slot, (k, value) => largest.set(k, Math.max(Math.abs(value), largest.get(k) ?? 0)));
    return slots.every((slot, e) => {
      const mirror = slots[(e % order) * order + Math.floor(e / order)];
      if (slot <= mirror) return true;
      if (reader.tape.degrees[slot] > 1 || reader.tape.degrees[mirror] > 1) return false;
      const gaps = new Map<number, number>();
      forEachCoefficient(slot, (k, value) => gaps.set(k, value));
      forEachCoefficient(mirror, (k, value) => gaps.set(k, (gaps.get(k) ?? 0) - value));
      return [...gaps].every(([k, gap]) => Math.abs(gap) <= ROUNDING * (largest.get(k) as number));
    });
  }
}

export function isAffine({ convex, concave }: Curvature): boolean {
  return convex && concave;
}

function ofSign(sign: number): Curvature {
  return { ...UNKNOWN, convex: sign > 0, concave: sign < 0 };
}

/** With the facts that follow from the others. */
function completed(f: Curvature, isNonnegative = false): Curvature {
  return {
    convex: f.convex || f.convexRoot >= 1 - ROUNDING,
    concave: f.concave || f.concaveRoot <= 1 + ROUNDING,
    convexRoot: isNonnegative && f.convex ? Math.max(1, f.convexRoot) : f.convexRoot,
    concaveRoot: isNonnegative && f.concave ? Math.min(1, f.concaveRoot) : f.concaveRoot,
    expRoot: f.expRoot,
  };
}

function multiple(factor: number, f: Curvature): Curvature {
  if (f === CONSTANT || f === NEGATIVE_CONSTANT)
    return factor === 0 || factor > 0 === (f === CONSTANT) ? CONSTANT : NEGATIVE_CONSTANT;
  if (factor > 0) return f.expRoot === Infinity ? f : { ...f, expRoot: factor * f.expRoot };
  if (factor === 0) return f.convex || f.concave ? AFFINE : UNKNOWN;
  return factor < 0 ? { ...UNKNOWN, convex: f.concave, concave: f.convex } : UNKNOWN;
}

/** The roots carry over by Minkowski's inequality, and by its reverse. */
function plus(f: Curvature, g: Curvature): Curvature {
  const convexRoot = Math.min(f.convexRoot, g.convexRoot);
  const concaveRoot = Math.max(f.concaveRoot, g.concaveRoot);
  return {
    convex: f.convex && g.convex,
    concave: f.concave && g.concave,
    convexRoot: convexRoot >= 1 ? convexRoot : 0,
    concaveRoot: concaveRoot <= 1 ? concaveRoot : Infinity,
    expRoot: f.expRoot + g.expRoot,
  };
}

/** The (r − s)-th root of uʳ/vˢ is the perspective of a power. */
function quotient(f: Curvature, g: Curvature): Curvature {
  return {
    ...UNKNOWN,
    convexRoot: f.convexRoot > g.concaveRoot ? f.convexRoot - g.concaveRoot : 0,
    concaveRoot: f.concaveRoot < Infinity && g.convexRoot === Infinity ? LOG_CONCAVE : Infinity,
  };
}
