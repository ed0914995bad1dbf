import type { PrimalDual } from '../conic/problem.js';
import { type Basis, substitute, substituteBack } from '../conic/substitute.js';
import { concatenate } from '../linalg/vector.js';
import { zeroMultipliers } from '../problem/lagrangian.js';
import type { Point } from '../problem/point.js';
import { PrincipalAxes } from '../problem/principal-axes.js';
import type { PerConstraint } from '../problem/problem.js';
import { constraintMultipliers, linearize } from '../problem/subproblems.js';
import { Certificates } from '../problem/verify/certificates.js';
import { Feasibility } from '../problem/verify/feasibility.js';
import { type Estimate, isFeasible, type Method, type Outcome, type Run } from './method.js';
import { bestOfLeastViolation, isHalted, minimizeViolation } from './shared/least-violation.js';

// Each refinement costs a solve, and gains the digits that the one before had.
const MOST_REFINEMENTS = 2;

/** A convex quadratic SDP equals its own linearization, so the subsolver takes it whole. */
export const conic: Method = async (run, start) => {
  const direct = await solveAndRefine(run, start);
  if (direct.ending !== 'unbounded' && (isHalted(direct) || isFeasible(run, direct.point))) return direct;
  const { certificate, ray } = direct;
  const least = await minimizeViolation(run, start.point, solveDirectly, false);
  if (isHalted(least)) return least;
  if (isFeasible(run, least.point)) return { ending: direct.ending, ray, point: least.point };
  const isLeast = await run.judge(least.point, least.multipliers);
  return { ...(isLeast ? await bestOfLeastViolation(run, least, solveDirectly) : least), certificate };
};

/** Iterative refinement: a solve that falls short is repeated for the step from its best point. */
async function solveAndRefine(run: Run, start: Estimate): Promise<Outcome> {
  let outcome = await solveDirectly(run, start);
  for (
    let round = 0;
    round < MOST_REFINEMENTS && outcome.ending === 'stalled' && outcome.multipliers;
    round++
  ) {
    const { point } = outcome;
    if ((await run.judge(point, outcome.multipliers)) === 'optimal') break;
    outcome = await solveDirectly(run, { point }, Feasibility.of(point).tightenedValues());
  }
  return outcome;
}

async function solveDirectly(
  run: Run,
  { point, multipliers }: Estimate,
  values?: PerConstraint,
): Promise<Outcome> {
  const { problem } = run;
  const hessian =
    problem.objectiveKind === 'affine' ? undefined : problem.hessian?.(point.x, 1, zeroMultipliers(problem));
  const linearized = linearize(point, { gradient: point.derivatives.gradient, hessian, values });
  const basis = valleyBasis(point);
  const toStep = (x: Float64Array): Float64Array => (basis ? substituteBack(x, basis) : x);
  const boundCount = linearized.inequalities.constant.length - problem.inequalities.length;
  const toEstimate = (pair: PrimalDual): Required<Estimate> => ({
    point: point.moved(toStep(pair.x)),
    multipliers: constraintMultipliers(point, pair.multipliers),
  });
  const certificates = new Certificates(point);
  let accepted: Required<Estimate> | undefined;
  const solution = await run.solveWhole(
    basis ? substitute(linearized, basis) : linearized,
    (x) => point.moved(toStep(x)),
    {
      tolerance: run.settings.tolerance,
      warmStart: multipliers && {
        x: new Float64Array(point.x.length),
        multipliers: {
          ...multipliers,
          inequalities: concatenate(multipliers.inequalities, new Float64Array(boundCount)),
        },
      },
      judge: {
        isSolution: (candidate) => {
          const estimate = toEstimate(candidate);
          accepted = run.isOptimal(estimate.point, estimate.multipliers) ? estimate : undefined;
          return accepted !== undefined;
        },
        provesInfeasibility: (candidate) =>
          certificates.provesInfeasibility(constraintMultipliers(point, candidate)),
        provesUnboundedness: (candidate) => certificates.provesUnboundedness(toStep(candidate)),
      },
    },
  );
  if (accepted) return { ending: 'converged', ...accepted };
  if (solution.status === 'unbounded') return { ending: 'unbounded', point, ray: certificates.ray };
  if (solution.status === 'infeasible')
    return { ending: 'stalled', point, certificate: certificates.infeasibility };
  return { ending: solution.status === 'solved' ? 'converged' : solution.status, ...toEstimate(solution) };
}

/** The objective's principal axes, if its Hessian as formed has lost a valley. */
function valleyBasis(point: Point): Basis | undefined {
  const axes = PrincipalAxes.at(point);
  return axes?.isIllConditioned
    ? { variables: axes.coupled, directions: axes.axes, curvatures: axes.curvatures }
    : undefined;
}
