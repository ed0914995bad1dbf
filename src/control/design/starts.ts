import { Random } from '../../base/random.js';
import type { Designer } from './designer.js';
import { SAMPLING } from './parameters.js';
import { center, stabilize } from './stabilize.js';
import type { Summary, Trial } from './trial.js';
import { reweighted } from './units.js';

export async function firstStart(designer: Designer): Promise<Trial> {
  const { specification, space } = designer;
  const { start, fixed, order } = specification;
  if (start) return stabilize(designer, designer.begin(space.gainOf(space.entriesOf(start))));
  // A dynamic controller of zeros is a stationary point.
  const gain = order === 0 ? fixed : space.draw(new Random(designer.options.seed ?? 0));
  return center(designer, await stabilize(designer, designer.begin(gain)));
}

/** In turn: a random linear-quadratic design, a gain that has only just been stabilized, and one near the incumbent. */
export async function randomStart(designer: Designer, incumbent: Summary): Promise<Trial> {
  const { space, attempt } = designer;
  const random = new Random(designer.options.seed ?? 0, attempt);
  const isNear = incumbent.decays && attempt % 3 === 0;
  const drawn = designer.begin(isNear ? space.drawNear(incumbent.gain, random) : space.draw(random));
  const start = drawn.withUnits(designer.units.map((units) => reweighted(units, random)));
  const stable = await stabilize(designer, start, SAMPLING.minSmoothingShare ** random.uniform());
  if (designer.specification.objective === 'stabilize')
    return center(designer, stable.withUnits(designer.units));
  return (attempt % 3 === 1 ? await center(designer, stable) : stable).withUnits(designer.units);
}
