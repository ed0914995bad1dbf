import { ComplexMatrix, type Complex } from '../../linalg/complex.js';
import { exponential, magnitude, ONE, over, plus, times } from '../analysis/scalars.js';
import type { Transfer } from '../analysis/transfer.js';
import { SWEEP } from './parameters.js';

/** A loop closed through given gains. */
export interface Closure {
  readonly response: ComplexMatrix;
  /** Their product is the determinant of the return difference. */
  readonly pivots: readonly Complex[];
}

/** The frequency response of a system whose last outputs return to its last inputs through delays. */
export class DelayedResponse {
  /** A step in frequency that resolves the delays. */
  readonly step: number;

  /** The response is taken on the line Re s = −`decay`. */
  constructor(
    private readonly transfer: Transfer,
    readonly delays: readonly number[],
    private readonly decay = 0,
  ) {
    this.step = SWEEP.turn / delays.reduce((sum, time) => sum + time, 0);
  }

  /** The s or z of a frequency. */
  point(frequency: number): Complex {
    const { sampleTime } = this.transfer.system;
    return sampleTime > 0
      ? exponential({ re: 0, im: frequency * sampleTime })
      : { re: -this.decay, im: frequency };
  }

  /** With the true delays, or with Padé's approximations of the given order. */
  at(frequency: number, order?: number): Closure {
    return close(this.transfer.at(this.point(frequency))[0], this.factors(frequency, order));
  }

  /**
   * Bounds on the sizes of the response's entries under any phases of the delays, or of their approximations of
   * the given order. Undefined if the gain around the delays may reach 1.
   */
  envelope(frequency: number, order?: number): ComplexMatrix | undefined {
    const [open] = this.transfer.at(this.point(frequency));
    for (let k = 0; k < open.parts.length; k += 2)
      open.parts.set([Math.hypot(open.parts[k], open.parts[k + 1]), 0], k);
    const [exact, approximate] = [this.factors(frequency), this.factors(frequency, order)];
    const sizes = exact.map((factor, k) => ({
      re: Math.max(magnitude(factor), magnitude(approximate[k])),
      im: 0,
    }));
    const { response, pivots } = close(open, sizes);
    return pivots.every(({ re }) => re > 0) ? response : undefined;
  }

  /**
   * Runs of frequencies that resolve the delays, over the parts of the grid where something `matters` at an end.
   * Where the delays turn many times between two frequencies of the grid, only the first turns are taken.
   */
  runs(grid: readonly number[], matters: (frequency: number) => boolean): number[][] {
    const marks = grid.map(matters);
    const runs: number[][] = [];
    grid.slice(1).forEach((end, k) => {
      if (!marks[k] && !marks[k + 1]) return;
      if (runs.at(-1)?.at(-1) !== grid[k]) runs.push([grid[k]]);
      const count = Math.max(1, Math.ceil((end - grid[k]) / this.step));
      for (let i = 1; i <= Math.min(count, SWEEP.maxSamples); i++)
        runs.at(-1)!.push(i === count ? end : grid[k] + (i * (end - grid[k])) / count);
    });
    return runs;
  }

  private factors(frequency: number, order?: number): Complex[] {
    return this.delays.map((time) => {
      const x = { re: -this.decay * time, im: frequency * time };
      return order ? pade(x, order) : exponential({ re: -x.re, im: -x.im });
    });
  }
}

/** Of exp(−x), by the continued fraction of tanh(x/2). */
function pade(x: Complex, order: number): Complex {
  let tanh = { re: 0, im: 0 };
  for (let k = order - 1; k >= 0; k--) tanh = over(x, plus(times(x, tanh), ONE, 4 * k + 2));
  return over(plus(ONE, tanh, -1), plus(ONE, tanh));
}

/** Closes one port after another, from the last. Changes the matrix. */
function close(open: ComplexMatrix, gains: readonly Complex[]): Closure {
  let { rows, columns } = open;
  const pivots = gains.toReversed().map((gain) => {
    const pivot = plus(ONE, times(open.at(--rows, --columns), gain), -1);
    const around = over(gain, pivot);
    for (let i = 0; i < rows; i++) {
      const into = times(open.at(i, columns), around);
      for (let j = 0; j < columns; j++) {
        const { re, im } = plus(open.at(i, j), times(into, open.at(rows, j)));
        open.set(i, j, re, im);
      }
    }
    return pivot;
  });
  return { response: open.block(0, 0, rows, columns), pivots };
}
