import { blockOf, fromBlocks } from '../../linalg/blocks.js';
import type { ComplexMatrix } from '../../linalg/complex.js';
import { findPeaks, frequencyRange, RESONANT_DAMPING, type Profile } from '../analysis/peaks.js';
import { asContinuous, transposed, type SchurSystem } from '../analysis/system.js';
import { withTransfer, type Sample, type Transfer } from '../analysis/transfer.js';
import type { Channel } from './loop.js';
import { PEAKS } from './parameters.js';
import { PeakTerm, type Ports, type Spectrum } from './peak-term.js';
import { assignToSlots } from './slots.js';

/** The place of one constraint on the frequency axis, with the singular vectors that it covers there. */
interface Slot {
  readonly frequency: number;
  readonly basis: ComplexMatrix;
}

/** A stable loop's response from w to z, with its peaks. */
export class Response {
  readonly ports: Ports;
  readonly performance: SchurSystem;
  readonly profile: Profile;

  /** The peaks of a `neighbour`, the response under a similar gain, show where to look. */
  constructor(channel: Channel, neighbour?: Response, isRough = false) {
    const { ports, performance } = portsOf(channel);
    this.ports = ports;
    this.performance = performance;
    const hints = neighbour?.highPeaks.map(({ frequency }) => frequency);
    this.profile = withTransfer(performance, (transfer) => findPeaks(transfer, PEAKS.depth, hints, isRough));
  }

  /** Those that may soon be the highest, the highest first. */
  get highPeaks(): Sample[] {
    const { peaks, lowerPeaks } = this.profile;
    return [...peaks.filter(({ power }) => power >= PEAKS.peakShare * this.power), ...lowerPeaks].sort(
      (a, b) => b.power - a.power,
    );
  }

  /** The squared H∞ norm. */
  get power(): number {
    return this.profile.peaks[0].power;
  }
}

/**
 * Turns the bound at every frequency into a fixed number of small matrix inequalities. Each follows the peak
 * nearest to its slot, or stays at the slot's frequency if there is none. The highest peak always has one, so
 * together they hold exactly when the bound does.
 */
export class PeakTracker {
  private readonly slots: readonly Slot[];
  private readonly range: [number, number];

  /** The slots suit gains near that of the anchor, and a bound near `level`. */
  constructor(anchor: Response, level: number) {
    this.range = frequencyRange(anchor.performance);
    this.slots = withTransfer(anchor.performance, (transfer) =>
      chooseFrequencies(anchor, level).map((frequency) => {
        const { values, vectors } = spectrumAt(transfer, frequency);
        const rank = Math.min(
          PEAKS.maxRank,
          values.filter((value) => value > PEAKS.rankShare * level).length,
        );
        return { frequency, basis: vectors.block(0, 0, vectors.rows, Math.max(1, rank)) };
      }),
    );
  }

  terms({ ports, performance, highPeaks }: Response): PeakTerm[] {
    const peaks = this.assign(highPeaks);
    return withTransfer(performance, (transfer) =>
      this.slots.map((slot, k) => {
        const frequency = peaks.get(k)?.frequency ?? slot.frequency;
        const spectrum = spectrumAt(transfer, frequency);
        const isPeak = peaks.has(k) && frequency > 0 && frequency < Infinity;
        return new PeakTerm(ports, spectrum, aligned(spectrum.vectors, slot.basis), isPeak);
      }),
    );
  }

  /** The highest peaks by their slots. */
  private assign(peaks: readonly Sample[]): Map<number, Sample> {
    const [lowest, highest] = this.range;
    const place = (frequency: number): number =>
      Math.log(Math.min(Math.max(frequency, lowest / 10), 10 * highest));
    return assignToSlots(peaks, this.slots.length, ({ frequency }, slot) =>
      Math.abs(place(this.slots[slot].frequency) - place(frequency)),
    );
  }
}

function chooseFrequencies({ profile, performance, highPeaks }: Response, level: number): number[] {
  const peaks = highPeaks.map(({ frequency }) => frequency);
  // At a fixed frequency beside a moving resonance, a linear model would be wrong after the shortest step.
  const resonances = performance.poles.filter(({ re, im }) => -re < RESONANT_DAMPING * im);
  const isClear = (frequency: number): boolean =>
    resonances.every(({ im }) => Math.abs(frequency - im) > RESONANT_DAMPING * im);
  const samples = [...profile.samples]
    .sort((a, b) => b.power - a.power)
    .filter(({ frequency }) => !peaks.includes(frequency) && isClear(frequency))
    .filter((sample, rank) => rank < PEAKS.minSamples || sample.power >= PEAKS.sampleShare * level)
    .map(({ frequency }) => frequency);
  return [
    ...peaks,
    ...thinned(samples, PEAKS.maxSamples),
    ...thinned(onPlateaus(profile, level).filter(isClear), PEAKS.maxOnPlateaus),
  ];
}

/** On a flat stretch a new peak can rise anywhere, so it needs more frequencies than the grid has. */
function onPlateaus({ samples }: Profile, level: number): number[] {
  return samples.slice(1, -1).flatMap((next, k) => {
    const { frequency, power } = samples[k];
    if (Math.min(power, next.power) < PEAKS.plateauShare * level) return [];
    if (frequency === 0) return [next.frequency / 2];
    const parts = Math.round(Math.log(next.frequency / frequency) / Math.log(PEAKS.plateauRatio));
    return Array.from(
      { length: parts - 1 },
      (_, part) => frequency * (next.frequency / frequency) ** ((part + 1) / parts),
    );
  });
}

function thinned(frequencies: number[], most: number): number[] {
  const stride = Math.ceil(frequencies.length / most);
  return frequencies.sort((a, b) => a - b).filter((_, k) => k % stride === 0);
}

function spectrumAt(transfer: Transfer, frequency: number): Spectrum {
  return { frequency, ...transfer.response(frequency).gramEigen() };
}

/** A basis of the leading eigenvectors' span that is close to `reference`, so that multipliers carry over. */
function aligned(vectors: ComplexMatrix, reference: ComplexMatrix): ComplexMatrix {
  const leading = vectors.block(0, 0, vectors.rows, reference.columns);
  if (reference.columns === 1) return leading;
  const overlap = leading.adjoint.times(reference);
  const { values, vectors: axes } = overlap.gramEigen();
  if (!(values.at(-1)! > 1e-4)) return leading;
  return leading.times(overlap.times(axes.scaleColumns((k) => 1 / Math.sqrt(values[k])).times(axes.adjoint)));
}

/** Transposed if z is shorter than w, since the cost grows with the cube of the length of w. */
function portsOf(channel: Channel): { ports: Ports; performance: SchurSystem } {
  const { A, B, C, D, control, measurement, D12, D21, D22, entries, poles, sampleTime } = channel;
  const whole = asContinuous({
    A,
    B: fromBlocks([[B, control]]),
    C: fromBlocks([[C], [measurement]]),
    D: fromBlocks([
      [D, D12],
      [D21, D22],
    ]),
    poles,
    sampleTime,
  });
  const isWide = D.columns > D.rows;
  const system = isWide ? transposed(whole) : whole;
  const [errors, disturbances] = isWide ? [D.columns, D.rows] : [D.rows, D.columns];
  const places = isWide ? entries.map(({ row, column }) => ({ row: column, column: row })) : entries;
  return {
    ports: { system, disturbances, errors, entries: places },
    performance: {
      ...system,
      B: blockOf(system.B, 0, 0, A.rows, disturbances),
      C: blockOf(system.C, 0, 0, errors, A.rows),
      D: blockOf(system.D, 0, 0, errors, disturbances),
    },
  };
}
