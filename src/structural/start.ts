import { InputError } from '../base/errors.js';
import { Random } from '../base/random.js';
import type { Truss } from '../formats/truss.js';
import { SymmetricMapBuilder } from '../linalg/symmetric-map.js';
import { scaled } from '../linalg/vector.js';
import { checkVolumes } from './analysis.js';
import { assess, beyondRounding, type Brief, type Candidate } from './candidate.js';
import { checkRigid } from './mechanism.js';
import { requirementsOf, reserveOf } from './requirements.js';
import { Response } from './response.js';
import { buildStructure, sum, withLargerUnit } from './structure.js';

/** Well inside the requirements, where a barrier method likes to begin. */
const STARTING_RESERVE = 2;
const LEAST_STARTING_RESERVE = 1.2;
/** Growing helps less and less against vibration, as the bars' own mass takes over. */
const MOST_GROWTHS = 4;
/** How much of the room between a bar's bounds a start may use. */
const INSIDE_BOUNDS = 0.9;
/** The share of a warm start that is spread over all bars, so that vanished ones can come back. */
const SPREAD_OF_WARM_START = 0.05;

/** Chooses the unit of volume in which a uniform design of volumes 1 is about strong enough. */
export function briefOf(truss: Truss, tolerance: number): Brief {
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
export function startingShape({ structure }: Brief, attempt: number, seed: number): Float64Array {
  const random = new Random(seed, attempt);
  return structure.lengths.map(() => (attempt === 0 ? 1 : Math.exp(random.normal())));
}

export function warmShape({ structure }: Brief, x: unknown): Float64Array {
  const volumes = checkVolumes(structure.truss, x, 'warmStart.x');
  const mean = sum(volumes) / volumes.length;
  return volumes.map((volume) => volume / mean + SPREAD_OF_WARM_START);
}

/** A multiple of the shape, inside the bounds, and with strength to spare if some multiple has that. */
export function startingDesign(brief: Brief, shape: Float64Array): Candidate {
  const { lower, upper } = brief.structure;
  const sized = (size: number): Candidate =>
    assess(
      brief,
      scaled(size, shape).map(
        (volume, i) => lower[i] + Math.min(volume, INSIDE_BOUNDS * (upper[i] - lower[i])),
      ),
    );
  const first = sized(STARTING_RESERVE);
  let size = STARTING_RESERVE;
  for (let design = first, growths = 0; growths <= MOST_GROWTHS; growths++) {
    if (design.reserve >= LEAST_STARTING_RESERVE) return design;
    size *= STARTING_RESERVE / Math.max(design.reserve, 1 / STARTING_RESERVE ** 2);
    design = sized(size);
  }
  return first;
}
