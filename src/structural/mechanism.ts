import { InputError } from '../base/errors.js';
import { Random } from '../base/random.js';
import { dot, norm2, normInf, scaled } from '../linalg/vector.js';
import { factorize } from './factor.js';
import { byNode, strainsOf, type Structure } from './structure.js';

/** With springs of stiffness 1, a motion softer than this is free. A cantilever of 1,000 bays has about 1e-12. */
const FREE_STIFFNESS = 1e-14;
/** Above the rounding errors of a factorization, and close enough to zero to single out the free motions. */
const SHIFT = 1e-12;
const INVERSE_ITERATIONS = 6;

/** Refuses a ground structure that can move without stretching a bar, since no volumes can cure that. */
export function checkRigid(structure: Structure): void {
  const motion = freeMotion(structure);
  if (!motion) return;
  throw new InputError(
    `the truss is a mechanism: ${describeMotion(structure, motion)} without stretching any bar; add a bar or a support`,
  );
}

/** With only the bars that are marked 1. */
export function isRigid(structure: Structure, marks: Uint8Array): boolean {
  return !freeMotion(structure, marks);
}

function freeMotion(structure: Structure, marks?: Uint8Array): Float64Array | undefined {
  const { lengths, unitLength, order } = structure;
  const springs = lengths.map((length, bar) => (marks?.[bar] ?? 1) * (length / unitLength) ** 2);
  const factor = factorize(structure, { stiffness: springs, diagonal: new Float64Array(order).fill(SHIFT) });
  if (!factor) throw new InputError('the truss is a mechanism: it can move without stretching any bar');
  const random = new Random(0);
  let motion: Float64Array = Float64Array.from({ length: order }, () => random.normal());
  for (let k = 0; k < INVERSE_ITERATIONS; k++) {
    motion = factor.solve(motion);
    motion = scaled(1 / norm2(motion), motion);
  }
  const squares = strainsOf(structure, motion).map((strain) => strain * strain);
  return dot(springs, squares) > FREE_STIFFNESS ? undefined : motion;
}

/** "node 3 can move along (0.6, 0.8)", for the node that moves most. */
export function describeMotion(structure: Structure, motion: Float64Array): string {
  const moves = byNode(structure, motion, 1 / normInf(motion));
  const sizes = Float64Array.from(moves, (move) => Math.hypot(...move));
  const node = sizes.indexOf(normInf(sizes));
  const rounded = moves[node].map((part) => Number((part / sizes[node]).toFixed(2)));
  const sign = Math.sign(rounded.find(Boolean) ?? 1);
  return `node ${node} can move along (${rounded.map((part) => sign * part).join(', ')})`;
}
