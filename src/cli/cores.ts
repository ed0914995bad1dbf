import { availableParallelism } from 'node:os';
import { Budget } from '../base/budget.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../result.js';
import type { Search, SearchRules, SearchState, Work } from '../solve/multi-start.js';
import { connector } from '../worker/connect.js';
import type { Job } from '../worker/jobs.js';
import { lenderOf } from '../worker/remote-search.js';
import { Scheduler } from '../worker/scheduler.js';
import { SETTLING_MILLISECONDS } from '../worker/settling.js';
import { type Lender, spreadStarts } from '../worker/speculation.js';

/** Runs a search on this thread, and on the other cores too once that pays. Only then is it packed as a job. */
export async function onAllCores<State extends SearchState, Outcome extends Work, Answer extends Result>(
  rules: SearchRules<State, Outcome>,
  open: () => Search<State, Outcome, Answer>,
  pack: (packing: typeof import('../worker/packing.js')) => Job,
  options: SolveOptions,
): Promise<Answer> {
  const budget = new Budget(options.timeLimit, options.signal);
  const scheduler = new Scheduler(availableParallelism() - 1, async (listener) =>
    connector((await import('../worker/node-port.js')).openPort)(listener),
  );
  let job: Promise<Job> | undefined;
  const lend = lenderOf(scheduler, () => (job ??= import('../worker/packing.js').then(pack)));
  try {
    return await spreadStarts(rules, open(), lend as Lender<State, Outcome>, options, budget);
  } finally {
    scheduler.close();
    if (job) await new Promise((resolve) => setTimeout(resolve, SETTLING_MILLISECONDS));
  }
}
