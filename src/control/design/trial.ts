import type { DenseMatrix } from '../../linalg/dense.js';
import { slowestPole } from '../analysis/norms.js';
import { Loop } from './loop.js';
import { Response } from './peak-tracker.js';
import { QuadraticCost } from './quadratic-cost.js';
import type { Specification } from './specification.js';
import { logarithm, once, weightedSum, type Term } from './term.js';
import type { Units } from './units.js';

export type Norm = 'h2' | 'hinf';

/** What is compared of a trial, as plain data. */
export interface Summary extends Pick<
  Trial,
  'gain' | 'growth' | 'decays' | 'excess' | 'isFeasible' | 'objective'
> {
  /** Those that the specification has a use for. */
  readonly squaredNorms: Partial<Record<Norm, number>>;
  /** The barrier's value. */
  readonly effort: number;
}

/** A gain with its closed loops. What is asked of it is computed once. */
export class Trial {
  /** The worst over the plants; infinite if a loop overflows. */
  readonly growth: number;
  private readonly loops: readonly Loop[];

  constructor(
    private readonly specification: Specification,
    private readonly units: readonly Units[],
    readonly gain: DenseMatrix,
    /** Shared by the trials of one design: for each plant, the response that was computed last. */
    private readonly latest: Response[],
  ) {
    const loops = specification.plants.map((plant, k) => Loop.close(plant, units[k], gain));
    this.growth = Math.max(...loops.map((loop) => loop?.growth ?? Infinity));
    this.loops = loops.filter((loop) => loop !== undefined);
  }

  withGain(gain: DenseMatrix): Trial {
    return new Trial(this.specification, this.units, gain, this.latest);
  }

  /** The units weigh the states and inputs in the barrier. */
  withUnits(units: readonly Units[]): Trial {
    return new Trial(this.specification, units, this.gain, this.latest);
  }

  get decays(): boolean {
    return this.growth < this.specification.allowedGrowth;
  }

  /** The largest rate of growth of a mode, per unit of time. */
  get abscissa(): number {
    const { sampleTime } = this.specification.plants[0];
    const slowest = Math.max(...this.loops.map(({ performance }) => slowestPole(performance)));
    return this.growth === Infinity ? Infinity : sampleTime > 0 ? Math.log(slowest) / sampleTime : slowest;
  }

  get objective(): number {
    const { objective, plants } = this.specification;
    if (objective !== 'stabilize') return Math.sqrt(this.squaredNorm(objective));
    return plants[0].sampleTime > 0 ? Math.exp(this.abscissa * plants[0].sampleTime) : this.abscissa;
  }

  /** Of the decay rate, or if that holds, of the H∞ bound. */
  get violation(): number {
    return this.decays ? this.excess : Math.max(0, this.abscissa + this.specification.decayRate);
  }

  /** How far the H∞ norm is above its bound. */
  get excess(): number {
    const { hinfBound } = this.specification;
    return hinfBound === undefined ? 0 : Math.max(0, Math.sqrt(this.squaredNorm('hinf')) - hinfBound);
  }

  get isFeasible(): boolean {
    return this.decays && this.excess === 0;
  }

  /** The squared H2 norms. Like the responses, they need stable loops. */
  readonly costs = once(() =>
    this.loops.map(({ performance }) => new QuadraticCost(performance, this.specification.entries)),
  );

  readonly responses = once(() =>
    this.loops.map(
      ({ performance }, k) =>
        (this.latest[k] = new Response(performance, this.specification.entries, this.latest[k])),
    ),
  );

  /** The worst over the plants. */
  squaredNorm(norm: Norm): number {
    if (!(this.growth < 0)) return Infinity;
    if (norm === 'h2') return Math.max(...this.costs().map(({ value }) => Math.abs(value)));
    return Math.max(...this.responses().map(({ power }) => power));
  }

  summary(): Summary {
    const { gain, growth, decays, excess, isFeasible, objective, specification } = this;
    const isUsed = {
      h2: false,
      hinf: specification.hinfBound !== undefined,
      [specification.objective]: true,
    };
    const used = (norm: Norm): number | undefined => (isUsed[norm] ? this.squaredNorm(norm) : undefined);
    const squaredNorms = { h2: used('h2'), hinf: used('hinf') };
    const effort = decays ? this.barrier().value : Infinity;
    return { gain, growth, decays, excess, isFeasible, objective, squaredNorms, effort };
  }

  /** A barrier for the decay rate and against large gains: the logarithm of the efforts' squared H2 norms. */
  readonly barrier = once(() => this.barrierAt(this.specification.allowedGrowth, false));

  barrierAt(shift: number, shiftVaries: boolean): Term {
    const { entries } = this.specification;
    return logarithm(
      weightedSum(this.loops.map(({ effort }) => new QuadraticCost(effort, entries, shift, shiftVaries))),
    );
  }
}

/** The decay rate comes first, then the H∞ bound, then the objective. */
export function isBetter(trial: Trial | Summary, other: Trial | Summary): boolean {
  if (!trial.decays || !other.decays) return trial.growth < other.growth;
  return trial.excess === other.excess ? trial.objective < other.objective : trial.excess < other.excess;
}
