import { poll } from '../src/base/polling.js';
import { newDoubles } from './arrays.js';
import { heap, kernels, MEMORY_BYTES, memoryExhausted, type Pointer } from './module.js';

interface Allocator {
  allocate(bytes: number): Pointer;
  release(pointer: Pointer): void;
}

// Small arrays are cut from chunks of this size, so that thousands of them cost few allocations.
const CHUNK_BYTES = 2 ** 15;
const ALIGNMENT = 16;
// Up to this length a loop into a pooled array is faster than a slice.
const SHORT_COPY = 128;
// Up to this many bytes a loop is faster than `fill`, which calls into the engine's runtime.
const SHORT_CLEAR = 256;
// Fresh pages are slow to touch, so a time limit is heard after each so many numbers.
const LONG_WRITE = 2 ** 20;

/** An array of doubles in the module's memory. */
export class Doubles {
  private cached?: Float64Array;

  constructor(
    readonly pointer: Pointer,
    readonly length: number,
  ) {}

  /** Memory may grow, which empties the view, at any allocation, kernel call, callback or await: ask again. */
  get view(): Float64Array {
    if (this.cached?.length === this.length) return this.cached;
    return (this.cached = heap.doubles.subarray(this.pointer / 8, this.pointer / 8 + this.length));
  }

  /** Shares this array's memory. */
  part(start: number, length: number): Doubles {
    return new Doubles(this.pointer + 8 * start, length);
  }

  /** A copy that outlives the workspace. */
  read(): Float64Array {
    const start = this.pointer / 8;
    const { doubles } = heap;
    if (this.length > SHORT_COPY) return doubles.slice(start, start + this.length);
    const copy = newDoubles(this.length);
    for (let i = 0; i < copy.length; i++) copy[i] = doubles[start + i];
    return copy;
  }
}

/** An array of 32-bit integers or pointers in the module's memory. */
export class Integers {
  private cached?: Int32Array;

  constructor(
    readonly pointer: Pointer,
    readonly length: number,
  ) {}

  /** Valid as long as a view of `Doubles` is. */
  get view(): Int32Array {
    if (this.cached?.length === this.length) return this.cached;
    return (this.cached = heap.integers.subarray(this.pointer / 4, this.pointer / 4 + this.length));
  }

  /** A copy that outlives the workspace. */
  read(): Int32Array {
    return heap.integers.slice(this.pointer / 4, this.pointer / 4 + this.length);
  }
}

/** Owns the module's memory for one computation. Call `release` in a `finally`, or use `withWorkspace`. */
export class Workspace {
  private readonly allocations: Pointer[] = [];
  private children?: Workspace[];
  private next = 0;
  private chunkEnd = 0;

  /** That many zeros, or a copy of the given numbers, which must not be a view of the module's memory. */
  doubles(content: number | ArrayLike<number>): Doubles {
    const length = typeof content === 'number' ? content : content.length;
    const pointer = this.reserve(8 * length);
    if (typeof content === 'number') clear(pointer, 8 * length);
    else if (length > LONG_WRITE && content instanceof Float64Array) copyLong(pointer, content);
    else heap.doubles.set(content, pointer / 8);
    return new Doubles(pointer, length);
  }

  /** Holds anything at first. The part that is never written takes no physical memory. */
  uninitialized(length: number): Doubles {
    return new Doubles(this.reserve(8 * length), length);
  }

  /** As `doubles`. An array of pointers and sizes can stand for a C++ struct. */
  integers(content: number | ArrayLike<number>): Integers {
    const length = typeof content === 'number' ? content : content.length;
    const pointer = this.reserve(4 * length);
    if (typeof content === 'number') clear(pointer, 4 * length);
    else heap.integers.set(content, pointer / 4);
    return new Integers(pointer, length);
  }

  /** A workspace that may be released on its own, and is so at the latest with this one. */
  child(): Workspace {
    const child = new Workspace();
    (this.children ??= []).push(child);
    return child;
  }

  release(): void {
    this.children?.forEach((child) => child.release());
    while (this.allocations.length > 0) kernels<Allocator>().release(this.allocations.pop()!);
    this.next = this.chunkEnd = 0;
  }

  private reserve(bytes: number): Pointer {
    const size = Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    if (size > CHUNK_BYTES / 4) return this.allocate(size);
    if (this.next + size >= this.chunkEnd) {
      this.next = this.allocate(CHUNK_BYTES);
      this.chunkEnd = this.next + CHUNK_BYTES;
    }
    this.next += size;
    return this.next - size;
  }

  private allocate(bytes: number): Pointer {
    if (bytes >= MEMORY_BYTES) throw memoryExhausted();
    const pointer = kernels<Allocator>().allocate(bytes);
    this.allocations.push(pointer);
    return pointer;
  }
}

function copyLong(pointer: Pointer, content: Float64Array): void {
  for (let first = 0; first < content.length; first += LONG_WRITE) {
    poll();
    heap.doubles.set(content.subarray(first, first + LONG_WRITE), pointer / 8 + first);
  }
}

function clear(pointer: Pointer, bytes: number): void {
  const { integers } = heap;
  let first = pointer / 4;
  const end = first + bytes / 4;
  for (; end - first > LONG_WRITE; first += LONG_WRITE) {
    poll();
    integers.fill(0, first, first + LONG_WRITE);
  }
  if (bytes > SHORT_CLEAR) integers.fill(0, first, end);
  else for (let i = first; i < end; i++) integers[i] = 0;
}

/** Runs a synchronous computation in a workspace of its own. */
export function withWorkspace<Result>(compute: (workspace: Workspace) => Result): Result {
  const workspace = new Workspace();
  try {
    return compute(workspace);
  } finally {
    workspace.release();
  }
}
