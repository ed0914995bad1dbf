import { Budget } from '../../base/budget.js';
import type { Diagram } from '../../formats/diagram.js';
import { addWork, multiStart, type Context, type Progress, type Work } from '../../solve/multi-start.js';
import type { Setting } from '../design/designer.js';
import { DESCENT } from '../design/parameters.js';
import { CONTROL_RULES, type State } from '../design/search-rules.js';
import { DesignSearch } from '../design/search.js';
import type { Specification } from '../design/specification.js';
import type { Trial } from '../design/trial.js';
import { within } from '../diagram/formula.js';
import { PADE } from './parameters.js';
import { TuningProblem } from './problem.js';
import { reportTuning } from './report.js';
import { checkTuningOptions, type TuningOptions, type TuningResult } from './result.js';
import { Sampler } from './sampler.js';
import { ParameterSpace } from './space.js';
import { specify } from './specify.js';
import { checkCancellation, checkFeedthrough } from './true-norms.js';
import { TunedLoop } from './tuned-loop.js';
import { Verification } from './verify.js';

/** Tunes the parameters of a block diagram for its goals. It needs no start. */
export async function tune(diagram: Diagram, options: TuningOptions = {}): Promise<TuningResult> {
  checkTuningOptions(options);
  const budget = new Budget(options.timeLimit, options.signal);
  return multiStart(CONTROL_RULES, new TuningSearch(diagram, options), options, budget);
}

/** The starts compete with rough approximations of the delays, and the best is refined until it holds for the true ones. */
export class TuningSearch extends DesignSearch<TuningResult> {
  protected readonly setting: Setting & { space: ParameterSpace };
  private readonly problem: TuningProblem;

  constructor(diagram: Diagram, options: TuningOptions) {
    super();
    checkTuningOptions(options);
    const problem = (this.problem = new TuningProblem(diagram));
    const sampler = new Sampler(problem);
    const middle = Math.floor(sampler.count / 2);
    const first = specify(problem, PADE.firstOrder, sampler.central(middle), [sampler.frequency(middle)]);
    const space = new ParameterSpace(problem, sampler, roughened(first.specification), options);
    const { specification, units } = specify(problem, PADE.firstOrder, space.typical.x, space.speeds);
    this.setting = {
      ...{ specification: roughened(specification), units, space },
      options: { ...options, tolerance: options.tolerance ?? DESCENT.peakTolerance },
    };
    this.checkGoals(space.tamest ?? space.typical);
  }

  async conclude(progress: Progress<State>, context: Context): Promise<TuningResult> {
    const { problem, setting } = this;
    const { state } = progress;
    let { x } = state.guidance.incumbent!;
    let order: number = PADE.firstOrder;
    let work: Work = progress;
    let factors = setting.specification.goals.map(() => 1);
    for (let corrections = 0; ;) {
      const { specification, units } = specify(problem, order, setting.space.typical.x, setting.space.speeds);
      const goals = specification.goals.map((goal, k) => ({
        ...goal,
        max: goal.max && goal.max * factors[k],
      }));
      const corrected = corrections > 0 ? { ...specification, goals } : specification;
      const designer = this.resume(progress, context, { ...setting, specification: corrected, units }, work);
      const design = await this.refine(designer, state, x);
      const { trial } = design;
      if (!setting.space.tamest && trial.growth < 0) this.checkGoals(trial, order);
      const truth = new Verification(problem, specification, trial, order);
      work = addWork(work, designer.work);
      const holds = truth.isFeasible === trial.isFeasible;
      const isLast = order >= PADE.lastOrder;
      const isTrue =
        holds &&
        truth.error <= Math.max(designer.tolerance, isLast || !problem.hasDelays ? PADE.maxError : 0);
      if (isTrue || !problem.hasDelays || designer.halt || corrections === PADE.corrections) {
        const result = reportTuning(problem, setting.space, designer, design, {
          specification,
          truth,
          isTrue,
        });
        return { ...result, iterations: work.iterations, evaluations: work.evaluations };
      }
      x = trial.x;
      if (!isLast) order *= 2;
      else {
        corrections++;
        factors = specification.goals.map((goal, k) =>
          Math.min(1, trial.measure(goal) / truth.values[k] || 1),
        );
      }
    }
  }

  /** What is wrong for almost all values of the parameters shows at any that are not special. */
  private checkGoals(trial: Trial, order: number = PADE.firstOrder): void {
    const { problem } = this;
    const { x, growth } = this.setting.space.ordinaryNear(trial);
    problem.circuits.forEach((_, k) => {
      const loop = new TunedLoop(problem, k, x, order);
      loop.approximation();
      for (const goal of problem.goals) {
        within(goal.place, () => {
          checkFeedthrough(loop, goal);
          if (growth < 0) checkCancellation(loop, goal);
        });
      }
    });
  }
}

/** For the starts, of which only the best is measured exactly. */
function roughened(specification: Specification): Specification {
  return { ...specification, goals: specification.goals.map((goal) => ({ ...goal, isRough: true })) };
}
