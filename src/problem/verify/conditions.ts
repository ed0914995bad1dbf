import { blockDiagonal, congruent, isInterior, projected } from '../../linalg/block-algebra.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import type { Point } from '../point.js';
import type { Multipliers } from '../problem.js';
import { ROUNDING } from './constants.js';

/** The multipliers with every wrong sign removed: a verdict rests on no others. */
export function withRightSigns({ equalities, inequalities, blocks }: Multipliers): Multipliers {
  return {
    equalities,
    inequalities: inequalities.map((value) => Math.max(0, value)),
    blocks: blocks.map(semidefinitePart),
  };
}

/** Taken with a unit diagonal, so that the small indices keep their digits. */
function semidefinitePart(block: DenseMatrix): DenseMatrix {
  if (isInterior(block)) return block;
  if (block.columns === 1) return projected(block);
  const roots = blockDiagonal(block).map((entry) => Math.sqrt(Math.max(0, entry)));
  const unit = congruent(
    block,
    roots.map((root) => root && 1 / root),
  );
  return congruent(isInterior(unit, 1, ROUNDING) ? unit : projected(unit), roots);
}

/** How far a variable can move downhill, against this slope, before a bound stops it. */
export function roomDownhill({ x, problem }: Point, variable: number, slope: number): number {
  return slope > 0 ? x[variable] - problem.lower[variable] : problem.upper[variable] - x[variable];
}
