import { InputError } from '../base/errors.js';
import { Random } from '../base/random.js';
import type { Truss } from '../formats/truss.js';
import { scaled, sum } from '../linalg/vector.js';
import { checkVolumes } from './analysis.js';
import { assess, beyondRounding, type Specification, type Candidate } from './candidate.js';
import { checkRigid } from './mechanism.js';
import { START } from './parameters.js';
import { growthFor, marginOf, requirementsOf } from './requirements.js';
import { Response } from './response.js';
import {
  buildStructure,
  type Structure,
  withEqualAreas,
  withLargerUnit,
  withoutBarMass,
} from './structure.js';

/** Chooses the unit of volume in which a uniform design of volumes 1 is about strong enough. */
export function specify(truss: Truss, tolerance: number): Specification {
  const original = buildStructure(truss);
  checkRigid(original);
  const { lower } = original;
  const budget = truss.maxVolume ?? Infinity;
  if (beyondRounding(sum(lower) / budget - 1) > 0)
    throw new InputError(
      `${truss.minArea ? 'the volume at minArea' : 'minBarVolume'} adds up to ${sum(lower)}, over the maxVolume of ${budget}`,
    );

  // Without the bars' own mass, every reserve is a power of the volumes.
  const uniform = new Response(withoutBarMass(original), new Float64Array(lower.length).fill(1));
  const unit = requirementsOf(original).reduce(
    (most, requirement) => Math.max(most, growthFor(requirement, 1 / marginOf(uniform, requirement).reserve)),
    sum(lower) / lower.length,
  );
  const structure = withLargerUnit(original, unit);
  return {
    structure,
    requirements: requirementsOf(structure),
    // Rounding must not take the budget below the bars' least volumes.
    budget: Math.max(budget / unit, sum(structure.lower)),
    tolerance,
  };
}

/** Uniform for the first attempt, and scattered about that for the later ones. */
export function startingShape({ structure }: Specification, attempt: number, seed: number): Float64Array {
  const random = new Random(seed, attempt);
  const shape = new Float64Array(structure.lengths.length).fill(1);
  if (attempt === 0) return shape;
  const factors = new Map<number, number>();
  for (const bar of barsByPlace(structure)) {
    const group = structure.groupOf[bar];
    if (!factors.has(group)) factors.set(group, Math.exp(random.normal()));
    shape[bar] = factors.get(group)!;
  }
  return shape;
}

/** In an order that depends on neither the numbering nor the units, so that the random starts do not. */
export function barsByPlace({ truss: { nodes, bars }, unitLength }: Structure): number[] {
  const compare = (a: number[], b: number[]): number => a.map((part, i) => part - b[i]).find(Boolean) ?? 0;
  const places = nodes.map((node) => node.map((at) => Math.fround(at / unitLength)));
  const keys = bars.map((ends) =>
    ends
      .map((node) => places[node])
      .sort(compare)
      .flat(),
  );
  return [...bars.keys()].sort((a, b) => compare(keys[a], keys[b]));
}

export function warmShape({ structure }: Specification, x: unknown): Float64Array {
  const volumes = checkVolumes(structure.truss, x, 'warmStart.x');
  const mean = sum(volumes) / volumes.length;
  return volumes.map((volume) => volume / mean + START.warmSpread);
}

/** A multiple of the shape, inside the bounds, and with strength to spare if some multiple has that. */
export function startingDesign(spec: Specification, shape: Float64Array): Candidate {
  const { lower, upper } = spec.structure;
  const sized = (size: number): Candidate =>
    assess(
      spec,
      scaled(size, withEqualAreas(spec.structure, shape)).map(
        (volume, i) => lower[i] + Math.min(volume, START.shareOfRoom * (upper[i] - lower[i])),
      ),
    );
  const first = sized(START.reserve);
  let size = START.reserve;
  for (let design = first, growths = 0; growths <= START.maxGrowths; growths++) {
    if (design.reserve >= START.minReserve) return design;
    size *= START.reserve / Math.max(design.reserve, 1 / START.reserve ** 2);
    design = sized(size);
  }
  return first;
}

/** A start with the same bars, in which the thinnest have room to move. */
export function layoutStart(spec: Specification, volumes: Float64Array): Candidate {
  const mean = sum(volumes) / volumes.filter((volume) => volume > 0).length;
  return startingDesign(
    spec,
    volumes.map((volume) => volume && volume + START.warmSpread * mean),
  );
}
