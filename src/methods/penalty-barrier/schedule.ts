import { trace } from '../../linalg/dense.js';
import { concatenate, normInf, scaled } from '../../linalg/vector.js';
import { multiplierSizes } from '../../problem/lagrangian.js';
import { stepSizes } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';
import { objectiveScale, plainScale } from '../../problem/verify/optimality.js';
import { largestViolation } from '../../problem/violation.js';
import { holdSatisfied, withMargins, withoutMargins } from './holding.js';
import type { Step } from './newton-system.js';
import { type Pace, paceOf } from './pace.js';
import { constraintSizes, objectiveSize } from './start.js';
import { multipliersOf, residuals, type State, type Subproblem } from './subproblem.js';

// A stage that takes more steps than this has proved hard.
const EASY_STEPS = 3;
// Where Φ is not convex, a short step says little about the distance to a minimum.
const CENTRED_WHEN_NONCONVEX = 1e-2;
// While the gap νμ exceeds this share of the objective, the path is choosing among local optima. From a start
// inside the blocks, which had no entry to lead it to the path, following it closely finds better ones.
const WIDE_GAP = 0.03;
const GRADUAL_REDUCTION = 0.5;
// The last barrier leaves a gap of this share of the tolerance, and gets a few more steps to converge.
const LAST_GAP = 0.2;
const CENTRED_AT_LAST = 1e-3;
const STEPS_AT_LAST = 6;
// If that does not satisfy the verifier, the barrier falls further, but not for long.
const LATE_REDUCTION = 0.1;
const LATE_STAGES = 5;
const LATE_PATIENCE = 20;
// The objective's scale is taken to fall no lower than this share of its first size.
const FLATTENED = 1e-6;

// Relative to the objective's gradient. Multipliers this large certify nothing, and at a cusp they only grow.
const DIVERGENT_MULTIPLIERS = 1e10;

// Growth of the penalties: in a stage of the entry, after too little progress, and after running away.
const ENTRY_STIFFENING = 5;
const STIFFENING = 10;
const RUNAWAY_STIFFENING = 100;
const STIFFEST = 1e24;
// Shares of the last stage's residual.
const GOOD_PROGRESS = 0.5;
const NO_PROGRESS = 0.9;
// The violation is stationary when the penalty outweighs the objective and the barrier by this much, in vain.
const HOPELESS_PRICE = 1e4;
// The entry is over once a shift has fallen to this share of its first size, even if the block has no interior.
const ENTERED = 1e-6;
// During the entry the gap νμ keeps up with this share of the objective's size or rise.
const ENTRY_GAP = 0.7;
// The iterates have run away when the residual or the variables grow by this much within a stage.
const RUNAWAY_RESIDUAL = 10;
const RUNAWAY_SIZE = 1e3;
// The damping's reach keeps up with this share of each variable.
const REACH_SHARE = 0.3;

/**
 * Decides when a stage is over and what the next subproblem is. In the entry, while a block is violated, the
 * penalties grow and the barrier stays large. Afterwards the barrier falls as long as the residuals keep up.
 */
export class Schedule {
  /** In this stage. */
  steps = 0;
  /** The stages begun since the barrier reached its last regular value. */
  lateStages = 0;
  private isEntering: boolean;
  private stagnantStages = 0;
  private lastResidual: number;
  private highestResidual: number;
  private lastSize: number;
  private readonly pace: Pace;
  private readonly startsInside: boolean;
  private readonly blockSizes: Float64Array;
  private readonly firstObjectiveSize: number;

  constructor(
    private readonly first: State,
    private readonly tolerance: number,
    isWarm: boolean,
  ) {
    const { point } = first.primal;
    this.pace = paceOf(point.problem);
    this.firstObjectiveSize = objectiveSize(point);
    this.lastResidual = this.residual(first);
    this.highestResidual = Math.max(RUNAWAY_RESIDUAL, this.lastResidual);
    this.lastSize = normInf(stepSizes(point));
    this.isEntering = !isWarm;
    this.startsInside = !isWarm && first.primal.blocks.length > 0 && !this.hasViolatedBlock(first);
    this.blockSizes = constraintSizes(point).subarray(first.subproblem.rows.firstBound);
  }

  get isOutOfPatience(): boolean {
    return this.steps > (this.lateStages > 0 ? LATE_PATIENCE : this.pace.patience);
  }

  /** The changes that cannot wait for the end of a stage. */
  adjust(given: State): State {
    let state = holdSatisfied(given);
    this.isEntering &&= this.hasViolatedBlock(state);
    state = this.isEntering ? withMargins(state, this.blockSizes) : withoutMargins(state);
    const { point } = state.primal;
    let { subproblem } = state;
    if (this.isEntering) {
      const rise = point.values.objective - this.first.primal.point.values.objective;
      const barrier = (ENTRY_GAP * Math.max(objectiveSize(point), rise)) / subproblem.rows.degree;
      if (barrier > 2 * subproblem.barrier) subproblem = { ...subproblem, barrier };
    }
    const [residual, size] = [this.residual(state), normInf(stepSizes(point))];
    if (residual > RUNAWAY_RESIDUAL * this.highestResidual || size > RUNAWAY_SIZE * this.lastSize) {
      // A finite penalty may leave Φ unbounded below, and then no stage would end.
      if (!this.isEntering) subproblem = this.stiffened(subproblem, RUNAWAY_STIFFENING);
      [this.highestResidual, this.lastSize] = [Math.max(residual, this.highestResidual), size];
    }
    return { ...state, subproblem };
  }

  isStageOver({ subproblem, primal }: State, step: Step, isConvex: boolean): boolean {
    const { pace } = this;
    const decrement = -step.slope / subproblem.barrier;
    const usual = pace.centred + pace.centredPerDegree * subproblem.rows.degree;
    const isHard = this.steps > EASY_STEPS || this.isChoosing(subproblem, primal.point);
    if (decrement > (isHard ? pace.centredWhenHard : usual)) return false;
    if (!isConvex && decrement > CENTRED_WHEN_NONCONVEX) return false;
    if (decrement <= CENTRED_AT_LAST || this.steps >= STEPS_AT_LAST) return true;
    return largestViolation(primal.point.values) > this.tolerance || !this.isLast(subproblem, primal.point);
  }

  /** Nothing if the violation has become stationary, or if a lower barrier would be of no use. */
  nextStage(state: State, step: Step): Subproblem | undefined {
    const { subproblem, primal } = state;
    const { point } = primal;
    const estimates = multiplierEstimates(state, step);
    const price = residuals(primal).reduce(
      (sum, residual, k) => sum + (subproblem.softness[k] > 0 ? Math.abs(residual * estimates[k]) : 0),
      0,
    );
    const gap = subproblem.barrier * subproblem.rows.degree;
    const progress =
      largestViolation(point.values) > this.tolerance ? this.residual(state) / this.lastResidual : 0;
    this.stagnantStages = progress > NO_PROGRESS ? this.stagnantStages + 1 : 0;
    if (this.stagnantStages > 1 && price > HOPELESS_PRICE * Math.max(objectiveSize(point), gap))
      return undefined;

    if (progress === 0 && hasDivergentMultipliers(state)) return undefined;

    const isLagging = progress > GOOD_PROGRESS;
    const barrier =
      this.isEntering || (isLagging && price > gap) ? subproblem.barrier : this.lowerBarrier(state);
    if (this.lateStages > LATE_STAGES) return undefined;
    const stiffening = this.isEntering
      ? ENTRY_STIFFENING
      : Math.max(isLagging ? STIFFENING : 1, Math.sqrt(subproblem.barrier / barrier));
    const reach = point.x.map((value, i) => Math.max(subproblem.reach[i], REACH_SHARE * Math.abs(value)));
    [this.steps, this.lastResidual, this.lastSize] = [0, this.residual(state), normInf(stepSizes(point))];
    return this.stiffened({ ...subproblem, barrier, estimates, reach }, stiffening);
  }

  private lowerBarrier({ subproblem, primal: { point } }: State): number {
    if (this.isLast(subproblem, point)) {
      // While the constraints are violated, it is the penalty that has work left.
      if (largestViolation(point.values) > this.tolerance) return subproblem.barrier;
      this.lateStages++;
      return LATE_REDUCTION * subproblem.barrier;
    }
    const barrier = subproblem.barrier * this.reduction(subproblem, point);
    return Math.max(barrier, this.lastBarrier({ ...subproblem, barrier }, point));
  }

  private reduction(subproblem: Subproblem, point: Point): number {
    if (this.isChoosing(subproblem, point)) return GRADUAL_REDUCTION;
    return this.steps <= 1 ? this.pace.fastReduction : this.pace.reduction;
  }

  private isChoosing({ barrier, rows }: Subproblem, { values }: Point): boolean {
    const objective = Math.max(Math.abs(values.objective), WIDE_GAP * this.firstObjectiveSize);
    return this.startsInside && barrier * rows.degree > WIDE_GAP * objective;
  }

  private isLast(subproblem: Subproblem, point: Point): boolean {
    return subproblem.barrier <= 2 * this.lastBarrier(subproblem, point);
  }

  /** The objective's true scale takes evaluations to find, so an upper bound serves while the barrier is large. */
  private lastBarrier({ barrier, rows }: Subproblem, point: Point): number {
    const share = (LAST_GAP * this.tolerance) / rows.degree;
    if (barrier > 2 * share * plainScale(point)) return 0;
    return share * objectiveScale(point, FLATTENED * Math.min(1, this.firstObjectiveSize));
  }

  private stiffened(subproblem: Subproblem, factor: number): Subproblem {
    const limits = scaled(1 / STIFFEST, this.first.subproblem.softness);
    const softness = subproblem.softness.map((value, k) =>
      value > 0 ? Math.max(value / factor, limits[k]) : 0,
    );
    return { ...subproblem, softness };
  }

  private hasViolatedBlock({ primal }: State): boolean {
    return primal.blocks.some(({ shift }, j) => shift > ENTERED * this.first.primal.blocks[j].shift);
  }

  /** A norm of the relaxed constraints' residuals, in the units of the first subproblem. */
  private residual({ subproblem, primal }: State): number {
    const { softness } = this.first.subproblem;
    const penalty = residuals(primal).reduce(
      (sum, residual, k) => sum + (subproblem.softness[k] > 0 ? residual ** 2 / softness[k] : 0),
      0,
    );
    return Math.sqrt(penalty / this.firstObjectiveSize);
  }
}

function hasDivergentMultipliers(state: State): boolean {
  const { point } = state.primal;
  const limit = DIVERGENT_MULTIPLIERS * Math.max(objectiveSize(point), plainScale(point));
  const sizes = constraintSizes(point);
  return multiplierSizes(multipliersOf(state)).some((multiplier, k) => multiplier * sizes[k] > limit);
}

function multiplierEstimates({ subproblem, dual }: State, step: Step): Float64Array {
  const rows = dual.rows.map((value, k) =>
    Math.max(value + step.dual.rows[k], k < subproblem.rows.firstInequality ? -Infinity : 0),
  );
  return concatenate(rows, dual.blocks.map(trace));
}
