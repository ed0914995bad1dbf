import { Random } from '../../base/random.js';
import { allConstraints } from '../violation.js';
import { lagrangianGradient, zeroMultipliers } from '../lagrangian.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { concatenate, normInf } from '../../linalg/vector.js';
import { blockParts, diagonals, termsByIndex } from '../terms.js';
import { constantSizes, constantsOf, objectiveResolution } from './constants.js';
import { raiseNoise } from './noise.js';
import { inherit, resolution } from './resolution.js';

// A probe goes this share of each variable's floor, to leave a flat spot, and at least that share of its size,
// to stand out from rounding.
const PROBE_OF_FLOOR = 0.25;
const PROBE_OF_SIZE = 1e-4;
// A probe that lands where a function is undefined is tried again nearer, by this factor and so many times.
const RETREAT = 8;
const MOST_RETREATS = 7;

const known = new WeakMap<Point, Scales>();

/** What counts as large around a point, in each variable's and each constraint's own unit. */
export class Scales {
  /** By index: the sum of the sizes of the variables' terms, and the size of the user's constant. */
  readonly terms: Float64Array;
  readonly constants: Float64Array;
  private knownFloors?: Float64Array;
  private knownSizes?: Float64Array;
  private knownProbes?: { point: Point; share: number }[];

  static of(point: Point): Scales {
    if (!known.has(point)) known.set(point, new Scales(point));
    return known.get(point) as Scales;
  }

  private constructor(private readonly point: Point) {
    this.terms = termsByIndex(point.derivatives, point.x).map(finiteOrZero);
    this.constants = raiseNoise(point, constantSizes(constantsOf(point), this.terms), this.terms);
  }

  /** Each variable's size: its value, or near zero its floor. */
  get sizes(): Float64Array {
    return (this.knownSizes ??= this.floors.map((floor, k) => Math.max(floor, Math.abs(this.point.x[k]))));
  }

  /** By index, how much the constraint varies when the variables change by these amounts. */
  spans(changes: Float64Array, withProbes = true): Float64Array {
    const spans = termsByIndex(this.point.derivatives, changes).map(finiteOrZero);
    if (!withProbes || allConstraints(this.point.problem).every(({ affine }) => affine)) return spans;
    // A gradient that vanishes at a solution says nothing of its function's unit.
    for (const { point } of this.probes)
      termsByIndex(point.derivatives, changes).forEach(
        (span, i) => (spans[i] = Math.max(spans[i], finiteOrZero(span))),
      );
    return spans;
  }

  /** For each constraint, the largest span of an index over the variables' sizes. */
  constraintSpans(): Float64Array {
    const { values } = this.point;
    const spans = this.spans(this.sizes);
    const scalars = spans.subarray(0, values.equalities.length + values.inequalities.length);
    return concatenate(scalars, blockParts(spans, values).map(normInf));
  }

  /** How much each slope of the Lagrangian changes when the variables change by their sizes. */
  slopeChanges(objectiveWeight: number, multipliers?: Multipliers): Float64Array {
    const { problem, derivatives, x } = this.point;
    const changes = new Float64Array(x.length);
    const isCurved =
      (objectiveWeight !== 0 && problem.objectiveKind !== 'affine') ||
      (multipliers && allConstraints(problem).some(({ affine }) => !affine));
    if (!isCurved) return changes;
    multipliers ??= zeroMultipliers(problem);
    const slopes = lagrangianGradient(derivatives, objectiveWeight, multipliers);
    for (const { point, share } of this.probes) {
      lagrangianGradient(point.derivatives, objectiveWeight, multipliers).forEach((slope, k) => {
        changes[k] = Math.max(changes[k], finiteOrZero(Math.abs(slope - slopes[k]) / share));
      });
    }
    return changes;
  }

  /**
   * A variable at zero has no size of its own. Its floor is the least change that matters to one of the user's
   * constants, so that no floor can excuse one, and never more than 1.
   */
  private get floors(): Float64Array {
    if (this.knownFloors) return this.knownFloors;
    const { point, constants } = this;
    const { lower, upper, zero } = point.problem;
    const room = diagonals(point.values).map((value, i) =>
      constants[i] > 0 ? constants[i] + Math.abs(value) : Infinity,
    );
    const toBound = (bound: number, value: number): number =>
      bound === 0 || !zero ? Infinity : Math.abs(bound) + Math.abs(value - bound);
    const changes = resolution(point, room).map((change, k) =>
      Math.min(change, toBound(lower[k], point.x[k]), toBound(upper[k], point.x[k])),
    );
    const ofObjective = objectiveResolution(point.problem);
    return (this.knownFloors = inherit(point, changes).map((change, k) =>
      Math.min(1, change, ofObjective?.[k] ?? 1),
    ));
  }

  /** Two points nearby, each with the largest share of a variable's size by which it has moved. */
  private get probes(): { point: Point; share: number }[] {
    if (this.knownProbes) return this.knownProbes;
    const { floors, sizes } = this;
    const distances = floors.map((floor, k) => Math.max(PROBE_OF_FLOOR * floor, PROBE_OF_SIZE * sizes[k]));
    const share = distances.reduce((most, distance, k) => Math.max(most, distance / sizes[k]), 0);
    // Irregular, so that it follows no symmetry of the problem.
    const random = new Random(0);
    const direction = distances.map(
      (distance) => distance * (0.5 + 0.5 * random.uniform()) * Math.sign(random.normal()),
    );
    return (this.knownProbes = [1, -1].flatMap((sign) => {
      for (let retreats = 0; retreats <= MOST_RETREATS; retreats++) {
        const point = this.point.moved(direction, sign / RETREAT ** retreats);
        if (point.isDefined) return [{ point, share }];
      }
      return [];
    }));
  }
}

function finiteOrZero(value: number): number {
  return value < Infinity ? value : 0;
}
