// Which way the objective and the constraints push each slot, and so which kinks an epigraph can replace.
import type { Outputs } from '../outputs.js';
import { DOT, EIGENVALUES, FIRST_VARIABLE } from '../tape/tape.js';
import { type Combination, normedVector } from './norms.js';
import { profileOf, signOver } from './profiles.js';
import type { Ranges } from './ranges.js';
import type { TapeReader } from './reader.js';

/** DOWN: a smaller value is always better, so an upper bound may stand in for the slot. */
export const DOWN = 1;
export const UP = -1;
export const EXACT = 0;
export const DIRECTIONS = [EXACT, DOWN, UP];

/** A slot, or its negative. */
export type Signed = readonly [sign: number, slot: number];

/** What the variable that stands in for a kink must bound, from the side that the kink is pushed from. */
export type Kink =
  | { readonly kind: 'pieces'; readonly pieces: readonly Signed[] }
  | { readonly kind: 'norm'; readonly entries: readonly Combination[] }
  | { readonly kind: 'eigenvalues' };

// A nonlinear norm of more entries than this, and than it has variables, is a fit that is seldom exact. Smooth
// steps then cost far less than a curved cone.
const LONGEST_CURVED_CONE = 30;

/** The direction in which a slot with a kink is convex, or EXACT for any other slot. */
export function convexDirection(reader: TapeReader, slot: number): number {
  const name = reader.functionAt(slot);
  if (name === 'min') return UP;
  const isConvex = name === 'abs' || name === 'max' || reader.tape.steps[slot] === EIGENVALUES;
  return isConvex || (name && normedVector(reader, slot)) ? DOWN : EXACT;
}

/** How a matrix inequality pushes an entry: down on its diagonal, and in a cone's vector toward zero. */
export function entryDirection(order: number, slots: Int32Array, entry: number, ranges: Ranges): number {
  if (entry % (order + 1) === 0) return DOWN;
  return slots.length === order ? ranges.sign(slots[entry]) : EXACT;
}

export class Pressure {
  /** The kinks that are replaced, by slot. */
  readonly kinks = new Map<number, Kink>();
  /** Whether a nonlinear step lies between the slot and an output. Its monotony holds in the slot's range only. */
  readonly isGuarded: Uint8Array;
  private readonly hasKink: Uint8Array;
  private readonly useCounts: Int32Array;
  /** One bit for each direction. */
  private readonly pushed: Uint8Array;

  constructor(
    outputs: Outputs,
    private readonly reader: TapeReader,
    private readonly ranges: Ranges,
    /** Other slots whose direction is wanted. */
    isTracked: (slot: number) => boolean = () => false,
  ) {
    const { steps, starts, left, right } = reader.tape;
    this.isGuarded = new Uint8Array(steps.length);
    this.hasKink = new Uint8Array(steps.length);
    this.pushed = new Uint8Array(steps.length);
    this.useCounts = new Int32Array(steps.length);
    for (const slot of outputs.plan.nonlinear) {
      this.hasKink[slot] = Math.abs(convexDirection(reader, slot)) || Number(isTracked(slot));
      for (let t = starts[slot]; t < starts[slot + 1]; t++) {
        this.hasKink[slot] |= this.hasKink[left[t]] | this.hasKink[right[t]];
        this.useCounts[left[t]]++;
        this.useCounts[right[t]]++;
      }
    }
    this.push(outputs.objective, DOWN);
    for (const slot of outputs.equalities.slots) this.push(slot, EXACT);
    for (const slot of outputs.inequalities.slots) this.push(slot, DOWN);
    outputs.blocks.forEach(({ slots }, k) => {
      const { order } = outputs.constraints.blocks[k];
      slots.forEach((slot, entry) =>
        this.push(slot, entryDirection(order, slots, entry, ranges), entry > 0 && slots.length === order),
      );
    });
    for (let slot = steps.length - 1; slot >= FIRST_VARIABLE; slot--)
      for (const direction of DIRECTIONS) if (this.isPushed(slot, direction)) this.passOn(slot, direction);
  }

  /** A slot with no kink in it is the same in every direction. */
  effective(slot: number, direction: number): number {
    return this.hasKink[slot] ? direction : EXACT;
  }

  isPushed(slot: number, direction: number): boolean {
    return (this.pushed[slot] & bit(direction)) !== 0;
  }

  replacement(slot: number, direction: number): Kink | undefined {
    const kink = this.kinks.get(slot);
    return kink && direction === (this.reader.functionAt(slot) === 'min' ? UP : DOWN) ? kink : undefined;
  }

  /** Where a step that is pushed in a direction pushes an operand. */
  onOperand(slot: number, direction: number, operand: number, partner: number): number {
    const pushed = direction * this.slope(slot, operand, partner);
    const domain = pushed !== EXACT && profileOf(this.reader, slot)?.domain;
    if (!domain) return pushed;
    // A stand-in could lie inside the domain while the operand itself is outside.
    const [low, high] = this.ranges.of(operand);
    return (pushed === DOWN ? low < domain[0] : high > domain[1]) ? EXACT : pushed;
  }

  /**
   * The sign of a step's slope in one of its operands, or 0. The slope must not vanish over a stretch, or a
   * stand-in could stay loose there and make a point look stationary that is not.
   */
  private slope(slot: number, operand: number, partner: number): number {
    const { reader, ranges } = this;
    if (!this.hasKink[operand]) return 0;
    if (reader.tape.steps[slot] === DOT) {
      if (reader.isConstant(partner)) return reader.values[partner] < 0 ? -1 : 1;
      return operand === partner ? ranges.sign(operand) : ranges.strictSign(partner);
    }
    const profile = profileOf(reader, slot);
    if (profile) return signOver(profile, 'slope', ranges.of(operand));
    const name = reader.functionAt(slot);
    if (name === 'logAddExp') return 1;
    if (name !== 'divide' || operand === partner) return 0;
    if (operand === reader.arguments(slot)[0]) return ranges.sign(partner);
    return ranges.sign(operand) === 0 ? 0 : -ranges.strictSign(partner);
  }

  private push(slot: number, direction: number, isGuarded = false): void {
    this.pushed[slot] |= bit(this.effective(slot, direction));
    if (isGuarded) this.isGuarded[slot] = 1;
  }

  private passOn(slot: number, direction: number): void {
    const { reader, ranges } = this;
    if (reader.isConstant(slot)) return;
    const isGuarded = this.isGuarded[slot] === 1;
    const kink = direction !== EXACT && direction === convexDirection(reader, slot) && this.describe(slot);
    if (kink) {
      this.kinks.set(slot, kink);
      if (kink.kind === 'pieces') {
        for (const [sign, piece] of kink.pieces) this.push(piece, sign * direction, isGuarded);
      } else if (kink.kind === 'norm') {
        for (const [, entry] of kink.entries.flat()) this.push(entry, ranges.sign(entry), true);
      } else {
        const { order, slots } = reader.matrix(slot);
        slots.forEach((entry, k) => this.push(entry, entryDirection(order, slots, k, ranges), isGuarded));
      }
      return;
    }
    const { steps, starts, left, right } = reader.tape;
    for (let t = starts[slot]; t < starts[slot + 1]; t++) {
      const [a, b] = [left[t], right[t]];
      const isLinear = steps[slot] === DOT && (reader.isConstant(a) || reader.isConstant(b));
      this.push(a, this.onOperand(slot, direction, a, b), isGuarded || !isLinear);
      this.push(b, this.onOperand(slot, direction, b, a), isGuarded || !isLinear);
    }
  }

  private describe(slot: number): Kink | undefined {
    const { reader } = this;
    const { starts } = reader.evaluator.plan.sparsity;
    if (reader.tape.steps[slot] === EIGENVALUES) return { kind: 'eigenvalues' };
    const entries = normedVector(reader, slot);
    if (!entries) return { kind: 'pieces', pieces: this.pieces(slot) };
    const isLong = entries.length > Math.max(LONGEST_CURVED_CONE, starts[slot + 1] - starts[slot]);
    const isCurved = entries
      .flat()
      .some(([, entry]) => reader.tape.degrees[entry] > 1 && !this.hasKink[entry]);
    return isLong && isCurved ? undefined : { kind: 'norm', entries };
  }

  /** Nested maxima, and absolute values in them, share one variable unless something else uses them. */
  private pieces(root: number): Signed[] {
    const { reader, ranges } = this;
    const outer = reader.functionAt(root);
    const pieces: Signed[] = [];
    const open = [root];
    for (const slot of open) {
      const name = slot === root || this.useCounts[slot] === 1 ? reader.functionAt(slot) : undefined;
      if (name === 'abs' && outer !== 'min' && !reader.isConstant(slot)) {
        const [inner] = reader.arguments(slot);
        const sign = ranges.sign(inner);
        if (sign >= 0) pieces.push([1, inner]);
        if (sign <= 0) pieces.push([-1, inner]);
      } else if (name === outer && !reader.isConstant(slot)) {
        open.push(...new Set(reader.arguments(slot)));
      } else {
        pieces.push([1, slot]);
      }
    }
    return pieces;
  }
}

function bit(direction: number): number {
  return 1 << (direction + 1);
}
