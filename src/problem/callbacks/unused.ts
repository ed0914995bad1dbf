import type { UserFunction } from './user-function.js';

/** The variables that change no function when they go from one of the sample points to the other. */
export function unusedVariables(
  functions: readonly UserFunction[],
  [first, second]: readonly Float64Array[],
): number[] {
  const isUnused = Array.from(first, (value, i) => value !== second[i]);
  for (const entry of functions) {
    const { value, variables } = entry;
    const ends = [entry.own(first), entry.own(second)];
    for (const [from, to] of [ends, [...ends].reverse()]) {
      let before: Float64Array | undefined;
      variables.forEach((variable, i) => {
        if (!isUnused[variable]) return;
        const known = (before ??= value(from));
        const moved = from.slice();
        moved[i] = to[i];
        isUnused[variable] = value(moved).every((part, k) => part === known[k]);
      });
    }
  }
  return isUnused.flatMap((unused, i) => (unused ? [i] : []));
}
