import { descend } from './descend.js';
import type { Designer } from './designer.js';
import { goalOf } from './programs.js';
import { leastGrowth, type Ending } from './stabilize.js';
import type { Norm, Trial } from './trial.js';

/** What the norm would gain a little more from, at the price of a controller that nobody could use. */
export type Restraint = 'pole' | 'gain';

export interface Design extends Ending {
  readonly weight?: number;
  readonly restraints?: readonly Restraint[];
}

// The barrier's weight in a design whose poles or gain would run off without it.
const USABLE_WEIGHT = 1e-4;
// A barrier that holds nothing gets this share of the tolerance, so that it need not be minimized along the
// directions in which the norm is constant, such as a change of the controller's coordinates.
const IDLE_SHARE = 0.01;
const MOST_LEGS = 8;
// While that many legs lower the norm by this share, they are repeated up to this total of work.
const BRISK = 1e-3;
const MOST_WORK = 1.2e7;
// A pole that comes this many times closer to the axis, or a gain that grows so, is running off to its limit.
const RUNAWAY = 2;

/** Takes the winner of the search to a point that the solver verifies. */
export async function finish(designer: Designer, winner: Trial): Promise<Design> {
  const { specification, tolerance } = designer;
  if (!winner.decays) {
    const ending = await leastGrowth(designer, winner);
    return ending.trial.decays ? finish(designer, ending.trial) : ending;
  }
  const norm = winner.isFeasible ? specification.objective : 'hinf';
  if (norm === 'stabilize' || designer.isPerfect(winner)) return { trial: winner };
  const rough = Math.max(USABLE_WEIGHT, tolerance);
  const usable = await polish(designer, winner, { norm, weight: rough, tolerance: rough });
  if (norm !== specification.objective && usable.trial.isFeasible) return finish(designer, usable.trial);
  const restraints = restraintsBetween(designer, winner, usable.trial);
  if (tolerance < rough) return release(designer, usable.trial, norm, restraints);
  // Poles also slow down when a needlessly high gain falls, far from the boundary.
  const isFast = designer.units.every(({ fastest }) => usable.trial.growth < -RUNAWAY * fastest);
  return { ...usable, restraints: restraints.filter((restraint) => restraint !== 'pole' || !isFast) };
}

/** Takes the barrier away, unless that lets a pole or the gain run off. `suspected` were running off before. */
async function release(
  designer: Designer,
  usable: Trial,
  norm: Norm,
  suspected: Restraint[],
): Promise<Design> {
  const { specification, tolerance } = designer;
  const runaways = (trial: Trial): Restraint[] => restraintsBetween(designer, usable, trial);
  const holdsPoles = specification.decayRate > 0 && usable.growth > RUNAWAY * specification.allowedGrowth;
  const weight = holdsPoles ? tolerance : IDLE_SHARE * tolerance;
  const exact = await polish(
    designer,
    usable,
    { norm, weight, tolerance },
    (trial) => runaways(trial).length > 0,
  );
  const seen = runaways(exact.trial);
  const restraints = seen.length > 0 || exact.proof ? seen : suspected;
  if (restraints.length === 0) return exact;
  return { ...(await polish(designer, usable, { norm, weight: USABLE_WEIGHT, tolerance })), restraints };
}

async function polish(
  designer: Designer,
  start: Trial,
  { norm, weight, tolerance }: { norm: Norm; weight: number; tolerance: number },
  isEnough?: (trial: Trial) => boolean,
): Promise<Design> {
  const stopping = { accuracy: tolerance / 1000, tolerance, mostLegs: MOST_LEGS, isEnough };
  const goal = goalOf(designer.specification, norm, weight, tolerance);
  let ending: Ending = { trial: start };
  let isBrisk: boolean;
  do {
    const before = ending.trial.squaredNorm(norm);
    ending = await descend(designer, ending.trial, goal, stopping);
    isBrisk = ending.trial.squaredNorm(norm) < (1 - BRISK) ** 2 * before;
  } while (isBrisk && !ending.proof && !isEnough?.(ending.trial) && designer.cost < MOST_WORK);
  if (!ending.proof && norm === 'h2' && !isEnough?.(ending.trial))
    ending = await descend(
      designer,
      ending.trial,
      { ...goal, needsLevel: true },
      { ...stopping, mostLegs: 2 },
    );
  return ending.trial.isFeasible || !start.isFeasible ? { ...ending, weight } : { trial: start };
}

function restraintsBetween({ space, specification }: Designer, usable: Trial, exact: Trial): Restraint[] {
  const size = ({ gain }: Trial): number =>
    Math.max(...space.entriesOf(gain).map((entry, i) => Math.abs(entry) / space.sizes[i]));
  const restraints: Restraint[] = [];
  const isAtMargin = specification.decayRate === 0 && exact.growth > RUNAWAY * specification.allowedGrowth;
  if (isAtMargin || exact.growth > usable.growth / RUNAWAY) restraints.push('pole');
  if (specification.maxGain === undefined && size(exact) > RUNAWAY * size(usable)) restraints.push('gain');
  return restraints;
}
