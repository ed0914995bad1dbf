import { normInf } from '../linalg/vector.js';
import { REMOVAL } from './parameters.js';
import { reserveOf, type Requirement } from './requirements.js';
import { Response } from './response.js';
import { sum, type Structure } from './structure.js';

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
  readonly reserves: readonly number[];
  /** The least of the reserves. */
  readonly reserve: number;
}

export type Standing = Pick<Candidate, 'volume' | 'reserve'>;

const ROUNDING = 1e-13;

export function isConvex({ requirements }: Specification): boolean {
  return requirements.every(({ kind }) => kind !== 'buckling');
}

export function assess({ structure, requirements }: Specification, volumes: Float64Array): Candidate {
  const { lower, upper } = structure;
  const bounded = volumes.map((volume, bar) => Math.min(upper[bar], Math.max(lower[bar], volume)));
  const response = new Response(structure, bounded);
  const reserves = requirements.map((requirement) => reserveOf(response, requirement));
  return { response, volume: sum(bounded), reserves, reserve: reserves.reduce((a, b) => Math.min(a, b)) };
}

/**
 * Multiplies all volumes so that the least reserve becomes `reserve`, as far as the bounds and `budget` allow.
 * That is exact for compliance and buckling, whose reserves grow in proportion.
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
  const wanted = volumes.map((volume, bar) => Math.max(lower[bar], (volume * reserve) / candidate.reserve));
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
export function postprocess(spec: Specification, volumes: Float64Array): Candidate {
  const fitted = (amounts: Float64Array): Candidate => {
    const plain = assess(spec, amounts);
    const resized = resize(spec, plain, 1, spec.budget);
    return isBetter(spec, plain, resized) ? plain : resized;
  };
  const whole = fitted(volumes);
  const { tolerance } = spec;
  const lenient = { ...spec, tolerance: REMOVAL.allowance * tolerance };
  for (const fraction of REMOVAL.thresholds) {
    const threshold = fraction * normInf(volumes);
    if (volumes.every((volume) => volume >= threshold)) break;
    const pruned = fitted(volumes.map((volume) => (volume < threshold ? 0 : volume)));
    const stillMeets = shortfall(spec, pruned) <= tolerance || shortfall(spec, whole) > tolerance;
    if (stillMeets && !isBetter(lenient, whole, pruned)) return pruned;
  }
  return whole;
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
