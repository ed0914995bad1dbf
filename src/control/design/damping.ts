import type { Complex } from '../../linalg/complex.js';
import { continuousPole, magnitude, plus } from '../analysis/scalars.js';
import type { Channel } from './loop.js';
import { DAMPING } from './parameters.js';
import { areDistinct, logarithmMotion, motionOf, termOf } from './pole-term.js';
import type { Motion, PlaneFunction } from './pole-term.js';
import { assignToSlots } from './slots.js';
import { constantTerm, once, weightedSum, type Term } from './term.js';

/** A pole that oscillates, of each pair the upper one. */
interface Mode {
  readonly pole: Complex;
  readonly motion: () => Motion;
  /** The squared reciprocal of its damping ratio. */
  readonly term: Term;
}

/** The damping of a stable loop's poles. */
export class Damping {
  /** The largest of the modes' terms, and 1 if all poles are real. */
  readonly power: number;
  /** The least damped first. */
  private readonly modes: readonly Mode[];

  /** `max` is the bound on the reciprocal, and `delay` the longest that the loop approximates. */
  constructor(
    private readonly channel: Channel,
    max: number,
    delay = 0,
  ) {
    const isDiscrete = channel.sampleTime > 0;
    this.modes = channel.poles
      .filter(({ re, im }) => im > 0 || (isDiscrete && im === 0 && re < 0))
      .map((pole): Mode => {
        const motion = once(() => motionOf(channel, pole));
        const measure = measureOf(
          continuousPole({ re: pole.re, im: Math.abs(pole.im) }, Number(isDiscrete)),
          max,
          delay,
        );
        return {
          pole,
          motion,
          term: termOf(measure, isDiscrete ? () => logarithmMotion(pole, motion()) : motion),
        };
      })
      .sort((a, b) => b.term.value - a.term.value);
    this.power = Math.max(1, this.modes[0]?.term.value ?? 1);
  }

  /**
   * A fixed number of terms for loops near this one, each following one mode. The least damped always has one, so
   * together they are below `level` exactly when all modes are.
   */
  tracker(level: number): (other: Damping) => Term[] {
    const places = this.critical(level).map(({ pole }) => pole);
    return ({ modes, channel }) => {
      const assigned = assignToSlots(modes, places.length + 1, ({ pole }, slot) =>
        slot < places.length ? magnitude(plus(pole, places[slot], -1)) : Number.MAX_VALUE,
      );
      return Array.from(
        { length: places.length + 1 },
        (_, slot) => assigned.get(slot)?.term ?? constantTerm(0, channel.entries.length),
      );
    };
  }

  /**
   * −Σ log|λᵢ − λⱼ|² over neighbouring critical modes. An optimum often has two of them meet, where neither has a
   * derivative, and this barrier keeps them just apart. It is undefined if there are no such neighbours.
   */
  separation(level: number): ((other: Damping) => Term) | undefined {
    const places = this.critical(level).map(({ pole }) => pole);
    const rest = Number(this.channel.sampleTime > 0);
    const pairs = places
      .flatMap((a, i) => places.slice(0, i).map((b, j) => ({ i, j, a, b })))
      .filter(({ a, b }) => {
        const gap = magnitude(plus(a, b, -1));
        return areDistinct(a, b) && gap < DAMPING.neighbourhood * Math.hypot(a.re - rest, a.im);
      });
    if (pairs.length === 0) return undefined;
    return ({ modes, channel }) => {
      const assigned = assignToSlots(modes, places.length, ({ pole }, slot) =>
        magnitude(plus(pole, places[slot], -1)),
      );
      if (assigned.size < places.length) return constantTerm(NaN, channel.entries.length);
      return weightedSum(pairs.map(({ i, j }) => repulsion(assigned.get(i)!, assigned.get(j)!)));
    };
  }

  private critical(level: number): Mode[] {
    return this.modes.filter(({ term }) => term.value > DAMPING.modeShare * level);
  }
}

function repulsion(a: Mode, b: Mode): Term {
  const gap = plus(a.pole, b.pole, -1);
  const measure: PlaneFunction = {
    value: -2 * Math.log(magnitude(gap)),
    slopes: [-2, 0],
    curvatures: [0, 0, 0],
  };
  return termOf(measure, () =>
    logarithmMotion(gap, {
      first: a.motion().first.map((slope, i) => plus(slope, b.motion().first[i], -1)),
      second: (i, j) => plus(a.motion().second(i, j), b.motion().second(i, j), -1),
    }),
  );
}

/**
 * 1 + (im/re)². A delay adds an endless chain of poles of ever less damping, so a pole that turns by more than π
 * within the delay also meets the bound by decaying by the factor e within it.
 */
function measureOf({ re, im }: Complex, max: number, delay: number): PlaneFunction {
  const ratio = im / re;
  const damping: PlaneFunction = {
    value: 1 + ratio ** 2,
    slopes: [(-2 * ratio ** 2) / re, (2 * ratio) / re],
    curvatures: [(6 * ratio ** 2) / re ** 2, (-4 * ratio) / re ** 2, 2 / re ** 2],
  };
  const [slow, low] = [(max / (delay * re)) ** 2, ((Math.PI * max) / (delay * im)) ** 2];
  if (damping.value <= Math.max(slow, low)) return damping;
  return slow > low
    ? { value: slow, slopes: [(-2 * slow) / re, 0], curvatures: [(6 * slow) / re ** 2, 0, 0] }
    : { value: low, slopes: [0, (-2 * low) / im], curvatures: [0, 0, (6 * low) / im ** 2] };
}
