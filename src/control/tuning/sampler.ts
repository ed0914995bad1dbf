import type { Random } from '../../base/random.js';
import type { Complex } from '../../linalg/complex.js';
import { magnitude } from '../analysis/scalars.js';
import { clipped } from '../design/specification.js';
import { Coefficients } from '../diagram/coefficients.js';
import { quotient, type Polynomial } from '../diagram/polynomial.js';
import { SURVEY } from './parameters.js';
import type { Parameter, TuningProblem } from './problem.js';
import { Equilibration, type Placement } from './sizes.js';

// Keeps the frequencies off the round numbers at which plants have unstable poles and zeros.
const DETUNING = 1.2345;
// A draw gives each parameter a negative sign with one of these chances, since signs are often all alike.
const NEGATIVE_CHANCES = [0, 0, 0.25, 0.5, 0.5, 1];

/** Values of the parameters that suit a crossover frequency. The frequencies are numbered, and 0 is the lowest. */
export class Sampler {
  /** Of the fixed poles, zeros and delays; in discrete time, per sample. */
  readonly speeds: readonly number[];
  /** How many frequencies span those. */
  readonly count: number;
  private readonly lowest: number;
  /** The tuned factors of numerators that could lie on a pole or a pair, and their monic coefficients. */
  private readonly zeros: readonly Polynomial[];
  private readonly coefficients: Coefficients;
  private readonly equilibrations = new Map<number, Equilibration>();

  constructor(private readonly problem: TuningProblem) {
    const { circuits, goals, decayRate, sampleTime } = problem;
    const speeds = [
      ...circuits.flatMap(({ graph }) => graph.speeds),
      ...goals.flatMap(({ weights }) => weights[0].speeds),
      decayRate * (sampleTime || 1),
    ].filter((speed) => speed > 0 && speed < Infinity);
    const ceiling = sampleTime > 0 ? 1 / SURVEY.above : Infinity;
    this.speeds = (speeds.length > 0 ? speeds : [1]).map((speed) => Math.min(speed, ceiling));
    this.lowest = (DETUNING * Math.min(...this.speeds)) / SURVEY.below;
    const span = (SURVEY.above * Math.max(...this.speeds)) / this.lowest;
    this.count = 1 + Math.floor(Math.log(span) / Math.log(SURVEY.frequencyRatio));
    this.zeros = [...new Set(circuits[0].graph.zeros)].filter(({ length }) => length <= 3);
    const monic = this.zeros.flatMap((factor) =>
      factor.slice(0, -1).map((each) => quotient(each, factor.at(-1)!)),
    );
    this.coefficients = new Coefficients(monic, problem.parameters.length);
  }

  frequency(index: number): number {
    return this.lowest * SURVEY.frequencyRatio ** index;
  }

  /** With no random departure, and the signs of `like`. */
  central(index: number, like?: Float64Array): Float64Array {
    const { parameters } = this.problem;
    const start = parameters.map((each, i) => like?.[i] || each.start || interiorOf(each, 1));
    return this.fitted(index, start, []);
  }

  /** A parameter that `keepsStarts` has its start if it has one. */
  draw(
    index: number,
    random: Random,
    keepsStarts: boolean,
    placement = this.placement(random),
  ): Float64Array {
    const { parameters } = this.problem;
    const spread = SURVEY.spread * 2 ** (2 * random.uniform() - 1);
    const chance = NEGATIVE_CHANCES[Math.floor(NEGATIVE_CHANCES.length * random.uniform())];
    const pins = parameters.map(({ start, min, max }) => {
      if (keepsStarts && start !== undefined) return start;
      if (max - min === Infinity || placement.targets.some(Boolean) || random.uniform() < 0.5)
        return undefined;
      return min * max > 0 ? min * (max / min) ** random.uniform() : min + (max - min) * random.uniform();
    });
    const start = parameters.map((each) => {
      const size = Math.abs(each.start || 1) * Math.exp(random.normal());
      return interiorOf(each, random.uniform() < chance ? -size : size);
    });
    const x = this.fitted(index, start, pins, () => spread * random.normal(), placement);
    return x.map((value, i) => pins[i] ?? value);
  }

  /** Zeros on stable poles, with a notch somewhat wider than its resonance. */
  placement(random: Random, isWanted = random.uniform() < 0.5): Placement {
    const stable = this.problem.circuits[0].graph.poles.filter((pole) => pole.re <= 0 && magnitude(pole) > 0);
    const resonances = stable.filter(({ im }) => im > 0);
    const anyOf = (poles: Complex[]): Complex => poles[Math.floor(poles.length * random.uniform())];
    const targets = this.zeros.flatMap(({ length }) => {
      if (!isWanted || stable.length === 0 || random.uniform() > SURVEY.cancellingShare)
        return new Array<number>(length - 1).fill(NaN);
      const [first, second] = [anyOf(stable), anyOf(stable)].map(magnitude);
      if (length === 2) return [first];
      if (resonances.length === 0) return [first * second, first + second];
      const pole = anyOf(resonances);
      return [magnitude(pole) ** 2, -2 * pole.re + magnitude(pole) * random.uniform() ** 3];
    });
    return { functions: this.coefficients, targets };
  }

  private fitted(
    index: number,
    start: number[],
    pins: (number | undefined)[],
    offset?: () => number,
    placement?: Placement,
  ): Float64Array {
    const { inputs, outputs, parameters } = this.problem;
    // The fit leaves a fixed delay out, but a tuned one needs its gain 1/T as an edge.
    const hasTunedDelay = this.problem.circuits[0].graph.delays.some(({ gain }) => gain.hasVariables);
    const [ports] = hasTunedDelay ? this.problem.approximated(1) : this.problem.ports;
    // The fit works in logarithms, so it cannot hold a parameter at zero.
    const limits = (side: 'min' | 'max'): Float64Array =>
      Float64Array.from(parameters, (each, i) => pins[i] || (each.min || each.max ? each[side] : start[i]));
    const bounds = { lower: limits('min'), upper: limits('max') };
    if (ports.tuned.length === 0) return clipped(bounds, start);
    if (!this.equilibrations.has(index))
      this.equilibrations.set(index, new Equilibration(ports, inputs, outputs, this.frequency(index)));
    return this.equilibrations.get(index)!.fit(clipped(bounds, start), bounds, offset, placement);
  }
}

/** Within the bounds, and not zero. */
function interiorOf({ min, max }: Parameter, value: number): number {
  const signed = min >= 0 ? Math.abs(value) : max <= 0 ? -Math.abs(value) : value;
  if (signed > min && signed < max) return signed;
  return (max - min < Infinity ? (min + max) / 2 : 2 * Math.max(min, Math.min(max, signed))) || value;
}
