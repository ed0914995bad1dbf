import type { Point } from '../../../problem/point.js';
import { Relaxation } from '../../../problem/relaxation.js';
import { isFeasible, type Method } from '../../method.js';
import { lowerMeasure } from '../../shared/lower-measure.js';
import { BARRIER, FILTER } from '../parameters.js';
import { filterDescent } from './descent.js';

const { most, requiredFall, patience } = FILTER.restoration;

/** Where the filter descent is blocked, it begins again with centred slacks, from a point of less violation. */
export const filterWithRestoration: Method = async (run, start) => {
  const relaxation = new Relaxation(run.problem, 'l2');
  const violation = ({ values }: Point): number => relaxation.violation(values);
  let outcome = await filterDescent(run, start);
  for (let round = 0, from = start.point; round < most; round++) {
    const { ending, point } = outcome;
    if (ending !== 'stalled' || isFeasible(run, point)) break;
    if (run.problem.blocks.length === 0) {
      const isEnough = (trial: Point): boolean => violation(trial) <= requiredFall * violation(point);
      outcome = await lowerMeasure(run, point, filterDescent, { relaxation, isEnough, patience });
      if (!isEnough(outcome.point)) break;
    } else if (!(violation(point) < BARRIER.penalty.noProgress * violation(from))) {
      // Relaxed blocks lead into traps, so with blocks the descent's own progress must do.
      break;
    }
    from = outcome.point;
    outcome = await filterDescent(run, { point: from });
  }
  return outcome;
};
