import { solveInteriorPoint } from './interior-point/interior-point.js';
import type { ConicProblem, ConicSolver } from './problem.js';
import { solveScs } from './scs/scs.js';

export type SubsolverName = 'scs' | 'interior-point';

export const SUBSOLVER_BY_NAME: Readonly<Record<SubsolverName, ConicSolver>> = {
  scs: solveScs,
  'interior-point': solveInteriorPoint,
};

// An SCS iteration costs the cubes of the blocks' orders and an interior-point iteration the cube of the number
// of variables that a block couples. SCS was measured to win from this ratio of the two, on problems large enough for it to matter.
const COST_RATIO_FOR_SCS = 2000;
const VARIABLES_FOR_SCS = 1000;
// The trial ends after about the cost of the interior-point solve that follows it if it fails.
const SCS_ITERATIONS_PER_RATIO = 0.2;
const MOST_TRIAL_ITERATIONS = 2000;

/** The iterations that `auto` gives SCS on a whole convex problem before it turns to the interior-point method. */
export function scsTrialIterations({ blocks }: ConicProblem): number {
  const matrices = blocks.filter(({ coefficients }) => !coefficients.secondOrder);
  const coupled = matrices.reduce(
    (most, { coefficients }) => Math.max(most, coefficients.variables.length),
    0,
  );
  const ratio = coupled ** 3 / matrices.reduce((sum, { constant }) => sum + constant.rows ** 3, 0);
  if (coupled < VARIABLES_FOR_SCS || ratio < COST_RATIO_FOR_SCS) return 0;
  return Math.min(MOST_TRIAL_ITERATIONS, Math.round(SCS_ITERATIONS_PER_RATIO * ratio));
}
