import type { Budget } from '../../base/budget.js';
import type { Factorization } from './newton-matrix.js';
import { BARRIER } from './parameters.js';

export interface CorrectionRule {
  /** Between trials, until the first correction has been found, and afterwards. */
  readonly firstGrowth: number;
  readonly growth: number;
  /** Times the amount that was just enough, which may leave the matrix nearly singular. */
  readonly surplus: number;
}

// Wächter and Biegler's values, to whose procedure the paper refers.
const FIRST_AMOUNT = 1e-4;
const SMALLEST_AMOUNT = 1e-20;
const LARGEST_AMOUNT = 1e40;
const DECAY = 3;

/** Finds how much must be added to the Hessian for Newton's direction to descend. */
export class InertiaCorrection {
  /** In the latest factorization. */
  amount = 0;
  /** The least amount to use. */
  floor = 0;
  private lastEnough = 0;

  constructor(
    private readonly rule: CorrectionRule,
    private readonly budget: Budget,
  ) {}

  /** `attempt` factors the Newton matrix with an amount added, if that gives it the right inertia. */
  async factor(
    attempt: (amount: number) => Promise<Factorization | undefined>,
  ): Promise<Factorization | undefined> {
    for (this.amount = this.floor; this.amount < LARGEST_AMOUNT; this.amount = this.nextAmount()) {
      if (await this.budget.checkpoint()) break;
      const factorization = await attempt(this.amount);
      if (!factorization) continue;
      if (this.amount > 0) this.lastEnough = this.amount;
      if (this.amount === this.floor || this.rule.surplus === 1) return factorization;
      this.amount *= this.rule.surplus;
      const surer = await attempt(this.amount);
      if (surer) return surer;
    }
    return undefined;
  }

  /** After a step that was cut to a small `share`, a least amount keeps the next ones short, as a trust region would. */
  afterStep(share: number): void {
    const { shortShare, first, growth, decay } = BARRIER.regularization;
    if (share < shortShare) this.floor = Math.max(growth * this.amount, first);
    else this.floor = this.floor > first ? this.floor / decay : 0;
  }

  private nextAmount(): number {
    const { amount, lastEnough, rule } = this;
    if (lastEnough === 0) return amount === 0 ? FIRST_AMOUNT : rule.firstGrowth * amount;
    return Math.max(SMALLEST_AMOUNT, rule.growth * amount, lastEnough / DECAY);
  }
}
