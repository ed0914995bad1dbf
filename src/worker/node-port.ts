import { Worker } from 'node:worker_threads';
import { MemoryError, NsdpError } from '../base/errors.js';
import type { Port, PortListener, Reply } from './protocol.js';
import { SETTLING_MILLISECONDS } from './settling.js';

/** Starts a thread of Node. */
export function openPort({ receive, fail }: PortListener, url?: string | URL): Port {
  // Some of the parent's flags, such as --input-type, would keep a worker from starting.
  const worker = new Worker(url ?? new URL('./nsdp-worker-node.js', import.meta.url), { execArgv: [] });
  let isClosed = false;
  let lastJob = 0;
  let settling: NodeJS.Timeout | undefined;
  const afterSettling = (act: () => unknown): void => {
    clearTimeout(settling);
    settling = setTimeout(act, SETTLING_MILLISECONDS);
  };
  worker.on('message', (reply: Reply) => isClosed || receive(reply));
  worker.on('error', (error: NodeJS.ErrnoException) =>
    fail(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? new MemoryError('a worker ran out of memory') : error),
  );
  worker.on('exit', (code) => isClosed || fail(new NsdpError(`a worker ended with the code ${code}`)));
  return {
    send(request) {
      if (request.type === 'run') lastJob = request.id;
      worker.postMessage(request);
    },
    keepAlive(isBusy) {
      if (isClosed) return;
      if (!isBusy) return afterSettling(() => worker.unref());
      clearTimeout(settling);
      worker.ref();
    },
    close() {
      isClosed = true;
      worker.postMessage({ type: 'abort', id: lastJob });
      afterSettling(() => worker.terminate());
    },
  };
}
