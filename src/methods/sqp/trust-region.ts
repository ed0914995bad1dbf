import { scaled } from '../../linalg/vector.js';
import { stepSizes } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';
import type { StepModel } from '../../problem/subproblems.js';
import { SQP } from './parameters.js';

export type Box = Required<Pick<StepModel, 'limits' | 'sizes'>>;

export interface TrustRegion {
  around(point: Point): Box;
  /** The limits on a step for feasibility alone, for which a paper has this radius. */
  feasibilityLimits(point: Point, paperRadius: number): Float64Array;
  /** After a step of this relative size, which was the whole of the proposed one or a part. */
  update(moved: number, isWhole: boolean): void;
  /** After a step of this relative size has failed. */
  shrink(tried: number): void;
  reset(): void;
}

/** A paper's fixed bound on each component of a step. Only the subproblems' accuracy adapts. */
export function fixedRegion(radius = Infinity): TrustRegion {
  const adaptive = adaptiveRegion();
  return {
    ...adaptive,
    around: (point) => ({ ...adaptive.around(point), limits: point.x.map(() => radius) }),
    feasibilityLimits: ({ x }, paperRadius) => x.map(() => paperRadius),
  };
}

/** A box around the iterate, measured in each variable's size. It keeps steps where the linearization holds. */
export function adaptiveRegion(): TrustRegion {
  const { first, smallest, largest, growth, lag, feasibilityShare } = SQP.trustRegion;
  let radius: number = first;
  return {
    around(point) {
      const sizes = stepSizes(point);
      return { limits: scaled(radius, sizes), sizes: scaled(Math.min(1, radius), sizes) };
    },
    feasibilityLimits: (point) => scaled(feasibilityShare * radius, stepSizes(point)),
    update(moved, isWhole) {
      const wanted = isWhole ? Math.min(Math.max(radius, growth * moved), lag * moved) : 2 * moved;
      radius = Math.max(Math.min(wanted, largest), radius / lag, smallest);
    },
    reset() {
      radius = first;
    },
    shrink(tried) {
      radius = Math.max(Math.min(radius, tried) / lag, smallest);
    },
  };
}
