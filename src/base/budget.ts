import { interruptibly } from './polling.js';

export type Interruption = 'time-limit' | 'aborted';

// Short enough for a page to stay responsive, long enough for the pauses to cost nothing.
const MILLISECONDS_BETWEEN_PAUSES = 25;

/** The time limit and abort signal of one solve, shared by all its loops. */
export class Budget {
  private readonly began = performance.now();
  private lastPause = this.began;

  constructor(
    private readonly timeLimit = Infinity,
    readonly signal?: AbortSignal,
  ) {}

  get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  get secondsLeft(): number {
    // Reading the clock shows in the time of a tiny problem.
    return this.timeLimit === Infinity ? Infinity : this.timeLimit - this.seconds;
  }

  get interruption(): Interruption | undefined {
    if (this.signal?.aborted) return 'aborted';
    return this.secondsLeft <= 0 ? 'time-limit' : undefined;
  }

  /** Does `work`, which the time limit can end even inside a kernel. Undefined after an interruption. */
  within<Result>(work: () => Result): Result | undefined {
    return interruptibly(work, () => this.interruption !== undefined);
  }

  /** The same for work that yields now and then, so that an abort can arrive too. */
  stepwise<Result>(work: Generator<void, Result>): Result | undefined | Promise<Result | undefined> {
    for (;;) {
      const step = this.within(() => work.next());
      if (!step || step.done) return step?.value;
      const pause = this.checkpoint();
      if (pause instanceof Promise)
        return pause.then((interruption) => (interruption ? undefined : this.stepwise(work)));
      if (pause) return undefined;
    }
  }

  /** Await this in every long loop. Now and then it lets the event loop run, so that an abort can arrive. */
  checkpoint(): Interruption | undefined | Promise<Interruption | undefined> {
    if (performance.now() - this.lastPause < MILLISECONDS_BETWEEN_PAUSES) return this.interruption;
    return nextTask().then(() => {
      this.lastPause = performance.now();
      return this.interruption;
    });
  }
}

// Browsers clamp setTimeout to 4 ms, and to a second in background tabs; messages are not clamped.
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
