import { Random } from '../../base/random.js';
import { normInf } from '../../linalg/vector.js';
import { stepSizes } from '../../problem/magnitudes.js';
import { type Estimate, isFeasible, type Outcome, type Run } from '../method.js';
import { relativeLength } from '../shared/line-search.js';
import { HessianModel } from './hessian.js';
import { InertiaCorrection } from './inertia.js';
import { type Advance, searchArc } from './arc.js';
import { type Linearization, linearize } from './linearization.js';
import { NewtonMatrices } from './newton-matrix.js';
import { NewtonSystem, type Step } from './newton-system.js';
import { negativeCurvatureStep } from './negative-curvature.js';
import { BARRIER } from './parameters.js';
import { Schedule } from './schedule.js';
import { coldStart, warmStart } from './start.js';
import { multipliersOf, type State } from './subproblem.js';

const { mostFailures } = BARRIER;

/** Follows the minima of Φ by primal-dual Newton steps as the barrier falls and the penalties grow. */
export function followPath(run: Run, start: Estimate, dampingFactor = 1): Promise<Outcome> {
  return NewtonMatrices.during(run.budget, (matrices) => descend(run, start, dampingFactor, matrices));
}

async function descend(
  run: Run,
  start: Estimate,
  dampingFactor: number,
  matrices: NewtonMatrices,
): Promise<Outcome> {
  const warm = start.multipliers && warmStart(start.point, start.multipliers, run.settings);
  if (start.multipliers && run.isOptimal(start.point, start.multipliers))
    return { ...start, ending: 'converged' };
  let state = warm ?? run.budget.within(() => coldStart(start.point, run.settings, dampingFactor));
  if (!state) return { ...start, ending: run.budget.interruption ?? 'stalled' };
  const schedule = new Schedule(run, state, warm !== undefined);
  const hessian = new HessianModel();
  const stepper = new Stepper(schedule, matrices, new InertiaCorrection(BARRIER.inertia, run.budget));
  for (;;) {
    state = schedule.adjust(state);
    const { point } = state.primal;
    const multipliers = multipliersOf(state);
    const end = (ending: Outcome['ending']): Outcome => ({ point, multipliers, ending });
    if (run.isOptimal(point, multipliers)) return end('converged');
    if (schedule.isOutOfPatience || normInf(point.x) > BARRIER.diverged) return end('stalled');

    const { lateStages } = schedule;
    const [current, curvature] = [state, hessian.at(point, multipliers)];
    const linearization = run.budget.within(() => linearize(current, curvature));
    const advance: Advance | undefined = linearization && (await stepper.advance(state, linearization));
    // Large multipliers pass only the full judgement, which is worth its cost once the barrier has done its part.
    const needsJudge =
      schedule.lateStages > lateStages &&
      isFeasible(run, point) &&
      !(advance && run.isOptimal(advance.state.primal.point, multipliersOf(advance.state)));
    if (needsJudge && (await run.judge(point, multipliers))) return end('converged');
    if (!advance) return end(run.budget.interruption ?? 'stalled');

    state = advance.state;
    const halt = await run.record(state.primal.point, {
      step: advance.length,
      barrier: state.subproblem.barrier,
      inertia: stepper.inertia.amount,
      corrections: advance.corrections,
    });
    if (halt) return { point: state.primal.point, multipliers: multipliersOf(state), ending: halt };
  }
}

/** Takes one step, and first moves on to the next stage if this one is over. */
class Stepper {
  private readonly random = new Random(0);
  private failedEscapes = 0;
  private radius: number = BARRIER.radius;

  constructor(
    private readonly schedule: Schedule,
    private readonly matrices: NewtonMatrices,
    readonly inertia: InertiaCorrection,
  ) {}

  async advance(state: State, linearization: Linearization): Promise<Advance | undefined> {
    let system = await this.factor(state, linearization);
    if (!system) return undefined;
    let step = system.step();
    const isConvex = this.inertia.amount <= Math.max(BARRIER.slightCorrection, this.inertia.floor);
    let advance = isConvex ? undefined : await this.escape(system, step);
    let isStageOver = this.schedule.isStageOver(state, step, isConvex);
    for (let failures = 0; !advance && failures < mostFailures; failures++) {
      if (isStageOver) {
        const subproblem = this.schedule.nextStage(system.state, step);
        system = subproblem && (await this.factor({ ...state, subproblem }, linearization));
        if (!system) return undefined;
        step = system.step();
        this.failedEscapes = 0;
      }
      advance = await this.search(system, step);
      // When no step lowers Φ, this stage is as solved as rounding allows.
      isStageOver = true;
    }
    this.schedule.steps++;
    return advance;
  }

  /** The correction is measured as the barrier measures a step: against a variable's size. */
  private factor(state: State, linearization: Linearization): Promise<NewtonSystem | undefined> {
    const metric = stepSizes(state.primal.point).map((size) => state.subproblem.barrier / size ** 2);
    return NewtonSystem.factor(state, linearization, this.matrices, this.inertia, metric);
  }

  private async escape(system: NewtonSystem, step: Step): Promise<Advance | undefined> {
    const isSlow = -step.slope < system.state.subproblem.barrier;
    if (!isSlow || this.failedEscapes >= mostFailures) return undefined;
    const advance = await negativeCurvatureStep(system, step, this.random);
    if (!advance) this.failedEscapes++;
    return advance;
  }

  private async search(system: NewtonSystem, step: Step): Promise<Advance | undefined> {
    const limit = this.radius / relativeLength(system.state.primal.point, step.x);
    const advance = await searchArc(system, step, Math.min(1, limit));
    this.radius = advance?.length === limit ? this.radius * BARRIER.radius : BARRIER.radius;
    this.inertia.afterStep(advance?.share ?? 0);
    return advance;
  }
}
