import { expect, test } from 'vitest';
import { groundStructure } from '../../src/structural/ground-structure.js';

test('numbers the nodes with the last axis fastest', () => {
  expect(groundStructure({ counts: [2, 3], size: [4, 1] }).nodes).toEqual([
    [0, 0],
    [0, 0.5],
    [0, 1],
    [4, 0],
    [4, 0.5],
    [4, 1],
  ]);
});

// The numbers of pairs of lattice points that see each other.
test.each([
  [[2, 2], undefined, 6],
  [[3, 3], undefined, 28],
  [[4, 4], undefined, 86],
  [[5, 5], undefined, 200],
  [[2, 2, 2], undefined, 28],
  [[4, 3], 1, 3 * 3 + 4 * 2 + 2 * 3 * 2],
])('a grid of %j with reach %s has %i different bars', (counts, reach, count) => {
  const { bars } = groundStructure({ counts, size: counts, reach });
  expect(bars).toHaveLength(count);
  expect(new Set(bars.map((bar) => String(bar.toSorted()))).size).toBe(count);
});

test.each([
  [{ counts: [1, 3], size: [1, 1] }, /counts must/],
  [{ counts: [3, 3], size: [1] }, /size must list 2/],
  [{ counts: [3, 3], size: [1, 1], reach: 0 }, /reach must/],
  [{ counts: [3, 3], size: [1, 1], range: 1 }, /unknown key "range"/],
  [{ counts: [1e6, 1e6], size: [1, 1] }, /number of nodes.*over the limit/],
  [{ counts: [100, 100], size: [1, 1] }, /number of bars.*over the limit/],
  [undefined, /counts must/],
])('refuses %j', (grid, message) => {
  expect(() => groundStructure(grid)).toThrow(message);
});

test('bars stay within an outline and out of its holes, and may run along both', () => {
  const grid = { counts: [3, 3], size: [0.6, 0.6] };
  const listed = (shape) =>
    groundStructure({ ...grid, ...shape })
      .bars.map((ends) => ends.join(''))
      .sort();
  const corner = [
    [0.3, 0.3],
    [0.6, 0.3],
    [0.6, 0.6],
    [0.3, 0.6],
  ];
  const outline = [
    [0, 0],
    [0.6, 0],
    [0.6, 0.3],
    [0.3, 0.3],
    [0.3, 0.6],
    [0, 0.6],
  ];
  // Of the 28 bars, five reach node 8, and 27, 56 and 57 cut the corner.
  const kept = listed({}).filter((bar) => !/8|27|56|57/.test(bar));
  expect(kept).toHaveLength(20);
  expect(listed({ outline })).toEqual(kept);
  expect(listed({ outline: outline.toReversed() })).toEqual(kept);
  expect(listed({ holes: [corner] })).toEqual([...kept, '58', '78'].sort());
  const speck = [
    [0.14, 0.13],
    [0.17, 0.15],
    [0.14, 0.17],
  ];
  expect(listed({ holes: [speck] })).toEqual(listed({}).filter((bar) => bar !== '04' && bar !== '13'));
  expect(() => listed({ holes: corner })).toThrow(/holes\[0\] must list at least 3 corners/);
  expect(() => listed({ outline: speck })).toThrow(/no bar of the grid/);
});
