import { normInf } from '../../linalg/vector.js';
import { hasAffineConstraints } from '../../problem/convexity.js';
import { ElasticProblem } from '../../problem/elastic-problem.js';
import { Point } from '../../problem/point.js';
import { hardWeights, Relaxation, userWeights } from '../../problem/relaxation.js';
import { Verifier } from '../../problem/verify/verifier.js';
import { holds as constraintHolds } from '../../problem/verify/feasibility.js';
import { failingPart } from '../../problem/verify/witness.js';
import { allConstraints } from '../../problem/violation.js';
import { isFeasible, type Method, type Outcome, type Run } from '../method.js';
import { lowerMeasure, onElastic } from './lower-measure.js';

// The share by which the violation may exceed its least value while the objective is minimized. It gives
// that problem an interior.
const MARGIN = 1e-8;
// The objective is a tie-break here and may be unbounded, so it gets a limited effort.
const OBJECTIVE_ITERATIONS = 60;
// It counts as unbounded once it has drawn the iterates this many times as far out as the start.
const FAR_AWAY = 1e15;
// Enough for Newton's method to settle on a least violation once it has stopped falling.
const PATIENCE = 40;
// A witness is only of use if it is very near.
const WITNESS_PATIENCE = 10;

/**
 * Minimizes the violation alone, by running `inner` on an elastic problem. It ends at the first feasible
 * point, or else at a stationary point of the violation with that problem's multipliers.
 */
export async function minimizeViolation(
  run: Run,
  from: Point,
  inner: Method,
  holdsAffine: boolean,
): Promise<Outcome> {
  const { problem, settings } = run;
  const constraints = allConstraints(problem);
  const holds = (point: Point, k: number): boolean => constraintHolds(point, k, settings.tolerance);
  const allHold = (point: Point): boolean => isFeasible(run, point);
  const descend = (
    point: Point,
    weights: Float64Array,
    isEnough: (point: Point) => boolean,
  ): Promise<Outcome> =>
    lowerMeasure(run, point, inner, {
      relaxation: new Relaxation(problem, settings.measure, weights),
      isEnough,
      patience: PATIENCE,
    });

  let outcome: Outcome = { ending: 'converged', point: from };
  if (!hardOnesHold(run, from)) {
    outcome = await descend(from, hardWeights(problem), (point) => hardOnesHold(run, point));
    if (!hardOnesHold(run, outcome.point)) return outcome;
  }
  const { point } = outcome;
  const isHeld = (k: number): boolean =>
    holdsAffine && constraints[k].affine && !constraints[k].hard && holds(point, k);
  if (!allHold(point) && constraints.some((_, k) => isHeld(k))) {
    // Relaxed too early, an affine constraint such as P ⪰ 0 lets the iterates into regions without a way back.
    outcome = await descend(
      point,
      userWeights(problem).map((weight, k) => (isHeld(k) ? Infinity : weight)),
      allHold,
    );
    if (
      isHalted(outcome) ||
      (!allHold(outcome.point) && (await run.judge(outcome.point, outcome.multipliers)))
    )
      return outcome;
  }
  return allHold(outcome.point) ? outcome : descend(outcome.point, userWeights(problem), allHold);
}

/** After a stalled search, minimizes the failing constraints alone, in case only the others keep it from settling. */
export async function withWitness(run: Run, stalled: Outcome, inner: Method): Promise<Outcome> {
  const { problem, settings } = run;
  const { point } = stalled;
  if (isHalted(stalled) || hasAffineConstraints(problem)) return stalled;
  const relaxation = failingPart(point, new Relaxation(problem, settings.measure), settings.tolerance);
  const enough = (1 - settings.tolerance) * relaxation.violation(point.values);
  const witness = await lowerMeasure(run, point, inner, {
    relaxation,
    isEnough: ({ values }) => relaxation.violation(values) < enough,
    patience: WITNESS_PATIENCE,
  });
  const isProven = (await run.judge(point, witness.multipliers, witness.point)) === 'infeasible';
  return isProven ? { ...stalled, ending: 'converged' } : stalled;
}

/** From a point of least violation, the point of that same violation with the best objective. */
export async function bestOfLeastViolation(run: Run, least: Outcome, inner: Method): Promise<Outcome> {
  const { problem, settings } = run;
  if (!hardOnesHold(run, least.point) || !least.point.isDefined || !least.point.isDifferentiable)
    return least;
  if (await run.isBestOfItsViolation(least.point)) return least;
  const relaxation = new Relaxation(problem, settings.measure);
  const elastic = new ElasticProblem(relaxation, least.point, MARGIN);
  const start = new Point(elastic, elastic.start);
  const verifier = new Verifier(start, settings.measure, settings.tolerance, run);
  const farAway = FAR_AWAY * Math.max(1, normInf(problem.start));
  let iterations = 0;
  const found = await inner(
    {
      ...onElastic(run, elastic),
      record: async (point, details) => {
        const halt = await run.record(elastic.origin(point.x), details);
        if (normInf(point.x) > farAway && point.values.objective < start.values.objective) return 'unbounded';
        return halt ?? (++iterations > OBJECTIVE_ITERATIONS ? 'iteration-limit' : undefined);
      },
      solveWhole: (conic, _, accuracy) => run.solveConic(conic, accuracy),
      isOptimal: (point, multipliers) => verifier.isOptimal(point, multipliers),
      judge: async (point, multipliers) => (await verifier.judge(point, multipliers))?.status,
    },
    { point: start },
  );
  let best: Outcome = {
    ending: 'converged',
    point: elastic.origin(found.point.x),
    multipliers: least.multipliers,
  };
  if (found.ending === 'unbounded') return { ...least, isBottomless: true };
  if (run.budget.interruption || !isBetter(best.point)) return least;
  // The margin may have carried the point off the stationary set.
  if (!(await run.judge(best.point, best.multipliers)))
    best = await minimizeViolation(run, best.point, inner, false);
  const keepsViolation =
    relaxation.violation(best.point.values) <=
    (1 + settings.tolerance) * relaxation.violation(least.point.values);
  if (isFeasible(run, best.point)) return best;
  return keepsViolation && isBetter(best.point) && (await run.judge(best.point, best.multipliers))
    ? best
    : least;

  function isBetter({ values }: Point): boolean {
    return values.objective < least.point.values.objective;
  }
}

export function hardOnesHold({ problem, settings }: Run, point: Point): boolean {
  return allConstraints(problem).every(
    ({ hard }, k) => !hard || constraintHolds(point, k, settings.tolerance),
  );
}

export function isHalted({ ending }: Outcome): boolean {
  return ending !== 'converged' && ending !== 'stalled';
}
