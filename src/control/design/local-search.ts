import { descend } from './descend.js';
import type { Designer } from './designer.js';
import { BARRIER, DESCENT, MULTI_START, PRUNING } from './parameters.js';
import { goalOf } from './programs.js';
import { type Guidance, type Minimum } from './search-rules.js';
import { center } from './stabilize.js';
import type { Norm, Summary, Trial } from './trial.js';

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
    const { objective } = designer.specification;
    const isReady = designer.calibration || objective === 'stabilize';
    const start = isReady ? given : designer.calibrate(await center(designer, given), given);
    if (objective === 'hinf') return this.minimize('hinf', start, incumbent);
    const feasible = start.isFeasible ? start : await this.minimize('hinf', start, incumbent);
    if (objective === 'stabilize' || !feasible.isFeasible) return feasible;
    const lowest = await this.minimize('h2', feasible, incumbent?.isFeasible ? incumbent : undefined);
    return lowest.isFeasible ? lowest : feasible;
  }

  private async minimize(norm: Norm, start: Trial, incumbent?: Summary): Promise<Trial> {
    const { designer } = this;
    const { specification } = designer;
    const gap = (trial: Trial, squaredNorm: number): number =>
      Math.log(trial.squaredNorm(norm) / squaredNorm) / 2;
    const target = incumbent?.decays ? incumbent.squaredNorms[norm] : undefined;
    const isOver = (trial: Trial, progress: number, weight: number): boolean =>
      (norm !== specification.objective && trial.isFeasible) ||
      (target !== undefined &&
        gap(trial, target) > PRUNING.horizon * progress + PRUNING.gainPerWeight * weight);
    const lower = async (from: Trial, weight: number): Promise<Trial> => {
      const isEnough = (trial: Trial, progress: number): boolean => isOver(trial, progress, weight);
      const stopping = {
        accuracy: 2 * weight,
        tolerance: weight / 3,
        maxOuterIterations: DESCENT.maxOuterIterations,
        isEnough,
      };
      return (await descend(designer, from, goalOf(specification, norm, weight, weight), stopping)).trial;
    };

    const coarse = await lower(start, BARRIER.coarse);
    if (isOver(coarse, BARRIER.coarse, BARRIER.coarse)) return coarse;
    const known = this.guidance.minima.find(
      (minimum) =>
        minimum.norm === norm && Math.abs(gap(coarse, minimum.coarseSquaredNorm)) < MULTI_START.sameMinimum,
    );
    if (known) return coarse.withGain(known.gain);
    const fine = await lower(coarse, BARRIER.fine);
    this.newMinima.push({ norm, coarseSquaredNorm: coarse.squaredNorm(norm), gain: fine.gain });
    return fine;
  }
}
