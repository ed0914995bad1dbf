import { addMatrix, innerProducts, outerProducts } from '../../linalg/blocks.js';
import { rowOf, scaledMatrix, transpose, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { Lyapunov } from '../../linalg/schur.js';
import { dot } from '../../linalg/vector.js';
import type { Channel } from './loop.js';
import { once, type Term } from './term.js';

/**
 * The squared H2 norm of a channel whose poles are moved left by `shift`, which must exceed its growth. The
 * shift is the last variable if `shiftVaries`. The derivatives follow Levine and Athans, "On the determination
 * of the optimal constant output feedback gains for linear multivariable systems".
 */
export class QuadraticCost implements Term {
  readonly value: number;
  private readonly equation: Lyapunov;
  private readonly discrete: boolean;
  /** The observability Gramian, P. */
  private readonly cost: DenseMatrix;

  constructor(
    private readonly channel: Channel,
    shift = 0,
    private readonly shiftVaries = false,
  ) {
    const { A, B, C, D, sampleTime } = channel;
    this.discrete = sampleTime > 0;
    this.equation = new Lyapunov(A, shift, this.discrete);
    this.cost = this.equation.solve(innerProducts(C, C));
    this.value = dot(B.data, multiply(this.cost, B).data) + dot(D.data, D.data);
  }

  /** The products that the gradient and the Hessian share. */
  private readonly parts = once(() => {
    const { A, B, C, control, measurement, D12 } = this.channel;
    const covariance = this.equation.solveTransposed(outerProducts(B, B));
    const inputCost = innerProducts(control, this.cost);
    const residual = addMatrix(innerProducts(D12, C), this.discrete ? multiply(inputCost, A) : inputCost);
    return { covariance, inputCost, residual, measured: multiply(measurement, covariance) };
  });

  /** Half the slope in each entry of the gain, free or not. */
  private readonly halfSlopes = once(() => {
    const { B, D, D12, D21 } = this.channel;
    const { inputCost, residual, measured } = this.parts();
    const noiseCost = addMatrix(multiply(inputCost, B), innerProducts(D12, D));
    return addMatrix(outerProducts(residual, measured), outerProducts(noiseCost, D21));
  });

  readonly gradient = once(() => {
    const half = this.halfSlopes();
    const byShift = this.shiftVaries ? -2 * dot(this.cost.data, this.parts().covariance.data) : 0;
    return Float64Array.from([
      ...this.channel.entries.map(({ row, column }) => 2 * at(half, row, column)),
      byShift,
    ]);
  });

  readonly hessian = once(() => {
    const hessian = this.throughGramian();
    addMatrix(hessian, transpose(hessian));
    this.addDirectPart(hessian);
    return hessian;
  });

  /** Row i is the change of the gradient that comes from the change of P along variable i. */
  private throughGramian(): DenseMatrix {
    const { A, B, control, measurement, D21, D22 } = this.channel;
    const { covariance, residual, measured } = this.parts();
    const correlation = addMatrix(
      outerProducts(D21, B),
      this.discrete ? outerProducts(measured, A) : measured,
    );
    const count = this.channel.entries.length;
    const result = zeros(count + 1);
    const fillRow = (i: number, source: DenseMatrix): void => {
      const change = this.equation.solve(source);
      const half = outerProducts(innerProducts(control, change), correlation);
      const slopes = rowOf(result, i);
      this.channel.entries.forEach(({ row, column }, j) => (slopes[j] = 2 * at(half, row, column)));
      if (this.shiftVaries) slopes[count] = -2 * dot(change.data, covariance.data);
    };
    this.channel.entries.forEach(({ row, column }, i) =>
      fillRow(i, symmetricProduct(rowOf(residual, row), rowOf(measurement, column))),
    );
    // Through D22, a change ΔK of the gain also acts as ΔK·D22·ΔK.
    this.channel.entries.forEach((first, i) =>
      this.channel.entries.forEach((second, j) => {
        const direct = at(D22, first.column, second.row);
        if (direct)
          result.data[i * result.columns + j] += 2 * direct * at(this.halfSlopes(), first.row, second.column);
      }),
    );
    if (this.shiftVaries) fillRow(count, scaledMatrix(-2, this.cost));
    return result;
  }

  private addDirectPart(hessian: DenseMatrix): void {
    const { control, measurement, D12, D21 } = this.channel;
    const { inputCost, measured } = this.parts();
    const weight = innerProducts(D12, D12);
    const noise = outerProducts(D21, D21);
    const cost = multiply(inputCost, control);
    const signal = outerProducts(measured, measurement);
    this.channel.entries.forEach((first, i) => {
      this.channel.entries.forEach((second, j) => {
        const [w, c] = [at(weight, first.row, second.row), at(cost, first.row, second.row)];
        const [s, n] = [at(signal, first.column, second.column), at(noise, first.column, second.column)];
        hessian.data[i * hessian.columns + j] += 2 * (this.discrete ? (w + c) * (s + n) : w * s + c * n);
      });
    });
  }
}

function at({ columns, data }: DenseMatrix, row: number, column: number): number {
  return data[row * columns + column];
}

/** abᵀ + baᵀ. */
function symmetricProduct(a: Float64Array, b: Float64Array): DenseMatrix {
  const result = zeros(a.length);
  for (let i = 0, k = 0; i < a.length; i++) {
    for (let j = 0; j < a.length; j++) result.data[k++] = a[i] * b[j] + b[i] * a[j];
  }
  return result;
}
