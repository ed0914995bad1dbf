import { InputError } from '../base/errors.js';
import { Random } from '../base/random.js';
import type { Truss } from '../formats/truss.js';
import { SymmetricMapBuilder } from '../linalg/symmetric-map.js';
import { scaled } from '../linalg/vector.js';
import { checkVolumes } from './analysis.js';
import { assess, beyondRounding, type Specification, type Candidate } from './candidate.js';
import { checkRigid } from './mechanism.js';
import { START } from './parameters.js';
import { requirementsOf, reserveOf } from './requirements.js';
import { Response } from './response.js';
import { buildStructure, sum, withLargerUnit } from './structure.js';

/** Chooses the unit of volume in which a uniform design of volumes 1 is about strong enough. */
export function specify(truss: Truss, tolerance: number): Specification {
  const original = buildStructure(truss);
  checkRigid(original);
  const { order, lower } = original;
  const budget = truss.maxVolume ?? Infinity;
  if (beyondRounding(sum(lower) / budget - 1) > 0)
    throw new InputError(`minBarVolume adds up to ${sum(lower)}, over the maxVolume of ${budget}`);

  // Without the bars' own mass, every reserve is proportional to the volumes.
  const massless = { ...original, barMass: new SymmetricMapBuilder(order).build() };
  const uniform = new Response(massless, new Float64Array(lower.length).fill(1));
  const unit = requirementsOf(original).reduce(
    (most, requirement) => Math.max(most, 1 / reserveOf(uniform, requirement)),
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
  return structure.lengths.map(() => (attempt === 0 ? 1 : Math.exp(random.normal())));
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
      scaled(size, shape).map(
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
