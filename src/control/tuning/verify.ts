import { Damping } from '../design/damping.js';
import type { Specification } from '../design/specification.js';
import type { Trial } from '../design/trial.js';
import { PADE } from './parameters.js';
import type { TuningProblem } from './problem.js';
import { trueNorm } from './true-norms.js';
import { approximateSlowModes, slowModes } from './true-stability.js';
import { TunedLoop } from './tuned-loop.js';

/** A trial measured again from the diagram, with the true delays. */
export class Verification {
  readonly loops: readonly TunedLoop[];
  readonly isStable: boolean;
  readonly decays: boolean;
  /** For each of the specification's goals, the worst over the cases. */
  readonly values: readonly number[];
  readonly isFeasible: boolean;
  /** The largest of the goals without a bound, and 0 if there is none. */
  readonly objective: number;
  /** The largest relative error of the trial, in what has shaped it. */
  readonly error: number;

  /** The goals' bounds are the user's, and `order` is that of the trial's approximations. */
  constructor(problem: TuningProblem, { goals }: Specification, trial: Trial, order: number) {
    const loopsOf = (of: number): TunedLoop[] =>
      problem.circuits.map((_, k) => new TunedLoop(problem, k, trial.x, of));
    const loops = (this.loops = loopsOf(order));
    // A delay gives endlessly many poles, and those that matter here are found with twice the order.
    const finer = problem.hasDelays ? loopsOf(2 * order) : loops;
    this.isStable = trial.growth < 0 && loops.every((loop) => slowModes(loop, 0) === 0);
    this.decays =
      this.isStable &&
      (problem.decayRate === 0 || loops.every((loop) => slowModes(loop, problem.decayRate) === 0));
    this.values = goals.map(({ max }, k) => {
      if (!this.isStable) return Infinity;
      const goal = problem.goals.at(k);
      if (!goal) return Math.max(...finer.map((loop) => reciprocalDamping(loop, max!)));
      return Math.max(...loops.map((loop) => trueNorm(loop, goal)));
    });
    this.isFeasible = this.decays && goals.every(({ max = Infinity }, k) => this.values[k] <= max);
    this.objective = Math.max(
      this.isStable ? 0 : Infinity,
      ...this.values.filter((_, k) => goals[k].max === undefined),
    );
    if (trial.decays) {
      const errors = goals.map((goal, k) => {
        const [value, approximate] = [this.values[k], trial.measure(goal)];
        const limit = goal.max
          ? goal.max * (1 + trial.excess)
          : trial.isFeasible
            ? trial.objective
            : Infinity;
        return limit === Infinity || Math.max(value, approximate) <= (1 - PADE.slack) * limit
          ? 0
          : Math.abs(value - approximate) / limit;
      });
      this.error = this.decays ? Math.max(0, ...errors) : Infinity;
    } else {
      const confirms = (loop: TunedLoop): boolean => {
        const count = slowModes(loop, problem.decayRate);
        const approximate = approximateSlowModes(loop, problem.decayRate);
        return (
          count === approximate ||
          (count > 0 && approximate > 0 && (order >= PADE.lastOrder || count === Infinity))
        );
      };
      this.error = trial.growth === Infinity || loops.every(confirms) ? 0 : Infinity;
    }
  }
}

function reciprocalDamping(loop: TunedLoop, max: number): number {
  return Math.sqrt(new Damping(loop.approximation(), max, Math.max(0, ...loop.delays)).power);
}
