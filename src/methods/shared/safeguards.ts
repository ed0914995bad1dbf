import { isConic } from '../../problem/convexity.js';
import type { Point } from '../../problem/point.js';
import { largestViolation, measureViolation } from '../../problem/violation.js';
import { conic } from '../conic.js';
import { type Estimate, isFeasible, type Outcome, type Run } from '../method.js';
import { bestOfLeastViolation, isHalted, minimizeViolation, withWitness } from './least-violation.js';
import { escapePlateaus } from './plateau-escape.js';
import { escapeSaddle } from './saddle-escape.js';

// A descent that is blocked again after each restoration is going round in circles.
const MOST_RESTORATIONS = 5;
// After losing feasibility, the next descent may reach this share of the violation at which it was lost.
const NARROWING = 0.1;

/** A method's main loop. One that reports `bestFeasible` goes to no infeasible point above the `ceiling`. */
export type Descent = (
  run: Run,
  start: Estimate,
  ceiling?: number,
) => Promise<Outcome & { bestFeasible?: Point }>;

/** Adds what the papers leave out to a method's `first` descent. Any later one is a plain `descend`. */
export async function safeguarded(
  run: Run,
  start: Estimate,
  first: Descent,
  descend: Descent,
): Promise<Outcome> {
  const outcome = await descendAndRestore(run, start, first, descend);
  if (outcome.ending === 'converged' && isFeasible(run, outcome.point))
    return escapeSaddle(run, outcome, descend);
  const mayGoOn = !isHalted(outcome) || outcome.ending === 'iteration-limit';
  if (!mayGoOn || !isConic(run.problem) || (await run.judge(outcome.point, outcome.multipliers)))
    return outcome;
  // Such a problem is its own subproblem, and the subsolver spans sizes and valleys that short steps cannot.
  const whole = await conic(run, start);
  return whole.ending === 'iteration-limit' ? outcome : whole;
}

async function descendAndRestore(
  run: Run,
  start: Estimate,
  first: Descent,
  descend: Descent,
): Promise<Outcome> {
  let outcome = await first(run, start);
  for (let round = 0, ceiling = Infinity; !isHalted(outcome) && !isFeasible(run, outcome.point); round++) {
    if (round === MOST_RESTORATIONS) return outcome;
    const { bestFeasible } = outcome;
    if (bestFeasible) ceiling = NARROWING * Math.min(ceiling, largestViolation(outcome.point.values));
    const restored = bestFeasible
      ? { ...outcome, point: bestFeasible }
      : await restore(run, outcome, start.point, descend);
    const { point } = restored;
    if (isHalted(restored) || !isFeasible(run, point) || !point.isDefined || !point.isDifferentiable)
      return restored;
    outcome = await descend(run, { point }, ceiling);
  }
  return outcome;
}

/** A feasible point, or else the best point of least violation. */
async function restore(run: Run, blocked: Outcome, start: Point, descend: Descent): Promise<Outcome> {
  const isLeast = async (outcome: Outcome): Promise<boolean> =>
    !isHalted(outcome) && (await run.judge(outcome.point, outcome.multipliers)) === 'infeasible';
  const isStationary = blocked.ending === 'converged' && (await isLeast(blocked));
  const stationary = isStationary ? blocked : await minimizeViolation(run, blocked.point, descend, true);
  const least = await escapePlateaus(run, stationary, descend);
  if (isFeasible(run, least.point)) return least;
  if (!(await isLeast(least))) return withWitness(run, least, descend);
  const best = await bestOfLeastViolation(run, least, descend);
  if (!best.isBottomless) return best;
  // The descent has chased the objective far out. A point of the same violation near the start says more.
  const near = await minimizeViolation(run, start, descend, true);
  const violation = ({ point }: Outcome): number =>
    measureViolation(run.problem, point.values, run.settings.measure);
  const isAsGood = violation(near) <= (1 + run.settings.tolerance) * violation(best) && (await isLeast(near));
  return isAsGood ? { ...near, isBottomless: true } : best;
}
