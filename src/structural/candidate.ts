import { normInf, sum } from '../linalg/vector.js';
import { isConvexRequirement } from './conditions/choice.js';
import { REMOVAL } from './parameters.js';
import { growthFor, type Margin, marginOf, type Requirement } from './requirements.js';
import { Response } from './response.js';
import { byGroup, type Structure } from './structure.js';

/** What is asked for, in the structure's units. */
export interface Specification {
  readonly structure: Structure;
  readonly requirements: readonly Requirement[];
  /** On the total volume; may be infinite. */
  readonly budget: number;
  readonly tolerance: number;
}

/** A design within the bars' bounds, judged by analysis alone. */
export interface Candidate {
  readonly response: Response;
  readonly volume: number;
  /** For each requirement. */
  readonly margins: readonly Margin[];
  /** The least of the reserves. */
  readonly reserve: number;
}

export type Standing = Pick<Candidate, 'volume' | 'reserve'>;

const ROUNDING = 1e-13;

export function isConvex({ requirements }: Specification): boolean {
  return requirements.every(isConvexRequirement);
}

export function assess({ structure, requirements }: Specification, volumes: Float64Array): Candidate {
  const { lower, upper } = structure;
  const bounded = volumes.map((volume, bar) => Math.min(upper[bar], Math.max(lower[bar], volume)));
  const response = new Response(structure, bounded);
  const margins = requirements.map((requirement) => marginOf(response, requirement));
  const reserve = margins.reduce((least, margin) => Math.min(least, margin.reserve), Infinity);
  return { response, volume: sum(bounded), margins, reserve };
}

/**
 * Multiplies all volumes so that the least reserve becomes `reserve`, as far as the bounds and `budget` allow.
 * That is exact unless the bars' own mass counts.
 */
export function resize(
  spec: Specification,
  candidate: Candidate,
  reserve: number,
  budget: number,
): Candidate {
  const { lower } = spec.structure;
  const { volumes } = candidate.response;
  if (!(candidate.reserve > 0)) return candidate;
  const growth = spec.requirements.reduce(
    (most, requirement, k) => Math.max(most, growthFor(requirement, reserve / candidate.margins[k].reserve)),
    0,
  );
  const wanted = volumes.map((volume, bar) => Math.max(lower[bar], volume * (growth || 1)));
  const [room, extra] = [budget - sum(lower), sum(wanted) - sum(lower)];
  const kept = extra > room ? room / extra : 1;
  return assess(
    spec,
    wanted.map((volume, bar) => lower[bar] + kept * (volume - lower[bar])),
  );
}

/** How far the design falls short of its worst requirement, or exceeds the budget, as a fraction. */
export function shortfall({ budget }: Pick<Specification, 'budget'>, { reserve, volume }: Standing): number {
  return beyondRounding(Math.max(1 - reserve, volume / budget - 1));
}

/** A design resized to a limit lands a few last digits to either side of it. */
export function beyondRounding(fraction: number): number {
  return fraction < ROUNDING ? 0 : fraction;
}

/**
 * The best design that these volumes suggest: resized to meet the requirements exactly, and with the bars that
 * have vanished taken out, if the rest does as well without them.
 */
export function postprocess(spec: Specification, volumes: Float64Array, mayPrune = true): Candidate {
  const fitted = (amounts: Float64Array): Candidate => {
    const plain = assess(spec, amounts);
    const resized = resize(spec, plain, 1, spec.budget);
    return isBetter(spec, plain, resized) ? plain : resized;
  };
  const whole = fitted(volumes);
  if (!mayPrune) return whole;
  const { tolerance } = spec;
  const lenient = { ...spec, tolerance: REMOVAL.allowance * tolerance };
  for (const fraction of REMOVAL.thresholds) {
    const thinned = withoutSlivers(spec.structure, volumes, fraction);
    if (thinned.every((volume, bar) => volume === volumes[bar])) break;
    const pruned = fitted(thinned);
    const stillMeets = shortfall(spec, pruned) <= tolerance || shortfall(spec, whole) > tolerance;
    if (stillMeets && !isBetter(lenient, whole, pruned)) return pruned;
  }
  return whole;
}

/** Takes out the bars that may vanish and have less than this fraction of the largest volume, in whole groups. */
export function withoutSlivers(structure: Structure, volumes: Float64Array, fraction: number): Float64Array {
  const { groupOf, lower } = structure;
  const totals = byGroup(structure, volumes);
  const threshold = fraction * normInf(volumes);
  return volumes.map((volume, bar) => (totals[groupOf[bar]] < threshold && lower[bar] === 0 ? 0 : volume));
}

/** By more than the tolerance: within the budget first, then closer to the requirements, then lighter. */
export function isBetter(
  spec: Pick<Specification, 'budget' | 'tolerance'>,
  a: Standing,
  b: Standing,
): boolean {
  const { budget, tolerance } = spec;
  const [aFits, bFits] = [a, b].map(({ volume }) => volume <= budget * (1 + tolerance));
  if (aFits !== bFits) return aFits;
  const [aMeets, bMeets] = [a, b].map((candidate) => shortfall(spec, candidate) <= tolerance);
  if (aMeets !== bMeets) return aMeets;
  if (!aMeets && Math.abs(a.reserve - b.reserve) > tolerance * b.reserve) return a.reserve > b.reserve;
  return a.volume < b.volume * (1 - tolerance);
}
