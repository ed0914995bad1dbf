import { InputError } from '../base/errors.js';
import { describeValue, isList } from '../base/matrix-input.js';
import { checkTruss, type Truss } from '../formats/truss.js';
import { normInf, sum } from '../linalg/vector.js';
import { checkRigid, describeMotion } from './mechanism.js';
import { eulerRequirement, type MemberRequirement, memberUses, stressRequirements } from './requirements.js';
import { Response } from './response.js';
import { buildStructure, byNode, loadCasesOf, type Structure } from './structure.js';

/** What one load case does to a design. */
export interface LoadCaseAnalysis {
  compliance: number;
  /** For each bar; tension is positive. */
  forces: number[];
  /** For each bar; 0 if it has vanished. */
  stresses: number[];
  /** One row for each node. */
  displacements: number[][];
  /** One row for each of the truss's `supports`: the force that it puts on its node. */
  reactions: number[][];
  /** The multiple of the loads at which the truss buckles as a whole; `null` if it never does. */
  bucklingFactor: number | null;
  /** One row for each node; the largest entry has size 1. */
  bucklingMode: number[][] | null;
}

/** A design and how it behaves, in the truss's units. */
export interface TrussAnalysis {
  /** For each bar. */
  volumes: number[];
  /** For each bar. */
  areas: number[];
  /** Of the bars; `null` without a density. */
  mass: number | null;
  /** For each bar, the largest share of its limit that it uses in any load case. */
  utilization: {
    /** `null` without `maxStress`. */
    stress: number[] | null;
    /** Of its Euler load divided by `minMemberBucklingFactor`, or by 1. */
    memberBuckling: number[];
  };
  /** The largest over the load cases. */
  compliance: number;
  /** The least over the load cases; `null` if none buckles the truss. */
  bucklingFactor: number | null;
  /** The lowest natural frequency, in cycles per unit of time; `null` if nothing has mass. */
  frequency: number | null;
  /** The lowest three, or as many as `minFrequencies` limits. */
  frequencies: number[];
  /** For each of those, one row for each node; the largest entry has size 1. */
  modes: number[][][];
  loadCases: LoadCaseAnalysis[];
}

const LEAST_MODES = 3;

/** The forces, displacements, buckling factors and frequencies of a truss with these bar volumes. */
export function analyzeTruss(truss: Truss, volumes: ArrayLike<number>): TrussAnalysis {
  const response = respond(checkTruss(truss), volumes);
  response.displacements.forEach((displacements, k) => {
    if (response.carries(k)) return;
    const motion = describeMotion(response.structure, displacements);
    throw new InputError(`with these volumes the truss is a mechanism: under loadCases[${k}], ${motion}`);
  });
  return describeResponse(response);
}

/** For a checked truss and the user's volumes. */
export function respond(truss: Truss, volumes: unknown): Response {
  const structure = buildStructure(truss);
  checkRigid(structure);
  return new Response(structure, checkVolumes(truss, volumes, 'volumes'));
}

export function checkVolumes({ bars }: Truss, volumes: unknown, place: string): Float64Array {
  if (!isList(volumes) || volumes.length !== bars.length)
    throw new InputError(
      `${place} must list ${bars.length} numbers, one for each bar, not ${describeValue(volumes)}`,
    );
  const checked = Float64Array.from(volumes, (volume, bar) => {
    if (typeof volume === 'number' && volume >= 0 && volume < Infinity) return volume;
    throw new InputError(`${place}[${bar}] must be zero or a positive number, not ${describeValue(volume)}`);
  });
  if (normInf(checked) === 0) throw new InputError(`${place} are all zero`);
  return checked;
}

export function describeResponse(response: Response): TrussAnalysis {
  const { structure } = response;
  const { unitVolume, lengths, loads, truss } = structure;
  const volumes = Array.from(response.volumes, (volume) => volume * unitVolume);
  const areas = volumes.map((volume, bar) => volume / lengths[bar]);
  const loadCases = loads.map((_, k) => describeLoadCase(response, k, areas));
  const bucklingFactor = loadCases.reduce(
    (least, one) => Math.min(least, one.bucklingFactor ?? least),
    Infinity,
  );
  const vibrations = response.vibrations(Math.max(LEAST_MODES, truss.minFrequencies?.length ?? 0));
  const frequencies = vibrations.map(({ value }) => Math.sqrt(value) / (2 * Math.PI));
  return {
    volumes,
    areas,
    mass: truss.density ? truss.density * sum(response.volumes) * unitVolume : null,
    utilization: {
      stress: truss.maxStress ? utilizationOf(response, stressRequirements(structure)) : null,
      memberBuckling: utilizationOf(response, [eulerRequirement(structure)]),
    },
    compliance: loadCases.reduce((most, { compliance }) => Math.max(most, compliance), 0),
    bucklingFactor: bucklingFactor < Infinity ? bucklingFactor : null,
    frequency: frequencies[0] ?? null,
    frequencies,
    modes: vibrations.map((vibration) => shapeOf(structure, vibration.mode())),
    loadCases,
  };
}

/** For each bar, the most that it uses of any of these limits in any load case. */
export function utilizationOf(
  { volumes, strains }: Response,
  limits: readonly MemberRequirement[],
): number[] {
  const uses = limits.flatMap((limit) => strains.map((each) => memberUses(limit, volumes, each)));
  return Array.from(volumes, (_, bar) => uses.reduce((most, each) => Math.max(most, each[bar]), 0));
}

function describeLoadCase(response: Response, k: number, areas: number[]): LoadCaseAnalysis {
  const { structure } = response;
  const { youngsModulus } = structure.truss;
  const buckling = response.buckling(k);
  // Adding zero turns −0 into 0, which JSON keeps.
  const stresses = areas.map((area, bar) => (area > 0 ? youngsModulus * response.strains[k][bar] + 0 : 0));
  const forces = areas.map((area, bar) => area * stresses[bar] + 0);
  return {
    compliance: response.compliance(k) * youngsModulus * structure.unitVolume,
    forces,
    stresses,
    displacements: byNode(structure, response.displacements[k], structure.unitLength),
    reactions: reactionsOf(structure, k, areas, forces),
    bucklingFactor: buckling?.value ?? null,
    bucklingMode: buckling ? shapeOf(structure, buckling.mode()) : null,
  };
}

function reactionsOf(
  { truss, lengths }: Structure,
  k: number,
  areas: number[],
  forces: number[],
): number[][] {
  const { nodes, bars, supports, density = 0, gravity = [] } = truss;
  const reactions = new Map(supports.map(({ node, fixed }) => [node, fixed.map(() => 0)]));
  const balance = (node: number, force: (axis: number) => number): void =>
    reactions.get(node)?.forEach((_, axis, reaction) => (reaction[axis] -= force(axis)));
  for (const { node, force } of loadCasesOf(truss)[k]) balance(node, (axis) => force[axis]);
  bars.forEach((ends, bar) => {
    const halfMass = (density * areas[bar] * lengths[bar]) / 2;
    ends.forEach((node, end) => {
      const toward = (axis: number): number =>
        (nodes[ends[1 - end]][axis] - nodes[node][axis]) / lengths[bar];
      balance(node, (axis) => forces[bar] * toward(axis) + halfMass * (gravity[axis] ?? 0));
    });
  });
  return supports.map(({ node, fixed }) =>
    reactions.get(node)!.map((part, axis) => (fixed[axis] ? part : 0)),
  );
}

/** Its largest entry is 1. */
function shapeOf(structure: Structure, mode: Float64Array): number[][] {
  const size = normInf(mode);
  return byNode(structure, mode, (mode.includes(size) ? 1 : -1) / size);
}
