import type { Context } from '../solve/multi-start.js';
import type { Connect } from './connect.js';
import type { Job } from './jobs.js';
import { onAbort } from './on-abort.js';
import { type Port, type Reply, type Step, unpackError } from './protocol.js';

interface Call extends Pick<Context, 'onIteration'> {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** One worker as its caller sees it. It starts on first use, and again after a crash. */
export class Thread {
  private port?: Promise<Port>;
  private readonly calls = new Map<number, Call>();
  private nextId = 0;
  private lastJob?: Job;
  private closure?: Error;

  constructor(private readonly connect: Connect) {}

  get hasStarted(): boolean {
    return this.port !== undefined;
  }

  async start(): Promise<Port> {
    if (this.closure) throw this.closure;
    return (this.port ??= this.open());
  }

  async run<Value>(job: Job, step: Step, { budget, onIteration }: Partial<Context> = {}): Promise<Value> {
    const port = await this.start();
    if (this.closure) throw this.closure;
    const signal = budget?.signal;
    const id = this.nextId++;
    const abort = (): void => port.send({ type: 'abort', id });
    const stopListening = onAbort(signal, abort);
    port.keepAlive?.(true);
    try {
      return (await new Promise((resolve, reject) => {
        this.calls.set(id, { resolve, reject, onIteration });
        port.send({
          ...{ type: 'run', id, step, secondsLeft: budget?.secondsLeft },
          job: job === this.lastJob ? undefined : job,
          isWatched: !!onIteration,
          isAborted: !!signal?.aborted,
        });
        this.lastJob = step.name === 'conclude' ? undefined : job;
      })) as Value;
    } catch (error) {
      // The fault may be the caller's own, thrown by `onIteration`, and then the job still runs.
      abort();
      throw error;
    } finally {
      stopListening();
      this.calls.delete(id);
      port.keepAlive?.(this.calls.size > 0);
    }
  }

  /** Ends the worker. Its jobs, and any later ones, fail with this reason. */
  close(reason: Error): void {
    this.closure = reason;
    this.port?.then(
      (port) => port.close(),
      () => undefined,
    );
    this.fail(reason);
  }

  private async open(): Promise<Port> {
    try {
      return await this.connect({
        receive: (reply) => this.receive(reply),
        fail: (error) => this.fail(error),
      });
    } catch (error) {
      this.port = undefined;
      throw error;
    }
  }

  private fail(error: Error): void {
    this.port = this.lastJob = undefined;
    for (const call of this.calls.values()) call.reject(error);
    this.calls.clear();
  }

  private receive(reply: Reply): void {
    if (reply.type === 'ready') return;
    const call = this.calls.get(reply.id);
    try {
      if (reply.type === 'iteration') call?.onIteration?.(reply.iteration);
      else if (reply.type === 'result') call?.resolve(reply.result);
      else call?.reject(unpackError(reply.error));
    } catch (error) {
      this.calls.delete(reply.id);
      call?.reject(error);
    }
  }
}
