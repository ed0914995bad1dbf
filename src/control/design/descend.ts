import type { Designer } from './designer.js';
import { DESCENT } from './parameters.js';
import { normProgram, type Goal } from './programs.js';
import type { Ending } from './stabilize.js';
import type { Trial } from './trial.js';

export interface Stopping {
  /** An outer iteration that lowers the goal by less is the last. */
  readonly accuracy: number;
  readonly tolerance: number;
  readonly maxOuterIterations: number;
  /** Asked after each outer iteration, with the fall of the goal in it. */
  readonly isEnough?: (trial: Trial, progress: number) => boolean;
}

/** Minimizes the goal by outer iterations, each on a program built where the last ended. */
export async function descend(
  designer: Designer,
  start: Trial,
  goal: Goal,
  stopping: Stopping,
): Promise<Ending> {
  let trial = start;
  for (
    let count = 0;
    count < stopping.maxOuterIterations && !designer.halt && !designer.isPerfect(trial);
    count++
  ) {
    const anchor = trial;
    const outer = await designer.solve(
      normProgram(designer.specification, anchor, goal),
      DESCENT.innerIterations,
      stopping.tolerance,
    );
    const isSolved = outer.result?.status === 'optimal';
    // The solver's own choice would be the anchor whenever the later iterates are slightly above their level.
    trial = isSolved ? outer.trial : goal.hinfBound ? outer.path.at(-1)! : lowest(outer.path, goal);
    const progress = Math.abs(merit(anchor, goal) - merit(trial, goal));
    if (isSolved && progress < DESCENT.nearAnchor) return { trial, solution: outer.result };
    if (!(progress > stopping.accuracy) || stopping.isEnough?.(trial, progress)) break;
  }
  return { trial };
}

function merit(trial: Trial, { norm, weight, hinfBound }: Goal): number {
  if (!trial.decays) return Infinity;
  const excess = hinfBound === undefined ? 0 : (DESCENT.penalty * trial.excess) / hinfBound;
  return Math.log(trial.squaredNorm(norm)) / 2 + weight * trial.barrier().value + excess;
}

function lowest(path: readonly Trial[], goal: Goal): Trial {
  return path.reduce((best, trial) => (merit(trial, goal) < merit(best, goal) ? trial : best));
}
