import { ofBar } from '../formats/truss-bars.js';
import type { Specification } from './candidate.js';
import type { Finding } from './designer.js';
import { utilizationOf } from './analysis.js';
import { isOnMembers, type Margin, type Requirement } from './requirements.js';

/** A requirement that a design fails. Its name says at which bar or node. */
export interface Failure extends Margin {
  readonly name: string;
  readonly requirement: Requirement;
}

export interface Conflicts {
  /** The strongest first. */
  readonly failures: Failure[];
  /** The limits on volumes and areas that hold the design back. */
  readonly bounds: string[];
}

/** A bar or the budget this close to its limit is at it: a barrier method stops just short. */
const AT_LIMIT = 1 - 1e-3;
/** For each limit. */
const MOST_BARS_NAMED = 10;

export function findConflicts(spec: Specification, finding: Finding): Conflicts {
  const { structure, budget } = spec;
  const { truss, lengths, unitVolume } = structure;
  const { volume, response } = finding.design;
  const reaches = (bar: number, most: number): boolean =>
    response.volumes[bar] * unitVolume >= AT_LIMIT * most;
  const bars = [...lengths.keys()];
  const bounds = volume >= AT_LIMIT * budget ? ['maxVolume'] : [];
  if (bars.some((bar) => reaches(bar, ofBar(truss.maxBarVolume ?? Infinity, bar))))
    bounds.push('maxBarVolume');
  const failures = failuresOf(spec, finding);
  const failing = new Set(failures.map(({ bar }) => bar));
  const full = bars
    .filter((bar) => reaches(bar, lengths[bar] * ofBar(truss.maxArea ?? Infinity, bar)))
    .sort((a, b) => Number(failing.has(b)) - Number(failing.has(a)));
  return {
    failures,
    bounds: [...bounds, ...full.slice(0, MOST_BARS_NAMED).map((bar) => `maxArea of bar ${bar}`)],
  };
}

export function failuresOf(
  { requirements, tolerance }: Specification,
  { design, multipliers }: Finding,
): Failure[] {
  const failed = [...requirements.keys()].filter((k) => 1 - design.margins[k].reserve > tolerance);
  return failed
    .sort((a, b) => multipliers[b] - multipliers[a])
    .flatMap((k): Failure[] => {
      const [requirement, margin] = [requirements[k], design.margins[k]];
      const { name } = requirement;
      if (requirement.kind === 'displacement')
        return [{ ...margin, requirement, name: `${name} of node ${requirement.node}` }];
      if (!isOnMembers(requirement) || margin.bar === undefined) return [{ ...margin, requirement, name }];
      const uses = utilizationOf(design.response, [requirement]);
      const others = [...uses.keys()].filter(
        (bar) => bar !== margin.bar && uses[bar] > Math.max(1 + tolerance, AT_LIMIT / margin.reserve),
      );
      return [margin, ...others.map((bar) => ({ bar, reserve: 1 / uses[bar] }))]
        .slice(0, MOST_BARS_NAMED)
        .map((own) => ({ ...own, requirement, name: `${name} of bar ${own.bar}` }));
    });
}
