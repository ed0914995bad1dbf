import type {
  ConicProblem,
  ConicSettings,
  ConicSolution,
  ConicSolver,
  Multipliers,
  PrimalDual,
} from './problem.js';

/** A problem that is solved in place of another, and the way back. */
export interface Reformulation {
  readonly problem: ConicProblem;
  restoreX(x: Float64Array): Float64Array;
  restoreMultipliers(multipliers: Multipliers): Multipliers;
  /** Whether `restoreX` takes a ray to a ray. If not, any ray ends the solve, and proves nothing. */
  readonly extendsRays: boolean;
}

/** The judge and the caller see the original's terms only. */
export async function solveReformulated(
  form: Reformulation,
  settings: ConicSettings,
  solve: ConicSolver,
): Promise<ConicSolution> {
  const { judge, onIteration } = settings;
  const restored = new WeakMap<Multipliers, Multipliers>();
  const restoreMultipliers = (multipliers: Multipliers): Multipliers =>
    restored.get(multipliers) ??
    (restored.set(multipliers, form.restoreMultipliers(multipliers)).get(multipliers) as Multipliers);
  const restore = ({ x, multipliers }: PrimalDual): PrimalDual => ({
    x: form.restoreX(x),
    multipliers: restoreMultipliers(multipliers),
  });
  const solution = await solve(form.problem, {
    ...settings,
    warmStart: undefined,
    judge: judge && {
      isSolution: (candidate) => judge.isSolution(restore(candidate)),
      provesInfeasibility: (multipliers) => judge.provesInfeasibility(restoreMultipliers(multipliers)),
      provesUnboundedness: (ray) => !form.extendsRays || judge.provesUnboundedness(form.restoreX(ray)),
    },
    onIteration:
      onIteration && ((progress): void => onIteration({ ...progress, x: form.restoreX(progress.x) })),
  });
  return { ...solution, ...restore(solution) };
}
