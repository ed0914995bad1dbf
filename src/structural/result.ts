import { ofBar } from '../formats/truss-bars.js';
import type { Truss } from '../formats/truss.js';
import type { ConstraintResult, Result, Status } from '../result.js';
import { describeResponse, type TrussAnalysis } from './analysis.js';
import { beyondRounding, shortfall, type Specification } from './candidate.js';
import { findConflicts } from './conflicts.js';
import type { Finding } from './designer.js';
import { describeVerdict, warningsAbout } from './message.js';
import type { Margin, Requirement } from './requirements.js';

/** The solver's result with the design's analysis. `x` holds the volumes and `objective` their sum. */
export interface TrussResult extends Result, TrussAnalysis {}

export interface Verdict {
  readonly status: Exclude<Status, 'unbounded'>;
  readonly scope: Result['scope'];
  readonly finding: Finding;
  /** The volume of the lightest design that meets the requirements, if that is over the budget. */
  readonly needed?: number;
}

export function buildResult(spec: Specification, verdict: Verdict): TrussResult {
  const { status, scope, finding } = verdict;
  const { result, design } = finding;
  const analysis = describeResponse(design.response);
  const constraints = describeConstraints(spec, verdict);
  const conflicts = status === 'infeasible' ? findConflicts(spec, finding) : { failures: [], bounds: [] };
  const violation = shortfall(spec, design);
  return {
    ...result,
    restarts: 0,
    seconds: 0,
    status,
    scope,
    stationarity: scope ? result.stationarity : null,
    message: describeVerdict(spec, verdict, conflicts),
    x: analysis.volumes.slice(),
    variables: { volumes: analysis.volumes.slice() },
    objective: design.volume * spec.structure.unitVolume,
    violation,
    constraints,
    conflicts: [...conflicts.failures.map(({ name }) => name), ...conflicts.bounds],
    residuals: { ...result.residuals, feasibility: violation, relativeFeasibility: violation },
    warnings: warningsAbout(spec, analysis),
    ...analysis,
  };
}

function describeConstraints(
  { structure, requirements, budget }: Specification,
  { status, finding }: Verdict,
): ConstraintResult[] {
  const { design, multipliers } = finding;
  const { truss, unitVolume } = structure;
  const unit = status === 'infeasible' ? 1 / (multipliers.reduce((a, b) => a + b) || 1) : unitVolume;
  const constraints = requirements.map((requirement, k) => ({
    name: requirement.name,
    violation: violationOf(truss, requirement, design.margins[k]),
    multiplier: multipliers[k] * unit,
  }));
  if (budget < Infinity) {
    const violation = beyondRounding(design.volume / budget - 1) * budget * unitVolume;
    constraints.push({ name: 'maxVolume', violation, multiplier: 0 });
  }
  for (const name of ['maxBarVolume', 'maxArea'] as const) {
    if ([truss[name]].flat().some(Number.isFinite)) constraints.push({ name, violation: 0, multiplier: 0 });
  }
  return constraints;
}

/** How far the user's limit must move. */
function violationOf(
  { maxStress }: Truss,
  { kind, stated }: Requirement,
  { reserve, bar = 0 }: Margin,
): number {
  const lack = beyondRounding(1 - reserve);
  if (kind === 'buckling' || kind === 'memberBuckling') return stated * lack;
  if (kind === 'frequency') return stated * (1 - Math.sqrt(1 - lack));
  const limit = kind === 'tension' || kind === 'compression' ? ofBar(maxStress![kind], bar) : stated;
  return (limit * lack) / (1 - lack);
}
