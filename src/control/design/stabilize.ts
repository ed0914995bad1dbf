import type { Result } from '../../result.js';
import type { Designer, Leg } from './designer.js';
import { effortProgram, shiftProgram } from './programs.js';
import type { Trial } from './trial.js';

/** Where a phase of the design ended, with the solver's verified solution there if it found one. */
export interface Ending {
  readonly trial: Trial;
  readonly proof?: Result;
}

const LEG_ITERATIONS = 8;
const MOST_LEGS = 25;
const ROUGH_TOLERANCE = 1e-3;
// A leg that lowers its objective by less has come close enough to the minimum for its reach.
const SETTLED = 0.3;
const REACH_FACTOR = 4;
// The first reach for poles on the boundary, and the last one, as shares of the plant's typical rate.
const FIRST_REACH = 0.03;
const LAST_REACH = 1e-11;
// A start that has shortened its reach by this much is converging to the boundary. Only the best one goes on.
const SEARCH_REACH = 1e-3;
// At a minimum the shift is within about twice the reach of the least growth nearby, for each state.
const HOPELESS_REACHES_PER_STATE = 10;
// A pole that is still on the boundary at a minimum for this share of the rate counts as stuck there.
const BOUNDARY_REACH = 1e-5;
// The share of the violation to which its least value is found.
const VIOLATION_ACCURACY = 1e-5;
const PROOF_ITERATIONS = 30;

/**
 * Pushes a line that stays right of all poles to the left, until they decay fast enough or it is stuck. A
 * `shortening` below 1 keeps the line closer at first, and so the search closer to its start.
 */
export async function stabilize(designer: Designer, start: Trial, shortening = 1): Promise<Trial> {
  const { specification, units } = designer;
  let trial = start;
  let reach = shortening * Math.max(start.growth - specification.allowedGrowth, FIRST_REACH * units[0].rate);
  const least = SEARCH_REACH * Math.min(reach, units[0].slowest);
  for (
    let legs = 0;
    legs < MOST_LEGS && !trial.decays && !designer.halt && isWorkable(trial, reach);
    legs++
  ) {
    const leg = await designer.solve(
      shiftProgram(specification, trial, reach),
      LEG_ITERATIONS,
      ROUGH_TOLERANCE,
    );
    trial = leg.path.findLast(({ decays }) => decays) ?? leg.trial;
    if (!hasSettled(leg)) continue;
    if (reach < Math.max(least, hopelessReach(designer, trial))) break;
    reach /= REACH_FACTOR;
  }
  return trial;
}

/** Takes a gain on which `stabilize` was stuck to a verified minimum of the growth. */
export async function leastGrowth(designer: Designer, start: Trial): Promise<Ending> {
  const { specification, tolerance, units } = designer;
  const least = Math.max(
    VIOLATION_ACCURACY * (start.growth - specification.allowedGrowth),
    LAST_REACH * units[0].rate,
  );
  let ending: Ending = { trial: start };
  let trial = start;
  const decisive = (at: Trial): number =>
    Math.max(hopelessReach(designer, at), BOUNDARY_REACH * units[0].rate);
  let reach = decisive(start);
  for (let legs = 0; legs < MOST_LEGS && !designer.halt && isWorkable(trial, reach); legs++) {
    const leg = await designer.solve(shiftProgram(specification, trial, reach), PROOF_ITERATIONS, tolerance);
    trial = leg.trial;
    if (trial.decays) return { trial };
    if (leg.result?.status === 'optimal' && reach <= decisive(trial)) ending = { trial, proof: leg.result };
    else if (!ending.proof) ending = { trial };
    if (leg.result?.status === 'iteration-limit') continue;
    const hasLostProof = ending.proof !== undefined && ending.proof !== leg.result;
    if (reach <= least || (hasLostProof && reach < hopelessReach(designer, trial))) break;
    reach /= REACH_FACTOR;
  }
  return ending;
}

/** A stabilizing gain near the given one that keeps the poles well inside with little effort. */
export async function center(designer: Designer, start: Trial): Promise<Trial> {
  let trial = start;
  for (let legs = 0; legs < MOST_LEGS && trial.decays && !designer.halt; legs++) {
    const leg = await designer.solve(effortProgram(trial), LEG_ITERATIONS, ROUGH_TOLERANCE);
    trial = leg.trial;
    if (hasSettled(leg)) break;
  }
  return trial;
}

function hasSettled({ result }: Leg): boolean {
  return result?.status !== 'iteration-limit' || result.objective > 1 - SETTLED;
}

function hopelessReach({ specification, units }: Designer, { growth }: Trial): number {
  const states = specification.plants.reduce((sum, { A }) => sum + A.rows, 0);
  const gap = growth - specification.allowedGrowth;
  return Math.max(gap / (HOPELESS_REACHES_PER_STATE * states), LAST_REACH * units[0].rate);
}

/** False once rounding has taken over. */
function isWorkable(trial: Trial, reach: number): boolean {
  const shift = trial.growth + reach;
  return shift > trial.growth && Number.isFinite(trial.barrierAt(shift, true).value);
}
