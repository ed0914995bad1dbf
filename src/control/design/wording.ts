// The parts of a result's message that every kind of design shares.
import type { Complex } from '../../linalg/complex.js';
import type { Status } from '../../result.js';
import type { Design, Divergence } from './finish.js';
import type { Specification } from './specification.js';
import type { Trial } from './trial.js';

/** For a design that ends with no verdict. `start` names what to go on from. */
export function describeUnfinished(status: Status, isFeasible: boolean, start: string): string {
  const best = isFeasible
    ? 'the best controller found, which meets the specifications, is returned'
    : 'the controller that came closest to the specifications is returned';
  if (status === 'aborted') return `The design was aborted, so ${best}.`;
  if (status === 'time-limit' || status === 'iteration-limit')
    return `The ${status.replace('-', ' ')} was reached, so ${best}; raise it or start from ${start}.`;
  return `Progress stopped before the optimality conditions held, so ${best}; more restarts may improve it.`;
}

const RIVALS: Record<Divergence, string> = {
  gain: 'need no more control effort',
  pole: 'keep the poles as far from the stability boundary',
};

export function describeLocalMinimum(of: string, { divergences = [] }: Design, restarts: number): string {
  const rivals = divergences.map((divergence) => RIVALS[divergence]).join(' and ');
  const among = rivals && ` among controllers that ${rivals}`;
  const starts = restarts > 0 ? `, the best from ${restarts + 1} starts` : '';
  return `Found a local minimum of ${of}${among}${starts}; more restarts may find a better one.`;
}

/** What no controller does and how close the best comes, for a trial whose poles are too slow. */
export function describeSlowPoles(
  { decayRate, plants }: Specification,
  { abscissa }: Trial,
): [string, string] {
  const loops = plants.length > 1 ? 'all the loops' : 'the loop';
  const isMarginal = abscissa < 0 && decayRate === 0;
  return [
    decayRate > 0 ? `gives ${loops} a decay rate of ${decayRate}` : `stabilizes ${loops}`,
    isMarginal
      ? 'a mode is on the stability boundary but for rounding'
      : `a mode ${abscissa < 0 ? 'decays' : 'grows'} at the rate ${round(Math.abs(abscissa))}`,
  ];
}

export function describeFailure(
  [failure, closest]: [string, string],
  restarts: number,
  advice: string,
): string {
  const starts = restarts > 0 ? ` after ${restarts + 1} starts` : '';
  return `No controller was found that ${failure} (a local verdict${starts}): at best ${closest}; ${advice}.`;
}

export function describePole({ re, im }: Complex, sampleTime: number): string {
  return `${sampleTime > 0 ? 'z' : 's'} = ${round(re)}${im > 0 ? ` ± ${round(im)}i` : ''}`;
}

export function slowPoleWarning({ abscissa }: Trial): string {
  return (
    'the norm keeps falling slightly as a pole nears the stability boundary, so the design stops at a decay ' +
    `rate of ${round(-abscissa)}; set decayRate for a wider margin`
  );
}

export function round(value: number): number {
  return Number(value.toPrecision(4));
}
