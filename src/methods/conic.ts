import type { ConicSettings, PrimalDual } from '../conic/problem.js';
import { type Basis, substitute, substituteBack } from '../conic/substitute.js';
import { SparseBuilder } from '../linalg/sparse.js';
import { forEachEntry } from '../linalg/symmetric.js';
import { concatenate, normInf, sum } from '../linalg/vector.js';
import { pairings, zeroMultipliers } from '../problem/lagrangian.js';
import type { Point } from '../problem/point.js';
import { PrincipalAxes } from '../problem/principal-axes.js';
import type { PerConstraint } from '../problem/problem.js';
import { constraintMultipliers, linearize } from '../problem/subproblems.js';
import { Certificates } from '../problem/verify/certificates.js';
import { Feasibility, restsOnTolerance } from '../problem/verify/feasibility.js';
import { type Estimate, isFeasible, type Method, type Outcome, type Run } from './method.js';
import { bestOfLeastViolation, isHalted, minimizeViolation } from './shared/least-violation.js';

// Each refinement costs a solve, and gains the digits that the one before had.
const MOST_REFINEMENTS = 2;
// A pair that passes only by a floor or the tolerance is kept, while so many more iterates may settle the matter.
const MOST_EXTRA_LOOKS = 6;

/** A convex quadratic SDP equals its own linearization, so the subsolver takes it whole. */
export const conic: Method = async (run, start) => {
  const direct = await solveAndRefine(run, start);
  if (direct.ending !== 'unbounded' && (isHalted(direct) || isFeasible(run, direct.point))) return direct;
  const { certificate, ray } = direct;
  const least = await minimizeViolation(run, start.point, solveDirectly, false);
  if (isHalted(least)) return least;
  if (isFeasible(run, least.point)) return { ending: direct.ending, ray, point: least.point };
  const isLeast = await run.judge(least.point, least.multipliers);
  if (!isLeast && direct.multipliers) return direct;
  return { ...(isLeast ? await bestOfLeastViolation(run, least, solveDirectly) : least), certificate };
};

/** Iterative refinement: a solve that falls short is repeated for the step from its best point. */
async function solveAndRefine(run: Run, start: Estimate): Promise<Outcome> {
  let outcome = await solveDirectly(run, start);
  if (run.problem.objectiveKind !== 'affine' && outcome.ending === 'stalled' && !outcome.certificate) {
    const ray = await seekFlatRay(run, outcome.point);
    if (ray) return { ending: 'unbounded', point: start.point, ray };
  }
  for (
    let round = 0;
    round < MOST_REFINEMENTS && outcome.ending === 'stalled' && outcome.multipliers;
    round++
  ) {
    const { point } = outcome;
    if ((await run.judge(point, outcome.multipliers)) === 'optimal') break;
    outcome = await solveDirectly(
      run,
      { point },
      Feasibility.of(point).tightenedValues(),
      round === 0 ? 'reconsidered' : 'arbitrary',
    );
  }
  return outcome;
}

async function solveDirectly(
  run: Run,
  { point, multipliers }: Estimate,
  values?: PerConstraint,
  units: ConicSettings['units'] = 'arbitrary',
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
  let extraLooks = 0;
  let accepted: Required<Estimate> | undefined;
  const solution = await run.solveWhole(
    basis ? substitute(linearized, basis) : linearized,
    (x) => point.moved(toStep(x)),
    {
      tolerance: run.settings.tolerance,
      units,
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
          const isOptimal = run.isOptimal(estimate.point, estimate.multipliers);
          if (isOptimal) accepted = estimate;
          if (
            isOptimal &&
            !restsOnTolerance(estimate.point) &&
            !isZeroInDoubt(estimate, run.settings.tolerance)
          )
            return true;
          return accepted !== undefined && ++extraLooks > MOST_EXTRA_LOOKS;
        },
        provesInfeasibility: (candidate) =>
          certificates.provesInfeasibility(constraintMultipliers(point, candidate)),
        provesUnboundedness: (candidate) => certificates.provesUnboundedness(toStep(candidate)),
      },
    },
  );
  if (accepted) return { ending: 'converged', ...accepted, certificate: certificates.infeasibility };
  if (solution.status === 'unbounded') return { ending: 'unbounded', point, ray: certificates.ray };
  if (solution.status === 'infeasible')
    return { ending: 'stalled', point, certificate: certificates.infeasibility };
  return { ending: solution.status === 'solved' ? 'converged' : solution.status, ...toEstimate(solution) };
}

/** With a quadratic term a ray's error falls only as √τ, so it is sought among the directions without curvature. */
async function seekFlatRay(run: Run, point: Point): Promise<Float64Array | undefined> {
  const { problem } = run;
  const linearized = linearize(point, { gradient: point.derivatives.gradient });
  const hessian = problem.hessian?.(point.x, 1, zeroMultipliers(problem));
  if (!hessian) return undefined;
  const rows = SparseBuilder.from(linearized.equalities.coefficients);
  const entries = Array.from(point.x, (): [number, number][] => []);
  forEachEntry(hessian, (i, j, value) => {
    entries[i].push([j, value]);
    if (i !== j) entries[j].push([i, value]);
  });
  for (const row of entries) {
    for (const [k, value] of row) rows.add(k, value);
    rows.endRow();
  }
  const equalities = {
    constant: concatenate(linearized.equalities.constant, new Float64Array(hessian.rows)),
    coefficients: rows.build(),
  };
  const certificates = new Certificates(point);
  await run.solveConic(
    { ...linearized, equalities },
    {
      tolerance: run.settings.tolerance,
      judge: {
        isSolution: () => true,
        provesInfeasibility: () => true,
        provesUnboundedness: (ray) => certificates.provesUnboundedness(ray),
      },
    },
  );
  return certificates.ray;
}

/** An objective within the gap of zero may be zero, or have a value in a much smaller unit. */
function isZeroInDoubt({ point, multipliers }: Required<Estimate>, tolerance: number): boolean {
  const gap = Math.abs(sum(pairings(multipliers, point.values)));
  return normInf(point.derivatives.gradient) > 0 && gap > tolerance * Math.abs(point.values.objective);
}

/** The objective's principal axes, if its Hessian as formed has lost a valley. */
function valleyBasis(point: Point): Basis | undefined {
  const axes = PrincipalAxes.at(point);
  return axes?.isIllConditioned
    ? { variables: axes.coupled, directions: axes.axes, curvatures: axes.curvatures }
    : undefined;
}
