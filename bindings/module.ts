import { MemoryError } from '../src/base/errors.js';
import { INTERRUPTED, shouldStop } from '../src/base/polling.js';
import hexadecimal from '../wasm/kernels.wasm';

/** A byte address in the module's memory. */
export type Pointer = number;

interface Runtime {
  readonly memory: WebAssembly.Memory;
  _initialize(): void;
  stackSave(): Pointer;
  stackRestore(top: Pointer): void;
}

/** Views of the module's whole memory. They are replaced when it grows, so read them from here each time. */
export const heap = { doubles: new Float64Array(0), integers: new Int32Array(0) };

/** As build.sh sets it. */
export const MEMORY_BYTES = 2 ** 31;
const PAGE_BYTES = 2 ** 16;

let runtime: Runtime | undefined;

/** The module's exports, typed by the caller's declaration of its kernels. Instantiates it on first use. */
export function kernels<Exports>(): Exports {
  return (runtime ??= instantiate()) as Exports;
}

export function memoryExhausted(): MemoryError {
  return new MemoryError('the problem needs more memory than the 2 GB that WebAssembly provides');
}

function instantiate(): Runtime {
  const abandon = (error: Error): never => {
    // The frames that this throw unwinds would otherwise keep their part of the C++ stack for good.
    exports.stackRestore(stackTop);
    throw error;
  };
  const env = {
    emscripten_notify_memory_growth: (): void => growAhead(exports.memory),
    outOfMemory: (): never => abandon(memoryExhausted()),
    interrupt: (): never => abandon(INTERRUPTED),
    shouldStop,
  };
  const wasi_snapshot_preview1 = {
    proc_exit: (): never => {
      throw new Error('a kernel aborted');
    },
  };
  const module = new WebAssembly.Module(decode(hexadecimal));
  const exports = new WebAssembly.Instance(module, { env, wasi_snapshot_preview1 })
    .exports as unknown as Runtime;
  exports._initialize();
  const stackTop = exports.stackSave();
  viewMemory(exports.memory);
  return exports;
}

/** Each growth can start a garbage collection, while pages cost nothing until they are used. */
function growAhead(memory: WebAssembly.Memory): void {
  const { byteLength } = memory.buffer;
  try {
    memory.grow(Math.floor(Math.min(byteLength / 2, MEMORY_BYTES - byteLength) / PAGE_BYTES));
  } catch {
    // The device has less to give than the limit; the allocator will find out how much.
  }
  viewMemory(memory);
}

function viewMemory({ buffer }: WebAssembly.Memory): void {
  heap.doubles = new Float64Array(buffer);
  heap.integers = new Int32Array(buffer);
}

function decode(text: string): Uint8Array<ArrayBuffer> {
  const { Buffer } = globalThis as { Buffer?: { from(text: string, as: 'hex'): Uint8Array<ArrayBuffer> } };
  if (Buffer) return Buffer.from(text, 'hex');
  // Modulo 39, the codes of the digits 0 to f are 9 to 24.
  const digit = (place: number): number => (text.charCodeAt(place) % 39) - 9;
  const bytes = new Uint8Array(text.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = 16 * digit(2 * i) + digit(2 * i + 1);
  return bytes;
}
