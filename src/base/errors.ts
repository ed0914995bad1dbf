/** The base of every error that the package throws on purpose. */
export class NsdpError extends Error {
  override name = 'NsdpError';
}

/** A place in a text; both numbers start at 1. */
export interface Position {
  readonly line: number;
  readonly column?: number;
}

/** A problem, file or option that cannot be used as given. The message names the place and the cause. */
export class InputError extends NsdpError {
  override name = 'InputError';
  readonly line?: number;
  readonly column?: number;

  constructor(cause: string, position?: Position) {
    super(position ? `${describePosition(position)}: ${cause}` : cause);
    this.line = position?.line;
    this.column = position?.column;
  }
}

/** The kernels ran out of memory. What the solve held has been released, so the next one can run. */
export class MemoryError extends NsdpError {
  override name = 'MemoryError';
}

function describePosition({ line, column }: Position): string {
  return column === undefined ? `line ${line}` : `line ${line}, column ${column}`;
}

// The build shortens names, and Node prints an uncaught error under the name of its class.
for (const [name, type] of Object.entries({ NsdpError, InputError, MemoryError }))
  Object.defineProperty(type, 'name', { value: name });
