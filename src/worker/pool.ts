import { Budget } from '../base/budget.js';
import { checkFields, numberThat, type Rule } from '../base/fields.js';
import {
  checkControlOptions,
  type ControlOptions,
  type ControlResult,
} from '../control/controller/options.js';
import { checkTuningOptions, type TuningOptions, type TuningResult } from '../control/tuning/result.js';
import type { Diagram } from '../formats/diagram.js';
import type { Plant } from '../formats/plant.js';
import type { Truss } from '../formats/truss.js';
import type { SolveOptions } from '../options.js';
import type { NamedValues, ProblemSource } from '../problem/problem.js';
import type { Result } from '../result.js';
import { checkOptions } from '../solve/settings.js';
import type { TrussOptions } from '../structural/design.js';
import type { TrussResult } from '../structural/result.js';
import { connector } from './connect.js';
import { type Job, rulesOf } from './jobs.js';
import { packOptions, packSource, snapshot } from './packing.js';
import type { OpenPort } from './protocol.js';
import { lenderOf, RemoteSearch } from './remote-search.js';
import { Scheduler } from './scheduler.js';
import { spreadStarts } from './speculation.js';

export interface PoolOptions {
  /** The most workers that run at once. Default: one for each core. */
  size?: number;
  /** Where the workers' script is, for a build that does not find it by itself. */
  workerUrl?: string | URL;
}

/** The type of `Symbol.dispose`, or nothing in a program whose libraries lack it. */
type DisposeKey = SymbolConstructor extends { readonly dispose: infer Key extends symbol } ? Key : never;

/** Workers that solve off the calling thread, and share a call's starts. Calls that find every worker busy wait for their turn. */
export interface Pool extends Record<DisposeKey, () => void> {
  /** `solve` for a model or a problem read from a file. */
  solve<Variables = NamedValues>(problem: ProblemSource, options?: SolveOptions): Promise<Result<Variables>>;
  /** `designController` of `nsdp/control`. */
  designController(plant: Plant | readonly Plant[], options?: ControlOptions): Promise<ControlResult>;
  /** `tune` of `nsdp/control`. */
  tune(diagram: Diagram, options?: TuningOptions): Promise<TuningResult>;
  /** `designTruss` of `nsdp/structural`. */
  designTruss(truss: Truss, options?: TrussOptions): Promise<TrussResult>;
  /** Ends the workers and frees their memory. Unfinished and later calls reject. `using` calls it at the end of the block. */
  close(): void;
}

// Where the engine has no such symbol, compilers of `using` fall back on the registered one.
const DISPOSE: DisposeKey = Symbol.dispose ?? Symbol.for('Symbol.dispose');

// More than any machine has cores.
const MAX_SIZE = 4096;

const POOL_RULES: Record<keyof PoolOptions, Rule> = {
  size: numberThat(
    `a whole number from 1 to ${MAX_SIZE}`,
    (size) => Number.isInteger(size) && size >= 1 && size <= MAX_SIZE,
  ),
  workerUrl: {
    expected: 'a string or a URL',
    accepts: (url) => typeof url === 'string' || url instanceof URL,
  },
};

export function poolOf(poolOptions: PoolOptions, cores: number, open: OpenPort): Pool {
  checkFields(poolOptions, POOL_RULES, 'the options of the pool', 'option');
  const scheduler = new Scheduler(poolOptions.size ?? cores, connector(open));
  const run = <Answer>(job: Job, { signal, onIteration }: SolveOptions): Promise<Answer> =>
    scheduler.withThread(signal, async (thread) => {
      await thread.start();
      const options = { ...job.options, signal, onIteration };
      const budget = new Budget(options.timeLimit, signal);
      return spreadStarts(
        rulesOf(job),
        new RemoteSearch(thread, job),
        lenderOf(scheduler, () => job),
        options,
        budget,
      );
    }) as Promise<Answer>;

  return {
    async solve(problem, options = {}) {
      checkOptions(options);
      return run({ kind: 'problem', source: packSource(problem), options: packOptions(options) }, options);
    },
    async designController(plant, options = {}) {
      checkControlOptions(options);
      return run(
        { kind: 'plant', plant: snapshot(plant, 'the plant'), options: packOptions(options) },
        options,
      );
    },
    async tune(diagram, options = {}) {
      checkTuningOptions(options);
      return run(
        { kind: 'diagram', diagram: snapshot(diagram, 'the diagram'), options: packOptions(options) },
        options,
      );
    },
    async designTruss(truss, options = {}) {
      checkOptions(options);
      return run(
        { kind: 'truss', truss: snapshot(truss, 'the truss'), options: packOptions(options) },
        options,
      );
    },
    close: () => scheduler.close(),
    [DISPOSE]: () => scheduler.close(),
  };
}
