import type { Result } from '../../result.js';
import type { Designer, OuterIteration } from './designer.js';
import { SMOOTHING, STABILIZATION } from './parameters.js';
import { effortProgram, shiftProgram } from './programs.js';
import type { Trial } from './trial.js';

/** Where a phase of the design ended, with the solver's verified solution there if it found one. */
export interface Ending {
  readonly trial: Trial;
  readonly solution?: Result;
}

/**
 * Pushes a line that stays right of all poles, the smoothed abscissa, to the left until they decay fast enough or
 * it is stuck. A `share` of the smoothing below 1 keeps the line closer at first, and so the search near its start.
 */
export async function stabilize(designer: Designer, start: Trial, share = 1): Promise<Trial> {
  const { specification, units } = designer;
  let trial = start;
  let smoothing =
    share * Math.max(start.growth - specification.allowedGrowth, SMOOTHING.first * units[0].rate);
  const least = SMOOTHING.minShareOfStart * Math.min(smoothing, units[0].slowest);
  for (
    let count = 0;
    count < STABILIZATION.maxOuterIterations &&
    !trial.decays &&
    !designer.halt &&
    isWorkable(trial, smoothing);
    count++
  ) {
    const outer = await designer.solve(
      shiftProgram(specification, trial, smoothing),
      STABILIZATION.innerIterations,
      STABILIZATION.tolerance,
    );
    trial = outer.path.findLast(({ decays }) => decays) ?? outer.trial;
    if (!hasConverged(outer)) continue;
    if (smoothing < Math.max(least, conclusiveSmoothing(designer, trial))) break;
    smoothing /= SMOOTHING.reduction;
  }
  return trial;
}

/** Takes a gain on which `stabilize` was stuck to a verified minimum of the growth. */
export async function leastGrowth(designer: Designer, start: Trial): Promise<Ending> {
  const { specification, tolerance, units } = designer;
  const least = Math.max(
    STABILIZATION.violationAccuracy * (start.growth - specification.allowedGrowth),
    SMOOTHING.min * units[0].rate,
  );
  let ending: Ending = { trial: start };
  let trial = start;
  const decisive = (at: Trial): number =>
    Math.max(conclusiveSmoothing(designer, at), SMOOTHING.boundary * units[0].rate);
  let smoothing = decisive(start);
  for (
    let count = 0;
    count < STABILIZATION.maxOuterIterations && !designer.halt && isWorkable(trial, smoothing);
    count++
  ) {
    const outer = await designer.solve(
      shiftProgram(specification, trial, smoothing),
      STABILIZATION.finalInnerIterations,
      tolerance,
    );
    trial = outer.trial;
    if (trial.decays) return { trial };
    if (outer.result?.status === 'optimal' && smoothing <= decisive(trial))
      ending = { trial, solution: outer.result };
    else if (!ending.solution) ending = { trial };
    if (outer.result?.status === 'iteration-limit') continue;
    const hasLostSolution = ending.solution !== undefined && ending.solution !== outer.result;
    if (smoothing <= least || (hasLostSolution && smoothing < conclusiveSmoothing(designer, trial))) break;
    smoothing /= SMOOTHING.reduction;
  }
  return ending;
}

/** A stabilizing gain near the given one that keeps the poles well inside with little effort. */
export async function center(designer: Designer, start: Trial): Promise<Trial> {
  let trial = start;
  for (let count = 0; count < STABILIZATION.maxOuterIterations && trial.decays && !designer.halt; count++) {
    const outer = await designer.solve(
      effortProgram(trial),
      STABILIZATION.innerIterations,
      STABILIZATION.tolerance,
    );
    trial = outer.trial;
    if (hasConverged(outer)) break;
  }
  return trial;
}

function hasConverged({ result }: OuterIteration): boolean {
  return result?.status !== 'iteration-limit' || result.objective > 1 - STABILIZATION.minDecrease;
}

function conclusiveSmoothing({ specification, units }: Designer, { growth }: Trial): number {
  const states = specification.plants.reduce((sum, { A }) => sum + A.rows, 0);
  const gap = growth - specification.allowedGrowth;
  return Math.max(gap / (SMOOTHING.safetyPerState * states), SMOOTHING.min * units[0].rate);
}

/** False once rounding has taken over. */
function isWorkable(trial: Trial, smoothing: number): boolean {
  const shift = trial.growth + smoothing;
  return shift > trial.growth && Number.isFinite(trial.barrierAt(shift, true).value);
}
