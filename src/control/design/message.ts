import type { Result } from '../../result.js';
import type { Design } from './finish.js';
import type { Specification } from './specification.js';

type Facts = Pick<Result, 'status' | 'scope' | 'conflicts' | 'restarts'>;

const NORM_NAMES = { h2: 'H2 norm', hinf: 'H∞ norm' };

/** One sentence for a person: what was found, how far the verdict reaches, and what to try. */
export function describe(specification: Specification, facts: Facts, design: Design): string {
  const best = design.trial.isFeasible
    ? 'the best controller found, which meets the specifications, is returned'
    : 'the controller that came closest to the specifications is returned';
  switch (facts.status) {
    case 'optimal':
      return describeOptimal(specification, facts, design);
    case 'infeasible':
      return describeInfeasible(specification, facts, design);
    case 'aborted':
      return `The design was aborted, so ${best}.`;
    case 'time-limit':
    case 'iteration-limit':
      return `The ${facts.status.replace('-', ' ')} was reached, so ${best}; raise it or start from this gain.`;
    default:
      return `Progress stopped before the optimality conditions held, so ${best}; more restarts may improve it.`;
  }
}

function describeOptimal(
  { objective, entries }: Specification,
  { scope, restarts }: Facts,
  { divergences }: Design,
): string {
  if (entries.length === 0) return 'The gain has no free entry, and it meets the specifications.';
  if (objective === 'stabilize') return 'Found a stabilizing controller that meets the specifications.';
  const norm = NORM_NAMES[objective];
  if (scope === 'global') return `Found a controller under which the ${norm} is zero but for rounding.`;
  const among = divergences?.length ? ' among controllers that need no more control effort' : '';
  const starts = restarts > 0 ? `, the best from ${restarts + 1} starts` : '';
  return `Found a local minimum of the ${norm}${among}${starts}; more restarts may find a better one.`;
}

function describeInfeasible(
  specification: Specification,
  { conflicts, restarts }: Facts,
  { trial }: Design,
): string {
  const { decayRate, hinfBound = 0, entries, plants } = specification;
  const loops = plants.length > 1 ? 'all the loops' : 'the loop';
  const [failure, closest] = trial.decays
    ? [`meets the H∞ bound of ${hinfBound}`, `the norm is ${round(hinfBound + trial.excess)}`]
    : [
        decayRate > 0 ? `gives ${loops} a decay rate of ${decayRate}` : `stabilizes ${loops}`,
        `a mode ${trial.abscissa < 0 ? 'decays' : 'grows'} at the rate ${round(Math.abs(trial.abscissa))}`,
      ];
  if (entries.length === 0) return `The gain has no free entry, so none ${failure}: ${closest}.`;
  const loosen = conflicts.filter((name) => name !== 'stability').join(' or ');
  const advice = `${loosen ? `relax ${loosen}, or ` : ''}try a higher order or more restarts`;
  const starts = restarts > 0 ? ` after ${restarts + 1} starts` : '';
  return `No controller was found that ${failure} (a local verdict${starts}): at best ${closest}; ${advice}.`;
}

export function warningsOf(
  { maxGain }: Specification,
  { divergences = [], trial }: Design,
  isAtLimit: boolean,
): string[] {
  const warnings: string[] = [];
  if (divergences.includes('pole')) {
    warnings.push(
      'the norm keeps falling slightly as a pole nears the stability boundary, so the design stops at a decay ' +
        `rate of ${round(-trial.abscissa)}; set decayRate for a wider margin`,
    );
  }
  if (divergences.includes('gain') || (isAtLimit && maxGain === undefined)) {
    const size = Math.max(...trial.gain.data.map(Math.abs));
    warnings.push(
      `the result keeps improving as the gain grows, so the design stops at entries of up to ${round(size)}; ` +
        'set maxGain for a gain that suits your actuators',
    );
  }
  return warnings;
}

function round(value: number): number {
  return Number(value.toPrecision(4));
}
