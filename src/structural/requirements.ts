import { InputError } from '../base/errors.js';
import { ofBar } from '../formats/truss-bars.js';
import { normInf } from '../linalg/vector.js';
import type { Response } from './response.js';
import { hasSelfWeight, type Structure } from './structure.js';

/**
 * A design's reserve is the largest multiple of a requirement's demand that it covers, so it meets the requirement if
 * its reserve is at least 1.
 */
export type Requirement = StiffnessRequirement | MemberRequirement | DisplacementRequirement;

interface Stated {
  readonly name: string;
  /** The user's number; 1 for a stress, which may differ from bar to bar. */
  readonly stated: number;
  /** In the structure's units. The demand is proportional to it. */
  readonly demand: number;
}

/** K(t) ⪰ D(t), where D is ffᵀ/c for compliance, −λG(t) for buckling and ω²M(t) for vibration. */
export interface StiffnessRequirement extends Stated {
  readonly kind: 'compliance' | 'buckling' | 'frequency';
  /** The load case, or how many frequencies may lie below the limit. */
  readonly index: number;
}

/** In every load case, each bar uses the share demand·slope·strain of its limit, over its volume if it buckles. */
export interface MemberRequirement extends Stated {
  readonly kind: 'tension' | 'compression' | 'memberBuckling';
  readonly slopes: Float64Array;
}

export interface DisplacementRequirement extends Stated {
  readonly kind: 'displacement';
  readonly node: number;
  readonly freedom: number;
}

/** Where a design comes closest to a requirement, or fails it most. */
export interface Margin {
  readonly reserve: number;
  readonly bar?: number;
  readonly loadCase?: number;
}

const SOLID_ROUND = 1 / (4 * Math.PI);

export function isOnMembers(requirement: Requirement): requirement is MemberRequirement {
  return 'slopes' in requirement;
}

export function requirementsOf(structure: Structure): Requirement[] {
  const { truss, loads, unitVolume, unitLength, freedoms } = structure;
  const { maxCompliance, minBucklingFactor, minMemberBucklingFactor, maxDisplacements = [] } = truss;
  const loaded = [...loads.keys()].filter((k) => hasSelfWeight(structure) || normInf(loads[k]) > 0);
  const forEachCase = (
    kind: 'compliance' | 'buckling',
    key: string,
    stated: number,
    demand: number,
  ): Requirement[] =>
    loaded.map((index) => ({
      kind,
      name: loads.length > 1 ? `${key}[${index}]` : key,
      index,
      stated,
      demand,
    }));

  checkComplete(structure, loaded.length > 0);
  const requirements: Requirement[] = [];
  if (maxCompliance) {
    const demand = (truss.youngsModulus * unitVolume) / maxCompliance;
    requirements.push(...forEachCase('compliance', 'maxCompliance', maxCompliance, demand));
  }
  if (minBucklingFactor)
    requirements.push(...forEachCase('buckling', 'minBucklingFactor', minBucklingFactor, minBucklingFactor));
  requirements.push(...frequencyRequirements(structure));
  if (loaded.length === 0) return requirements;
  requirements.push(...stressRequirements(structure));
  if (minMemberBucklingFactor) requirements.push(eulerRequirement(structure));
  maxDisplacements.forEach(({ node, axis, limit }, i) => {
    const [name, freedom] = [`maxDisplacements[${i}]`, freedoms[node][axis]];
    if (freedom >= 0)
      requirements.push({
        kind: 'displacement',
        name,
        node,
        freedom,
        stated: limit,
        demand: unitLength / limit,
      });
  });
  return requirements;
}

/** A limit that is no higher than an earlier one holds by itself, and is left out. */
function frequencyRequirements({ truss }: Structure): StiffnessRequirement[] {
  const { minFrequency = 0, minFrequencies = [] } = truss;
  const limits = minFrequencies.map((stated, index) => ({ name: `minFrequencies[${index}]`, index, stated }));
  let highest = 0;
  return [{ name: 'minFrequency', index: 0, stated: minFrequency }, ...limits].flatMap((limit) => {
    if (limit.stated <= highest) return [];
    highest = limit.stated;
    return { ...limit, kind: 'frequency' as const, demand: (2 * Math.PI * limit.stated) ** 2 };
  });
}

export function stressRequirements({
  truss: { maxStress, youngsModulus },
  lengths,
}: Structure): MemberRequirement[] {
  if (!maxStress) return [];
  return (['tension', 'compression'] as const).map((kind) => ({
    kind,
    name: `maxStress.${kind}`,
    stated: 1,
    demand: 1,
    slopes: lengths.map(
      (_, bar) => ((kind === 'tension' ? 1 : -1) * youngsModulus) / ofBar(maxStress[kind], bar),
    ),
  }));
}

/** A bar buckles at the strain π²κt/l³, where I = κA². */
export function eulerRequirement({ truss, lengths, unitVolume }: Structure): MemberRequirement {
  const { minMemberBucklingFactor: factor = 1, inertiaRatio = SOLID_ROUND } = truss;
  return {
    kind: 'memberBuckling',
    name: 'minMemberBucklingFactor',
    stated: factor,
    demand: factor,
    slopes: lengths.map((length) => -(length ** 3) / (Math.PI ** 2 * inertiaRatio * unitVolume)),
  };
}

/** Something must call for material, or the lightest truss is no truss. */
function checkComplete(structure: Structure, isLoaded: boolean): void {
  const { truss, pointMass, lower, loads, freedoms, order } = structure;
  const { minFrequencies = [], maxDisplacements = [] } = truss;
  const vibrates = truss.minFrequency ? 'minFrequency' : minFrequencies.length > 0 && 'minFrequencies';
  const masses = truss.density ? order : pointMass.filter((mass) => mass > 0).length;
  const isStable = truss.minBucklingFactor ?? truss.minMemberBucklingFactor;
  const limitsLoads =
    (truss.maxCompliance ?? truss.maxStress) ||
    maxDisplacements.some(({ node, axis }) => freedoms[node][axis] >= 0) ||
    (isStable && lower.every((least) => least > 0));
  if (isLoaded && !limitsLoads)
    throw new InputError(
      'maxCompliance is missing: it, maxStress or maxDisplacements must say how far the loads may deform the truss',
    );
  if (truss.gravity && !truss.density && !truss.pointMasses?.length)
    throw new InputError('gravity needs a mass: give density or pointMasses');
  if (vibrates && masses === 0)
    throw new InputError(`${vibrates} needs a mass: give density, or pointMasses on nodes that can move`);
  if (minFrequencies.length > masses)
    throw new InputError(
      `minFrequencies has ${minFrequencies.length} limits, but the truss has only ${masses} modes`,
    );
  const carriesItself = normInf(lower) > 0 && (vibrates || isLoaded);
  if (!loads.some((load) => normInf(load) > 0) && !(vibrates && normInf(pointMass) > 0) && !carriesItself)
    throw new InputError(
      'the truss has nothing to carry: give a load on a node that can move, or a point mass and minFrequency',
    );
}

/** The share of its limit that each bar uses; negative if it is strained the other way, and 0 if it has vanished. */
export function memberUses(
  { kind, demand, slopes }: MemberRequirement,
  volumes: Float64Array,
  strains: Float64Array,
): Float64Array {
  return volumes.map((volume, bar) =>
    volume > 0 ? (demand * slopes[bar] * strains[bar]) / (kind === 'memberBuckling' ? volume : 1) : 0,
  );
}

export function marginOf(response: Response, requirement: Requirement): Margin {
  const { demand } = requirement;
  if ('index' in requirement) {
    const { kind, index } = requirement;
    if (kind === 'compliance') return { reserve: 1 / (demand * response.compliance(index)) };
    const critical = kind === 'buckling' ? response.buckling(index) : response.vibrations(index + 1)[index];
    return { reserve: (critical?.value ?? Infinity) / demand };
  }
  const margins = response.strains.map((strains, loadCase): Margin => {
    if (!response.carries(loadCase)) return { reserve: 0, loadCase };
    if (requirement.kind === 'displacement')
      return {
        reserve: 1 / Math.abs(demand * response.displacements[loadCase][requirement.freedom]),
        loadCase,
      };
    const uses = memberUses(requirement, response.volumes, strains);
    const bar = uses.reduce((worst, use, other) => (use > uses[worst] ? other : worst), 0);
    return { reserve: uses[bar] > 0 ? 1 / uses[bar] : Infinity, bar, loadCase };
  });
  return margins.reduce((worst, margin) => (margin.reserve < worst.reserve ? margin : worst));
}

/** The factor on all volumes that multiplies a reserve by `gain`, if the bars' own mass plays no part. */
export function growthFor({ kind }: Requirement, gain: number): number {
  return kind === 'memberBuckling' ? Math.sqrt(gain) : gain;
}
