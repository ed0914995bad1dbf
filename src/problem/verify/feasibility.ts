import { congruent, isInterior, largestEigenvalue } from '../../linalg/block-algebra.js';
import { cholesky } from '../../linalg/cholesky.js';
import { type DenseMatrix, scaledMatrix } from '../../linalg/dense.js';
import { concatenate, normInf, scaled } from '../../linalg/vector.js';
import type { Point } from '../point.js';
import type { PerConstraint } from '../problem.js';
import { blockParts, diagonals, forEachCoefficient } from '../terms.js';
import { largestViolation, violations } from '../violation.js';
import { constantsOf, ROUNDING, shareOfDiagonal } from './constants.js';
import { resolution } from './resolution.js';
import { Scales } from './scales.js';

// Gives a pivot to an index of a block that is zero throughout.
const TINY = 1e-300;

const known = new WeakMap<Point, Feasibility>();

/** No constraint is violated by more than the tolerance, neither in the user's units nor relative to its size. */
export function isFeasible(point: Point, tolerance: number): boolean {
  if (!(largestViolation(point.values) <= tolerance)) return false;
  const feasibility = Feasibility.of(point);
  return violations(point.values).every((_, k) => feasibility.holds(k, tolerance));
}

/**
 * Whether an inequality without a constant holds by the tolerance alone. A system that is slightly unstable passes
 * in that way, so it is worth looking further.
 */
export function restsOnTolerance(point: Point): boolean {
  return Feasibility.of(point).hasViolatedCone();
}

/** The largest violation of a constraint relative to its size. */
export function relativeViolation(point: Point): number {
  if (!(largestViolation(point.values) < Infinity)) return NaN;
  return violations(point.values).reduce(
    (most, _, k) => Math.max(most, Feasibility.of(point).relativeViolation(k)),
    0,
  );
}

/** The same for one constraint. */
export function holds(point: Point, constraint: number, tolerance: number): boolean {
  return (
    violations(point.values)[constraint] <= tolerance && Feasibility.of(point).holds(constraint, tolerance)
  );
}

/**
 * Measures violations against each index's size. That is the user's constant, and for an index without one what
 * it varies by over changes that the constants elsewhere would notice. So neither small units nor a point far out
 * can excuse a margin. Rounding counts against an inequality: one that is lost in it has not been shown to hold.
 */
export class Feasibility {
  /** By index: how far rounding may have moved its value. */
  readonly rounding: Float64Array;
  private readonly scales: Scales;
  private readonly values: Float64Array;
  private readonly firstIndices: number[] = [];
  private readonly strict: boolean[] = [];
  private readonly knownSizes: Float64Array[] = [];
  /** By constraint: a tolerance with which it is known to hold. */
  private readonly tolerances: Float64Array;

  static of(point: Point): Feasibility {
    if (!known.has(point)) known.set(point, new Feasibility(point));
    return known.get(point) as Feasibility;
  }

  private constructor(private readonly point: Point) {
    this.scales = Scales.of(point);
    this.rounding = scaled(ROUNDING, this.scales.terms);
    this.values = diagonals(point.values);
    this.tolerances = new Float64Array(this.scalarCount + point.values.blocks.length).fill(Infinity);
    let first = this.scalarCount;
    for (const { columns } of point.values.blocks) this.firstIndices.push((first += columns) - columns);
  }

  holds(constraint: number, tolerance: number): boolean {
    if (this.holdsExactly(constraint)) return true;
    if (this.tolerances[constraint] <= tolerance) return true;
    // Probes cost evaluations, and can only make the sizes larger.
    const holds =
      this.holdsWithin(constraint, tolerance, this.sizes(false)) ||
      this.holdsWithin(constraint, tolerance, this.sizes(true));
    if (holds) this.tolerances[constraint] = tolerance;
    return holds;
  }

  /** Whether it holds with no tolerance, whatever rounding did; for an equality, up to rounding. */
  holdsExactly(constraint: number): boolean {
    if (constraint < this.scalarCount) return this.scalarExcess(constraint) <= 0;
    return (this.strict[constraint - this.scalarCount] ??= this.holdsWithin(constraint, 0, this.rounding));
  }

  hasViolatedCone(): boolean {
    const { values } = this.point;
    const constants = concatenate(
      this.scales.constants.subarray(0, this.scalarCount),
      constantsOf(this.point).blocks.map(({ data }) => normInf(data)),
    );
    return violations(values).some(
      (amount, k) =>
        amount > 0 &&
        k >= values.equalities.length &&
        constants[k] === 0 &&
        !this.holdsWithin(k, 2, this.rounding),
    );
  }

  /** The least tolerance with which the constraint holds. */
  relativeViolation(constraint: number): number {
    if (this.holdsExactly(constraint)) return 0;
    const sizes = this.sizes(true);
    if (constraint < this.scalarCount) return this.scalarExcess(constraint) / (sizes[constraint] || TINY);
    const block = constraint - this.scalarCount;
    const excess = scaledMatrix(-1, this.slack(block, 0, this.rounding));
    const own = sizes.subarray(this.firstIndices[block], this.firstIndices[block] + excess.columns);
    return Math.max(
      0,
      largestEigenvalue(
        congruent(
          excess,
          own.map((size) => 1 / Math.sqrt(size || TINY)),
        ),
      ),
    );
  }

  /** The constraints' values with each inequality moved inwards, so that a solution will be clear of rounding. */
  tightenedValues(): PerConstraint {
    const { values } = this.point;
    const margins = scaled(2, this.rounding);
    return {
      equalities: values.equalities,
      inequalities: values.inequalities.map((value, i) => value + margins[values.equalities.length + i]),
      blocks: values.blocks.map((_, block) => scaledMatrix(-1, this.slack(block, -1, this.rounding))),
    };
  }

  /** By index. */
  sizes(withProbes: boolean): Float64Array {
    return (this.knownSizes[Number(withProbes)] ??= this.findSizes(withProbes));
  }

  private get scalarCount(): number {
    return this.point.values.equalities.length + this.point.values.inequalities.length;
  }

  private holdsWithin(constraint: number, tolerance: number, sizes: Float64Array): boolean {
    if (constraint < this.scalarCount) return this.scalarExcess(constraint) <= tolerance * sizes[constraint];
    return isInterior(this.slack(constraint - this.scalarCount, tolerance, sizes), 1, TINY);
  }

  private scalarExcess(index: number): number {
    const isEquality = index < this.point.values.equalities.length;
    return isEquality
      ? Math.abs(this.values[index]) - this.rounding[index]
      : this.values[index] + this.rounding[index];
  }

  /** −G less the rounding, and with that share of the sizes added to the diagonal. */
  private slack(block: number, share: number, sizes: Float64Array): DenseMatrix {
    const slack = scaledMatrix(-1, this.point.values.blocks[block]);
    for (let i = 0, index = this.firstIndices[block]; i < slack.columns; i++, index++)
      slack.data[i * slack.columns + i] += share * sizes[index] - this.rounding[index];
    return slack;
  }

  private findSizes(withProbes: boolean): Float64Array {
    const { point, scales } = this;
    const { constants, sizes } = scales;
    const spans = this.spans(sizes, withProbes);
    if (!constants.includes(0)) return spans.map((span, i) => Math.min(span, constants[i]));
    const noticed = resolution(point, this.room(spans)).map((change, k) => Math.min(change, sizes[k]));
    const fineSpans = this.spans(noticed, withProbes);
    return constants.map((constant, i) => (constant > 0 ? Math.min(spans[i], constant) : fineSpans[i]));
  }

  /** A block's index that no variable reaches on the diagonal takes its span from the rest of its row. */
  private spans(changes: Float64Array, withProbes: boolean): Float64Array {
    const own = this.scales.spans(changes, withProbes);
    const { constants } = this.scales;
    if (!own.includes(0)) return own;
    const spans = own.slice();
    const borrow = (i: number, j: number, entry: number): void => {
      if (own[i] === 0) spans[i] = Math.max(spans[i], shareOfDiagonal(entry, own[j] + constants[j]));
    };
    forEachCoefficient(this.point.derivatives, (i, j, variable, size) => {
      borrow(i, j, size * changes[variable]);
      borrow(j, i, size * changes[variable]);
    });
    return spans;
  }

  /**
   * By index with a constant: that plus its slack. In a block the slack is what is left of the diagonal entry once
   * the other indices are eliminated, which is small in a direction that only a margin keeps open.
   */
  private room(spans: Float64Array): Float64Array {
    const { constants } = this.scales;
    const room = constants.map((constant, i) =>
      constant > 0 ? constant + Math.abs(this.values[i]) : Infinity,
    );
    const padding = constants.map((constant, i) => (constant || spans[i] || TINY) + 2 * this.rounding[i]);
    blockParts(room, this.point.values).forEach((part, block) => {
      if (part.every((value) => value === Infinity)) return;
      const slack = this.slack(block, 1, padding);
      if (slack.columns === 1)
        return void (part[0] = Math.max(0, -largestEigenvalue(scaledMatrix(-1, slack))) || part[0]);
      const inverse = cholesky(slack)?.inverse();
      for (let i = 0; inverse && i < part.length; i++)
        if (part[i] < Infinity) part[i] = 1 / inverse.data[i * part.length + i];
    });
    return room;
  }
}
