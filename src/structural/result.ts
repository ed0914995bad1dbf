import type { ConstraintResult, Result, Status } from '../result.js';
import { describeResponse, type TrussAnalysis } from './analysis.js';
import { beyondRounding, shortfall, type Specification } from './candidate.js';
import { KEYS } from './requirements.js';
import type { Finding } from './designer.js';

/** The solver's result with the design's analysis. `x` holds the volumes and `objective` their sum. */
export interface TrussResult extends Result, TrussAnalysis {}

export interface Verdict {
  readonly status: Exclude<Status, 'unbounded'>;
  readonly scope: Result['scope'];
  readonly finding: Finding;
  /** The volume of the lightest design that meets the requirements, if that is over the budget. */
  readonly needed?: number;
}

/** A bar or the budget this close to its limit is at it: a barrier method stops just short. */
const AT_LIMIT = 1 - 1e-3;

/** The fraction by which a limit must move, for a design that lacks this fraction of the stiffness. */
const RELAXATIONS = {
  compliance: (lack: number): number => lack / (1 - lack),
  buckling: (lack: number): number => lack,
  frequency: (lack: number): number => 1 - Math.sqrt(1 - lack),
};

const ENDINGS = {
  'iteration-limit': 'The iteration limit was reached',
  'time-limit': 'The time limit was reached',
  aborted: 'The search was aborted',
  stalled: 'The search stalled before it could confirm an optimum',
};

export function buildResult(spec: Specification, verdict: Verdict): TrussResult {
  const { status, scope, finding } = verdict;
  const { result, design } = finding;
  const analysis = describeResponse(design.response);
  const constraints = describeConstraints(spec, verdict);
  const conflicts = status === 'infeasible' ? findConflicts(spec, finding) : [];
  const violation = shortfall(spec, design);
  return {
    ...result,
    status,
    scope,
    stationarity: scope ? result.stationarity : null,
    message: describeVerdict(spec, verdict, conflicts),
    x: analysis.volumes.slice(),
    variables: { volumes: analysis.volumes.slice() },
    objective: design.volume * spec.structure.unitVolume,
    violation,
    constraints,
    conflicts,
    residuals: { ...result.residuals, feasibility: violation },
    warnings: warningsAbout(spec, analysis),
    ...analysis,
  };
}

function describeConstraints(
  { structure, requirements, budget }: Specification,
  { status, finding }: Verdict,
): ConstraintResult[] {
  const { design, multipliers } = finding;
  const { truss, unitVolume, upper } = structure;
  const unit = status === 'infeasible' ? 1 / (multipliers.reduce((a, b) => a + b) || 1) : unitVolume;
  const constraints = requirements.map(({ name, kind }, k) => ({
    name,
    violation: (truss[KEYS[kind]] ?? 0) * RELAXATIONS[kind](beyondRounding(1 - design.reserves[k])),
    multiplier: multipliers[k] * unit,
  }));
  if (budget < Infinity) {
    const violation = beyondRounding(design.volume / budget - 1) * budget * unitVolume;
    constraints.push({ name: 'maxVolume', violation, multiplier: 0 });
  }
  if (upper.some(Number.isFinite)) constraints.push({ name: 'maxBarVolume', violation: 0, multiplier: 0 });
  return constraints;
}

/** The requirements that fail, the strongest first, and then the limits that hold the design back. */
function findConflicts(spec: Specification, { design, multipliers }: Finding): string[] {
  const { structure, requirements, budget, tolerance } = spec;
  const conflicts = [...requirements.keys()]
    .filter((k) => 1 - design.reserves[k] > tolerance)
    .sort((a, b) => multipliers[b] - multipliers[a])
    .map((k) => requirements[k].name);
  if (design.volume >= AT_LIMIT * budget) conflicts.push('maxVolume');
  if (design.response.volumes.some((volume, bar) => volume >= AT_LIMIT * structure.upper[bar]))
    conflicts.push('maxBarVolume');
  return conflicts;
}

function describeVerdict(
  spec: Specification,
  { status, scope, finding, needed }: Verdict,
  conflicts: string[],
): string {
  if (status === 'optimal')
    return scope === 'global'
      ? 'Found the lightest design on this ground structure.'
      : 'Found a design that no nearby one improves on; buckling is not convex, so restarts may find a lighter one.';
  const missing = shortfall(spec, finding.design);
  const lack = `lacks ${Number((100 * missing).toPrecision(3))}% of the stiffness that it needs`;
  if (status !== 'infeasible')
    return `${ENDINGS[status]}; the best design so far ${missing <= spec.tolerance ? 'meets the requirements' : lack}.`;

  const opening = scope === 'global' ? 'No design meets' : 'No design was found that meets';
  const limits = conflicts.filter((name) => name === 'maxVolume' || name === 'maxBarVolume');
  const within = limits.length > 0 ? ` within ${limits.join(' and ')}` : '';
  const remedy = needed
    ? `, and a volume of ${Number((needed * spec.structure.unitVolume).toPrecision(6))} would do`
    : '';
  return `${opening} the requirements${within}: the closest ${lack} for ${conflicts[0]}${remedy}.`;
}

function warningsAbout({ structure }: Specification, { bucklingFactor }: TrussAnalysis): string[] {
  const warnings = structure.loads.flatMap((load, k) =>
    load.every((force) => force === 0) ? [`loadCases[${k}] has no force in a direction that can move`] : [],
  );
  if (!structure.truss.minBucklingFactor && bucklingFactor !== null && bucklingFactor < 1)
    warnings.push('this design buckles under its loads, since no buckling factor was required');
  return warnings;
}
