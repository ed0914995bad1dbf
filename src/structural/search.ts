import { InputError } from '../base/errors.js';
import { checkTruss, type Truss } from '../formats/truss.js';
import type { SolveOptions } from '../options.js';
import {
  addWork,
  type Context,
  type Progress,
  type Search,
  type SearchRules,
  type Start,
  type Work,
} from '../solve/multi-start.js';
import { checkOptions, DEFAULT_TOLERANCE } from '../solve/settings.js';
import { assess, type Specification, isBetter, isConvex, type Standing } from './candidate.js';
import { Designer, type Finding } from './designer.js';
import { findLightest, verdictOn } from './goals.js';
import { START } from './parameters.js';
import { buildResult, type TrussResult } from './result.js';
import { specify, startingDesign, startingShape, warmShape } from './start.js';

interface Outcome extends Work, Omit<Finding, 'design'> {
  readonly design: Standing & { readonly volumes: Float64Array };
}

interface State {
  readonly guidance?: undefined;
  readonly isConvex: boolean;
  readonly tolerance: number;
  readonly best?: Outcome;
}

export const TRUSS_RULES: SearchRules<State, Outcome> = {
  include(state, outcome) {
    const { best, tolerance } = state;
    const wins =
      !best ||
      (outcome.confirmed === best.confirmed
        ? isBetter({ budget: Infinity, tolerance }, outcome.design, best.design)
        : outcome.confirmed);
    return wins ? { ...state, best: outcome } : state;
  },
  plannedStarts({ state: { isConvex, best } }, { restarts }) {
    if (isConvex) return 1;
    return 1 + (restarts ?? (best?.result.status === 'stalled' ? START.restartsAfterStall : 0));
  },
};

/** Each start looks for the lightest design. Only the best is then held against the budget. */
export class TrussSearch implements Search<State, Outcome, TrussResult> {
  private readonly spec: Specification;

  constructor(
    truss: Truss,
    private readonly options: SolveOptions,
  ) {
    checkOptions(options);
    const { tolerance = DEFAULT_TOLERANCE, violationMeasure } = options;
    if (violationMeasure === 'l1' || violationMeasure === 'l2')
      throw new InputError(
        `violationMeasure cannot be ${violationMeasure}: a truss's is its largest shortfall`,
      );
    this.spec = specify(checkTruss(truss), tolerance);
  }

  begin(): State {
    return { isConvex: isConvex(this.spec), tolerance: this.spec.tolerance };
  }

  async attempt({ index }: Start<State>, context: Context): Promise<Outcome> {
    const { spec, options } = this;
    const { warmStart, seed = 0 } = options;
    const shape = index === 0 && warmStart ? warmShape(spec, warmStart.x) : startingShape(spec, index, seed);
    const designer = new Designer(options, context, index, index === 0);
    const finding = await findLightest(spec, designer, startingDesign(spec, shape));
    const { volume, reserve, response } = finding.design;
    return { ...finding, ...designer.work, design: { volume, reserve, volumes: response.volumes } };
  }

  async conclude(progress: Progress<State>, context: Context): Promise<TrussResult> {
    const { spec } = this;
    const best = progress.state.best!;
    const designer = new Designer(this.options, context, progress.starts - 1, false);
    const verdict = await verdictOn(spec, designer, {
      ...best,
      design: assess(spec, best.design.volumes),
    });
    return {
      ...buildResult(spec, verdict),
      ...addWork(progress, designer.work),
      restarts: progress.starts - 1,
    };
  }
}
