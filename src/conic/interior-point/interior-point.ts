import { Workspace } from '../../../bindings/workspace.js';
import { INTERRUPTED } from '../../base/polling.js';
import { zeros } from '../../linalg/dense.js';
import { decompositions } from '../chordal/decomposition.js';
import type { ConicProblem, ConicSettings, ConicSolution, ConicSolver, PrimalDual } from '../problem.js';
import { solveReformulated } from '../reformulation.js';
import { findFace, solveOnFace } from './facial-reduction.js';
import { Iterate } from './iterate.js';
import { NewtonStep } from './newton-step.js';
import { type ScaledProblem, scalePair, scaleProblem } from './scaled-problem.js';
import { coldStart, type Start } from './start.js';
import { Termination } from './termination.js';
import { warmStart } from './warm-start.js';

// The share of the target error that a step's own errors may take up.
const NEGLIGIBLE = 0.1;
// Shares of the way to the boundary that a step leaves.
const LEAST_MARGIN = 1e-5;
const LARGEST_MARGIN = 0.3;
// A warm start that has not finished by now has saved nothing, and may be jammed against the boundary.
const WARM_ITERATIONS = 25;

type StepKind = 'predictor-corrector' | 'restoring';

/** Mehrotra's predictor-corrector method on the homogeneous self-dual embedding. */
export async function solveInteriorPoint(
  problem: ConicProblem,
  settings: ConicSettings,
): Promise<ConicSolution> {
  try {
    return await solveInBestForm(problem, settings);
  } catch (error) {
    const { interruption } = settings.budget;
    if (error !== INTERRUPTED || !interruption) throw error;
    return { ...origin(problem), status: interruption, error: Infinity, iterations: 0 };
  }
}

/** Set-up has no iterate to fall back on, so an interruption in it ends the whole solve. */
function setUp<Result extends object>({ budget }: ConicSettings, work: () => Result): Result {
  const result = budget.interruption ? undefined : budget.within(work);
  if (!result) throw INTERRUPTED;
  return result;
}

function origin({ linear, equalities, inequalities, blocks }: ConicProblem): PrimalDual {
  return {
    x: new Float64Array(linear.length),
    multipliers: {
      equalities: new Float64Array(equalities.constant.length),
      inequalities: new Float64Array(inequalities.constant.length),
      blocks: blocks.map(({ constant }) => zeros(constant.rows, constant.columns)),
    },
  };
}

async function solveInBestForm(problem: ConicProblem, settings: ConicSettings): Promise<ConicSolution> {
  const face = findFace(problem);
  const onFace = face && (await solveOnFace(problem, settings, face, solveInteriorPoint));
  if (onFace) return onFace;
  let iterations = 0;
  const solve: ConicSolver = (form, given) => solveAsStated(form, given, iterations);
  for (const form of setUp(settings, () => decompositions(problem))) {
    const solution = await solveReformulated(form, settings, solve);
    const isUseful = !settings.judge && solution.error <= Math.sqrt(settings.tolerance);
    if (solution.status !== 'stalled' || isUseful) return solution;
    ({ iterations } = solution);
  }
  return solve(problem, settings);
}

function solveAsStated(
  problem: ConicProblem,
  settings: ConicSettings,
  iterations: number,
): Promise<ConicSolution> {
  const scaled = setUp(settings, () => scaleProblem(problem, settings.units));
  const warm =
    iterations === 0 && settings.warmStart && warmStart(scaled, scalePair(scaled, settings.warmStart));
  return warm
    ? followWarmPath(scaled, warm, settings)
    : followPath(scaled, coldStart(scaled, settings.budget), settings, iterations);
}

/** Starts again from cold if the warm start does not lead to a verdict. */
async function followWarmPath(
  problem: ScaledProblem,
  start: Start,
  settings: ConicSettings,
): Promise<ConicSolution> {
  const { maxIterations = Infinity } = settings;
  const warm = await followPath(problem, start, {
    ...settings,
    maxIterations: Math.min(maxIterations, WARM_ITERATIONS),
  });
  const isStuck = warm.status === 'stalled' || warm.status === 'iteration-limit';
  if (!isStuck || warm.iterations >= maxIterations) return warm;
  const cold = await followPath(problem, coldStart(problem, settings.budget), settings, warm.iterations);
  const isVerdict = ['solved', 'infeasible', 'unbounded'].includes(cold.status);
  return isVerdict || cold.error <= warm.error
    ? cold
    : { ...warm, status: cold.status, iterations: cold.iterations };
}

async function followPath(
  problem: ScaledProblem,
  start: Start,
  settings: ConicSettings,
  iterations = 0,
): Promise<ConicSolution> {
  const { budget } = settings;
  const workspace = new Workspace();
  try {
    const iterate = setUp(settings, () => new Iterate(problem, start, workspace));
    const step = setUp(settings, () => new NewtonStep(iterate, workspace));
    const termination = new Termination(iterate, settings, iterations);
    for (let kind: StepKind | undefined; ;) {
      const ending = termination.check();
      if (ending) return ending;
      if (termination.suspectsInfeasibility()) {
        const verdict = await testFeasibility(problem, settings, termination.iterations);
        if (verdict.status === 'infeasible') return verdict;
      }
      const interruption = await budget.checkpoint();
      if (interruption) return termination.giveUp(interruption);
      const mayRestore: boolean = termination.wasRefused && kind !== 'restoring';
      const pending = budget.stepwise(takeStep(step, mayRestore, NEGLIGIBLE * termination.target));
      kind = pending instanceof Promise ? await pending : pending;
      if (!kind) return budget.interruption ? termination.giveUp(budget.interruption) : termination.stall();
    }
  } finally {
    workspace.release();
  }
}

/** Undefined if rounding errors allow no step. */
function* takeStep(
  step: NewtonStep,
  mayRestore: boolean,
  negligible: number,
): Generator<void, StepKind | undefined> {
  if (!(yield* step.factor())) return undefined;
  if (mayRestore && step.restoreFeasibility()) return 'restoring';
  if (!step.predict()) return undefined;
  yield;
  const predicted = Math.min(1, step.longestStep());
  step.correct((1 - predicted) ** 3);
  yield;
  step.refine(negligible);
  const share = stepShare(step.longestStep(), predicted);
  yield;
  return step.advance(share) ? 'predictor-corrector' : undefined;
}

/** With a quadratic term a certificate's error falls only as √τ, so it is sought without the objective. */
function testFeasibility(
  problem: ScaledProblem,
  settings: ConicSettings,
  iterations: number,
): Promise<ConicSolution> {
  const constraints = { ...problem, quadratic: undefined, linear: new Float64Array(problem.linear.length) };
  const { tolerance, budget, maxIterations } = settings;
  const judge = settings.judge && { ...settings.judge, isSolution: (): boolean => true };
  return followPath(
    constraints,
    coldStart(constraints, budget),
    { tolerance, budget, maxIterations, judge },
    iterations,
  );
}

/** A short predictor shows that the iterate is off centre, so the step stays further from the boundary. */
function stepShare(longest: number, predicted: number): number {
  const margin = Math.max(LEAST_MARGIN, LARGEST_MARGIN * (1 - predicted) ** 2);
  return Math.min(1, longest * (1 - margin));
}
