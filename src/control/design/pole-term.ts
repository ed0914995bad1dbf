import type { Complex } from '../../linalg/complex.js';
import { zeros, type DenseMatrix } from '../../linalg/dense.js';
import { magnitude, ONE, over, plus, times } from '../analysis/scalars.js';
import { withTransfer } from '../analysis/transfer.js';
import type { Channel } from './loop.js';
import { once, type Term } from './term.js';

/** The first two derivatives of an analytic function of a pole in the entries of the gain. */
export interface Motion {
  readonly first: readonly Complex[];
  second(i: number, j: number): Complex;
}

// Poles closer than this share of their size are one multiple pole but for rounding.
const SAME_POLE = 1e-9;
// The response is sampled at this share of the distance to the next pole, and the error is its square.
const PROBE = 1e-4;

export function areDistinct(a: Complex, b: Complex): boolean {
  return magnitude(plus(a, b, -1)) > SAME_POLE * magnitude(a);
}

/**
 * Near a pole λ the response from u to y is R/(s − λ) + G. Entry (a, b) of the gain moves the pole by R(b, a), and
 * G gives the second derivatives.
 */
export function motionOf(channel: Channel, pole: Complex): Motion {
  const { control, measurement, D22, entries, poles } = channel;
  const others = poles.filter((other) => areDistinct(pole, other));
  const step = PROBE * Math.min(magnitude(pole), ...others.map((other) => magnitude(plus(pole, other, -1))));
  const [after, before] = withTransfer({ ...channel, B: control, C: measurement, D: D22 }, (transfer) =>
    [step, -step].map((offset) => transfer.at(plus(pole, ONE, offset))[0]),
  );
  const residue = after.plus(before, -1).scaled(step / 2 / (poles.length - others.length), 0);
  const regular = after.plus(before).scaled(0.5, 0);
  const around = (i: number, j: number): Complex =>
    times(residue.at(entries[j].column, entries[i].row), regular.at(entries[i].column, entries[j].row));
  return {
    first: entries.map(({ row, column }) => residue.at(column, row)),
    second: (i, j) => plus(around(i, j), around(j, i)),
  };
}

/** Of the logarithm of a quantity that has this value and motion. */
export function logarithmMotion(value: Complex, motion: Motion): Motion {
  const first = motion.first.map((slope) => over(slope, value));
  return { first, second: (i, j) => plus(over(motion.second(i, j), value), times(first[i], first[j]), -1) };
}

/** A real function of a complex number, with its derivatives in the real and the imaginary part. */
export interface PlaneFunction {
  readonly value: number;
  readonly slopes: readonly [number, number];
  /** In re twice, in both, and in im twice. */
  readonly curvatures: readonly [number, number, number];
}

export function termOf({ value, slopes, curvatures }: PlaneFunction, moved: () => Motion): Term {
  const motion = once(moved);
  const along = ({ re, im }: Complex): number => slopes[0] * re + slopes[1] * im;
  const hessian = (): DenseMatrix => {
    const { first, second } = motion();
    const result = zeros(first.length + 1);
    first.forEach((a, i) =>
      first.forEach((b, j) => {
        const bend =
          curvatures[0] * a.re * b.re +
          curvatures[1] * (a.re * b.im + a.im * b.re) +
          curvatures[2] * a.im * b.im;
        result.data[i * result.columns + j] = bend + along(second(i, j));
      }),
    );
    return result;
  };
  return { value, gradient: once(() => Float64Array.of(...motion().first.map(along), 0)), hessian };
}
