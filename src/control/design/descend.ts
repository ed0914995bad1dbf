import type { Designer } from './designer.js';
import { DESCENT } from './parameters.js';
import { constraintsOf, normProgram, type Task } from './programs.js';
import type { Ending } from './stabilize.js';
import type { Trial } from './trial.js';

export interface Stopping {
  /** An outer iteration that lowers the merit by less is the last. */
  readonly accuracy: number;
  readonly tolerance: number;
  readonly maxOuterIterations: number;
  /** Asked after each inner iteration. */
  readonly suffices?: (trial: Trial) => boolean;
  /** Asked after each outer iteration, with the fall of the merit in it. */
  readonly isEnough?: (trial: Trial, progress: number) => boolean;
}

/** Minimizes the merit by outer iterations, each on a program built where the last ended. */
export async function descend(
  designer: Designer,
  start: Trial,
  task: Task,
  stopping: Stopping,
): Promise<Ending> {
  const suffices = (trial: Trial): boolean =>
    (task.aim === 'bounds' && trial.isFeasible) || Boolean(stopping.suffices?.(trial));
  let trial = start;
  for (
    let count = 0;
    count < stopping.maxOuterIterations && !designer.halt && !designer.isPerfect(trial);
    count++
  ) {
    const anchor = trial;
    const outer = await designer.solve(
      normProgram(designer.specification, anchor, task),
      DESCENT.innerIterations,
      stopping.tolerance,
      suffices,
    );
    if (suffices(outer.path.at(-1)!)) return { trial: outer.path.at(-1)! };
    const isSolved = outer.result?.status === 'optimal';
    // The solver's own choice would be the anchor whenever the later iterates are slightly above their level.
    trial = isSolved
      ? outer.trial
      : constraintsOf(designer.specification, task).length > 0
        ? outer.path.at(-1)!
        : lowest(outer.path, task);
    const progress = Math.abs(merit(anchor, task) - merit(trial, task));
    if (isSolved && progress < DESCENT.nearAnchor) return { trial, solution: outer.result };
    // Where the bounds conflict, that is as far as the objective gets.
    if (
      task.aim === 'objective' &&
      anchor.excess > DESCENT.nearlyFeasible &&
      trial.excess > anchor.excess / 2
    )
      break;
    if (!(progress > stopping.accuracy) || stopping.isEnough?.(trial, progress)) break;
  }
  return { trial };
}

function merit(trial: Trial, { aim, weight }: Task): number {
  if (!trial.decays) return Infinity;
  const excess = aim === 'objective' ? DESCENT.penalty * trial.excess : 0;
  return Math.log(trial.power(aim)) / 2 + weight * trial.barrier().value + excess;
}

function lowest(path: readonly Trial[], task: Task): Trial {
  return path.reduce((best, trial) => (merit(trial, task) < merit(best, task) ? trial : best));
}
