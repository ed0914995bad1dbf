import { InputError, MemoryError, NsdpError } from '../base/errors.js';
import type { Iteration } from '../options.js';
import type { Progress, SearchState, Start } from '../solve/multi-start.js';
import type { Job } from './jobs.js';

/** A call of one method of a job's search. */
export type Step =
  | { name: 'begin' }
  | { name: 'attempt'; start: Start<SearchState> }
  | { name: 'conclude'; progress: Progress<SearchState> };

// Progress and results share one channel, so that no iteration can arrive after its result.
export type Request =
  | {
      type: 'run';
      id: number;
      /** Left out if it is that of the last step. A worker forgets a job at its conclusion. */
      job?: Job;
      step: Step;
      secondsLeft?: number;
      isWatched: boolean;
      isAborted: boolean;
    }
  | { type: 'abort'; id: number };

export type Reply =
  | { type: 'ready' }
  | { type: 'iteration'; id: number; iteration: Iteration }
  | { type: 'result'; id: number; result: unknown }
  | { type: 'error'; id: number; error: PackedError };

/** The caller's end of a channel to a worker. */
export interface Port {
  send(request: Request): void;
  /** Whether the worker should keep the process from ending. */
  keepAlive?(isBusy: boolean): void;
  close(): void;
}

export interface PortListener {
  receive(reply: Reply): void;
  fail(error: Error): void;
}

export type OpenPort = (listener: PortListener) => Port;

interface PackedError {
  name: string;
  message: string;
  stack?: string;
  line?: number;
  column?: number;
}

const ERROR_CLASSES = new Map<string, new (message: string) => Error>(
  Object.entries({ InputError, MemoryError, NsdpError, RangeError, TypeError }),
);

/** Structured cloning would drop the class and the position. */
export function packError(error: unknown): PackedError {
  if (!(error instanceof Error)) return { name: 'Error', message: String(error) };
  const { name, message, stack } = error;
  return {
    name,
    message,
    stack,
    ...(error instanceof InputError && { line: error.line, column: error.column }),
  };
}

export function unpackError(packed: PackedError): Error {
  return Object.assign(new (ERROR_CLASSES.get(packed.name) ?? Error)(packed.message), packed);
}
