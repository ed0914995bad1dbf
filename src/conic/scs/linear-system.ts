import { assign, combine, dot } from '../../../bindings/vector.js';
import type { Doubles } from '../../../bindings/workspace.js';
import type { Budget, Interruption } from '../../base/budget.js';
import { SparseAnalysis, SparseLdl } from '../../linalg/sparse-ldl.js';
import { normalMatrix } from './normal-matrix.js';
import type { ScaledProblem, Stacked } from './scaled-problem.js';
import { visitSparse } from './standard-form.js';

/** ρx: x is free, so it needs only enough weight to make the system definite. */
export const PRIMAL_WEIGHT = 1e-6;
// The multipliers of equalities are free too, and get this many times less weight than the others.
const EQUALITY_BOOST = 1000;
// A row with more entries than this times the root of the order would fill the matrix, as the ordering judges it.
const LONG_ROW = 10;

/**
 * The linear half of the splitting, in the metric R = diag(ρx, ρy) with ρy = 1/scale. Eliminating y leaves
 * ρx·I + P + Aᵀ diag(1/ρy) A, which is factored. A few long rows stay in a border instead.
 */
export class LinearSystem {
  scale = NaN;
  private ldl!: SparseLdl;
  private vector!: Doubles;
  /** The matrix's values at scale 1. The first `scaledCount` grow with the scale. */
  private values!: Float64Array;
  private scaledCount = 0;

  constructor(private readonly problem: ScaledProblem) {}

  /** Call once, before `setScale`. */
  async assemble(budget: Budget): Promise<Interruption | undefined> {
    const { form, workspace } = this.problem;
    const { columns: count, starts, indices, values } = form.matrix;
    const weights = form.bound.map((_, i) => (i < form.layout.equalities ? EQUALITY_BOOST : 1));
    let border = Array.from(weights.keys()).filter(
      (i) => starts[i + 1] - starts[i] > LONG_ROW * Math.sqrt(count),
    );
    if (2 * border.length > count) border = [];
    const roots = border.map((i) => Math.sqrt(weights[i]));
    for (const i of border) weights[i] = 0;
    const matrix = await normalMatrix(form.matrix, weights, budget);
    if (!matrix) return budget.interruption;
    const add = (row: number, column: number, value: number): void => {
      matrix.rows.push(row);
      matrix.columns.push(column);
      matrix.values.push(value);
    };
    border.forEach((i, b) => {
      for (let k = starts[i]; k < starts[i + 1]; k++) add(count + b, indices[k], roots[b] * values[k]);
      add(count + b, count + b, -1);
    });
    this.scaledCount = matrix.values.length;
    visitSparse(form.quadratic, (i, j, value) => i >= j && add(i, j, value));
    for (let j = 0; j < count; j++) add(j, j, PRIMAL_WEIGHT);
    const order = count + border.length;
    const pattern = { order, rows: new Int32Array(matrix.rows), columns: new Int32Array(matrix.columns) };
    this.ldl = new SparseLdl(workspace, new SparseAnalysis(pattern));
    this.vector = workspace.doubles(order);
    this.values = new Float64Array(matrix.values);
    return undefined;
  }

  setScale(scale: number, budget: Budget): Promise<Interruption | undefined> {
    const { ldl, values, scaledCount } = this;
    this.scale = scale;
    ldl.values.view.set(values.map((value, k) => (k < scaledCount ? scale * value : value)));
    return ldl.factorWithin(budget);
  }

  /** ⟨a, b⟩ over x and y, weighted by R. */
  innerProduct(a: Stacked, b: Stacked): number {
    const ofEqualities = a.free.length > 0 ? (1 / EQUALITY_BOOST - 1) * dot(a.free, b.free) : 0;
    return PRIMAL_WEIGHT * dot(a.x, b.x) + (dot(a.y, b.y) + ofEqualities) / this.scale;
  }

  /** Sets the y of `target` to base + diag(1/ρy) · itself. */
  addWeighted(target: Stacked, base: Stacked): void {
    if (target.free.length > 0) combine(target.free, EQUALITY_BOOST, target.free, 0, target.free);
    combine(target.y, this.scale, target.y, 1, base.y);
  }

  /** Solves (R + [P, Aᵀ; −A, 0]) · result = R · source, over x and y. */
  resolve(result: Stacked, source: Stacked): void {
    const { matrix } = this.problem;
    combine(result.x, PRIMAL_WEIGHT, source.x, 0, source.x);
    matrix.addTransposedProduct(result.x, -1, source.y);
    this.solve(result.x);
    combine(result.y, 0, source.y, 0, source.y);
    matrix.addProduct(result.y, 1, result.x);
    this.addWeighted(result, source);
  }

  private solve(x: Doubles): void {
    const { ldl, vector } = this;
    if (vector.length === x.length) return ldl.solveInPlace(x);
    vector.view.fill(0, x.length).set(x.view);
    ldl.solveInPlace(vector);
    assign(x, vector);
  }
}
