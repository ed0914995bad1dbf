import { InputError, MemoryError, type Position } from './errors.js';

/** Sizes past which input is refused before anything is allocated for it. */
export const LIMITS = {
  /** Also after decompression. JavaScript strings end at about twice this. */
  fileBytes: 256 * 2 ** 20,
  /** Brackets, calls and JSON containers inside one another. */
  nesting: 500,
  variables: 1_000_000,
  /** In MB, of what one matrix or factorization is predicted to take. WebAssembly has 2,048 in all. */
  memory: 1_800,
  constraints: 4_000_000,
  /** The interior-point method keeps about a dozen dense copies of each block. */
  blockOrder: 4_000,
  /** Of one matrix, and of all semidefinite blocks together. */
  matrixEntries: 25_000_000,
  /** States, inputs or outputs of a plant. One H∞ norm at this size takes many minutes. */
  plantOrder: 1_000,
  /** Of a ground structure, and its nodes too. */
  bars: 200_000,
  /** Under one matrix inequality their Newton system is dense, and at this order takes 800 MB. */
  semidefiniteBars: 10_000,
  /** The derivatives of buckling fill a matrix of twice this order. */
  bucklingBars: 2_500,
  /** Of all the matrices in a model's expressions together. */
  modelEntries: 100_000_000,
  /** Multiplications in one evaluation of a model, and its partial derivatives. Each takes about 20 bytes. */
  modelOperations: 40_000_000,
} as const;

/** `what` completes the sentence "… is 5000, over the limit of 4000". */
export function checkLimit(
  limit: keyof typeof LIMITS,
  size: number,
  what: string,
  position?: Position,
): void {
  if (size > LIMITS[limit])
    throw new InputError(`${what} is ${size}, over the limit of ${LIMITS[limit]}`, position);
}

/** Refuses what would not fit, before it is allocated. */
export function checkMemory(bytes: number, what: string): void {
  if (bytes > LIMITS.memory * 2 ** 20)
    throw new MemoryError(
      `${what} would take ${Math.ceil(bytes / 2 ** 20)} MB, over the limit of ${LIMITS.memory} MB`,
    );
}
