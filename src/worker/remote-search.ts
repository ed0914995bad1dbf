import type { Result } from '../result.js';
import type { Context, Progress, SearchState, Start, Work } from '../solve/multi-start.js';
import type { AnySearch, Job } from './jobs.js';
import type { Scheduler } from './scheduler.js';
import type { Lender } from './speculation.js';
import type { Thread } from './thread.js';

/** A job's search whose steps run in a worker. */
export class RemoteSearch implements AnySearch {
  constructor(
    private readonly thread: Thread,
    private readonly job: Job,
  ) {}

  begin(): Promise<SearchState> {
    return this.thread.run(this.job, { name: 'begin' });
  }

  attempt(start: Start<SearchState>, context: Context): Promise<Work> {
    return this.thread.run(this.job, { name: 'attempt', start }, context);
  }

  conclude(progress: Progress<SearchState>, context: Context): Promise<Result> {
    return this.thread.run(this.job, { name: 'conclude', progress }, context);
  }
}

/** A thread goes back after each start, so that a call that waits for one comes before another's restarts. */
export function lenderOf(scheduler: Scheduler, job: () => Job | Promise<Job>): Lender<SearchState, Work> {
  return (mayStart) => {
    const thread = scheduler.takeIdle(mayStart);
    if (!thread) return undefined;
    return async (start, context) => {
      try {
        return await new RemoteSearch(thread, await job()).attempt(start, context);
      } finally {
        scheduler.giveBack(thread);
      }
    };
  };
}
