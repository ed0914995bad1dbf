import { Random } from '../../base/random.js';
import type { Complex } from '../../linalg/complex.js';
import { continuousPole, magnitude, plus } from '../analysis/scalars.js';
import type { Designer } from './designer.js';
import { goalsOf } from './specification.js';
import type { Trial } from './trial.js';

/** A pole that breaks a specification and is the same under every gain. */
export interface FixedMode {
  readonly pole: Complex;
  readonly plant: number;
  /** The name of what it breaks. */
  readonly conflict: string;
}

const DRAWS = 6;
// Rounding moves a pole by this share of its size, or a double one at rest by this share of the plant's rate.
const UNMOVED = 1e-7;

export function decayName({ decayRate }: { decayRate: number }): string {
  return decayRate > 0 ? 'decayRate' : 'stability';
}

/** By the test of Wang and Davison, "On the stabilization of decentralized control systems": random gains move all others. */
export function fixedModeOf(designer: Designer, trial: Trial): FixedMode | undefined {
  const { specification, space, units } = designer;
  if (trial.isFeasible || trial.growth === Infinity || !designer.hasVariables) return undefined;
  const { plants, decayRate } = specification;
  const { sampleTime } = plants[0];
  const damping = goalsOf(specification, 'bounds').find(({ measure }) => measure === 'damping');
  const random = new Random(0);
  const others = Array.from({ length: DRAWS }, () => trial.at(space.draw(random))).filter(
    ({ growth }) => growth < Infinity,
  );
  for (const [plant, poles] of trial.poles.entries()) {
    for (const pole of poles.filter(({ im }) => im >= 0)) {
      const rounding = UNMOVED * Math.max(magnitude(pole), units[plant].slowest);
      const stays = ({ poles: moved }: Trial): boolean =>
        moved[plant].some((other) => magnitude(plus(other, pole, -1)) <= rounding);
      if (others.length === 0 || !others.every(stays)) continue;
      const { re, im } = continuousPole(pole, sampleTime);
      const shown = { re: Math.abs(pole.re) > rounding ? pole.re : 0, im: pole.im > rounding ? pole.im : 0 };
      if (!trial.decays && re + decayRate >= -rounding / (sampleTime || 1))
        return { pole: shown, plant, conflict: decayName(specification) };
      if (damping && !plants[plant].delay && Math.hypot(re, im) > -re * damping.max!)
        return { pole: shown, plant, conflict: damping.name };
    }
  }
  return undefined;
}
