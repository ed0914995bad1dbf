import { InputError } from 'nsdp';
import { groundStructure, type Truss, type TrussSupport } from 'nsdp/structural';

const SUPPORTS = { pin: [true, true], roller: [false, true] };
export const LOADS = { down: [0, -1], up: [0, 1], left: [-1, 0], right: [1, 0] };
export type Mark = keyof typeof SUPPORTS | keyof typeof LOADS;

/** What the user has drawn, on a grid of one metre. */
export interface Sketch {
  width: number;
  height: number;
  /** By a node's coordinates, as in "3,0", so that marks keep their place when the grid changes. */
  marks: Record<string, Mark>;
  /** In kilonewtons, under the same keys. A load that is not listed has the size of a new one. */
  loads: Record<string, number>;
  /** In gigapascals, kilograms per cubic metre and megapascals. */
  modulus: number;
  density: number;
  stress: number;
  section: string;
  /** In millimetres. */
  deflection: number;
  limitsStress: boolean;
  memberBuckling: boolean;
  buckling: boolean;
  safety: number;
}

export const MATERIALS = {
  'Steel S235': { modulus: 210, density: 7850, stress: 235 },
  'Steel S355': { modulus: 210, density: 7850, stress: 355 },
  Aluminium: { modulus: 70, density: 2700, stress: 240 },
  Timber: { modulus: 11, density: 420, stress: 14 },
};

/** I/A² of a round tube whose bore is this share of its diameter. */
const tube = (bore: number): number => (1 + bore ** 2) / (1 - bore ** 2) / (4 * Math.PI);

export const SECTIONS: Record<string, number> = {
  'Tube, D/t = 20': tube(0.9),
  'Tube, D/t = 40': tube(0.95),
  'Solid round': tube(0),
  'Solid square': 1 / 12,
};

const NEW_LOAD = 100;
// Longer bars add little, and would make a design against buckling too slow to watch.
const REACH = 2;

const requirements = {
  ...MATERIALS['Steel S235'],
  loads: {},
  section: 'Tube, D/t = 20',
  deflection: 20,
  limitsStress: true,
  memberBuckling: true,
  buckling: true,
  safety: 2,
};

export const SKETCHES: Record<string, Sketch> = {
  Bridge: {
    ...requirements,
    width: 8,
    height: 3,
    marks: { '0,0': 'pin', '8,0': 'roller', '2,0': 'down', '4,0': 'down', '6,0': 'down' },
  },
  Cantilever: { ...requirements, width: 6, height: 2, marks: { '0,0': 'pin', '0,2': 'pin', '6,1': 'down' } },
  Mast: {
    ...requirements,
    width: 2,
    height: 5,
    deflection: 10,
    marks: { '0,0': 'pin', '1,0': 'pin', '2,0': 'pin', '1,5': 'down' },
  },
  'An empty grid': { ...requirements, width: 6, height: 3, marks: {} },
};

export function gridOf({ width, height }: Sketch): Pick<Truss, 'nodes' | 'bars'> {
  return groundStructure({ counts: [width + 1, height + 1], size: [width, height], reach: REACH });
}

export function markAt({ marks }: Sketch, point: readonly number[]): Mark | undefined {
  return marks[keyOf(point)];
}

export function loadAt({ loads }: Sketch, point: readonly number[]): number {
  return loads[keyOf(point)] ?? NEW_LOAD;
}

export function toggleMark({ marks, loads }: Sketch, point: readonly number[], mark: Mark): void {
  delete loads[keyOf(point)];
  if (marks[keyOf(point)] === mark) delete marks[keyOf(point)];
  else marks[keyOf(point)] = mark;
}

export function keyOf(point: readonly number[]): string {
  return point.map(Math.round).join();
}

export function isSupport(mark: Mark): mark is keyof typeof SUPPORTS {
  return mark in SUPPORTS;
}

/** In newtons, metres and kilograms. */
export function trussOf(sketch: Sketch): Truss {
  const grid = gridOf(sketch);
  const supports: TrussSupport[] = [];
  const loads: { node: number; force: number[] }[] = [];
  grid.nodes.forEach((point, node) => {
    const mark = markAt(sketch, point);
    if (!mark) return;
    if (isSupport(mark)) supports.push({ node, fixed: SUPPORTS[mark] });
    else loads.push({ node, force: LOADS[mark].map((share) => share * 1e3 * loadAt(sketch, point)) });
  });
  if (supports.length < 2 || loads.length === 0)
    throw new InputError('Place at least two supports and a load.');
  return {
    ...grid,
    supports,
    loadCases: [loads],
    youngsModulus: 1e9 * sketch.modulus,
    density: sketch.density,
    maxDisplacements: loads.map(({ node, force }) => ({
      node,
      axis: force[0] ? 0 : 1,
      limit: sketch.deflection / 1e3,
    })),
    inertiaRatio: SECTIONS[sketch.section],
    ...(sketch.limitsStress && {
      maxStress: { tension: 1e6 * sketch.stress, compression: 1e6 * sketch.stress },
    }),
    ...(sketch.memberBuckling && { minMemberBucklingFactor: sketch.safety }),
    ...(sketch.buckling && { minBucklingFactor: sketch.safety }),
  };
}
