import { InputError } from '../../base/errors.js';
import { describeValue } from '../../base/matrix-input.js';
import type { Term } from '../../model/tape/recording.js';
import { Cones } from '../cones.js';
import { FREE, type ModelBuilder, NONNEGATIVE, NONPOSITIVE, ZERO } from '../model-builder.js';
import type { Domain, Structure } from './structure.js';

export const LINEAR_CONES = new Map(
  Object.entries({ F: FREE, 'L=': ZERO, 'L+': NONNEGATIVE, 'L-': NONPOSITIVE }),
);

/** States one of the other cones, on its part of all the variables or all the rows. */
export function addCone(
  builder: ModelBuilder,
  { powers }: Structure,
  stem: string,
  { cone, first, size, line }: Domain,
  all: readonly Term[],
): void {
  const fail = (cause: string): never => {
    throw new InputError(`the cone ${describeValue(cone)} ${cause}`, { line });
  };
  const sized = (least: number, isExact = false): Term[] =>
    size === least || (size > least && !isExact)
      ? all.slice(first, first + size)
      : fail(`needs the size ${least}${isExact ? '' : ' or more'}, not ${size}`);
  const cones = new Cones(builder, `${stem}(${first + 1}:${first + size})`);
  const [, index, kind] = /^@(\d+):(POW\*?)$/.exec(cone) ?? [];
  if (kind) {
    const exponents = powers.get(kind)?.[Number(index)] ?? fail(`is not listed under ${kind}CONES`);
    return cones.power(exponents, sized(exponents.length + 1), kind === 'POW*');
  }
  switch (cone) {
    case 'Q':
      return cones.secondOrder(sized(1));
    case 'QR':
      return cones.rotatedSecondOrder(sized(2));
    // CBF lists these from the other end.
    case 'EXP':
    case 'EXP*':
      return cones.exponential(sized(3, true).reverse(), cone === 'EXP*');
    case 'GMEANABS':
    case 'GMEANABS*':
      return cones.power(Array<number>(size - 1).fill(1 / (size - 1)), sized(2), cone.endsWith('*'));
    case 'SVECPSD': {
      const order = Math.floor(Math.sqrt(2 * size));
      if (order * (order + 1) !== 2 * size) fail(`needs the size n(n + 1)/2 of a triangle, not ${size}`);
      // Here the lower triangle goes by columns.
      const placeOf = (i: number, j: number): number => first + j * order - (j * (j + 1)) / 2 + i;
      const byRows = Array.from({ length: order }, (_, i) =>
        Array.from({ length: i + 1 }, (_, j) => all[placeOf(i, j)]),
      );
      return cones.semidefinite(cones.triangle(order, byRows.flat(), true));
    }
    default:
      return fail(
        'is not supported, only F, L=, L+, L-, Q, QR, EXP, @k:POW, GMEANABS, their duals and SVECPSD',
      );
  }
}
