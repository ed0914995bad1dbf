import { tailNorm } from '../../linalg/block-algebra.js';

/**
 * Nesterov and Todd's scaling of second-order cones: the W with Wy = W⁻¹s. Its eigenvalues are η·ρ along (1, axis),
 * η/ρ along (1, −axis), and η across the axis. Vectors hold all cones end to end.
 */
export class NesterovTodd {
  /** By cone: η and ρ. */
  readonly sizes: Float64Array;
  readonly stretches: Float64Array;
  /** Unit vectors, in the places of the cones' tails. */
  readonly axes: Float64Array;
  /** λ = Wy, and by cone its determinant. */
  private readonly point: Float64Array;
  private readonly determinants: Float64Array;

  constructor(private readonly starts: Int32Array) {
    const count = starts.length - 1;
    [this.sizes, this.stretches, this.determinants] = [0, 0, 0].map(() => new Float64Array(count));
    [this.axes, this.point] = [0, 0].map(() => new Float64Array(starts[count]));
  }

  update(slack: Float64Array, dual: Float64Array): void {
    const { starts, axes } = this;
    for (let c = 0; c + 1 < starts.length; c++) {
      const first = starts[c];
      const end = starts[c + 1];
      const slackSize = Math.sqrt(determinant(slack, first, end));
      const dualSize = Math.sqrt(determinant(dual, first, end));
      let product = slack[first] * dual[first];
      for (let i = first + 1; i < end; i++) {
        product += slack[i] * dual[i];
        axes[i] = slack[i] / slackSize - dual[i] / dualSize;
      }
      const length = tailNorm(axes, first, end);
      for (let i = first + 1; i < end; i++) axes[i] = length > 0 ? axes[i] / length : Number(i === first + 1);
      const tail = length / Math.sqrt(2 + 2 * Math.max(1, product / (slackSize * dualSize)));
      this.stretches[c] = tail + Math.sqrt(1 + tail * tail);
      this.sizes[c] = Math.sqrt(slackSize / dualSize);
      this.determinants[c] = slackSize * dualSize;
    }
    this.apply(this.point, dual, 1);
  }

  /** target = W·source or W⁻¹·source. The two may be one array. */
  apply(target: Float64Array, source: Float64Array, power: 1 | -1): Float64Array {
    const { starts, axes } = this;
    for (let c = 0; c + 1 < starts.length; c++) {
      const first = starts[c];
      const end = starts[c + 1];
      const size = power > 0 ? this.sizes[c] : 1 / this.sizes[c];
      const stretch = power > 0 ? this.stretches[c] : 1 / this.stretches[c];
      const along = this.alongAxis(source, c);
      const plus = ((source[first] + along) * stretch) / 2;
      const minus = (source[first] - along) / stretch / 2;
      target[first] = size * (plus + minus);
      for (let i = first + 1; i < end; i++)
        target[i] = size * (source[i] - along * axes[i] + (plus - minus) * axes[i]);
    }
    return target;
  }

  alongAxis(vector: Float64Array, cone: number): number {
    const { starts, axes } = this;
    let sum = 0;
    for (let i = starts[cone] + 1; i < starts[cone + 1]; i++) sum += axes[i] * vector[i];
    return sum;
  }

  /** Replaces d by the u with λ∘u = d, in the Jordan product a∘b = (aᵀb, a₀b₁ + b₀a₁). */
  divide(d: Float64Array): Float64Array {
    const { starts, point } = this;
    for (let c = 0; c + 1 < starts.length; c++) {
      const first = starts[c];
      let head = point[first] * d[first];
      for (let i = first + 1; i < starts[c + 1]; i++) head -= point[i] * d[i];
      d[first] = head /= this.determinants[c];
      for (let i = first + 1; i < starts[c + 1]; i++) d[i] = (d[i] - head * point[i]) / point[first];
    }
    return d;
  }
}

export function determinant(vector: Float64Array, first: number, end: number): number {
  const tail = tailNorm(vector, first, end);
  return (vector[first] - tail) * (vector[first] + tail);
}
