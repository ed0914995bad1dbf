import { addMatrix, fromBlocks, innerProducts, outerProducts, scaleEntries } from '../../linalg/blocks.js';
import { cholesky } from '../../linalg/cholesky.js';
import {
  addToDiagonal,
  identity,
  multiplyVector,
  padded,
  rowOf,
  scaledMatrix,
  transpose,
  zeros,
} from '../../linalg/dense.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { addScaled, concatenate, difference, dot, normInf } from '../../linalg/vector.js';
import { clipped, type Space } from '../design/specification.js';
import type { Coefficients } from '../diagram/coefficients.js';
import type { Wire } from '../diagram/flow-graph.js';
import type { Ports } from '../diagram/ports.js';
import { FIT } from './parameters.js';

export interface Placement {
  readonly functions: Coefficients;
  readonly targets: readonly number[];
}

/** A point of the fit: the gains, the misfit's slopes in their logarithms, and the logarithms of x over the start. */
type Visit = Record<'x' | 'values' | 'slopes' | 'moved', Float64Array> & { misfit: number };

// The signals' sizes are fixed only up to a common factor.
const GROUNDING = 1e-9;

/**
 * Finds parameters at which every tuned gain matters at one frequency: each loop has a gain near 1 there, and
 * parallel paths have like gains. That is a least-squares fit in logarithms, in which each signal has a free size, so
 * it gives the same design in any units.
 */
export class Equilibration {
  /** With the signals' sizes eliminated, the misfit of the gains' logarithms r is rᵀ·form·r + 2·linearᵀr. */
  private readonly form: DenseMatrix;
  private readonly linear: Float64Array;

  constructor(
    private readonly ports: Ports,
    inputs: readonly Wire[],
    outputs: readonly Wire[],
    readonly frequency: number,
  ) {
    const { graph, fixed, tuned } = ports;
    const [sources, targets] = [ports.inputs.concat(inputs), ports.measurements.concat(outputs)];
    // At a real s the gains are of the size that they have on the axis, and a missing path is exactly zero.
    const dynamics = [
      ...graph.integrators.map((link) => ({ ...link, gain: 1 / frequency })),
      ...graph.delays.map((link) => ({ ...link, gain: 1 - GROUNDING })),
    ];
    const gains = graph.gains([...fixed, ...dynamics], sources, targets);
    const count = sources.length + targets.length;
    const incidence = zeros(tuned.length, count);
    tuned.forEach(({ from, to }, k) => {
      rowOf(incidence, k)[sources.length + targets.indexOf(from)] = 1;
      rowOf(incidence, k)[sources.indexOf(to)] = -1;
    });
    const laplacian = addToDiagonal(innerProducts(incidence, incidence), GROUNDING);
    const load = new Float64Array(count);
    (Array.isArray(gains) ? [] : gains.data).forEach((gain, k) => {
      const logarithm = Math.log(Math.abs(gain));
      if (!Number.isFinite(logarithm)) return;
      const [from, to] = [k % sources.length, sources.length + Math.floor(k / sources.length)];
      for (const [i, j, sign] of [
        [from, to, 1],
        [to, from, -1],
      ]) {
        rowOf(laplacian, i)[i]++;
        rowOf(laplacian, i)[j]--;
        load[i] += sign * logarithm;
      }
    });
    const response = transpose(cholesky(laplacian)!.solveMatrix(transpose(incidence)));
    this.form = addMatrix(identity(tuned.length), outerProducts(response, incidence), -1);
    this.linear = multiplyVector(scaledMatrix(-1, response), load);
  }

  /**
   * From a start without zeros, whose signs are kept. `offset` gives each gain's logarithm a departure from the fit,
   * and `placement` has values that further functions of the parameters should take, or NaN where they are free.
   */
  fit(
    start: Float64Array,
    bounds: Pick<Space, 'lower' | 'upper'>,
    offset = (): number => 0,
    given?: Placement,
  ): Float64Array {
    const placement = given?.targets.some(Boolean) ? given : undefined;
    const { gains, tuned } = this.ports;
    const offsets = concatenate(
      tuned.map(offset),
      placement?.targets.map((value) => Math.log(value) || 0) ?? [],
    );
    const linear = concatenate(this.linear, new Float64Array(offsets.length - tuned.length));
    const form = padded(this.form, offsets.length);
    placement?.targets.forEach(
      (value, k) => (rowOf(form, tuned.length + k)[tuned.length + k] = value ? FIT.placement : 0),
    );
    const functions = placement ? [gains, placement.functions] : [gains];
    const visit = (x: Float64Array): Visit => {
      const values = functions.map((each) => each.values(x)).reduce(concatenate);
      const logarithms = difference(
        values.map((value) => Math.log(Math.abs(value))),
        offsets,
      );
      const slopes = addScaled(multiplyVector(form, logarithms), 1, linear);
      const moved = x.map((value, i) => Math.log(value / start[i]));
      const misfit = dot(logarithms, slopes) + dot(logarithms, linear) + FIT.prior * dot(moved, moved);
      return { x, values, slopes, moved, misfit };
    };
    let point = visit(start);
    for (let count = 0; count < FIT.maxIterations && Number.isFinite(point.misfit); count++) {
      const { x, values, slopes, moved } = point;
      const jacobian = scaleEntries(
        fromBlocks(functions.map((each) => [each.jacobian(x)])),
        (k, i) => x[i] / values[k],
      );
      const gradient = addScaled(multiplyVector(transpose(jacobian), slopes), FIT.prior, moved);
      const isFree = x.map((value, i) =>
        Number(value !== (gradient[i] * value > 0 ? bounds.lower : bounds.upper)[i]),
      );
      const normal = scaleEntries(
        innerProducts(jacobian, multiply(form, jacobian)),
        (i, j) => isFree[i] * isFree[j],
      );
      const step = cholesky(addToDiagonal(normal, FIT.prior))?.solve(
        gradient.map((slope, i) => -slope * isFree[i]),
      );
      if (!step || -dot(step, gradient) < FIT.accuracy) break;
      const before = point;
      for (let k = 0; k < FIT.maxHalvings && point === before; k++) {
        // A short step is taken along a straight line, which keeps a sum that nearly cancels small.
        const isShort = normInf(step) < 2 ** (k - 1);
        const factors = step.map((length) => (isShort ? 1 + length / 2 ** k : Math.exp(length / 2 ** k)));
        const next = visit(
          clipped(
            bounds,
            x.map((value, i) => value * factors[i]),
          ),
        );
        if (next.misfit < point.misfit) point = next;
      }
      if (point === before) break;
    }
    return point.x;
  }
}
