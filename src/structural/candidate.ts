import { normInf } from '../linalg/vector.js';
import { reserveOf, type Requirement } from './requirements.js';
import { Response } from './response.js';
import { sum, type Structure } from './structure.js';

/** What is asked for, in the structure's units. */
export interface Brief {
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

/** Fractions of the largest volume below which a bar may have vanished, the boldest guess first. */
const VANISHING = [1e-4, 1e-5, 1e-6];
/** The volume, in tolerances, that a design may gain by being rid of its vanished bars. */
const PRICE_OF_PRUNING = 5;
const ROUNDING = 1e-13;

export function isConvex({ requirements }: Brief): boolean {
  return requirements.every(({ kind }) => kind !== 'buckling');
}

export function assess({ structure, requirements }: Brief, volumes: Float64Array): Candidate {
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
export function resize(brief: Brief, candidate: Candidate, reserve: number, budget: number): Candidate {
  const { lower } = brief.structure;
  const { volumes } = candidate.response;
  if (!(candidate.reserve > 0)) return candidate;
  const wanted = volumes.map((volume, bar) => Math.max(lower[bar], (volume * reserve) / candidate.reserve));
  const [room, extra] = [budget - sum(lower), sum(wanted) - sum(lower)];
  const kept = extra > room ? room / extra : 1;
  return assess(
    brief,
    wanted.map((volume, bar) => lower[bar] + kept * (volume - lower[bar])),
  );
}

/** How far the design falls short of its worst requirement, or exceeds the budget, as a fraction. */
export function shortfall({ budget }: Pick<Brief, 'budget'>, { reserve, volume }: Standing): number {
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
export function settle(brief: Brief, volumes: Float64Array): Candidate {
  const fitted = (amounts: Float64Array): Candidate => {
    const plain = assess(brief, amounts);
    const resized = resize(brief, plain, 1, brief.budget);
    return isBetter(brief, plain, resized) ? plain : resized;
  };
  const whole = fitted(volumes);
  const { tolerance } = brief;
  const lenient = { ...brief, tolerance: PRICE_OF_PRUNING * tolerance };
  for (const fraction of VANISHING) {
    const threshold = fraction * normInf(volumes);
    if (volumes.every((volume) => volume >= threshold)) break;
    const pruned = fitted(volumes.map((volume) => (volume < threshold ? 0 : volume)));
    const stillMeets = shortfall(brief, pruned) <= tolerance || shortfall(brief, whole) > tolerance;
    if (stillMeets && !isBetter(lenient, whole, pruned)) return pruned;
  }
  return whole;
}

/** By more than the tolerance: within the budget first, then closer to the requirements, then lighter. */
export function isBetter(brief: Pick<Brief, 'budget' | 'tolerance'>, a: Standing, b: Standing): boolean {
  const { budget, tolerance } = brief;
  const [aFits, bFits] = [a, b].map(({ volume }) => volume <= budget * (1 + tolerance));
  if (aFits !== bFits) return aFits;
  const [aMeets, bMeets] = [a, b].map((candidate) => shortfall(brief, candidate) <= tolerance);
  if (aMeets !== bMeets) return aMeets;
  if (!aMeets && Math.abs(a.reserve - b.reserve) > tolerance * b.reserve) return a.reserve > b.reserve;
  return a.volume < b.volume * (1 - tolerance);
}
