import { appendRow } from '../linalg/sparse.js';
import { type Symmetric, toSparse, withDiagonalAdded } from '../linalg/symmetric.js';
import { concatenate, dot, sum } from '../linalg/vector.js';
import { variableSizes } from './magnitudes.js';
import { Point } from './point.js';
import type {
  BlockConstraint,
  Constraint,
  Derivatives,
  Multipliers,
  NonlinearProblem,
  Values,
} from './problem.js';
import type { Relaxation } from './relaxation.js';
import { violations } from './violation.js';

// The most slacks by which a dense Hessian is enlarged.
const MOST_PADDING = 100;

const LEVEL: Constraint = { name: 'violation level', weight: 1, hard: false, affine: true };

/**
 * A problem in (x, t) whose constraints give way by the slacks t. Without a `margin` it minimizes the
 * violation. With one it minimizes f while the violation stays within 1 + margin times that at `from`.
 */
export class ElasticProblem implements NonlinearProblem {
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly objectiveKind: NonlinearProblem['objectiveKind'];
  readonly equalities: readonly Constraint[];
  readonly inequalities: readonly Constraint[];
  readonly blocks: readonly BlockConstraint[];
  readonly hessian?: NonlinearProblem['hessian'];
  private readonly origins = new WeakMap<Float64Array, Point>();
  private readonly count: number;
  private readonly isSquared: boolean;
  private readonly firstViolation: number;
  private readonly level?: number;

  constructor(
    private readonly relaxation: Relaxation,
    from: Point,
    private readonly margin?: number,
  ) {
    const { problem } = relaxation;
    const slacks = relaxation.slacksFor(violations(from.values));
    this.count = from.x.length;
    this.isSquared = relaxation.measure === 'l2';
    this.firstViolation = relaxation.violation(from.values);
    // The l2 norm is strictly convex, so its least value fixes each slack; the other measures fix only the sum.
    const fixesSlacks = margin !== undefined && this.isSquared;
    if (margin !== undefined && !this.isSquared) this.level = (1 + margin) * this.firstViolation;
    this.start = concatenate(from.x, slacks);
    this.lower = concatenate(
      problem.lower,
      slacks.map(() => (this.isSquared ? -Infinity : 0)),
    );
    this.upper = concatenate(
      problem.upper,
      slacks.map((slack) => (fixesSlacks ? slack + margin * this.firstViolation : Infinity)),
    );
    this.objectiveKind =
      margin !== undefined ? problem.objectiveKind : this.isSquared ? 'quadratic' : 'affine';
    const { equalities, inequalities } = relaxation.constraints();
    this.equalities = equalities;
    this.inequalities = this.level === undefined ? inequalities : [...inequalities, LEVEL];
    this.blocks = problem.blocks;
    const hessian = problem.hessian?.bind(problem);
    if (hessian)
      this.hessian = (x, weight, multipliers): Symmetric =>
        this.extendHessian(hessian, x, weight, multipliers);
  }

  /** Keeps each of the original variables within `radius` times its size from the start. */
  confine(radius: number): void {
    variableSizes(this.start.subarray(0, this.count)).forEach((size, i) => {
      this.lower[i] = Math.max(this.lower[i], this.start[i] - radius * size);
      this.upper[i] = Math.min(this.upper[i], this.start[i] + radius * size);
    });
  }

  /** The original problem's point behind one of this problem's. */
  origin(x: Float64Array): Point {
    if (!this.origins.has(x))
      this.origins.set(x, new Point(this.relaxation.problem, x.subarray(0, this.count)));
    return this.origins.get(x) as Point;
  }

  values(x: Float64Array): Values {
    const { values } = this.origin(x);
    const slacks = x.subarray(this.count);
    const relaxed = this.relaxation.relaxValues(values, slacks);
    if (this.margin === undefined) {
      return {
        ...relaxed,
        objective: this.isSquared ? dot(slacks, slacks) / (2 * this.firstViolation) : sum(slacks),
      };
    }
    const inequalities =
      this.level === undefined
        ? relaxed.inequalities
        : concatenate(relaxed.inequalities, [sum(slacks) - this.level]);
    return { ...relaxed, inequalities, objective: values.objective };
  }

  /** With the least slacks that x allows, so that a line search sees the true violation. */
  settle(x: Float64Array): Float64Array {
    if (this.margin !== undefined) return x;
    const slacks = this.relaxation.slacksFor(violations(this.origin(x).values));
    return concatenate(x.subarray(0, this.count), slacks);
  }

  derivatives(x: Float64Array): Derivatives {
    const { derivatives } = this.origin(x);
    const relaxed = this.relaxation.relaxDerivatives(derivatives);
    const ofViolation = x.map((value, i) =>
      i < this.count ? 0 : this.isSquared ? value / this.firstViolation : 1,
    );
    if (this.margin === undefined) return { ...relaxed, gradient: ofViolation };
    return {
      ...relaxed,
      inequalities:
        this.level === undefined ? relaxed.inequalities : appendRow(relaxed.inequalities, ofViolation),
      gradient: concatenate(derivatives.gradient, new Float64Array(x.length - this.count)),
    };
  }

  private extendHessian(
    original: NonNullable<NonlinearProblem['hessian']>,
    x: Float64Array,
    weight: number,
    multipliers: Multipliers,
  ): Symmetric {
    const ownWeight = this.margin === undefined ? 0 : weight;
    const own = original(this.origin(x).x, ownWeight, this.relaxation.originalMultipliers(multipliers));
    const curvature = this.margin === undefined && this.isSquared ? weight / this.firstViolation : 0;
    // Many constraints on a few variables make a large problem of a small one.
    const form = x.length > MOST_PADDING + this.count ? toSparse(own) : own;
    return withDiagonalAdded(form, new Float64Array(x.length).fill(curvature, this.count));
  }
}
