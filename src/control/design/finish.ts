import { descend } from './descend.js';
import type { Designer } from './designer.js';
import { BARRIER, DESCENT, REFINEMENT } from './parameters.js';
import type { Aim } from './specification.js';
import { leastGrowth, type Ending } from './stabilize.js';
import type { Trial } from './trial.js';

/** What would go to its limit for a slightly lower norm, and leave a controller that nobody could use. */
export type Divergence = 'pole' | 'gain';

export interface Design extends Ending {
  readonly weight?: number;
  readonly divergences?: readonly Divergence[];
}

/** Takes the best start to a point that the solver verifies. */
export async function finish(designer: Designer, incumbent: Trial): Promise<Design> {
  const { tolerance } = designer;
  if (!incumbent.decays) {
    const ending = await leastGrowth(designer, incumbent);
    return ending.trial.decays ? finish(designer, ending.trial) : ending;
  }
  if (designer.isPerfect(incumbent)) return { trial: incumbent };
  const weight = Math.max(BARRIER.final, tolerance);
  const isNear = designer.hasObjective && incumbent.excess < DESCENT.nearlyFeasible;
  const direct = isNear
    ? await polish(designer, incumbent, { aim: 'objective', weight, tolerance: weight })
    : undefined;
  const aim = direct?.trial.isFeasible ? 'objective' : 'bounds';
  const regularized = direct?.trial.isFeasible
    ? direct
    : await polish(designer, incumbent, { aim, weight, tolerance: weight });
  if (aim === 'bounds' && regularized.trial.isFeasible) return finish(designer, regularized.trial);
  const divergences = divergencesBetween(designer, incumbent, regularized.trial);
  if (tolerance < weight) return withoutBarrier(designer, regularized.trial, aim, divergences);
  // Poles also slow down when a needlessly high gain falls, far from the boundary.
  const isFast = designer.units.every(
    ({ fastest }) => regularized.trial.growth < -REFINEMENT.divergence * fastest,
  );
  return {
    ...regularized,
    divergences: divergences.filter((divergence) => divergence !== 'pole' || !isFast),
  };
}

/** Takes the barrier away, unless that lets a pole or the gain diverge. `suspected` were diverging before. */
async function withoutBarrier(
  designer: Designer,
  regularized: Trial,
  aim: Aim,
  suspected: Divergence[],
): Promise<Design> {
  const { specification, tolerance } = designer;
  const diverging = (trial: Trial): Divergence[] => divergencesBetween(designer, regularized, trial);
  const holdsPoles =
    specification.decayRate > 0 && regularized.growth > REFINEMENT.divergence * specification.allowedGrowth;
  const weight = holdsPoles ? tolerance : BARRIER.inactiveShare * tolerance;
  const exact = await polish(
    designer,
    regularized,
    { aim, weight, tolerance },
    (trial) => diverging(trial).length > 0,
  );
  const seen = diverging(exact.trial);
  const divergences = seen.length > 0 || exact.solution ? seen : suspected;
  if (divergences.length === 0) return exact;
  return {
    ...(await polish(designer, regularized, { aim, weight: BARRIER.final, tolerance })),
    divergences,
  };
}

async function polish(
  designer: Designer,
  start: Trial,
  { aim, weight, tolerance }: { aim: Aim; weight: number; tolerance: number },
  isEnough?: (trial: Trial) => boolean,
): Promise<Design> {
  const stopping = {
    accuracy: tolerance / 1000,
    tolerance,
    maxOuterIterations: REFINEMENT.outerIterations,
    isEnough,
  };
  const task = { aim, weight, margin: tolerance };
  let ending: Ending = { trial: start };
  let isDecreasing: boolean;
  do {
    const before = ending.trial.power(aim);
    ending = await descend(designer, ending.trial, task, stopping);
    isDecreasing = ending.trial.power(aim) < (1 - REFINEMENT.minDecrease) ** 2 * before;
  } while (
    isDecreasing &&
    !ending.solution &&
    !(aim === 'bounds' && ending.trial.isFeasible) &&
    !isEnough?.(ending.trial) &&
    designer.cost < REFINEMENT.maxCost
  );
  return ending.trial.isFeasible || !start.isFeasible ? { ...ending, weight } : { trial: start };
}

function divergencesBetween(
  { space, specification }: Designer,
  regularized: Trial,
  exact: Trial,
): Divergence[] {
  const size = ({ x }: Trial): number =>
    Math.max(...x.map((value, i) => (space.isLimited(i, exact.x[i]) ? 0 : Math.abs(value) / space.sizes[i])));
  const divergences: Divergence[] = [];
  const isAtMargin =
    specification.decayRate === 0 && exact.growth > REFINEMENT.divergence * specification.allowedGrowth;
  if (isAtMargin || exact.growth > regularized.growth / REFINEMENT.divergence) divergences.push('pole');
  if (size(exact) > REFINEMENT.divergence * size(regularized)) divergences.push('gain');
  return divergences;
}
