import { availableParallelism } from 'node:os';
import { openPort } from './node-port.js';
import { type Pool, type PoolOptions, poolOf } from './pool.js';

/** `createPool` of index.ts on Node's threads. It is an entry point of its own, so that no browser sees its imports. */
export function createPool(options: PoolOptions = {}): Pool {
  return poolOf(options, availableParallelism(), (listener) => openPort(listener, options.workerUrl));
}
