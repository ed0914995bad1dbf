import { ElasticProblem } from '../../problem/elastic-problem.js';
import { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';
import type { Relaxation } from '../../problem/relaxation.js';
import { provesLeastViolation } from '../../problem/verify/infeasibility.js';
import { largestViolation } from '../../problem/violation.js';
import type { Method, Outcome, Run } from '../method.js';

// A search has lost its way when the violation does not fall to this share within its patience.
const REQUIRED_FALL = 0.99;

export interface Search {
  readonly relaxation: Relaxation;
  readonly isEnough: (point: Point) => boolean;
  /** In iterations. */
  readonly patience: number;
  /** Keeps each variable within this many of its sizes from where it starts. */
  readonly radius?: number;
}

/** Runs `inner` on the elastic problem that minimizes the relaxation's measure. */
export async function lowerMeasure(run: Run, from: Point, inner: Method, search: Search): Promise<Outcome> {
  const { relaxation, isEnough, patience, radius } = search;
  const { tolerance } = run.settings;
  const elastic = new ElasticProblem(relaxation, from);
  if (radius !== undefined) elastic.confine(radius);
  const isDone = (point: Point, multipliers?: Multipliers): boolean => {
    const origin = elastic.origin(point.x);
    if (isEnough(origin)) return true;
    return (
      multipliers !== undefined &&
      provesLeastViolation(origin, relaxation, relaxation.originalMultipliers(multipliers), tolerance) &&
      largestViolation(point.settled.values) <= tolerance
    );
  };
  let toBeat = Infinity;
  let waited = 0;
  const record: Run['record'] = async (iterate, details) => {
    const origin = elastic.origin(iterate.x);
    const violation = relaxation.violation(origin.values);
    [toBeat, waited] = violation < toBeat ? [REQUIRED_FALL * violation, 0] : [toBeat, waited + 1];
    return (await run.record(origin, details)) ?? (waited > patience ? 'iteration-limit' : undefined);
  };
  const { ending, point, multipliers } = await inner(
    {
      ...onElastic(run, elastic),
      record,
      isOptimal: isDone,
      judge: (iterate, estimate) => Promise.resolve(isDone(iterate, estimate) ? 'optimal' : undefined),
    },
    { point: new Point(elastic, elastic.start) },
  );
  return {
    ending: ending === 'iteration-limit' && waited > patience ? 'stalled' : ending,
    point: elastic.origin(point.x),
    multipliers: multipliers && relaxation.originalMultipliers(multipliers),
  };
}

export function onElastic(run: Run, problem: ElasticProblem): Omit<Run, 'record' | 'isOptimal' | 'judge'> {
  return {
    problem,
    settings: run.settings,
    budget: run.budget,
    isBestOfItsViolation: () => Promise.resolve(false),
    solveConic: (conic, settings) => run.solveConic(conic, settings),
    solveWhole: (conic, pointAt, settings) =>
      run.solveWhole(conic, (x) => problem.origin(pointAt(x).x), settings),
  };
}
