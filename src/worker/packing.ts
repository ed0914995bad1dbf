import { InputError } from '../base/errors.js';
import { describeValue } from '../base/matrix-input.js';
import { packSdpa, type SdpaData, unpackSdpa } from '../formats/sdpa/read.js';
import { packModel, unpackModel } from '../model/model.js';
import type { ModelData } from '../model/problem.js';
import type { SolveOptions } from '../options.js';
import type { ProblemSource } from '../problem/problem.js';

export type PackedSource = { model: ModelData } | { sdpa: SdpaData };

// Far more than any plant, truss or option has.
const MOST_DEPTH = 32;

export function packSource(source: unknown): PackedSource {
  const model = packModel(source);
  if (model) return { model };
  const sdpa = packSdpa(source);
  if (sdpa) return { sdpa: snapshot(sdpa, 'the problem') };
  if (isObject(source) && 'objective' in source)
    throw new InputError(
      'a problem made of callbacks cannot be sent to a worker; write it as a model, or call solve from "nsdp" in a worker of your own',
    );
  throw new InputError(`expected a model or a problem read from a file, not ${describeValue(source)}`);
}

export function unpackSource(packed: PackedSource): ProblemSource {
  return 'model' in packed ? unpackModel(packed.model) : unpackSdpa(packed.sdpa);
}

/** Without the options that stay with the caller. */
export function packOptions<Options extends SolveOptions>(options: Options): Options {
  return snapshot({ ...options, signal: undefined, onIteration: undefined }, 'the options');
}

/**
 * A copy that can be sent. It is taken at once because a job may wait for a worker while the caller changes the
 * original, and entry by entry because `structuredClone` refuses a proxy, such as a framework's reactive state.
 */
export function snapshot<T>(original: T, place: string): T {
  const refuse = (cause: string): never => {
    throw new InputError(`${place} must be plain data to be sent to a worker, but ${cause}`);
  };
  const copy = (value: unknown, depth: number): unknown => {
    if (typeof value === 'function' || typeof value === 'symbol') refuse(`holds a ${typeof value}`);
    if (!isObject(value)) return value;
    if (depth > MOST_DEPTH) refuse('holds itself or is nested too deeply');
    if (ArrayBuffer.isView(value)) return structuredClone(value);
    if (Array.isArray(value)) return value.map((item) => copy(item, depth + 1));
    // A typed array behind a proxy.
    if ('BYTES_PER_ELEMENT' in value) return Object.values(value);
    // A copy of a matrix object would lose the method by which it is read.
    if (typeof value.to2DArray === 'function') return copy(value.to2DArray(), depth + 1);
    return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, copy(field, depth + 1)]));
  };
  return copy(original, 0) as T;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
