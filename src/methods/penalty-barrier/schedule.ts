import { trace } from '../../linalg/dense.js';
import { concatenate, normInf } from '../../linalg/vector.js';
import { stepSizes } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';
import { objectiveScale, plainScale } from '../../problem/verify/optimality.js';
import { violations } from '../../problem/violation.js';
import { isFeasible, type Run } from '../method.js';
import { enforceSatisfied, withMargins, withoutMargins } from './enforcement.js';
import type { Step } from './newton-system.js';
import { BARRIER, type BarrierUpdate, barrierUpdate } from './parameters.js';
import { constraintSizes, objectiveSize } from './start.js';
import { residuals, type State, type Subproblem } from './subproblem.js';

const { phaseOne, stage, penalty, damping } = BARRIER;

/**
 * Decides when a stage is over and what the next subproblem is. In phase I, while a block is violated, the
 * penalties grow and the barrier stays large. Afterwards the barrier falls as long as the residuals keep up.
 */
export class Schedule {
  /** In this stage. */
  steps = 0;
  /** The stages begun since the barrier reached its last regular value. */
  lateStages = 0;
  private isPhaseOne: boolean;
  private stagnantStages = 0;
  private stageStart: State;
  private readonly update: BarrierUpdate;
  private readonly blockSizes: Float64Array;
  private readonly firstObjectiveSize: number;

  constructor(
    private readonly run: Run,
    private readonly first: State,
    isWarm: boolean,
  ) {
    const { point } = first.primal;
    this.update = barrierUpdate(point.problem);
    this.firstObjectiveSize = objectiveSize(point);
    this.stageStart = first;
    this.isPhaseOne = !isWarm;
    this.blockSizes = constraintSizes(point).subarray(first.subproblem.rows.firstBound);
  }

  get isOutOfPatience(): boolean {
    return this.steps > this.update.patience;
  }

  /** The changes that cannot wait for the end of a stage. */
  adjust(given: State): State {
    let state = enforceSatisfied(given);
    this.isPhaseOne &&= this.hasViolatedBlock(state);
    state = this.isPhaseOne ? withMargins(state, this.blockSizes) : withoutMargins(state);
    const { point } = state.primal;
    let { subproblem } = state;
    if (this.isPhaseOne) {
      const rise = point.values.objective - this.first.primal.point.values.objective;
      const barrier = (phaseOne.gap * Math.max(objectiveSize(point), rise)) / subproblem.rows.degree;
      if (barrier > 2 * subproblem.barrier) subproblem = { ...subproblem, barrier };
    } else if (extent(state) > penalty.runaway * extent(this.stageStart)) {
      // A finite penalty may leave Φ unbounded below, and then no stage would end.
      const from = ignoresConstraints(point) ? this.stageStart : state;
      return this.begin({
        ...from,
        subproblem: this.withPenaltiesRaised(from.subproblem, penalty.increase ** 2),
      });
    }
    return { ...state, subproblem };
  }

  isStageOver({ subproblem, primal }: State, step: Step, isConvex: boolean): boolean {
    const { centred, centredPerDegree, centredWhenHard } = this.update;
    const isHard = this.steps > stage.easySteps;
    const whenConvex = isHard ? centredWhenHard : centred + centredPerDegree * subproblem.rows.degree;
    const decrement = -step.slope / subproblem.barrier;
    if (decrement > (isConvex ? whenConvex : stage.centredWhenNonconvex)) return false;
    if (decrement <= stage.centredAtLast || this.steps >= stage.stepsAtLast) return true;
    return !this.isLast(subproblem, primal.point) || !isFeasible(this.run, primal.point);
  }

  /** Nothing if the violation has become stationary, or if a lower barrier would be of no use. */
  nextStage(state: State, step: Step): Subproblem | undefined {
    const { subproblem, primal } = state;
    const { point } = primal;
    const estimates = multiplierEstimates(state, step);
    const penaltyTerm = residuals(primal).reduce(
      (sum, residual, k) =>
        sum + (subproblem.inversePenalties[k] > 0 ? Math.abs(residual * estimates[k]) : 0),
      0,
    );
    const gap = subproblem.barrier * subproblem.rows.degree;
    const left = isFeasible(this.run, point) ? 0 : this.residual(state) / this.residual(this.stageStart);
    this.stagnantStages = left > penalty.noProgress ? this.stagnantStages + 1 : 0;
    if (this.stagnantStages > 1 && penaltyTerm > penalty.hopeless * Math.max(objectiveSize(point), gap))
      return undefined;

    const isLagging = left > 1 / 2;
    const barrier =
      this.isPhaseOne || (isLagging && penaltyTerm > gap) ? subproblem.barrier : this.lowerBarrier(state);
    if (this.lateStages > stage.lateStages) return undefined;
    const increase = this.isPhaseOne
      ? phaseOne.penaltyIncrease
      : Math.max(isLagging ? penalty.increase : 1, Math.sqrt(subproblem.barrier / barrier));
    const dampingScales = point.x.map((value, i) =>
      Math.max(subproblem.dampingScales[i], damping.share * Math.abs(value)),
    );
    const next = this.withPenaltiesRaised({ ...subproblem, barrier, estimates, dampingScales }, increase);
    for (let j = 0, k = subproblem.rows.count; left === 0 && j < primal.blocks.length; j++, k++) {
      // A block without interior has multipliers of the size μ/t. If the penalty alone can hold it, they fall with μ.
      if (estimates[k] * subproblem.inversePenalties[k] < this.run.settings.tolerance * this.blockSizes[j])
        [estimates[k], next.inversePenalties[k]] = [0, subproblem.inversePenalties[k]];
    }
    return this.begin({ ...state, subproblem: next }).subproblem;
  }

  private begin(state: State): State {
    this.steps = 0;
    return (this.stageStart = state);
  }

  private lowerBarrier({ subproblem, primal: { point } }: State): number {
    const { fastReduction, reduction } = this.update;
    if (this.isLast(subproblem, point)) {
      // While the constraints are violated, it is the penalty that has work left.
      if (!isFeasible(this.run, point)) return subproblem.barrier;
      this.lateStages++;
      return reduction * subproblem.barrier;
    }
    const barrier = subproblem.barrier * (this.steps <= 1 ? fastReduction : reduction);
    return Math.max(barrier, this.lastBarrier({ ...subproblem, barrier }, point));
  }

  private isLast(subproblem: Subproblem, point: Point): boolean {
    return subproblem.barrier <= 2 * this.lastBarrier(subproblem, point);
  }

  private lastBarrier({ barrier, rows }: Subproblem, point: Point): number {
    return lastBarrier(this.run, point, barrier, rows.degree, this.firstObjectiveSize);
  }

  private withPenaltiesRaised(subproblem: Subproblem, factor: number): Subproblem {
    const inversePenalties = subproblem.inversePenalties.map((value, k) =>
      value > 0
        ? Math.max(value / factor, this.first.subproblem.inversePenalties[k] / penalty.largestIncrease)
        : 0,
    );
    return { ...subproblem, inversePenalties };
  }

  private hasViolatedBlock({ primal }: State): boolean {
    return primal.blocks.some(
      ({ shift }, j) => shift > phaseOne.endingShift * this.first.primal.blocks[j].shift,
    );
  }

  /** A norm of the relaxed constraints' residuals, with the weights of the first subproblem. */
  private residual({ subproblem, primal }: State): number {
    const { inversePenalties } = this.first.subproblem;
    return Math.sqrt(
      residuals(primal).reduce(
        (sum, residual, k) =>
          sum + (subproblem.inversePenalties[k] > 0 ? residual ** 2 / inversePenalties[k] : 0),
        0,
      ),
    );
  }
}

/** The objective's true scale takes evaluations to find, so 0 serves while the `barrier` is clearly larger. */
export function lastBarrier(
  run: Run,
  point: Point,
  barrier: number,
  degree: number,
  firstObjectiveSize: number,
): number {
  const { tolerance } = run.settings;
  const share = (stage.lastGap * tolerance) / degree;
  if (barrier > 2 * share * plainScale(point)) return 0;
  return share * objectiveScale(point, tolerance * Math.min(1, firstObjectiveSize));
}

function multiplierEstimates({ subproblem, dual }: State, step: Step): Float64Array {
  const rows = dual.rows.map((value, k) =>
    Math.max(value + step.dual.rows[k], k < subproblem.rows.firstInequality ? -Infinity : 0),
  );
  return concatenate(rows, dual.blocks.map(trace));
}

function extent({ primal }: State): number {
  return normInf(stepSizes(primal.point));
}

/** Whether some constraint is violated by a fair share of its size, so that the iterates do not even follow it. */
function ignoresConstraints(point: Point): boolean {
  const sizes = constraintSizes(point);
  return violations(point.values).some((amount, k) => amount > sizes[k] / penalty.increase);
}
