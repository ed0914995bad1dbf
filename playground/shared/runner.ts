import type { Iteration, SolveOptions } from 'nsdp';
import { field, find, oncePerFrame } from './dom.js';
import { Verdict } from './verdict.js';

/** What a view does in one run. */
export interface Task<R> {
  /** All that a result depends on, as plain data. A result is stale while this differs from what it was. */
  inputs(): unknown;
  solve(observers: Pick<SolveOptions, 'signal' | 'onIteration'>): Promise<R>;
  /** Called at most once a frame, with all iterations so far. */
  showProgress(iterations: Iteration[]): void;
  showResult(result: R, iterations: Iteration[]): void;
  clear(): void;
}

/** Runs a view's task from its form. Stop keeps the best point so far; a new run drops the one before. */
export class Runner<R> {
  readonly verdict: Verdict;
  private readonly form: HTMLFormElement;
  private current?: AbortController;
  private solvedInputs?: string;

  constructor(
    private readonly section: HTMLElement,
    private readonly task: Task<R>,
  ) {
    this.verdict = new Verdict(find(section, '.verdict'));
    this.form = find(section, 'form');
    this.form.onsubmit = (event) => {
      event.preventDefault();
      void this.run();
    };
    section.onkeydown = (event) => {
      if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.form.requestSubmit();
    };
    field(this.form, 'stop').onclick = () => this.current?.abort();
    for (const type of ['input', 'change']) section.addEventListener(type, () => this.markIfStale());
  }

  /** Fields and the editor lead here by themselves. A view calls it when it changes an input in another way. */
  markIfStale(): void {
    const isStale = !this.current && this.solvedInputs !== JSON.stringify(this.task.inputs());
    this.section.classList.toggle('stale', isStale);
    this.verdict.markStale(isStale);
  }

  async run(): Promise<void> {
    this.current?.abort();
    const controller = new AbortController();
    const isCurrent = (): boolean => this.current === controller;
    const iterations: Iteration[] = [];
    const showProgress = oncePerFrame(() => isCurrent() && this.task.showProgress(iterations));
    const onIteration = (iteration: Iteration): void => {
      iterations.push(iteration);
      showProgress();
    };
    this.solvedInputs = JSON.stringify(this.task.inputs());
    this.setCurrent(controller);
    this.verdict.showRunning();
    try {
      const result = await this.task.solve({ signal: controller.signal, onIteration });
      if (isCurrent()) this.task.showResult(result, iterations);
    } catch (error) {
      if (!isCurrent()) return;
      this.task.clear();
      this.verdict.showError(error);
    } finally {
      if (isCurrent()) this.setCurrent(undefined);
    }
  }

  private setCurrent(controller?: AbortController): void {
    this.current = controller;
    const stop = field(this.form, 'stop');
    // A disabled button would drop the keyboard's place.
    if (!controller && document.activeElement === stop) field(this.form, 'run').focus();
    stop.disabled = !controller;
    this.markIfStale();
  }
}
