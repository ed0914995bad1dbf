import { Random } from '../../base/random.js';
import type { Designer } from './designer.js';
import { SAMPLING } from './parameters.js';
import { clipped } from './specification.js';
import { center, stabilize } from './stabilize.js';
import { isBetter, type Summary, type Trial } from './trial.js';
import { reweighted } from './units.js';

export async function firstStart(designer: Designer): Promise<Trial> {
  const { x, isGuess } = designer.space.first(new Random(designer.options.seed ?? 0));
  const stable = await stabilize(designer, designer.begin(x));
  return isGuess ? stable : center(designer, stable);
}

/**
 * The best of the space's candidates. Without those, in turn: a random linear-quadratic design, a gain that has only
 * just been stabilized, and one near the incumbent.
 */
export async function randomStart(designer: Designer, incumbent: Summary): Promise<Trial> {
  const { space, attempt } = designer;
  const random = new Random(designer.options.seed ?? 0, attempt);
  const candidates = space.candidates?.(random, attempt).map((x) => designer.trialAt(x));
  const isNear = incumbent.decays && attempt % 3 === 0;
  const drawn = designer.begin(
    candidates?.reduce((best, trial) => (isMorePromising(trial, best) ? trial : best)).x ??
      (isNear ? clipped(space, drawNear(incumbent.x, random)) : space.draw(random)),
  );
  const start = drawn.withUnits(designer.units.map((units) => reweighted(units, random)));
  const stable = await stabilize(designer, start, SAMPLING.minSmoothingShare ** random.uniform());
  if (!designer.hasObjective) return center(designer, stable.withUnits(designer.units));
  return (attempt % 3 === 1 && !candidates ? await center(designer, stable) : stable).withUnits(
    designer.units,
  );
}

/** As a start, a bold design that misses its bounds a little is better than a timid one that meets them. */
export function isMorePromising(trial: Trial, other: Trial): boolean {
  if (!trial.decays || !other.decays) return isBetter(trial, other);
  const merit = (each: Trial): number =>
    Math.log(each.power('objective') || 1) / 2 + SAMPLING.excessWeight * Math.log1p(each.excess);
  return merit(trial) < merit(other);
}

/** Mostly within a factor of a few of the given values. */
function drawNear(x: Float64Array, random: Random): Float64Array {
  const size = Math.exp(random.normal());
  return x.map((value) => size * value * (1 + random.normal()));
}
