import { NsdpError } from '../base/errors.js';
import type { Connect } from './connect.js';
import { onAbort } from './on-abort.js';
import { Thread } from './thread.js';

/** Lends each of a fixed number of threads to one user at a time, in the order of asking. */
export class Scheduler {
  private readonly threads: Thread[];
  // A stack, so that work goes to the threads that have started and warmed up.
  private readonly idle: Thread[];
  private readonly waiting = new Set<(thread: Thread) => void>();

  constructor(size: number, connect: Connect) {
    this.threads = Array.from({ length: size }, () => new Thread(connect));
    this.idle = [...this.threads].reverse();
  }

  /** Aborted work does not wait for its turn: it only reports its start, which a busy thread fits in. */
  async withThread<T>(signal: AbortSignal | undefined, work: (thread: Thread) => Promise<T>): Promise<T> {
    const thread = this.idle.pop() ?? (await this.nextFree(signal));
    if (!thread) return work(this.threads[0]);
    try {
      return await work(thread);
    } finally {
      this.giveBack(thread);
    }
  }

  /** Without waiting. It must be given back. */
  takeIdle(mayStart: boolean): Thread | undefined {
    return mayStart || this.idle.at(-1)?.hasStarted ? this.idle.pop() : undefined;
  }

  giveBack(thread: Thread): void {
    const [next] = this.waiting;
    if (next) next(thread);
    else this.idle.push(thread);
  }

  close(): void {
    const reason = new NsdpError('the pool has been closed');
    for (const thread of this.threads) thread.close(reason);
  }

  private nextFree(signal?: AbortSignal): Promise<Thread | undefined> {
    return new Promise((resolve) => {
      if (signal?.aborted) return resolve(undefined);
      const stopListening = onAbort(signal, () => stopWaiting());
      const stopWaiting = (thread?: Thread): void => {
        this.waiting.delete(stopWaiting);
        stopListening();
        resolve(thread);
      };

      this.waiting.add(stopWaiting);
    });
  }
}
