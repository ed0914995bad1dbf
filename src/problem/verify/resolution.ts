import { normInf } from '../../linalg/vector.js';
import type { Point } from '../point.js';
import { forEachCoefficient, indexCount } from '../terms.js';

// Along a chain of constraints, as in a decaying response, sizes fall no lower than this share of the point's:
// the tolerance times less than that is lost in the rounding of a linear solve.
const LEAST_INHERITED = 1e-8;

/**
 * For each variable, the least change that uses up the `room` of some index. It is infinite for a variable that
 * only meets indices whose room is.
 */
export function resolution({ x, derivatives }: Point, room: Float64Array): Float64Array {
  const changes = x.map(() => Infinity);
  const roots = room.map(Math.sqrt);
  forEachCoefficient(derivatives, (i, j, variable, size) => {
    changes[variable] = Math.min(changes[variable], (roots[i] * roots[j]) / size);
  });
  return changes;
}

/**
 * Gives the variables with an infinite resolution one from their neighbours: the change that matters as much to a
 * constraint as those neighbours' sizes do. It spreads outwards, nearest first. A neighbour counts with
 * `shareOfValue` times its value if that is more. Overwrites `changes`.
 */
export function inherit({ x, derivatives }: Point, changes: Float64Array, shareOfValue = 1): Float64Array {
  if (!changes.includes(Infinity) || changes.every((change) => change === Infinity)) return changes;
  const [indices, variables, sizes]: number[][] = [[], [], []];
  // Linked lists of the coefficients of each index and of each variable.
  const [lastOfIndex, lastOfVariable] = [indexCount(derivatives), x.length].map((count) =>
    new Int32Array(count).fill(-1),
  );
  const [beforeInIndex, beforeInVariable]: number[][] = [[], []];
  forEachCoefficient(derivatives, (i, _, variable, size) => {
    beforeInIndex.push(lastOfIndex[i]);
    beforeInVariable.push(lastOfVariable[variable]);
    lastOfIndex[i] = lastOfVariable[variable] = sizes.push(size) - 1;
    indices.push(i);
    variables.push(variable);
  });
  const least = LEAST_INHERITED * Math.min(1, shareOfValue * normInf(x));
  const spans = new Float64Array(lastOfIndex.length);
  const isDone = new Uint8Array(lastOfIndex.length);
  for (let front = Array.from(x.keys()).filter((k) => changes[k] < Infinity); front.length > 0;) {
    const reached = new Set<number>();
    for (const k of front) {
      for (let e = lastOfVariable[k]; e >= 0; e = beforeInVariable[e]) {
        if (isDone[indices[e]]) continue;
        reached.add(indices[e]);
        spans[indices[e]] = Math.max(
          spans[indices[e]],
          sizes[e] * Math.max(changes[k], shareOfValue * Math.abs(x[k])),
        );
      }
    }
    const next = new Map<number, number>();
    for (const i of reached) {
      isDone[i] = 1;
      for (let e = lastOfIndex[i]; e >= 0; e = beforeInIndex[e]) {
        const k = variables[e];
        if (changes[k] === Infinity) next.set(k, Math.min(next.get(k) ?? Infinity, spans[i] / sizes[e]));
      }
    }
    for (const [k, change] of next) changes[k] = Math.max(change, least);
    front = [...next.keys()];
  }
  return changes;
}
