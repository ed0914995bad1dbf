import type { Complex } from '../../linalg/complex.js';
import { magnitude, ONE, over, plus } from '../analysis/scalars.js';
import { withTransfer } from '../analysis/transfer.js';
import type { Wire } from '../diagram/flow-graph.js';
import { SWEEP } from './parameters.js';
import type { Margins } from './result.js';
import type { TunedLoop } from './tuned-loop.js';

// A gain margin beyond this factor, up or down, is no limit but for rounding.
const WIDEST_GAIN_MARGIN = 1e6;

/** Of stable loops, one for each case, with the true delays. */
export function marginsAt(loops: readonly TunedLoop[], wire: Wire): Margins {
  const crossings = loops.map((loop) => crossingsOf(loop, wire));
  const factors = crossings.flatMap(({ factors }) => factors);
  const crossovers = crossings.flatMap(({ crossovers }) => crossovers);
  const turn = ({ lag }: Crossover): number => Math.min(lag, 2 * Math.PI - lag);
  const [closest] = crossovers.sort((a, b) => turn(a) - turn(b));
  const least = (values: number[]): number | null =>
    values.length > 0 ? values.reduce((a, b) => Math.min(a, b)) : null;
  return {
    signal: loops[0].problem.circuits[0].graph.names[wire]!,
    gain: [
      factors.reduce((a, b) => (b < 1 && b > a ? b : a), 0),
      least(factors.filter((factor) => factor > 1)),
    ],
    phase: closest ? (180 / Math.PI) * turn(closest) : null,
    crossover: closest?.frequency ?? null,
    delay: crossings.some(({ isWideband }) => isWideband)
      ? 0
      : least(crossovers.map(({ lag, frequency }) => lag / frequency)),
  };
}

interface Crossover {
  readonly frequency: number;
  /** The further phase lag, from 0 to 2π, that takes the loop gain to −1. */
  readonly lag: number;
}

/** From the sensitivity S = 1/(1 + L), which is real where L is, and has the real part ½ where |L| = 1. */
function crossingsOf(
  loop: TunedLoop,
  wire: Wire,
): { factors: number[]; crossovers: Crossover[]; isWideband: boolean } {
  return loop.withResponse({ from: [wire], to: [wire] }, (response, frequencies) => {
    const sensitivity = (frequency: number): Complex => response.at(frequency).response.at(0, 0);
    const criticalFactor = (value: Complex): Complex => over(value, plus(value, ONE, -1));
    const isLimit = (factor: number): boolean =>
      factor > 1 / WIDEST_GAIN_MARGIN && factor < WIDEST_GAIN_MARGIN;
    const [factors, crossovers]: [number[], Crossover[]] = [[], []];
    const isContinuous = loop.problem.sampleTime === 0;
    const grid = [...SWEEP.tail.map((factor) => frequencies[0] / factor).reverse(), ...frequencies];
    // The loop gain is also real at both ends of the axis.
    const [atRest] = withTransfer(loop.channel([wire], [wire]), (transfer) => transfer.at(response.point(0)));
    const ends = [atRest.at(0, 0), ...(loop.delays.length > 0 ? [] : [sensitivity(grid.at(-1)!)])];
    factors.push(...ends.map((value) => criticalFactor({ re: value.re, im: 0 }).re).filter(isLimit));
    let widest = WIDEST_GAIN_MARGIN;
    for (const run of response.runs(grid, () => true)) {
      let before = sensitivity(run[0]);
      for (let k = 1; k < run.length; k++) {
        const after = sensitivity(run[k]);
        const root = (part: (value: Complex) => number): number =>
          bisect((at) => part(sensitivity(at)), run[k - 1], run[k]);
        const nearest = Math.min(magnitude(criticalFactor(before)), magnitude(criticalFactor(after)));
        if (before.im * after.im < 0 && nearest < 2 * widest) {
          const factor = criticalFactor(sensitivity(root(({ im }) => im))).re;
          if (isLimit(factor)) factors.push(factor);
          if (factor > 1) widest = Math.min(widest, factor);
        }
        if ((before.re - 0.5) * (after.re - 0.5) < 0) {
          const frequency = root(({ re }) => re - 0.5);
          const { re, im } = criticalFactor(sensitivity(frequency));
          crossovers.push({ frequency, lag: (2 * Math.PI - Math.atan2(im, re)) % (2 * Math.PI) });
        }
        before = after;
      }
    }
    return { factors, crossovers, isWideband: isContinuous && sensitivity(grid.at(-1)!).re <= 0.5 };
  });
}

function bisect(valueAt: (frequency: number) => number, from: number, to: number): number {
  const sign = Math.sign(valueAt(from));
  let [low, high] = [from, to];
  for (let count = 0; count < SWEEP.refinements; count++) {
    const middle = (low + high) / 2;
    if (sign * valueAt(middle) > 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}
