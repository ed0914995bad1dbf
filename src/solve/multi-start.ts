import type { Budget } from '../base/budget.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../result.js';

export type Work = Pick<Result, 'iterations' | 'evaluations'>;

/** What the finished starts have found, as plain data. */
export interface SearchState {
  /**
   * All that a start may know of the earlier ones, such as the incumbent by which it is pruned. Starts that run
   * ahead of their turn are repeated when this object is replaced, so keep it for as long as it is true.
   */
  readonly guidance?: unknown;
}

export interface Progress<State> extends Work {
  readonly starts: number;
  readonly state: State;
}

export interface Start<State extends SearchState> {
  /** 0 for the given start. */
  readonly index: number;
  readonly guidance: State['guidance'];
  /** How many starts are planned so far, for a search that works ahead. */
  readonly planned: number;
}

/** Each step numbers its iterations from 0, and the driver counts them on. */
export interface Context extends Pick<SolveOptions, 'onIteration'> {
  readonly budget: Budget;
}

/** The decisions between starts. They are cheap and pure, since they run on the caller's thread. */
export interface SearchRules<State, Outcome> {
  include(state: State, outcome: Outcome): State;
  /** In all, as far as the progress so far tells. The first start is made in any case. */
  plannedStarts(progress: Progress<State>, options: SolveOptions): number;
}

/** The work of a multi-start. Each step depends on its arguments alone and gives plain data, so any thread can take it. */
export interface Search<State extends SearchState, Outcome, Answer> {
  begin(): State | Promise<State>;
  attempt(start: Start<State>, context: Context): Promise<Outcome>;
  /** Refines the best outcome, if need be, and builds the result. */
  conclude(progress: Progress<State>, context: Context): Answer | Promise<Answer>;
  /** Whether that start has run ahead of its turn, and so has an outcome even after an interruption. */
  hasBegun?(index: number): boolean;
}

/** Takes the outcomes of the starts in their order, so the answer does not depend on where or when they ran. */
export async function multiStart<State extends SearchState, Outcome extends Work, Answer extends Result>(
  rules: SearchRules<State, Outcome>,
  search: Search<State, Outcome, Answer>,
  options: SolveOptions,
  budget: Budget,
): Promise<Answer> {
  let progress: Progress<State> = { ...noWork(), starts: 0, state: await search.begin() };
  let planned = Math.max(1, rules.plannedStarts(progress, options));
  do {
    const { starts, state } = progress;
    const start = { index: starts, guidance: state.guidance, planned };
    const outcome = await search.attempt(start, contextAfter(progress, options, budget));
    progress = { ...addWork(progress, outcome), starts: starts + 1, state: rules.include(state, outcome) };
    planned = rules.plannedStarts(progress, options);
  } while (progress.starts < planned && (!(await budget.checkpoint()) || search.hasBegun?.(progress.starts)));
  const answer = await search.conclude(progress, contextAfter(progress, options, budget));
  return { ...answer, seconds: budget.seconds };
}

export function noWork(): Work {
  return { iterations: 0, evaluations: { values: 0, derivatives: 0, hessians: 0 } };
}

export function addWork(first: Work, second: Work): Work {
  const total = (kind: keyof Work['evaluations']): number =>
    first.evaluations[kind] + second.evaluations[kind];
  return {
    iterations: first.iterations + second.iterations,
    evaluations: { values: total('values'), derivatives: total('derivatives'), hessians: total('hessians') },
  };
}

function contextAfter({ iterations }: Work, { onIteration }: SolveOptions, budget: Budget): Context {
  return {
    budget,
    onIteration: onIteration && ((step) => onIteration({ ...step, iteration: iterations + step.iteration })),
  };
}
