// Lets a kernel, which cannot yield, ask whether its caller's time is up.

/** What a kernel throws when it is. */
export const INTERRUPTED = new Error('a kernel was interrupted');

let stopTest: (() => boolean) | undefined;

export function shouldStop(): boolean {
  return stopTest?.() ?? false;
}

/** For a long loop outside the kernels. */
export function poll(): void {
  if (shouldStop()) throw INTERRUPTED;
}

/** Abandons `work` inside a kernel once `test` holds, and then returns undefined. */
export function interruptibly<Result>(work: () => Result, test: () => boolean): Result | undefined {
  const outer = stopTest;
  stopTest = test;
  try {
    return work();
  } catch (error) {
    if (error === INTERRUPTED) return undefined;
    throw error;
  } finally {
    stopTest = outer;
  }
}
