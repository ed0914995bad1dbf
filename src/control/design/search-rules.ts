import type { Result } from '../../result.js';
import type { SearchRules, Work } from '../../solve/multi-start.js';
import type { Calibration } from './designer.js';
import { BARRIER, MULTI_START } from './parameters.js';
import type { Aim } from './specification.js';
import { isBetter, type Summary } from './trial.js';

/** Where a start stood under the coarse barrier weight, and the point that this led to under the fine one. */
export interface Minimum {
  readonly aim: Aim;
  readonly coarsePower: number;
  readonly x: Float64Array;
}

export interface Guidance {
  readonly incumbent?: Summary;
  readonly calibration?: Calibration;
  readonly minima: readonly Minimum[];
}

export interface Outcome extends Work {
  readonly end: Summary;
  readonly bestIterate: Summary;
  /** No gain can improve on its end. */
  readonly isFinal: boolean;
  readonly minima: readonly Minimum[];
  readonly calibration?: Calibration;
  readonly cost: number;
  readonly latest?: Result;
}

export interface State {
  readonly guidance: Guidance;
  /** Of each start, or infinite if it missed the specifications. */
  readonly values: readonly number[];
  readonly cost: number;
  readonly last?: Outcome;
  /** For an interrupted design, which has no time to refine the incumbent. */
  readonly bestIterate?: Summary;
  readonly latest?: Result;
}

export const CONTROL_RULES: SearchRules<State, Outcome> = {
  include({ guidance, values, cost, bestIterate, latest }, outcome) {
    const { end, calibration } = outcome;
    const wins = !guidance.incumbent || outcome.isFinal || beats(end, guidance.incumbent);
    const isNews = wins || outcome.minima.length > 0 || (calibration && !guidance.calibration);
    const incumbent = wins ? end : guidance.incumbent;
    return {
      guidance: isNews
        ? { incumbent, calibration, minima: [...guidance.minima, ...outcome.minima] }
        : guidance,
      values: [...values, end.isFeasible ? end.objective : Infinity],
      cost: cost + outcome.cost,
      last: outcome,
      bestIterate:
        !bestIterate || isBetter(outcome.bestIterate, bestIterate) ? outcome.bestIterate : bestIterate,
      latest: outcome.latest ?? latest,
    };
  },

  plannedStarts({ starts, state: { guidance, values, cost, last } }, { restarts }) {
    // Later starts are pruned by the first, so none can run beside it.
    if (!last || last.isFinal) return starts;
    if (restarts !== undefined) return restarts + 1;
    if (cost > MULTI_START.maxCost) return starts;
    const limit = (1 + MULTI_START.sameMinimum) * guidance.incumbent!.objective;
    const hits = values.filter((value) => value < Infinity && value <= limit).length;
    if (hits === starts) return cost < MULTI_START.lowCost ? MULTI_START.startsAtLowCost : MULTI_START.starts;
    return Math.min(
      MULTI_START.maxStarts,
      Math.max(MULTI_START.startsIfSeveral, starts + MULTI_START.hits - hits),
    );
  },
};

function beats(challenger: Summary, incumbent: Summary): boolean {
  if (!challenger.isFeasible || !incumbent.isFeasible) return isBetter(challenger, incumbent);
  const score = ({ objective, effort }: Summary): number => Math.log(objective) + BARRIER.final * effort;
  // A known minimum that is found again differs by rounding, and must not displace the incumbent.
  return score(challenger) < score(incumbent) - BARRIER.final ** 2;
}
