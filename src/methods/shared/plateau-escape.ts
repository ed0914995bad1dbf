import { normInf } from '../../linalg/vector.js';
import { forEachSlope, inwardDirection, stepSizes } from '../../problem/magnitudes.js';
import { Point } from '../../problem/point.js';
import type { NonlinearProblem } from '../../problem/problem.js';
import { hardWeights, Relaxation } from '../../problem/relaxation.js';
import { failingPart } from '../../problem/verify/witness.js';
import { allConstraints, violations } from '../../problem/violation.js';
import { isFeasible, type Method, type Outcome, type Run } from '../method.js';
import { hardOnesHold, isHalted, minimizeViolation } from './least-violation.js';

// A change of this share in a violation is more than a plateau shows.
const NOTICEABLE = 1e-2;
// Nearly forty decades, which span the sizes of physical quantities.
const MOST_DOUBLINGS = 127;
// Besides all together, this many variables are tried one at a time.
const MOST_SINGLES = 8;
const MOST_PLATEAUS = 5;

type Path = (variable: number, factor: number) => number;

/**
 * The violation is also stationary where a variable is still decades from the size at which a constraint feels it, as
 * in σT⁴ ≥ q at T = 1. The search for the least violation goes on from beyond such plateaus.
 */
export async function escapePlateaus(run: Run, least: Outcome, inner: Method): Promise<Outcome> {
  const { problem, settings } = run;
  for (let round = 0; round < MOST_PLATEAUS && !isHalted(least) && !isFeasible(run, least.point); round++) {
    const isHardConflict = !hardOnesHold(run, least.point);
    const whole = new Relaxation(
      problem,
      settings.measure,
      isHardConflict ? hardWeights(problem) : undefined,
    );
    const point = beyondPlateau(least.point, whole, settings.tolerance);
    if (!point) break;
    const toBeat = (1 - NOTICEABLE) * whole.violation(least.point.values);
    const outcomes: Outcome[] = [
      await minimizeViolation(run, point, inner, true),
      { point, ending: 'stalled' },
    ];
    const lower = outcomes.find(
      ({ point: end }) => whole.violation(end.values) < toBeat && (isHardConflict || hardOnesHold(run, end)),
    );
    if (!lower) break;
    least = lower;
  }
  return least;
}

/** Doubles and halves the variables that the failing constraints hardly feel, until those constraints are less violated. */
function beyondPlateau(point: Point, whole: Relaxation, tolerance: number): Point | undefined {
  const flat = flatVariables(point, tolerance);
  if (flat.length === 0) return undefined;
  const part = failingPart(point, whole, tolerance);
  const inward = inwardDirection(point);
  const paths: Path[] = [
    (i, factor) => point.x[i] + factor * inward[i],
    (i, factor) => point.x[i] - factor * inward[i],
    (i, factor) => point.x[i] / factor,
  ];
  const singles = flat.length > 1 ? flat.slice(0, MOST_SINGLES).map((i) => [i]) : [];
  for (const variables of [flat, ...singles]) {
    for (const path of paths) {
      const found = lowestAlong(part, part.violation(point.values), (doublings) => {
        const x = point.x.slice();
        for (const i of variables) x[i] = path(i, 2 ** doublings);
        return definedAt(point.problem, x);
      });
      if (found?.isDifferentiable) return found;
    }
  }
  return undefined;
}

/** Brackets the plateau's edge, and goes on from there while the violation falls. */
function lowestAlong(
  part: Relaxation,
  level: number,
  at: (doublings: number) => Point | undefined,
): Point | undefined {
  const height = (point?: Point): number => (point ? part.violation(point.values) : Infinity);
  const isLevel = (doublings: number): boolean =>
    Math.abs(height(at(doublings)) - level) <= NOTICEABLE * level;
  let [on, off] = [-1, 0];
  for (; isLevel(off); [on, off] = [off, 2 * off + 1]) if (off >= MOST_DOUBLINGS) return undefined;
  while (off - on > 1) {
    const middle = (on + off) >> 1;
    [on, off] = isLevel(middle) ? [middle, off] : [on, middle];
  }
  let found: Point | undefined;
  for (
    let next = at(off);
    height(next) < (1 - NOTICEABLE) * (found ? height(found) : level);
    next = at(++off)
  )
    found = next;
  return found;
}

/** No method needs these points, so a callback that throws there must not end the solve. */
function definedAt(problem: NonlinearProblem, x: Float64Array): Point | undefined {
  try {
    const point = new Point(problem, x);
    return point.isDefined ? point : undefined;
  } catch {
    return undefined;
  }
}

/** Those in a failing nonlinear constraint that none of the failing ones has a noticeable slope in. */
function flatVariables(point: Point, tolerance: number): number[] {
  const constraints = allConstraints(point.problem);
  const amounts = violations(point.values);
  const least = tolerance * normInf(amounts);
  const sizes = stepSizes(point);
  const [curved, steep] = [new Set<number>(), new Set<number>()];
  forEachSlope(point.derivatives, (k, variable, slope) => {
    if (!(amounts[k] > least)) return;
    if (Math.abs(slope) * sizes[variable] > NOTICEABLE * amounts[k]) steep.add(variable);
    else if (!constraints[k].affine) curved.add(variable);
  });
  return [...curved].filter((variable) => !steep.has(variable));
}
