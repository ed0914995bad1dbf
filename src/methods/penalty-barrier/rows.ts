import { SparseBuilder, type SparseMatrix, stacked } from '../../linalg/sparse.js';
import type { Point } from '../../problem/point.js';
import type { NonlinearProblem } from '../../problem/problem.js';

// A barrier needs room for a few digits between the bounds.
const NARROWEST_INTERVAL = 1e-12;

interface Bound {
  readonly variable: number;
  /** −1 for a lower bound, 1 for an upper one. */
  readonly sign: number;
  readonly value: number;
}

/** The scalar constraints as one vector c: equalities, then inequalities, then finite bounds. */
export class Rows {
  readonly firstInequality: number;
  readonly firstBound: number;
  readonly count: number;
  /** ν, the number of logarithms in the barrier, but at least 1. A centred point is νμ from the optimum. */
  readonly degree: number;
  /** Variables whose bounds leave no interior. They have no rows and never move. */
  readonly fixed: number[] = [];
  private readonly bounds: Bound[] = [];
  private readonly boundSlopes: SparseMatrix;

  constructor({ lower, upper, equalities, inequalities, blocks }: NonlinearProblem) {
    lower.forEach((low, variable) => {
      if (!hasInterior(low, upper[variable])) return void this.fixed.push(variable);
      if (low > -Infinity) this.bounds.push({ variable, sign: -1, value: low });
      if (upper[variable] < Infinity) this.bounds.push({ variable, sign: 1, value: upper[variable] });
    });
    const slopes = new SparseBuilder(lower.length);
    for (const { variable, sign } of this.bounds) {
      slopes.add(variable, sign);
      slopes.endRow();
    }
    this.boundSlopes = slopes.build();
    this.firstInequality = equalities.length;
    this.firstBound = equalities.length + inequalities.length;
    this.count = this.firstBound + this.bounds.length;
    const eigenvalues = blocks.reduce((sum, { order }) => sum + order, 0);
    this.degree = Math.max(1, this.count - this.firstInequality + eigenvalues);
  }

  /** Where the problem's constraint k, counted as in `allConstraints`, is in a list of rows and then blocks. */
  placeOf(k: number): number {
    return k < this.firstBound ? k : k + this.bounds.length;
  }

  isInsideBounds(x: Float64Array): boolean {
    return this.bounds.every(({ variable, sign, value }) => sign * (x[variable] - value) < 0);
  }

  values({ x, values }: Point): Float64Array {
    const result = new Float64Array(this.count);
    result.set(values.equalities);
    result.set(values.inequalities, this.firstInequality);
    this.bounds.forEach(({ variable, sign, value }, k) => {
      result[this.firstBound + k] = sign * (x[variable] - value);
    });
    return result;
  }

  jacobian({ derivatives }: Point): SparseMatrix {
    return stacked([derivatives.equalities, derivatives.inequalities, this.boundSlopes]);
  }
}

export function hasInterior(lower: number, upper: number): boolean {
  return upper - lower > NARROWEST_INTERVAL * Math.min(Math.abs(lower), Math.abs(upper), Number.MAX_VALUE);
}
