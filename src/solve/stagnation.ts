import { SECOND_METHOD } from './parameters.js';

/** Notices a method whose iterates get neither nearer to feasibility nor, once near it, lower in the objective. */
export class Stagnation {
  private violationToBeat = Infinity;
  private objectiveToBeat = Infinity;
  private waited = 0;

  constructor(
    private readonly patience: number,
    private readonly tolerance: number,
  ) {}

  get isFinal(): boolean {
    return this.waited > this.patience;
  }

  note(objective: number, violation: number): void {
    this.waited++;
    if (violation < this.violationToBeat) {
      this.violationToBeat = violation > this.tolerance ? SECOND_METHOD.requiredFall * violation : 0;
      [this.objectiveToBeat, this.waited] = [Infinity, 0];
    }
    const isNear =
      violation <=
      Math.max(Math.sqrt(this.tolerance), this.violationToBeat / SECOND_METHOD.requiredFall ** 2);
    if (isNear && objective < this.objectiveToBeat)
      [this.objectiveToBeat, this.waited] = [objective - SECOND_METHOD.requiredGain * Math.abs(objective), 0];
  }
}
