import { Budget, type Interruption } from '../../base/budget.js';

/** Another budget, with a way to end only the solve that runs under this one. */
export class StoppableBudget extends Budget {
  isStopped = false;

  constructor(private readonly whole: Budget) {
    super(whole.secondsLeft, whole.signal);
  }

  override get interruption(): Interruption | undefined {
    return this.isStopped ? 'aborted' : this.whole.interruption;
  }

  override checkpoint(): ReturnType<Budget['checkpoint']> {
    return this.isStopped ? 'aborted' : this.whole.checkpoint();
  }
}
