import { Budget } from '../base/budget.js';
import type { Iteration, SolveOptions } from '../options.js';
import type { Result } from '../result.js';
import {
  type Context,
  multiStart,
  type Progress,
  type Search,
  type SearchRules,
  type SearchState,
  type Start,
  type Work,
} from '../solve/multi-start.js';
import { onAbort } from './on-abort.js';

type Attempt<State extends SearchState, Outcome> = Search<State, Outcome, never>['attempt'];

/** Lends an idle thread for one start, if there is one. A thread that has yet to start is lent only if `mayStart`. */
export type Lender<State extends SearchState, Outcome> = (
  mayStart: boolean,
) => Attempt<State, Outcome> | undefined;

interface Run<Outcome> {
  readonly outcome: Promise<Outcome>;
  readonly stop: AbortController;
  /** Iterations that wait for the earlier starts to end. */
  readonly held: Iteration[];
}

// A new thread has to load and warm up, which pays only if the search has taken this long and has as much left.
const SECONDS_WORTH_A_THREAD = 0.6;

/** `multiStart` with later starts running ahead on borrowed threads. The answer and the log are those of `own` alone. */
export async function spreadStarts<State extends SearchState, Outcome extends Work, Answer extends Result>(
  rules: SearchRules<State, Outcome>,
  own: Search<State, Outcome, Answer>,
  lend: Lender<State, Outcome>,
  options: SolveOptions,
  budget: Budget,
): Promise<Answer> {
  const search = new SpeculativeSearch(own, lend);
  const stopListening = onAbort(options.signal, () => search.stop());
  try {
    return await multiStart(rules, search, options, budget);
  } finally {
    stopListening();
    await search.discard();
  }
}

/** Runs planned starts on the guess that their guidance will stay, and discards them if it does not. */
class SpeculativeSearch<State extends SearchState, Outcome, Answer> implements Search<
  State,
  Outcome,
  Answer
> {
  private readonly runs = new Map<number, Run<Outcome>>();
  /** The start that the driver waits for. */
  private due?: { start: Start<State>; context: Context };
  private nextIndex = 0;
  private guidance?: State['guidance'];
  /** Pending while the own thread is busy. */
  private ownRun?: Promise<void>;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly own: Search<State, Outcome, Answer>,
    private readonly lend: Lender<State, Outcome>,
  ) {}

  begin(): State | Promise<State> {
    return this.own.begin();
  }

  hasBegun(index: number): boolean {
    return this.runs.has(index);
  }

  async attempt(start: Start<State>, context: Context): Promise<Outcome> {
    const { index, guidance } = start;
    if (guidance !== this.guidance) {
      void this.discard();
      this.guidance = guidance;
      this.nextIndex = index;
    }
    this.due = { start, context };
    for (const step of this.runs.get(index)?.held.splice(0) ?? []) context.onIteration?.(step);
    this.fillThreads();
    while (!this.runs.has(index)) await this.ownRun;
    const outcome = await this.runs.get(index)!.outcome;
    this.runs.delete(index);
    return outcome;
  }

  async conclude(progress: Progress<State>, context: Context): Promise<Answer> {
    await this.discard();
    return this.own.conclude(progress, context);
  }

  /** Each run ends with the best that it has. */
  stop(): void {
    for (const { stop } of this.runs.values()) stop.abort();
  }

  discard(): Promise<void> | undefined {
    this.stop();
    this.runs.clear();
    this.due = undefined;
    clearTimeout(this.timer);
    return this.ownRun;
  }

  private fillThreads(): void {
    if (!this.due) return;
    const { start, context } = this.due;
    const { budget } = context;
    const remainingShare = Math.min(1, (start.planned - start.index - 1) / (start.index + 1));
    const wait = SECONDS_WORTH_A_THREAD / Math.max(0, remainingShare) - budget.seconds;
    while (this.nextIndex <= start.index || (this.nextIndex < start.planned && !budget.interruption)) {
      const borrowed = this.ownRun && this.lend(wait <= 0);
      if (this.ownRun && !borrowed) break;
      this.launch({ ...start, index: this.nextIndex++ }, context, borrowed);
    }
    clearTimeout(this.timer);
    if (wait > 0 && this.nextIndex < start.planned)
      this.timer = setTimeout(() => this.fillThreads(), 1000 * Math.min(wait, SECONDS_WORTH_A_THREAD));
  }

  private launch(
    start: Start<State>,
    { budget, onIteration }: Context,
    borrowed?: Attempt<State, Outcome>,
  ): void {
    const stop = new AbortController();
    if (budget.signal?.aborted) stop.abort();
    const held: Iteration[] = [];
    const isDue = (): boolean =>
      this.due?.start.index === start.index && this.runs.get(start.index)?.stop === stop;
    const context: Context = {
      budget: new Budget(budget.secondsLeft, stop.signal),
      onIteration:
        onIteration && ((step) => (isDue() ? this.due!.context.onIteration!(step) : held.push(step))),
    };
    // Deferred, since a start on this thread would report before its run is listed, and keep the others waiting.
    const outcome = Promise.resolve().then(() =>
      (borrowed ?? this.own.attempt.bind(this.own))(start, context),
    );
    this.runs.set(start.index, { outcome, stop, held });
    // A failure is thrown when its start is due. After the due start, the driver first decides what comes next.
    const release = (): void => {
      if (!borrowed) this.ownRun = undefined;
      if (!isDue()) this.fillThreads();
    };
    const ended = outcome.then(release, release);
    if (!borrowed) this.ownRun = ended;
  }
}
