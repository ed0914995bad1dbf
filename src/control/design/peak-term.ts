import { newDoubles } from '../../../bindings/arrays.js';
import { ComplexMatrix } from '../../linalg/complex.js';
import { rowOf, zeros, type DenseMatrix } from '../../linalg/dense.js';
import type { SchurSystem } from '../analysis/system.js';
import { withTransfer } from '../analysis/transfer.js';
import type { Entry } from './specification.js';
import { once, type MatrixTerm } from './term.js';

/** A continuous-time closed loop from (w, u) to (z, y), where u adds to the controller's output. */
export interface Ports {
  readonly system: SchurSystem;
  /** The lengths of w and z. */
  readonly disturbances: number;
  readonly errors: number;
  readonly entries: readonly Entry[];
}

/** The response T from w to z at one frequency, and the eigenpairs of TᴴT. */
export interface Spectrum {
  readonly frequency: number;
  readonly values: Float64Array;
  readonly vectors: ComplexMatrix;
}

// The curvature from a nearly equal singular value or a nearly flat peak holds over a tiny range only, so the
// gap and the flatness count as at least these shares of the value.
const LEAST_GAP = 1e-6;
const LEAST_FLATNESS = 1e-6;

/**
 * TᴴT on the span of its leading eigenvectors, as a real matrix: the constraint of Apkarian and Noll,
 * "Nonsmooth H∞ synthesis", with second derivatives. `basis` spans those eigenvectors, and if the frequency
 * `isPeak` it follows the peak as the gain changes.
 */
export class PeakTerm implements MatrixTerm {
  readonly value: DenseMatrix;

  constructor(
    private readonly ports: Ports,
    private readonly spectrum: Spectrum,
    private readonly basis: ComplexMatrix,
    private readonly isPeak: boolean,
  ) {
    const rank = basis.columns;
    const coordinates = spectrum.vectors.block(0, 0, basis.rows, rank).adjoint.times(basis);
    const stretched = coordinates.adjoint.scaleColumns((k) => spectrum.values[k]);
    this.value = asReal(stretched.times(coordinates));
  }

  /** The response of all ports, with its first two derivatives in the frequency at a peak. */
  private readonly responses = once(() =>
    withTransfer(this.ports.system, (transfer) => {
      const { frequency } = this.spectrum;
      if (!this.isPeak) return [transfer.response(frequency)];
      const [response, first, second] = transfer.at({ re: 0, im: frequency }, 3);
      return [response, first.scaled(0, -1), second.scaled(-2, 0)];
    }),
  );

  /** Entry (a, b) of the gain changes TᴴT by xₐy_bᴴ + y_bxₐᴴ. These are the columns x and then the columns y. */
  private readonly factors = once(() => {
    const [response] = this.responses();
    return this.factorsFrom(response, response, response);
  });

  readonly derivatives = once(() => {
    const rank = this.basis.columns;
    const projected = this.basis.adjoint.times(this.factors());
    const change = new ComplexMatrix(rank, rank);
    const table = zeros(this.ports.entries.length, this.value.data.length);
    this.places().forEach(([x, y], i) => {
      for (let k = 0; k < rank; k++) {
        for (let l = 0; l < rank; l++) {
          const [xk, yk, xl, yl] = [
            projected.at(k, x),
            projected.at(k, y),
            projected.at(l, x),
            projected.at(l, y),
          ];
          const re = xk.re * yl.re + xk.im * yl.im + yk.re * xl.re + yk.im * xl.im;
          change.set(k, l, re, xk.im * yl.re - xk.re * yl.im + yk.im * xl.re - yk.re * xl.im);
        }
      }
      asReal(change, rowOf(table, i));
    });
    return table;
  });

  hessian(multiplier: DenseMatrix): DenseMatrix {
    const weight = this.basis.times(asHermitian(multiplier)).times(this.basis.adjoint);
    const hessian = this.atFixedFrequency(weight);
    if (this.isPeak) this.addPeakMotion(hessian, weight);
    return hessian;
  }

  /** Σ vvᴴ/gap over the other eigenvectors, toward which a change of TᴴT turns the leading ones. */
  private readonly turning = once(() => {
    const { values, vectors } = this.spectrum;
    const gap = (k: number): number =>
      Math.max(values[0] - values[k], LEAST_GAP * values[0], Number.MIN_VALUE);
    const others = vectors.scaleColumns((k) => (k < this.basis.columns || values[0] === 0 ? 0 : 1 / gap(k)));
    return others.times(vectors.adjoint);
  });

  /** The Hessian of trace(weight · TᴴT). Each of its parts is a Kronecker product. */
  private atFixedFrequency(weight: ComplexMatrix): DenseMatrix {
    const { disturbances, errors } = this.ports;
    const [response] = this.responses();
    const inputs = response.columns - disturbances;
    const factors = this.factors();
    const weighted = factors.adjoint.times(weight).times(factors);
    const turned = factors.adjoint.times(this.turning()).times(factors);
    const fromInputs = response.block(0, disturbances, errors, inputs);
    const direct = fromInputs.adjoint.times(fromInputs);
    const product = (m: ComplexMatrix, i: number, j: number, k: number, l: number): number =>
      m.re(i, j) * weighted.re(k, l) - m.im(i, j) * weighted.im(k, l);
    const aroundLoop = (y: number, x: number, nextY: number, nextX: number): number =>
      product(response, errors + y - inputs, disturbances + nextX, nextY, x);
    const places = this.places();
    const hessian = zeros(places.length + 1);
    places.forEach(([a, b], i) => {
      for (let j = 0; j <= i; j++) {
        const [c, d] = places[j];
        const turn =
          product(turned, b, c, d, a) +
          product(turned, b, d, c, a) +
          product(turned, a, c, d, b) +
          product(turned, a, d, c, b);
        const half = product(direct, a, c, d, b) + aroundLoop(b, a, d, c) + aroundLoop(d, c, b, a) + turn;
        hessian.data[i * hessian.columns + j] = hessian.data[j * hessian.columns + i] = 2 * half;
      }
    });
    return hessian;
  }

  /** Maximizing over the frequency adds hhᵀ/c, with h the mixed derivative and −c the curvature of the peak. */
  private addPeakMotion(hessian: DenseMatrix, weight: ComplexMatrix): void {
    const [response, first, second] = this.responses();
    const [t, t1, t2] = [response, first, second].map((part) => this.performancePart(part));
    const gramChange = plusAdjoint(t.adjoint.times(t1));
    const weightChange = plusAdjoint(this.turning().times(gramChange).times(weight));
    const gramCurvature = t.adjoint.times(t2).plus(t1.adjoint.times(t1));
    const curvature = 2 * weight.inner(gramCurvature) + weightChange.inner(gramChange);
    const least = (LEAST_FLATNESS * weight.inner(t.adjoint.times(t))) / this.spectrum.frequency ** 2;
    if (!(least > 0)) return;

    const factors = this.factors();
    const factorChange = this.factorsFrom(first, response, first).plus(this.factorsFrom(response, first));
    const mixed = plusAdjoint(factors.adjoint.times(weight).times(factorChange)).plus(
      factors.adjoint.times(weightChange).times(factors),
    );
    const slopes = this.places().map(
      ([x, y]) => (2 * mixed.re(y, x)) / Math.sqrt(Math.max(-curvature, least)),
    );
    slopes.forEach((a, i) => slopes.forEach((b, j) => (hessian.data[i * hessian.columns + j] += a * b)));
  }

  /** [TᴴG₁₂, G₂₁ᴴ] with T, G₁₂ and G₂₁ taken from these three responses. */
  private factorsFrom(forT: ComplexMatrix, forG12: ComplexMatrix, forG21?: ComplexMatrix): ComplexMatrix {
    const { disturbances, errors } = this.ports;
    const [inputs, measurements] = [forT.columns - disturbances, forT.rows - errors];
    const x = this.performancePart(forT).adjoint.times(forG12.block(0, disturbances, errors, inputs));
    const factors = new ComplexMatrix(disturbances, inputs + measurements);
    for (let i = 0; i < disturbances; i++) {
      for (let a = 0; a < inputs; a++) factors.set(i, a, x.re(i, a), x.im(i, a));
      for (let b = 0; forG21 && b < measurements; b++)
        factors.set(i, inputs + b, forG21.re(errors + b, i), -forG21.im(errors + b, i));
    }
    return factors;
  }

  private performancePart(response: ComplexMatrix): ComplexMatrix {
    return response.block(0, 0, this.ports.errors, this.ports.disturbances);
  }

  /** For each entry of the gain, its two columns among the factors. */
  private places(): [number, number][] {
    const inputs = this.ports.system.D.columns - this.ports.disturbances;
    return this.ports.entries.map(({ row, column }) => [row, inputs + column]);
  }
}

function plusAdjoint(matrix: ComplexMatrix): ComplexMatrix {
  return matrix.plus(matrix.adjoint);
}

/** [Re, −Im; Im, Re], which has each eigenvalue of a Hermitian matrix twice; of order 1, the number itself. */
function asReal(matrix: ComplexMatrix, storage?: Float64Array): DenseMatrix {
  const rank = matrix.rows;
  const order = rank === 1 ? 1 : 2 * rank;
  const result = { rows: order, columns: order, data: storage ?? newDoubles(order * order) };
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) {
      const entry = i >= rank && j < rank ? matrix.im(i - rank, j) : matrix.re(i % rank, j % rank);
      result.data[i * order + j] = result.data[j * order + i] = entry;
    }
  }
  return result;
}

/** The adjoint of `asReal`. */
function asHermitian({ rows: order, data }: DenseMatrix): ComplexMatrix {
  if (order === 1) return new ComplexMatrix(1, 1, Float64Array.of(data[0], 0));
  const rank = order / 2;
  const at = (i: number, j: number): number => data[i * order + j];
  const result = new ComplexMatrix(rank, rank);
  for (let i = 0; i < rank; i++) {
    for (let j = 0; j < rank; j++)
      result.set(i, j, at(i, j) + at(rank + i, rank + j), at(rank + i, j) - at(i, rank + j));
  }
  return result;
}
