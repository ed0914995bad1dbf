import { groundStructure, type Truss } from '../src/structural/index.js';

const STOREYS = 5;

/** The 200-bar plane truss of the literature with its 29 groups, in this unit for an inch. */
function twoHundredBars(inch: number): Pick<Truss, 'nodes' | 'bars' | 'groups' | 'supports'> {
  const nodes: number[][] = [];
  const addRow = (level: number, count: number): number[] =>
    Array.from({ length: count }, (_, i) => nodes.push([(960 * i) / (count - 1), 1800 - 144 * level]) - 1);
  const rows = Array.from({ length: 2 * STOREYS + 1 }, (_, level) => addRow(level, level % 2 ? 9 : 5));
  const feet = [240, 720].map((x) => nodes.push([x, 0]) - 1);

  const bars: number[][] = [];
  const groups = new Map<string, number[]>();
  const add = (group: string, from: number, to: number): unknown =>
    groups.set(group, [...(groups.get(group) ?? []), bars.push([from, to]) - 1]);
  rows.forEach((row, level) => {
    const isMiddle = level % 2 === 1;
    for (let i = 1; i < row.length; i++)
      add(isMiddle && (i === 1 || i === 8) ? 'ends' : `floor ${level}`, row[i - 1], row[i]);
    for (const other of isMiddle ? [level - 1, level + 1] : []) {
      rows[other].forEach((node, i) => {
        add(`posts ${level} ${other}`, node, row[2 * i]);
        for (const j of [2 * i - 1, 2 * i + 1]) if (j in row) add(`diagonals ${level}`, node, row[j]);
      });
    }
  });
  feet.forEach((foot, side) => {
    for (const i of [0, 1, 2]) add(i === 1 ? 'legs' : 'rakers', rows[2 * STOREYS][2 * side + i], foot);
  });
  return {
    nodes: nodes.map((node) => node.map((at) => at * inch)),
    bars,
    groups: [...groups.values()],
    supports: feet.map((node) => ({ node, fixed: [true, true] })),
  };
}

/** In kips, inches and pounds. */
export function stressedTower(): Truss {
  const frame = twoHundredBars(1);
  const loadsAt = (spacing: number, force: number[]): { node: number; force: number[] }[] =>
    frame.nodes.flatMap(([x, y], node) => (x % spacing === 0 && y > 0 ? { node, force } : []));
  const [wind, floors] = [loadsAt(Infinity, [1, 0]), loadsAt(240, [0, -10])];
  return {
    ...frame,
    loadCases: [wind, floors, [...wind, ...floors]],
    youngsModulus: 3e4,
    density: 0.283,
    maxStress: { tension: 10, compression: 10 },
    minArea: 0.1,
  };
}

/** In newtons, metres and kilograms. */
export function vibratingTower(): Truss {
  return {
    ...twoHundredBars(0.0254),
    pointMasses: [0, 1, 2, 3, 4].map((node) => ({ node, mass: 100 })),
    youngsModulus: 2.1e11,
    density: 7860,
    massMatrix: 'consistent',
    minArea: 1e-5,
    maxArea: 3e-3,
    minFrequencies: [5, 10, 15],
  };
}

/** A steel cantilever with every candidate bar of a grid, and limits on stress alone. */
export function michellCantilever(columns: number, rows: number): Truss {
  return {
    ...groundStructure({ counts: [columns, rows], size: [6, 3] }),
    supports: Array.from({ length: rows }, (_, node) => ({ node, fixed: [true, true] })),
    loadCases: [[{ node: (columns - 1) * rows + (rows >> 1), force: [0, -2e5] }]],
    youngsModulus: 2.1e11,
    maxStress: { tension: 235e6, compression: 235e6 },
  };
}
