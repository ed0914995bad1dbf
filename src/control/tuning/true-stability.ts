import type { Complex } from '../../linalg/complex.js';
import { growth, growthOfDecay } from '../analysis/system.js';
import { SWEEP } from './parameters.js';
import type { TunedLoop } from './tuned-loop.js';

// Across a pole, in units of its distance from the line.
const POLE_OFFSETS = [-3, -1, 0, 1, 3];

/** How many modes do not decay faster than this rate, under Padé's approximations. */
export function approximateSlowModes(loop: TunedLoop, decay: number): number {
  const system = loop.approximation();
  const allowed = growthOfDecay(decay, system.sampleTime);
  return system.poles.filter((pole) => !(growth({ ...system, poles: [pole] }) < allowed)).length;
}

/**
 * The same with the true delays, or NaN if they cannot be counted. By the argument principle, the two numbers differ
 * by the turns of the quotient of the two characteristic functions along that line.
 */
export function slowModes(loop: TunedLoop, decay: number): number {
  const { order, delays } = loop;
  const approximation = loop.approximation();
  const count = approximateSlowModes(loop, decay);
  if (delays.length === 0) return count;
  if (delays.some((time) => time < 0)) return Infinity;
  return loop.withResponse({ from: [], to: [], decay }, (response, given) => {
    const nearPoles = approximation.poles.flatMap(({ re, im }) =>
      POLE_OFFSETS.map((k) => im + k * (re + decay)),
    );
    const grid = [
      ...given,
      ...nearPoles.filter((frequency) => frequency > 0),
      ...(decay > 0 ? [0] : []),
    ].sort((a, b) => a - b);
    // From there on each pivot stays in the right half-plane, so its principal angle is continuous up to infinity.
    const last = 1 + grid.findLastIndex((frequency) => !response.envelope(frequency, order));
    if (last === grid.length) return Infinity;
    if (grid[last] / response.step > SWEEP.maxWindingSamples) return NaN;
    const angleAt = (frequency: number): number =>
      angleOf(response.at(frequency).pivots) - angleOf(response.at(frequency, order).pivots);
    const turnBetween = (a: number, first: number, b: number, second: number, depth = 0): number => {
      const turn = wrapped(second - first);
      const isResolved = b - a <= response.step;
      if (isResolved && !(Math.abs(turn) > SWEEP.turn)) return turn;
      if (depth > 2 * SWEEP.refinements) return NaN;
      const [middle, next] = [(a + b) / 2, depth + Number(isResolved)];
      const angle = angleAt(middle);
      return turnBetween(a, first, middle, angle, next) + turnBetween(middle, angle, b, second, next);
    };
    const angles = grid.slice(0, last + 1).map(angleAt);
    let total = 0;
    for (let k = 0; k < last; k++) total += turnBetween(grid[k], angles[k], grid[k + 1], angles[k + 1]);
    return count - Math.round((total - angles[last]) / Math.PI);
  });
}

function angleOf(factors: readonly Complex[]): number {
  return factors.reduce((sum, { re, im }) => sum + Math.atan2(im, re), 0);
}

function wrapped(angle: number): number {
  return angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
}
