import { SQP } from './parameters.js';

export interface Move {
  /** Relative to the variables' sizes. */
  readonly size: number;
  /** The share of the proposed step that was taken. */
  readonly length: number;
  readonly isConsistent: boolean;
  readonly objective: number;
  /** Zero at a feasible point. */
  readonly violation: number;
}

/** Notices when the iterates stand still, and when they no longer get closer to feasibility. */
export class StallDetection {
  /** The failed or negligible steps in a row. */
  idleSteps = 0;
  private failures = 0;
  private blockedSteps = 0;
  private violationToBeat = Infinity;
  private last?: Move;

  /** The failed steps in a row, and the steps that get no closer to feasibility, after which it gives up. */
  constructor(
    private readonly mostFailures: number,
    private readonly mostBlockedSteps: number,
  ) {}

  get hasStopped(): boolean {
    return this.idleSteps >= SQP.stall.patience || this.failures >= this.mostFailures;
  }

  get isBlocked(): boolean {
    return this.blockedSteps >= this.mostBlockedSteps;
  }

  moved(move: Move): void {
    const { size, length, isConsistent, objective, violation } = move;
    const { shortStep, levelObjective, shortLength, requiredFall } = SQP.stall;
    // A variable may be in tiny units, so a short step is idle only if it also achieves nothing.
    const { last = move } = this;
    const hasGained =
      Math.abs(objective - last.objective) > levelObjective * Math.abs(objective) ||
      violation < requiredFall * last.violation;
    const isIdle = size < shortStep && !hasGained;
    [this.idleSteps, this.failures, this.last] = [isIdle ? this.idleSteps + 1 : 0, 0, move];
    if (violation === 0 || (isConsistent && length > shortLength))
      this.blockedSteps = Math.max(0, this.blockedSteps - 1);
    else if (violation > this.violationToBeat) this.blockedSteps++;
    else [this.blockedSteps, this.violationToBeat] = [0, requiredFall * violation];
  }

  failed(): void {
    this.idleSteps++;
    this.failures++;
  }

  reset(): void {
    this.idleSteps = this.failures = 0;
  }
}
