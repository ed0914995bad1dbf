import { Budget } from '../base/budget.js';
import type { Context } from '../solve/multi-start.js';
import { type AnySearch, type Job, searchOf } from './jobs.js';
import { packError, type Reply, type Request, type Step } from './protocol.js';

/** The worker's side of the channel. Returns the handler of requests. */
export function serve(reply: (reply: Reply) => void): (request: Request) => void {
  const running = new Map<number, AbortController>();
  let current: { job: Job; search?: AnySearch } | undefined;

  async function run({
    id,
    job,
    step,
    secondsLeft,
    isWatched,
    isAborted,
  }: Request & { type: 'run' }): Promise<void> {
    const controller = new AbortController();
    if (isAborted) controller.abort();
    running.set(id, controller);
    const context: Context = {
      budget: new Budget(secondsLeft, controller.signal),
      onIteration: isWatched ? (iteration) => reply({ type: 'iteration', id, iteration }) : undefined,
    };
    const subject: NonNullable<typeof current> = job ? { job } : current!;
    current = step.name === 'conclude' ? undefined : subject;
    try {
      subject.search ??= searchOf(subject.job);
      reply({ type: 'result', id, result: await perform(subject.search, step, context) });
    } catch (error) {
      reply({ type: 'error', id, error: packError(error) });
    } finally {
      running.delete(id);
    }
  }

  reply({ type: 'ready' });
  return (request) => (request.type === 'run' ? void run(request) : running.get(request.id)?.abort());
}

function perform(search: AnySearch, step: Step, context: Context): unknown {
  if (step.name === 'begin') return search.begin();
  return step.name === 'attempt'
    ? search.attempt(step.start, context)
    : search.conclude(step.progress, context);
}
