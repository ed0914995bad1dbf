import { Budget } from '../../base/budget.js';
import { Random } from '../../base/random.js';
import { addScaled } from '../../linalg/vector.js';
import type { SolveOptions } from '../../options.js';
import { EXTREMES } from '../design/parameters.js';
import { clipped, type Space, type Specification } from '../design/specification.js';
import { isMorePromising } from '../design/starts.js';
import { Trial } from '../design/trial.js';
import { SURVEY } from './parameters.js';
import type { Parameter, TuningProblem } from './problem.js';
import type { Sampler } from './sampler.js';

// A parameter within this share of its size from a limit is held by it.
const AT_LIMIT = 1e-4;
// Shares of a parameter's size that take it off a special value.
const NUDGES = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5];

interface Draw {
  /** Of its frequency. */
  readonly index: number;
  readonly trial: Trial;
  readonly keepsStarts: boolean;
}

/** The parameters' values, on the scale that a survey of the frequencies finds best. */
export class ParameterSpace implements Space {
  readonly sizes: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly speedRatio = 1;
  /** The best point of the survey, and the speeds of a design near it. */
  readonly typical: Trial;
  readonly speeds: readonly number[];
  /** The stable point of the survey whose poles span the fewest decades, where rounding hides least. */
  readonly tamest?: Trial;
  private readonly parameters: readonly Parameter[];
  private readonly start: Float64Array;
  private readonly index: number;
  private readonly count: number;

  constructor(
    { parameters }: TuningProblem,
    private readonly sampler: Sampler,
    specification: Specification,
    { seed = 0, timeLimit, signal }: SolveOptions,
  ) {
    this.parameters = parameters;
    this.count = parameters.length > 0 ? SURVEY.draws + SURVEY.drawsPerParameter * parameters.length : 1;
    const draws = this.survey(specification, new Random(seed), new Budget(timeLimit, signal));
    const { index, trial } = bestOf(draws);
    [this.index, this.typical] = [index, trial];
    const stable = draws.map((draw) => draw.trial).filter(({ growth }) => growth < 0);
    [this.tamest] = stable.sort((a, b) => spanOf(a, specification) - spanOf(b, specification));
    const frequency = sampler.frequency(index);
    this.speeds = [Math.min(frequency, ...sampler.speeds), frequency, Math.max(frequency, ...sampler.speeds)];
    this.sizes = sampler.central(index, trial.x).map(Math.abs);
    const limit = ({ start = 0, min, max, isUsed }: Parameter, i: number, sign: number): number => {
      if (!isUsed) return Math.max(min, Math.min(max, start));
      const given = sign > 0 ? max : min;
      return Number.isFinite(given) ? given : sign * EXTREMES.gain * Math.max(this.sizes[i], Math.abs(start));
    };
    this.lower = Float64Array.from(parameters, (each, i) => limit(each, i, -1));
    this.upper = Float64Array.from(parameters, (each, i) => limit(each, i, 1));
    const kept = bestOf(draws.filter(({ keepsStarts }) => keepsStarts)).trial;
    // A start at which a formula has no value, such as a time constant of zero, is of no use.
    this.start = clipped(this, (kept.growth < Infinity ? kept : trial).x);
  }

  first(): { x: Float64Array; isGuess: boolean } {
    return { x: this.start, isGuess: true };
  }

  draw(random: Random): Float64Array {
    return clipped(this, this.sampler.draw(this.anyIndex(random), random, false));
  }

  /** At one frequency, and with one placement of the zeros. */
  candidates(random: Random, attempt: number): Float64Array[] {
    const { sampler } = this;
    const offset = SURVEY.offsets[attempt % SURVEY.offsets.length];
    const index = offset === 'any' ? this.anyIndex(random) : this.index + offset;
    const keepsStarts = random.uniform() < SURVEY.startShare;
    const placement = sampler.placement(random, attempt % 3 !== 0);
    return Array.from({ length: 2 * this.count }, () =>
      clipped(this, sampler.draw(index, random, keepsStarts, placement)),
    );
  }

  isLimited(variable: number, value: number): boolean {
    return Number.isFinite(this.parameters[variable][value > 0 ? 'max' : 'min']);
  }

  limitsAt(x: Float64Array): string[] {
    return this.atLimits(x, true);
  }

  /** The names of the parameters that are at a limit which the user gave, or else at one that stands for infinity. */
  atLimits(x: Float64Array, isGiven: boolean): string[] {
    const isAt = (i: number, limit: number, given: number): boolean =>
      Number.isFinite(given) === isGiven &&
      Math.abs(x[i] - limit) <= AT_LIMIT * (Math.abs(limit) || this.sizes[i]);
    return this.parameters
      .filter(
        ({ min, max, isUsed }, i) => isUsed && (isAt(i, this.lower[i], min) || isAt(i, this.upper[i], max)),
      )
      .map(({ name }) => name);
  }

  shown(x: Float64Array): number[] {
    return Array.from(x);
  }

  /** Stable if the trial is. A start or a bound may be a special value, such as a gain of exactly 1. */
  ordinaryNear(trial: Trial): Trial {
    const random = new Random(0);
    const steps = trial.x.map((value, i) => {
      const size = (1 + random.uniform()) * Math.max(Math.abs(value), this.sizes[i]);
      return this.upper[i] - value < value - this.lower[i] ? -size : size;
    });
    for (const share of NUDGES) {
      const near = trial.at(clipped(this, addScaled(trial.x.slice(), share, steps)));
      if (near.growth < (trial.growth < 0 ? 0 : Infinity)) return near;
    }
    return trial;
  }

  private anyIndex(random: Random): number {
    return Math.floor(this.sampler.count * random.uniform());
  }

  private survey(specification: Specification, random: Random, budget: Budget): Draw[] {
    const { sampler, parameters, count } = this;
    const hasStarts = parameters.some(({ start }) => start !== undefined);
    const draws: Draw[] = [];
    let best: Draw | undefined;
    const drawAt = (index: number): void => {
      for (let k = 0; k < count && !(best && budget.interruption); k++) {
        const keepsStarts = !hasStarts || k % 2 === 0;
        const trial = new Trial(specification, [], sampler.draw(index, random, keepsStarts));
        draws.push({ index, keepsStarts, trial });
        if (!best || isMorePromising(trial, best.trial)) best = draws.at(-1);
      }
    };
    let [low, high] = [0, sampler.count - 1];
    for (let index = low; index <= high; index++) drawAt(index);
    for (let extension = 0; extension < SURVEY.maxExtensions; extension++) {
      const { index, trial } = best!;
      if (!trial.decays || (index > low && index < high)) break;
      drawAt(index === low ? --low : ++high);
    }
    return draws;
  }
}

function spanOf({ poles }: Trial, { plants }: Specification): number {
  const speeds = poles.flat().map(({ re, im }) => Math.hypot(re - Number(plants[0].sampleTime > 0), im));
  return Math.max(...speeds) / Math.min(...speeds);
}

function bestOf(draws: readonly Draw[]): Draw {
  return draws.reduce((best, draw) => (isMorePromising(draw.trial, best.trial) ? draw : best));
}
