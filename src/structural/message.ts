import { normInf } from '../linalg/vector.js';
import type { TrussAnalysis } from './analysis.js';
import { shortfall, type Specification } from './candidate.js';
import { type Conflicts, type Failure, failuresOf } from './conflicts.js';
import { NEGLIGIBLE_AREA } from './negligible.js';
import type { Verdict } from './result.js';
import { hasSelfWeight } from './structure.js';

const ENDINGS = {
  'iteration-limit': 'The iteration limit was reached',
  'time-limit': 'The time limit was reached',
  aborted: 'The search was aborted',
  stalled: 'The search stalled before it could confirm an optimum',
};

function rounded(value: number, digits = 3): number {
  return Number(value.toPrecision(digits));
}

export function describeVerdict(
  spec: Specification,
  { status, scope, finding, needed }: Verdict,
  { failures, bounds }: Conflicts,
): string {
  if (status === 'optimal') {
    if (scope === 'global') return 'Found the lightest design on this ground structure.';
    const rival = finding.isOfOneLayout ? 'nearby one with the same bars' : 'nearby one';
    const gain = finding.bound
      ? `, by at most ${rounded(100 * (1 - finding.bound / finding.design.volume), 2)}%`
      : '';
    return `Found a design that no ${rival} improves on; the problem is not convex, so more restarts may find a lighter one${gain}.`;
  }
  if (status !== 'infeasible') {
    const [worst] = failuresOf(spec, finding).sort((a, b) => a.reserve - b.reserve);
    const state =
      shortfall(spec, finding.design) <= spec.tolerance ? 'meets the requirements' : 'exceeds maxVolume';
    return `${ENDINGS[status]}; the best design so far ${worst ? describeFailure(spec, worst) : state}.`;
  }
  const opening = scope === 'global' ? 'No design meets' : 'No design was found that meets';
  const keys = new Set(bounds.map((name) => name.split(' ')[0]));
  const within = keys.size > 0 ? ` within ${[...keys].join(' and ')}` : '';
  const remedy = needed ? `, and a volume of ${rounded(needed * spec.structure.unitVolume, 6)} would do` : '';
  const closest = failures.length > 0 ? describeFailure(spec, failures[0]) : 'exceeds maxVolume';
  return `${opening} the requirements${within}: the closest ${closest}${remedy}.`;
}

function describeFailure(
  { structure }: Specification,
  { name, requirement, reserve, loadCase }: Failure,
): string {
  if ('index' in requirement)
    return `lacks ${rounded(100 * (1 - reserve))}% of the stiffness that it needs for ${name}`;
  const when = structure.loads.length > 1 && loadCase !== undefined ? ` in load case ${loadCase}` : '';
  if (reserve === 0) return `is a mechanism${when}`;
  const limit = requirement.kind === 'memberBuckling' ? `the force allowed by ${name}` : name;
  return `exceeds ${limit} by ${rounded(100 * (1 / reserve - 1))}%${when}`;
}

export function warningsAbout({ structure }: Specification, analysis: TrussAnalysis): string[] {
  const { loads, truss } = structure;
  const { bucklingFactor } = analysis;
  const warnings = loads.flatMap((load, k) =>
    normInf(load) === 0 && !hasSelfWeight(structure)
      ? [`loadCases[${k}] has no force in a direction that can move`]
      : [],
  );
  if (!truss.minBucklingFactor && bucklingFactor !== null) {
    if (bucklingFactor < 1)
      warnings.push(
        'this design buckles under its loads as a whole, since no minBucklingFactor was required',
      );
    else if (bucklingFactor < (truss.minMemberBucklingFactor ?? 1))
      warnings.push(
        `this design buckles as a whole at ${rounded(bucklingFactor)} times the loads, before its bars do; require minBucklingFactor to prevent that`,
      );
  }
  if (!truss.minMemberBucklingFactor && (truss.minBucklingFactor ?? truss.maxStress)) {
    const factor = truss.minBucklingFactor ? (bucklingFactor ?? Infinity) : undefined;
    warnings.push(...warnOfSlenderBars(analysis, factor, truss.inertiaRatio === undefined));
  }
  return warnings;
}

/** The bars that would buckle between their joints before the whole does at `factor`, or else under the loads. */
function warnOfSlenderBars(
  { areas, utilization }: TrussAnalysis,
  factor: number | undefined,
  isRound: boolean,
): string[] {
  const uses = utilization.memberBuckling;
  const least = NEGLIGIBLE_AREA * normInf(Float64Array.from(areas));
  const early = [...uses.keys()].filter((bar) => areas[bar] >= least && uses[bar] * (factor ?? 1) > 1);
  if (early.length === 0) return [];
  const worst = early.reduce((a, b) => (uses[b] > uses[a] ? b : a));
  const count = early.length === 1 ? 'one bar buckles' : `${early.length} bars buckle`;
  return [
    `${isRound ? 'as solid rounds, ' : ''}${count} ${factor === undefined ? 'under the loads' : 'before the truss as a whole does'}, bar ${worst} at ${rounded(1 / uses[worst])} times the loads; require minMemberBucklingFactor to prevent that`,
  ];
}
