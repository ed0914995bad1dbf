import { addMatrix, fromBlocks, innerProducts } from '../../linalg/blocks.js';
import { cholesky } from '../../linalg/cholesky.js';
import { addToDiagonal, scaledMatrix, transpose } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { eigenvalues } from '../../linalg/schur.js';
import type { SchurSystem } from './system.js';
import type { Sample, Transfer } from './transfer.js';

/** The largest singular value of a stable continuous-time system over all frequencies. */
export interface Profile {
  /** By rising frequency, from 0 to infinity. */
  readonly samples: readonly Sample[];
  /** The local maxima that are not far below the highest, the highest first. */
  readonly peaks: readonly Sample[];
  /** Local maxima of the next singular values, which a small change could push through the largest. */
  readonly lowerPeaks: readonly Sample[];
}

/** No frequency has more than the highest peak's power times 1 plus this. */
export const POWER_ACCURACY = 1e-9;
/** A pole with less damping makes a peak that a logarithmic grid would step over. */
export const RESONANT_DAMPING = 0.3;
const GRID_RATIO = 2.5;
// Past the slowest and the fastest pole by this factor, a response is close to its asymptote.
const GRID_OVERHANG = 5;
// A rise that stays below this share of the highest sample is left to the Hamiltonian test.
const WORTH_CLIMBING = 0.15;
// A climb ends when its next step would gain less than this share of the power.
const CLIMB_ACCURACY = 1e-17;
// Between powers this close, the slope tells better which sample is nearer the peak.
const POWER_ROUNDING = 1e-12;
const MOST_CLIMBING_STEPS = 40;
// The same for the further singular values, whose peaks are rounded if the relative slope falls this low.
const WORTH_CLIMBING_BELOW = 0.5;
const MOST_STEPS_BELOW = 8;
const ROUNDED = 1e-3;
// Each test finds a higher peak, and the first nearly always finds the highest.
const MOST_TESTS = 30;
// Generous, since a false crossing costs one sample and a missed one could hide a peak.
const NEAR_AXIS = 1e-3;

/**
 * Climbs from a grid to the peaks, then asks the Hamiltonian test of Bruinsma and Steinbuch for higher ones.
 * `depth` is the number of singular values to look at, and `hints` are frequencies where peaks are likely. A
 * `rough` search leaves the test out.
 */
export function findPeaks(
  transfer: Transfer,
  depth = 1,
  hints: readonly number[] = [],
  rough = false,
): Profile {
  const count = Math.min(depth, transfer.system.D.columns);
  const grid = new Set([...frequencyGrid(transfer.system), ...hints]);
  const table = Array.from(grid, (frequency) => transfer.samples(frequency, count));
  for (let test = 1; ; test++) {
    const samples = table.sort(([a], [b]) => a.frequency - b.frequency).map(([largest]) => largest);
    const peaks = peaksOfLargest(transfer, samples);
    const level = peaks[0].power * (1 + POWER_ACCURACY);
    const higher = (rough ? [] : betweenCrossings(transfer.system, level))
      .map((frequency) => transfer.samples(frequency, count))
      .filter(([{ power }]) => power > level);
    if (higher.length === 0 || test === MOST_TESTS)
      return { samples, peaks, lowerPeaks: peaksOfOthers(transfer, table, level) };
    table.push(...higher);
  }
}

/** The frequencies outside which a continuous-time response only follows its asymptotes. */
export function frequencyRange({ poles }: Pick<SchurSystem, 'poles'>): [number, number] {
  const speeds = poles.map(({ re, im }) => Math.hypot(re, im));
  return [Math.min(...speeds) / GRID_OVERHANG, Math.max(...speeds) * GRID_OVERHANG];
}

function frequencyGrid(system: SchurSystem): number[] {
  const [lowest, highest] = frequencyRange(system);
  const grid = [0, Infinity];
  for (let frequency = lowest; frequency > 0 && frequency < highest * GRID_RATIO; frequency *= GRID_RATIO)
    grid.push(frequency);
  for (const { re, im } of system.poles) {
    if (-re < RESONANT_DAMPING * im) grid.push(im + re, im - re);
  }
  return grid;
}

function peaksOfLargest(transfer: Transfer, samples: readonly Sample[]): Sample[] {
  const highest = samples.reduce((best, sample) => (sample.power > best.power ? sample : best));
  const last = samples.length - 1;
  const peaks = brackets(samples, WORTH_CLIMBING * highest.power).map(([from, toward]) =>
    climb(transfer, 0, from, toward, MOST_CLIMBING_STEPS),
  );
  if (samples[0].power >= samples[1].power) peaks.push(samples[0]);
  if (samples[last].power > samples[last - 1].power) peaks.push(samples[last]);
  if (!peaks.some(({ power }) => power >= (1 - POWER_ROUNDING) * highest.power)) peaks.push(highest);
  return peaks.sort((a, b) => b.power - a.power);
}

/** Only the rounded ones: a sharp corner is where a larger singular value crosses on its way to a peak. */
function peaksOfOthers(transfer: Transfer, table: readonly (readonly Sample[])[], level: number): Sample[] {
  const peaks: Sample[] = [];
  for (let rank = 1; rank < table[0].length; rank++) {
    const curve = table.map((samples) => samples[rank]);
    for (const [from, toward] of brackets(curve, WORTH_CLIMBING_BELOW * level)) {
      const peak = climb(transfer, rank, from, toward, MOST_STEPS_BELOW);
      if (Math.abs(peak.slope * peak.frequency) < ROUNDED * peak.power) peaks.push(peak);
    }
  }
  return peaks;
}

/** The pairs of neighbours in which the curve rises from the higher toward the lower, so a peak lies between. */
function brackets(curve: readonly Sample[], leastPower: number): [Sample, Sample][] {
  const pairs: [Sample, Sample][] = [];
  for (let k = 1; k < curve.length - 1; k++) {
    const toward = curve[curve[k].slope > 0 ? k + 1 : k - 1];
    if (curve[k].power > toward.power && curve[k].power >= leastPower) pairs.push([curve[k], toward]);
  }
  return pairs;
}

function climb(transfer: Transfer, rank: number, best: Sample, beyond: Sample, mostSteps: number): Sample {
  let other = beyond;
  for (let step = 0; step < mostSteps; step++) {
    const middle = Math.min((best.frequency + beyond.frequency) / 2, GRID_RATIO * best.frequency);
    const guess = secantGuess(best, other);
    const isInside = (guess - best.frequency) * (beyond.frequency - guess) >= 0 && guess > 0;
    const frequency = isInside && guess !== beyond.frequency ? guess : middle;
    if (!(Math.abs(best.slope * (frequency - best.frequency)) > CLIMB_ACCURACY * best.power)) break;
    const trial = transfer.samples(frequency, rank + 1)[rank];
    const isLevel = trial.power > (1 - POWER_ROUNDING) * best.power;
    if (trial.power > best.power || (isLevel && Math.abs(trial.slope) < Math.abs(best.slope))) {
      if (trial.slope * best.slope < 0) beyond = best;
      [other, best] = [best, trial];
    } else other = beyond = trial;
  }
  return best;
}

/** Where the slope of 1/power would vanish. That is a parabola at a resonance, however sharp. */
function secantGuess(a: Sample, b: Sample): number {
  const ratio = (b.slope / a.slope) * (a.power / b.power) ** 2;
  return a.frequency + (b.frequency - a.frequency) / (1 - ratio);
}

/** Frequencies between those at which a squared singular value equals `level`, which is above that of D. */
function betweenCrossings({ A, B, C, D }: SchurSystem, level: number): number[] {
  const factor = cholesky(addToDiagonal(scaledMatrix(-1 / level, innerProducts(D, D)), 1));
  if (!factor) return [];
  const coupling = scaledMatrix(1 / level, innerProducts(D, C));
  const feedback = factor.solveMatrix(coupling);
  const state = addMatrix(multiply(B, feedback), A);
  const cost = addMatrix(innerProducts(coupling, feedback), innerProducts(C, C), 1 / level);
  const hamiltonian = fromBlocks([
    [state, multiply(B, factor.solveMatrix(transpose(B)))],
    [scaledMatrix(-1, cost), scaledMatrix(-1, transpose(state))],
  ]);
  const crossings = (eigenvalues(hamiltonian) ?? [])
    .filter(({ re, im }) => Math.abs(re) < NEAR_AXIS * im)
    .map(({ im }) => im)
    .sort((a, b) => a - b);
  // Rounding can hide a crossing close to zero or to infinity, so those two count as crossings.
  const ends = crossings.length > 0 ? [crossings[0] / 2, 2 * crossings.at(-1)!] : [];
  return [...ends, ...crossings.slice(1).map((crossing, k) => Math.sqrt(crossing * crossings[k]))];
}
