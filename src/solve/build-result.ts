import { LIMITS } from '../base/limits.js';
import { isSecondOrder, toArrowMultiplier } from '../linalg/block-algebra.js';
import { toRows } from '../linalg/dense.js';
import { normInf } from '../linalg/vector.js';
import { hasAffineConstraints } from '../problem/convexity.js';
import { multiplierSizes, zeroMultipliers } from '../problem/lagrangian.js';
import type { Point } from '../problem/point.js';
import type { Multipliers, NonlinearProblem, Values } from '../problem/problem.js';
import { sequentialResiduals } from '../problem/verify/residuals.js';
import { allConstraints, largestViolation, violations } from '../problem/violation.js';
import type { Residuals, Result } from '../result.js';
import type { Finding } from './finding.js';
import { describe } from './message.js';
import type { Session } from './session.js';
import { Scales } from '../problem/verify/scales.js';
import { relativeViolation } from '../problem/verify/feasibility.js';

// A constraint that pulls with less than this share of the strongest one is a subsolver's rounding error.
const NEGLIGIBLE_PULL = 1e-5;

// With more variables and entries of blocks, measuring the residuals would overrun a time limit noticeably.
const LARGEST_MEASURED = 10_000;

const BOTTOMLESS = 'the objective is unbounded among the points of least violation, so x is just one of them';

const NOT_LEAST = 'a certificate proves the conflict, but x is not shown to be the point that violates least';

export function buildResult(
  session: Session,
  finding: Finding,
  isConvex: boolean,
  evaluations: Result['evaluations'],
  restarts: number,
): Result {
  const { problem } = session;
  const { status, point, verdict } = finding;
  const multipliers = finding.multipliers ?? zeroMultipliers(problem);
  const x = withUnusedAtStart(point);
  const amounts = violations(point.values);
  const hasArrows = fitsAsMatrices(problem);
  const plainMultipliers = [
    ...multipliers.equalities,
    ...multipliers.inequalities,
    ...multipliers.blocks.map((block) =>
      toRows(hasArrows && isSecondOrder(block) ? toArrowMultiplier(block) : block),
    ),
  ];
  const facts = {
    status,
    stationarity: verdict?.kind ?? null,
    scope: scopeOf(finding, problem, isConvex),
    violation: finding.violation,
    conflicts: status === 'infeasible' ? conflictsOf(finding, multipliers) : [],
    restarts,
  };
  return {
    status,
    stationarity: facts.stationarity,
    scope: facts.scope,
    message: describe(facts, finding),
    x: Array.from(x),
    variables: problem.namedValues?.(x) ?? { x: Array.from(x) },
    objective: problem.maximize ? -finding.objective : finding.objective,
    violation: finding.violation,
    constraints: allConstraints(problem).map(({ name }, k) => ({
      name,
      violation: amounts[k],
      multiplier: plainMultipliers[k],
    })),
    conflicts: facts.conflicts,
    residuals: residualsOf(session, finding, multipliers),
    warnings: [
      ...(problem.warnings ?? []),
      ...(finding.isBottomless ? [BOTTOMLESS] : []),
      ...(verdict?.mayNotBeLeast ? [NOT_LEAST] : []),
    ],
    iterations: session.iterations,
    evaluations: { ...evaluations },
    restarts,
    seconds: session.budget.seconds,
    method: finding.method,
    subsolver: session.subsolver,
  };
}

/** A cone's multiplier is that of its arrow matrix, unless those matrices would be over the limits. */
function fitsAsMatrices({ blocks }: NonlinearProblem): boolean {
  const entries = blocks.reduce((sum, { order }) => sum + order * order, 0);
  return entries <= LIMITS.matrixEntries && blocks.every(({ order }) => order <= LIMITS.blockOrder);
}

/** Restarts and barriers move variables that nothing depends on. They go back if that changes no value. */
function withUnusedAtStart({ problem, x, values }: Point): Float64Array {
  if (!problem.unused?.length) return x;
  const restored = x.slice();
  for (const i of problem.unused) restored[i] = problem.start[i];
  const flat = ({ objective, equalities, inequalities, blocks }: Values): number[] =>
    [[objective], equalities, inequalities, ...blocks.map(({ data }) => data)].flatMap((part) =>
      Array.from(part),
    );
  const before = flat(values);
  return flat(problem.values(restored)).every((value, k) => value === before[k]) ? restored : x;
}

function scopeOf(
  { status, verdict }: Finding,
  problem: NonlinearProblem,
  isConvex: boolean,
): Result['scope'] {
  // At a degenerate point of curved constraints the objective has too few digits for a global claim.
  const isAccurate = verdict?.kind === 'kkt' || hasAffineConstraints(problem);
  if (status === 'optimal') return isConvex && isAccurate ? 'global' : 'local';
  if (status === 'infeasible') return hasAffineConstraints(problem) ? 'global' : 'local';
  return status === 'unbounded' ? 'global' : null;
}

function conflictsOf({ point }: Finding, multipliers: Multipliers): string[] {
  const constraints = allConstraints(point.problem);
  const sizes = multiplierSizes(multipliers);
  const amounts = violations(point.values);
  // A constraint in large units holds the violation up with a small multiplier, so pull counts as well as size.
  const pulls = Scales.of(point)
    .constraintSpans()
    .map((change, k) => sizes[k] * Math.max(change, amounts[k]));
  const [largestSize, largestPull] = [normInf(sizes), normInf(pulls)];
  const names = Array.from(sizes.keys())
    .filter(
      (k) => sizes[k] > NEGLIGIBLE_PULL * largestSize || pulls[k] > Math.sqrt(NEGLIGIBLE_PULL) * largestPull,
    )
    .sort((a, b) => sizes[b] - sizes[a])
    .map((k) => constraints[k].name);
  return [...new Set(names)];
}

function residualsOf(
  { verifier, budget }: Session,
  { point, verdict }: Finding,
  multipliers: Multipliers,
): Residuals {
  const feasibility = largestViolation(point.values);
  const measure = (): Residuals => {
    const { stationarity, complementarity } = verdict ?? verifier.errors(point, multipliers);
    return {
      feasibility,
      relativeFeasibility: relativeViolation(point),
      stationarity,
      complementarity,
      ...sequentialResiduals(point, multipliers),
    };
  };
  if (verdict || !budget.interruption || !isLarge(point)) return measure();
  return {
    feasibility,
    relativeFeasibility: NaN,
    stationarity: NaN,
    complementarity: NaN,
    akkt: NaN,
    cakkt: NaN,
  };
}

function isLarge({ x, values }: Point): boolean {
  return values.blocks.reduce((sum, { data }) => sum + data.length, x.length) > LARGEST_MEASURED;
}
