import { expect } from 'vitest';
import { groundStructure } from '../../src/structural/ground-structure.js';

export const pin = (node, axes = 2) => ({ node, fixed: Array(axes).fill(true) });

export function expectClose(actual, expected, relative = 1e-9) {
  expect(Math.abs(actual / expected - 1), `${actual} should be ${expected}`).toBeLessThan(relative);
}

/** Two bars of length 5 rise from supports 6 apart to an apex at height 4, which carries 8: each takes 5. */
export const twoBars = {
  nodes: [
    [-3, 0],
    [3, 0],
    [0, 4],
  ],
  bars: [
    [0, 2],
    [1, 2],
  ],
  supports: [pin(0), pin(1)],
  loadCases: [[{ node: 2, force: [0, -8] }]],
  youngsModulus: 1000,
  maxCompliance: 0.5,
};

/** A column of height 4 under a load of 10, whose head is held by a horizontal brace of length 2. */
export const bracedColumn = {
  nodes: [
    [0, 0],
    [0, 4],
    [2, 4],
  ],
  bars: [
    [0, 1],
    [1, 2],
  ],
  supports: [pin(0), pin(2)],
  loadCases: [[{ node: 1, force: [0, -10] }]],
  youngsModulus: 100,
  maxCompliance: 2,
};

/** The same in space, with braces of length 2 along x and 3 along y. */
export const spaceColumn = {
  nodes: [
    [0, 0, 0],
    [0, 0, 4],
    [2, 0, 4],
    [0, 3, 4],
  ],
  bars: [
    [0, 1],
    [1, 2],
    [1, 3],
  ],
  supports: [0, 2, 3].map((node) => pin(node, 3)),
  loadCases: [[{ node: 1, force: [0, 0, -10] }]],
  youngsModulus: 100,
  maxCompliance: 2,
};

/** A mass of 3 held by a horizontal bar of length 2 and a vertical one of length 4. */
export const heldMass = {
  ...bracedColumn,
  loadCases: undefined,
  maxCompliance: undefined,
  pointMasses: [{ node: 1, mass: 3 }],
};

/** A grid that is pinned along its left edge and loaded downwards at the bottom right. */
export function cantilever(columns, rows, reach) {
  return {
    ...groundStructure({ counts: [columns, rows], size: [columns - 1, rows - 1], reach }),
    supports: Array.from({ length: rows }, (_, node) => pin(node)),
    loadCases: [[{ node: (columns - 1) * rows, force: [0, -1] }]],
    youngsModulus: 100,
    maxCompliance: 0.5,
  };
}

/** The 10-bar cantilever of the literature, in kips, inches and pounds. */
export const tenBars = {
  nodes: [
    [720, 360],
    [720, 0],
    [360, 360],
    [360, 0],
    [0, 360],
    [0, 0],
  ],
  bars: [
    [4, 2],
    [2, 0],
    [5, 3],
    [3, 1],
    [2, 3],
    [0, 1],
    [4, 3],
    [5, 2],
    [2, 1],
    [3, 0],
  ],
  supports: [pin(4), pin(5)],
  loadCases: [[1, 3].map((node) => ({ node, force: [0, -100] }))],
  youngsModulus: 1e4,
  density: 0.1,
  maxStress: { tension: 25, compression: 25 },
  minArea: 0.1,
};

/** The 25-bar transmission tower of the literature, in the same units. */
export function twentyFiveBars() {
  const ring = (half, z) => [
    [-half, half, z],
    [half, half, z],
    [half, -half, z],
    [-half, -half, z],
  ];
  // Each group's limit in compression, and its bars by the published node numbers.
  const groups = [
    [35.092, '1-2'],
    [11.59, '1-4 2-3 1-5 2-6'],
    [17.305, '2-5 2-4 1-3 1-6'],
    [35.092, '3-6 4-5'],
    [35.092, '3-4 5-6'],
    [6.759, '3-10 6-7 4-9 5-8'],
    [6.959, '3-8 4-7 6-9 5-10'],
    [11.082, '3-7 4-8 5-9 6-10'],
  ];
  const members = groups.flatMap(([limit, bars], group) =>
    bars.split(' ').map((bar) => ({ limit, group, ends: bar.split('-').map((node) => node - 1) })),
  );
  const load = (node, ...force) => ({ node, force });
  return {
    ...tenBars,
    nodes: [[-37.5, 0, 200], [37.5, 0, 200], ...ring(37.5, 100), ...ring(100, 0)],
    bars: members.map(({ ends }) => ends),
    groups: groups.map((_, k) => [...members.keys()].filter((bar) => members[bar].group === k)),
    supports: [6, 7, 8, 9].map((node) => pin(node, 3)),
    loadCases: [
      [load(0, 0, 20, -5), load(1, 0, -20, -5)],
      [load(0, 1, 10, -5), load(1, 0, 10, -5), load(2, 0.5, 0, 0), load(5, 0.5, 0, 0)],
    ],
    maxStress: { tension: 40, compression: members.map(({ limit }) => limit) },
    maxDisplacements: [0, 1].flatMap((node) => [0, 1, 2].map((axis) => ({ node, axis, limit: 0.35 }))),
    minArea: 0.01,
  };
}
