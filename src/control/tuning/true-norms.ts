import { InputError } from '../../base/errors.js';
import type { ComplexMatrix } from '../../linalg/complex.js';
import { normInf } from '../../linalg/vector.js';
import { h2NormOf, hinfNormOf } from '../analysis/norms.js';
import { findPeaks } from '../analysis/peaks.js';
import { magnitude, ONE, plus } from '../analysis/scalars.js';
import type { SchurSystem } from '../analysis/system.js';
import { withTransfer, type Transfer } from '../analysis/transfer.js';
import { describePole } from '../design/wording.js';
import type { DelayedResponse } from './delayed-response.js';
import { PADE, SWEEP } from './parameters.js';
import type { NormGoal } from './problem.js';
import type { TunedLoop } from './tuned-loop.js';
import type { Weight } from './weight.js';
import { weighted } from './weighted-channel.js';

// A response vanishes if it is below its peak by rounding times the spread of the poles, within these limits.
const VANISHING = { rounding: 100 * Number.EPSILON, least: 1e-11, most: 1e-6 };
// A part of the spectrum with less than this share of a squared norm is left to the approximation.
const NEGLIGIBLE = 1e-9;
const GOLDEN = (3 - Math.sqrt(5)) / 2;

/** Of a stable loop, with the true delays. */
export function trueNorm(loop: TunedLoop, goal: NormGoal): number {
  const weight = goal.weights[loop.index];
  const approximation = weighted(loop.channel(goal.from, goal.to), weight);
  if (loop.delays.length === 0) return (goal.norm === 'h2' ? h2NormOf : hinfNormOf)(approximation);
  const lowest = PADE.exactBelow / Math.max(...loop.delays);
  return loop.withResponse({ ...goal, others: [approximation] }, (response, frequencies) => {
    const grid = [lowest, ...frequencies.filter((frequency) => frequency > lowest)];
    const sweep = { response, grid, weight };
    const measure = goal.norm === 'h2' ? totalPower : peakPower;
    return Math.sqrt(withTransfer(approximation, (transfer) => measure(sweep, transfer)));
  });
}

interface Sweep {
  readonly response: DelayedResponse;
  /** From the frequency below which the approximation is exact. */
  readonly grid: readonly number[];
  readonly weight: Weight;
}

export function largestPower(matrix: ComplexMatrix): number {
  return Math.min(matrix.rows, matrix.columns) === 1 ? matrix.inner(matrix) : matrix.gramEigen().values[0];
}

function weightPower({ response, weight }: Sweep, frequency: number): number {
  return magnitude(weight.at(response.point(frequency))) ** 2;
}

function peakPower(sweep: Sweep, approximation: Transfer): number {
  const { response, grid } = sweep;
  // At a pole of the weight the product is 0/0.
  const powerAt = (frequency: number): number => {
    const power = weightPower(sweep, frequency) * largestPower(response.at(frequency).response);
    return power < Infinity ? power : 0;
  };
  const { peaks, samples } = findPeaks(approximation);
  let best = Math.max(
    ...[...peaks, ...samples].map(({ frequency, power }) =>
      frequency < grid[0] ? power : frequency < Infinity ? powerAt(frequency) : 0,
    ),
  );
  const mayBeHigher = (frequency: number): boolean => {
    const envelope = response.envelope(frequency);
    return !envelope || weightPower(sweep, frequency) * largestPower(envelope) > (1 - PADE.slack) * best;
  };
  for (const run of response.runs(grid, mayBeHigher)) {
    const powers = run.map(powerAt);
    best = powers.reduce((a, b) => Math.max(a, b), best);
    powers.forEach((power, k) => {
      const [left, right] = [Math.max(k - 1, 0), Math.min(k + 1, run.length - 1)];
      const sides = [powers[left], powers[right]];
      if (power >= Math.max(...sides) && 2 * power - Math.min(...sides) > best)
        best = Math.max(best, climb(powerAt, run[left], run[right]));
    });
  }
  return best;
}

/** By golden section. */
function climb(valueAt: (frequency: number) => number, from: number, to: number): number {
  let [near, far, inner] = [from, to, from + GOLDEN * (to - from)];
  let best = valueAt(inner);
  for (let count = 0; count < SWEEP.refinements; count++) {
    const next = inner + GOLDEN * (far - inner);
    const value = valueAt(next);
    if (value > best) [near, inner, best] = [inner, next, value];
    else [near, far] = [next, near];
  }
  return best;
}

/** The approximation's squared H2 norm, and the integral of the difference by Gauss's rule of two points. */
function totalPower(sweep: Sweep, approximation: Transfer): number {
  const { response, grid } = sweep;
  const total = h2NormOf(approximation.system) ** 2;
  const squares = (matrix?: ComplexMatrix): number => matrix?.inner(matrix) ?? Infinity;
  const difference = (frequency: number): number =>
    weightPower(sweep, frequency) * squares(response.at(frequency).response) -
    squares(approximation.response(frequency));
  const matters = grid.map(
    (frequency) =>
      frequency * weightPower(sweep, frequency) * squares(response.envelope(frequency)) > NEGLIGIBLE * total,
  );
  let integral = 0;
  for (let k = 1; k < grid.length; k++) {
    if (!matters[k - 1] && !matters[k]) continue;
    const width = grid[k] - grid[k - 1];
    const parts = Math.ceil(width / response.step);
    const count = Math.min(parts, SWEEP.maxSamples);
    // Where the parts are too many, whole turns of the delays around the geometric middle stand for all.
    const step = count < parts ? response.step : width / parts;
    const first =
      count < parts
        ? Math.max(grid[k - 1], Math.sqrt(grid[k - 1] * grid[k]) - (count * step) / 2)
        : grid[k - 1];
    for (let i = 0.5; i < count; i++) {
      for (const offset of [-1, 1])
        integral += (width / count / 2) * difference(first + (i + offset / Math.sqrt(12)) * step);
    }
  }
  return total + integral / Math.PI;
}

/** Refuses an H2 goal with feedthrough, at any values of the parameters that are not special. */
export function checkFeedthrough(loop: TunedLoop, { norm, from, to, weights }: NormGoal): void {
  const { stable } = weights[loop.index];
  if (norm !== 'h2' || stable.sampleTime > 0 || stable.D.data[0] === 0) return;
  if (normInf(loop.feedthrough(from, to).data) === 0) return;
  throw new InputError(
    'the H2 norm is infinite, because the response does not fall off at high frequency; give it a weight that does, ' +
      'such as 1/s for the response to a step, or use the norm hinf',
  );
}

/** Refuses a weight whose poles on the stability boundary this stable loop does not cancel. */
export function checkCancellation(loop: TunedLoop, { from, to, weights }: NormGoal): void {
  const weight = weights[loop.index];
  if (!weight.marginal) return;
  const channel = loop.channel(from, to);
  const [product, peak] = [weighted(channel, weight), hinfNormOf(channel)];
  for (const pole of weight.marginal.poles.filter(({ im }) => im >= 0)) {
    const distances = channel.poles.map((other) => magnitude(plus(other, pole, -1)));
    const [nearest, farthest] = [Math.min(...distances), Math.max(...distances)];
    const point = plus(pole, channel.sampleTime > 0 ? pole : ONE, nearest);
    const [plain, cancelled] = [channel, product].map((system: SchurSystem) =>
      withTransfer(system, (transfer) => transfer.at(point)[0]),
    );
    const factor = weight.at(point);
    const rest =
      Math.sqrt(largestPower(plain.scaled(factor.re, factor.im).plus(cancelled, -1))) / magnitude(factor);
    const { rounding, least, most } = VANISHING;
    if (rest <= peak * Math.min(most, Math.max(least, (rounding * farthest) / nearest))) continue;
    throw new InputError(
      `the weight's pole at ${describePole(pole, channel.sampleTime)} makes the norm infinite, because the loop does ` +
        'not cancel it; give the controller that pole as often as the weight has it, or move it inside the stable region',
    );
  }
}
