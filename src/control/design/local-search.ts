import { descend } from './descend.js';
import type { Designer } from './designer.js';
import { BARRIER, DESCENT, MULTI_START, PRUNING } from './parameters.js';
import { type Guidance, type Minimum } from './search-rules.js';
import type { Aim } from './specification.js';
import { center } from './stabilize.js';
import type { Summary, Trial } from './trial.js';

/** Improves one start for as long as it may yet beat the incumbent and is not heading for a known minimum. */
export class LocalSearch {
  readonly newMinima: Minimum[] = [];

  constructor(
    private readonly designer: Designer,
    private readonly guidance: Guidance,
  ) {}

  async improve(given: Trial): Promise<Trial> {
    if (!given.decays) return given;
    const { designer } = this;
    const { incumbent } = this.guidance;
    const isReady = designer.calibration || !designer.hasObjective || designer.isPerfect(given);
    const start = isReady ? given : designer.calibrate(await center(designer, given), given);
    const rival = incumbent?.isFeasible ? incumbent : undefined;
    // Meeting the bounds first would lead toward no feedback at all, and so away from what made this start promising.
    const isWorthTrying = designer.hasObjective && (rival || !incumbent || start.isFeasible);
    const direct = isWorthTrying ? await this.minimize('objective', start, rival) : start;
    if (direct.isFeasible || (rival && direct.objective > rival.objective)) return direct;
    const feasible = await this.minimize('bounds', direct, incumbent);
    if (!designer.hasObjective || !feasible.isFeasible) return feasible;
    const lowest = await this.minimize('objective', feasible, rival);
    return lowest.isFeasible ? lowest : feasible;
  }

  private async minimize(aim: Aim, start: Trial, incumbent?: Summary): Promise<Trial> {
    const { designer } = this;
    const gap = (trial: Trial, power: number): number => Math.log(trial.power(aim) / power) / 2;
    const target = incumbent?.decays ? incumbent.powers[aim] : undefined;
    const isOver = (trial: Trial, progress: number, weight: number): boolean =>
      (aim === 'bounds' && trial.isFeasible) ||
      (target !== undefined &&
        gap(trial, target) > PRUNING.horizon * progress + PRUNING.gainPerWeight * weight);
    const nearby = (trial: Trial): Minimum | undefined =>
      this.guidance.minima.find(
        (minimum) =>
          minimum.aim === aim &&
          minimum.x.every(
            (value, i) =>
              Math.abs(trial.x[i] - value) <=
              MULTI_START.basin * (Math.abs(value) + MULTI_START.basin * designer.space.sizes[i]),
          ) &&
          Math.abs(gap(trial, minimum.coarsePower)) < MULTI_START.basin,
      );
    const lower = async (from: Trial, weight: number): Promise<Trial> => {
      const isEnough = (trial: Trial, progress: number): boolean => isOver(trial, progress, weight);
      const stopping = {
        accuracy: 2 * weight,
        tolerance: weight / 3,
        maxOuterIterations: DESCENT.maxOuterIterations,
        isEnough,
        suffices: (trial: Trial) => weight === BARRIER.coarse && nearby(trial) !== undefined,
      };
      return (await descend(designer, from, { aim, weight, margin: weight }, stopping)).trial;
    };

    const coarse = await lower(start, BARRIER.coarse);
    const near = nearby(coarse);
    if (near) return coarse.at(near.x);
    if (isOver(coarse, BARRIER.coarse, BARRIER.coarse)) return coarse;
    const known = this.guidance.minima.find(
      (minimum) =>
        minimum.aim === aim && Math.abs(gap(coarse, minimum.coarsePower)) < MULTI_START.sameMinimum,
    );
    if (aim === 'objective' && coarse.excess > DESCENT.nearlyFeasible) return coarse;
    if (known) return coarse.at(known.x);
    const fine = await lower(coarse, BARRIER.fine);
    this.newMinima.push({ aim, coarsePower: coarse.power(aim), x: fine.x });
    return fine;
  }
}
