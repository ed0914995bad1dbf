import { InputError } from '../base/errors.js';
import type { Truss } from './truss.js';

type PerBar = number | readonly number[];

/** Bounds that cross by less than this fraction are one number, written once as an area and once as a volume. */
const ROUNDING = 1e-12;

export function ofBar(amounts: PerBar, bar: number): number {
  return typeof amounts === 'number' ? amounts : amounts[bar];
}

export function barLengths({ nodes, bars }: Truss): Float64Array {
  return Float64Array.from(bars, ([from, to]) =>
    Math.hypot(...nodes[to].map((end, axis) => end - nodes[from][axis])),
  );
}

/** For each bar, the number of its group. A bar that no group lists has one of its own. */
export function groupNumbers({ bars, groups = [] }: Truss): Int32Array {
  const listed = new Map(groups.flatMap((group) => group.map((bar) => [bar, group] as const)));
  const numbers = new Int32Array(bars.length).fill(-1);
  let count = 0;
  for (let bar = 0; bar < bars.length; bar++) {
    if (numbers[bar] >= 0) continue;
    for (const member of listed.get(bar) ?? [bar]) numbers[member] = count;
    count++;
  }
  return numbers;
}

export function checkBarLists(truss: Truss): void {
  const { bars, groups = [], maxStress, minBarVolume, maxBarVolume, minArea, maxArea } = truss;
  const stresses = {
    'maxStress.tension': maxStress?.tension,
    'maxStress.compression': maxStress?.compression,
  };
  for (const [key, list] of Object.entries({ minBarVolume, maxBarVolume, minArea, maxArea, ...stresses })) {
    if (Array.isArray(list) && list.length !== bars.length)
      throw new InputError(`${key} has ${list.length} entries, but there are ${bars.length} bars`);
  }
  const homes = new Map<number, number>();
  groups.forEach((group, k) => {
    for (const bar of group) {
      if (bar >= bars.length)
        throw new InputError(
          `groups[${k}] lists the missing bar ${bar}; bars are numbered 0 to ${bars.length - 1}`,
        );
      if ((homes.get(bar) ?? k) !== k)
        throw new InputError(`groups[${k}] lists bar ${bar}, which is already in groups[${homes.get(bar)}]`);
      homes.set(bar, k);
    }
  });
}

/** Some area must lie within all the bounds of a bar, and of a group. */
export function checkBounds(truss: Truss): void {
  const lengths = barLengths(truss);
  const { lower, upper } = barBounds(truss, false);
  const stated = (side: 'min' | 'max', bar: number): string => {
    const area = ofBar(truss[`${side}Area`] ?? NaN, bar);
    const volume = (side === 'min' ? lower : upper)[bar];
    return area * lengths[bar] === volume ? `${side}Area of ${area}` : `${side}BarVolume of ${volume}`;
  };
  const crosses = (low: number, high: number): boolean =>
    lower[low] / lengths[low] > ((1 + ROUNDING) * upper[high]) / lengths[high];
  const i = lower.findIndex((_, bar) => crosses(bar, bar));
  if (i >= 0) throw new InputError(`bars[${i}] has a ${stated('min', i)}, over its ${stated('max', i)}`);
  truss.groups?.forEach((group, k) => {
    const low = group.reduce((a, b) => (lower[b] / lengths[b] > lower[a] / lengths[a] ? b : a), group[0]);
    const high = group.find((bar) => crosses(low, bar));
    if (high !== undefined)
      throw new InputError(
        `no area suits all of groups[${k}]: bars[${low}] has a ${stated('min', low)}, and bars[${high}] a ${stated('max', high)}`,
      );
  });
}

/** On the volumes. A bar of a group takes the tightest bounds on any area in it, unless `areShared` is false. */
export function barBounds(truss: Truss, areShared = true): { lower: Float64Array; upper: Float64Array } {
  const { minBarVolume = 0, maxBarVolume = Infinity, minArea = 0, maxArea = Infinity, groups = [] } = truss;
  const lengths = barLengths(truss);
  const lower = lengths.map((length, bar) =>
    Math.max(ofBar(minBarVolume, bar), length * ofBar(minArea, bar)),
  );
  const upper = lengths.map((length, bar) =>
    Math.min(ofBar(maxBarVolume, bar), length * ofBar(maxArea, bar)),
  );
  if (!areShared) return { lower, upper };
  for (const group of groups) {
    const least = group.reduce((area, bar) => Math.max(area, lower[bar] / lengths[bar]), 0);
    const most = group.reduce((area, bar) => Math.min(area, upper[bar] / lengths[bar]), Infinity);
    for (const bar of group) [lower[bar], upper[bar]] = [least * lengths[bar], most * lengths[bar]];
  }
  return { lower, upper: upper.map((most, bar) => Math.max(most, lower[bar])) };
}
