import { addScaled, difference, scaled } from '../../linalg/vector.js';
import { linearizedValues } from '../../problem/lagrangian.js';
import type { Point } from '../../problem/point.js';
import type { SearchPath } from '../shared/line-search.js';
import type { AcceptanceTest } from './acceptance.js';
import type { ConstraintScaling } from './constraint-scaling.js';
import type { Step } from './subproblems.js';

export interface Trial {
  /** With the variables settled whose best value follows from the others. */
  readonly point: Point;
  readonly length: number;
}

interface Candidate extends Trial {
  /** Where the step itself leads. */
  readonly target: Point;
  /** The candidate that this one corrects. */
  readonly previous?: Candidate;
}

/**
 * The trial points of an SQP step. A correction of the whole step solves its subproblem again, with the
 * constraints' true values. If that helps, shorter steps may follow the arc x + αd + α²·correction.
 */
export function correctedPath(
  from: Point,
  step: Step,
  scaling: ConstraintScaling,
  isAcceptable: AcceptanceTest,
): SearchPath<Candidate> {
  const linearizationError = ({ target }: Candidate): number => scaling.violation(target) - step.remaining;
  const candidate = (move: Float64Array, length: number, previous?: Candidate): Candidate | undefined => {
    const target = from.moved(move);
    const isLostInRounding = target.x.every((value, i) => value === from.x[i]);
    if (isLostInRounding || !target.isDefined) return undefined;
    return { point: target.settled, length, target, previous };
  };
  let bend: Float64Array | undefined;
  return {
    at(length) {
      const move = scaled(length, step.direction);
      return (
        (bend && candidate(addScaled(move.slice(), length ** 2, bend), length)) ?? candidate(move, length)
      );
    },
    accepts: ({ point, length }) => point.isDefined && isAcceptable(point, length) && point.isDifferentiable,
    async corrected(trial, isAccepted) {
      const { target, length, previous } = trial;
      if (isAccepted) return undefined;
      if (length < 1)
        return bend && !previous ? candidate(scaled(length, step.direction), length, trial) : undefined;
      const error = linearizationError(trial);
      if (previous) {
        if (!(error < linearizationError(previous) / 2)) return undefined;
        bend ??= difference(difference(target.x, from.x), step.direction);
      }
      if (!(error > 0)) return undefined;
      const values = linearizedValues(scaling.values(target), from.derivatives, difference(from.x, target.x));
      const { direction, usable } = await step.solveWith(values);
      return usable ? candidate(direction, 1, trial) : undefined;
    },
  };
}
