import { normInf } from '../../linalg/vector.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { diagonals } from '../terms.js';
import { Feasibility, isFeasible } from './feasibility.js';
import { Scales } from './scales.js';

// As a share of each variable's size.
const NEIGHBOURHOOD = 0.05;
// Each costs an evaluation, so in a large problem only the variables that the multipliers bend most are tried.
const MOST_NEIGHBOURS = 200;

/**
 * How far the multipliers are from regular ones, in multiples of the objective's `unit`. `bend` is what the
 * constraints' curvature adds to the Lagrangian, which is huge only where they balance gradients that are vanishing.
 * `sensitivity` is what a change of a constraint by its size is worth.
 */
export function degeneracy(
  point: Point,
  multipliers: Multipliers,
  unit: number,
): { bend: number; sensitivity: number } {
  const scales = Scales.of(point);
  const y = diagonals(multipliers);
  const bends = scales.slopeChanges(0, multipliers).map((change, k) => change * scales.sizes[k]);
  const sizes = Feasibility.of(point).sizes(true);
  return { bend: normInf(bends) / unit, sensitivity: normInf(sizes.map((size, i) => size * y[i])) / unit };
}

/** Huge multipliers can hide that one variable is free to move, as at the corner of a complementarity constraint. */
export function hasBetterNeighbour(
  point: Point,
  multipliers: Multipliers,
  gain: number,
  tolerance: number,
): boolean {
  const { sizes } = Scales.of(point);
  const changes = Scales.of(point).slopeChanges(0, multipliers);
  const suspects = Array.from(sizes.keys()).sort((a, b) => changes[b] * sizes[b] - changes[a] * sizes[a]);
  return suspects.slice(0, MOST_NEIGHBOURS).some((variable) =>
    [1, -1].some((sign) => {
      const neighbour = point.moved(
        point.x.map((_, k) => (k === variable ? sign * NEIGHBOURHOOD * sizes[k] : 0)),
      );
      return neighbour.values.objective < point.values.objective - gain && isFeasible(neighbour, tolerance);
    }),
  );
}
