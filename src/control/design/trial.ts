import type { Complex } from '../../linalg/complex.js';
import { slowestPole } from '../analysis/norms.js';
import { inVariables } from './chain-rule.js';
import { Loop } from './loop.js';
import { QuadraticCost } from './quadratic-cost.js';
import { read, type Reading } from './readings.js';
import { goalsOf, type Aim, type Goal, type Specification } from './specification.js';
import { logarithm, once, weightedSum, type Term } from './term.js';
import type { Units } from './units.js';

/** What is compared of a trial, as plain data. */
export interface Summary extends Pick<
  Trial,
  'x' | 'growth' | 'decays' | 'excess' | 'isFeasible' | 'objective'
> {
  readonly powers: Record<Aim, number>;
  /** The barrier's value. */
  readonly effort: number;
}

/** Values of the variables with their closed loops. What is asked of it is computed once. */
export class Trial {
  /** The worst over the plants; infinite if a loop overflows. */
  readonly growth: number;
  readonly loops: readonly Loop[];
  private readonly known = new Map<Goal, Reading[]>();

  constructor(
    private readonly specification: Specification,
    private readonly units: readonly Units[],
    readonly x: Float64Array,
    /** Shared by the trials of one design: for each goal, the readings that were taken last. */
    private readonly latest = new Map<Goal, Reading[]>(),
  ) {
    const loops = specification.plants.map((plant) => Loop.close(plant, x));
    this.growth = Math.max(...loops.map((loop) => loop?.growth ?? Infinity));
    this.loops = loops.filter((loop) => loop !== undefined);
  }

  at(x: Float64Array): Trial {
    return new Trial(this.specification, this.units, x, this.latest);
  }

  /** The units weigh the states and inputs in the barrier. */
  withUnits(units: readonly Units[]): Trial {
    return new Trial(this.specification, units, this.x, this.latest);
  }

  get decays(): boolean {
    return this.growth < this.specification.allowedGrowth;
  }

  get poles(): (readonly Complex[])[] {
    return this.loops.map(({ performance }) => performance.poles);
  }

  /** The largest rate of growth of a mode, per unit of time. */
  get abscissa(): number {
    const { sampleTime } = this.specification.plants[0];
    const slowest = Math.max(...this.loops.map(({ performance }) => slowestPole(performance)));
    return this.growth === Infinity ? Infinity : sampleTime > 0 ? Math.log(slowest) / sampleTime : slowest;
  }

  /** With nothing to minimize, the place of the slowest pole. */
  get objective(): number {
    const { sampleTime } = this.specification.plants[0];
    if (goalsOf(this.specification, 'objective').length > 0) return Math.sqrt(this.power('objective'));
    return sampleTime > 0 ? Math.exp(this.abscissa * sampleTime) : this.abscissa;
  }

  /** Of the decay rate, or if that holds, of the bounds. */
  get violation(): number {
    if (!this.decays) return Math.max(0, this.abscissa + this.specification.decayRate);
    const bounded = goalsOf(this.specification, 'bounds');
    return Math.max(0, ...bounded.map((goal) => violationOf(goal, this.measure(goal))));
  }

  /** The largest share by which a goal is above its bound. */
  get excess(): number {
    return Math.max(0, Math.sqrt(this.power('bounds')) - 1);
  }

  get isFeasible(): boolean {
    return this.decays && this.excess === 0;
  }

  /** One for each plant. They need stable loops. */
  readings(goal: Goal): Reading[] {
    let readings = this.known.get(goal);
    if (readings) return readings;
    readings = this.loops.map(({ performance, gain }, k) => {
      const channel = goal.channel?.(performance, k) ?? performance;
      return read(goal, channel, this.specification.plants[k].delay, gain.chain, this.latest.get(goal)?.[k]);
    });
    this.known.set(goal, readings);
    this.latest.set(goal, readings);
    return readings;
  }

  /** The worst over the plants. */
  measure(goal: Goal): number {
    return Math.sqrt(this.powerOf(goal));
  }

  /** The square of what that aim lowers, and 0 if it has no goals. */
  power(aim: Aim): number {
    const goals = goalsOf(this.specification, aim);
    return Math.max(0, ...goals.map((goal) => this.powerOf(goal) / (goal.max ?? 1) ** 2));
  }

  summary(): Summary {
    const { x, growth, decays, excess, isFeasible, objective } = this;
    const powers = { objective: this.power('objective'), bounds: this.power('bounds') };
    const effort = decays ? this.barrier().value : Infinity;
    return { x, growth, decays, excess, isFeasible, objective, powers, effort };
  }

  /** A barrier for the decay rate and against large gains: the logarithm of the efforts' squared H2 norms. */
  readonly barrier = once(() => this.barrierAt(this.specification.allowedGrowth, false));

  barrierAt(shift: number, shiftVaries: boolean): Term {
    const costs = this.loops.map((loop, k) =>
      inVariables(new QuadraticCost(loop.effort(this.units[k]), shift, shiftVaries), loop.gain.chain),
    );
    return logarithm(weightedSum(costs));
  }

  private powerOf(goal: Goal): number {
    return this.growth < 0 ? Math.max(...this.readings(goal).map(({ power }) => power)) : Infinity;
  }
}

/** How far a bound must move to hold, in the user's terms. */
export function violationOf({ measure, max = Infinity }: Goal, value: number): number {
  if (value <= max) return 0;
  return measure === 'damping' ? 1 / max - 1 / value : value - max;
}

/** The decay rate comes first, then the bounds, then the objective. */
export function isBetter(trial: Trial | Summary, other: Trial | Summary): boolean {
  if (!trial.decays || !other.decays) return trial.growth < other.growth;
  return trial.excess === other.excess ? trial.objective < other.objective : trial.excess < other.excess;
}
