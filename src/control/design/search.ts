import type { Plant } from '../../formats/plant.js';
import { addWork, type Context, type Progress, type Search, type Start } from '../../solve/multi-start.js';
import { Designer, type Setting, settingOf } from './designer.js';
import { finish } from './finish.js';
import { LocalSearch } from './local-search.js';
import { checkControlOptions, type ControlOptions, type ControlResult } from './options.js';
import { report } from './report.js';
import type { Outcome, State } from './search-rules.js';
import { specify } from './specification.js';
import { firstStart, randomStart } from './starts.js';
import { isBetter } from './trial.js';

/** Multi-start with pruning: each start is stabilized and roughly minimized, and only the best is refined. */
export class ControlSearch implements Search<State, Outcome, ControlResult> {
  private readonly setting: Setting;

  constructor(plant: Plant | readonly Plant[], options: ControlOptions) {
    checkControlOptions(options);
    this.setting = settingOf(specify(plant, options), options);
  }

  begin(): State {
    return { guidance: { minima: [] }, values: [], cost: 0 };
  }

  async attempt({ index, guidance }: Start<State>, context: Context): Promise<Outcome> {
    const designer = new Designer(this.setting, context, index, guidance.calibration);
    const search = new LocalSearch(designer, guidance);
    const { incumbent } = guidance;
    const hasFreeEntries = designer.space.count > 0;
    const trial = hasFreeEntries
      ? await search.improve(await (incumbent ? randomStart(designer, incumbent) : firstStart(designer)))
      : designer.begin(designer.specification.fixed);
    const { work, cost, calibration, latest } = designer;
    return {
      ...{ ...work, cost, calibration, latest },
      end: trial.summary(),
      bestIterate: designer.best!.summary(),
      isFinal: !hasFreeEntries || designer.isPerfect(trial),
      minima: search.newMinima,
    };
  }

  async conclude(progress: Progress<State>, context: Context): Promise<ControlResult> {
    const { guidance, cost, last, bestIterate, latest } = progress.state;
    const designer = new Designer(this.setting, context, progress.starts - 1, guidance.calibration);
    designer.resume(cost, last!.iterations, latest);
    const trial = designer.trialAt(guidance.incumbent!.gain);
    let design = designer.space.count > 0 ? await finish(designer, trial) : { trial };
    if (context.budget.interruption) {
      const earlier = designer.trialAt(bestIterate!.gain);
      design = { trial: designer.best && isBetter(designer.best, earlier) ? designer.best : earlier };
    }
    return { ...report(designer, design), ...addWork(progress, designer.work) };
  }
}
