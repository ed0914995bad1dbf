import type { Result } from '../../result.js';
import type { Context, Progress, Search, Start, Work } from '../../solve/multi-start.js';
import { Designer, type Setting } from './designer.js';
import { finish, type Design } from './finish.js';
import { LocalSearch } from './local-search.js';
import type { Outcome, State } from './search-rules.js';
import { firstStart, randomStart } from './starts.js';
import { isBetter } from './trial.js';

/** Multi-start with pruning: each start is stabilized and roughly minimized, and only the best is refined. */
export abstract class DesignSearch<Answer extends Result> implements Search<State, Outcome, Answer> {
  protected abstract readonly setting: Setting;

  begin(): State {
    return { guidance: { minima: [] }, values: [], cost: 0 };
  }

  async attempt({ index, guidance }: Start<State>, context: Context): Promise<Outcome> {
    const designer = new Designer(this.setting, context, index, guidance.calibration);
    const search = new LocalSearch(designer, guidance);
    const { incumbent } = guidance;
    const trial = designer.hasVariables
      ? await search.improve(await (incumbent ? randomStart(designer, incumbent) : firstStart(designer)))
      : designer.begin(new Float64Array(0));
    const { work, cost, calibration, latest } = designer;
    return {
      ...{ ...work, cost, calibration, latest },
      end: trial.summary(),
      bestIterate: designer.best!.summary(),
      isFinal: !designer.hasVariables || designer.isPerfect(trial),
      minima: search.newMinima,
    };
  }

  abstract conclude(progress: Progress<State>, context: Context): Promise<Answer>;

  /** A designer that goes on where the starts have ended, or after them with the `total` work done. */
  protected resume(
    progress: Progress<State>,
    context: Context,
    setting = this.setting,
    total: Work = progress,
  ): Designer {
    const { state, starts } = progress;
    const since = total.iterations - progress.iterations;
    const { budget, onIteration } = context;
    const counted: Context = {
      budget,
      onIteration: onIteration && ((step) => onIteration({ ...step, iteration: since + step.iteration })),
    };
    const designer = new Designer(setting, counted, starts - 1, state.guidance.calibration);
    designer.resume(state.cost, state.last!.iterations + since, state.latest);
    return designer;
  }

  /** From the incumbent, unless another point is given. */
  protected async refine(designer: Designer, state: State, x = state.guidance.incumbent!.x): Promise<Design> {
    const trial = designer.trialAt(x);
    const design = designer.hasVariables ? await finish(designer, trial) : { trial };
    if (!designer.budget.interruption) return design;
    const earlier = designer.trialAt(state.bestIterate!.x);
    return { trial: designer.best && isBetter(designer.best, earlier) ? designer.best : earlier };
  }
}
