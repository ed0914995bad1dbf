import { Workspace } from '../../../bindings/workspace.js';
import type { Budget } from '../../base/budget.js';
import { SparseAnalysis, SparseLdl } from '../../linalg/sparse-ldl.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import type { SymmetricMap } from '../../linalg/symmetric-map.js';
import type { Factorization, NewtonMatrix } from './newton-matrix.js';
import type { Rows } from './rows.js';

export interface SparseTerms {
  readonly rows: Rows;
  readonly jacobian: SparseMatrix;
  readonly hessian: SparseMatrix;
  /** How far each row's value gives way for a unit of its multiplier. */
  readonly compliances: Float64Array;
  readonly maps: readonly SymmetricMap[];
  /** For each map in turn, a lower triangle on its own variables. */
  readonly cliques: Float64Array;
}

/**
 * The augmented system, in which only the bounds are eliminated, so that a long row costs no fill. Each matrix
 * inequality is a dense part on its own variables. The ordering is kept for as long as the pattern stays.
 */
export class SparseNewtonMatrix implements NewtonMatrix {
  keptRows = 0;
  private readonly workspace = new Workspace();
  private rows = new Int32Array(0);
  private columns = new Int32Array(0);
  /** The variables' diagonal comes first, and then the Hessian. */
  private values = new Float64Array(0);
  private hessianEnd = 0;
  private ldl?: SparseLdl;

  constructor(private readonly budget: Budget) {}

  /** False if the factorization is predicted to take more than `mostWork` multiplications. */
  assemble(terms: SparseTerms, mostWork = Infinity): boolean {
    this.keptRows = terms.rows.firstBound;
    if (this.list(terms) && this.ldl) return true;
    this.release();
    const { rows, columns } = this;
    const analysis = new SparseAnalysis({ order: terms.hessian.rows + this.keptRows, rows, columns });
    if (analysis.work < mostWork) this.ldl = new SparseLdl(this.workspace, analysis);
    return this.ldl !== undefined;
  }

  /** The Hessian counts with its `weight`. */
  async factor(diagonal: Float64Array, weight = 1): Promise<Factorization | undefined> {
    const ldl = this.ldl as SparseLdl;
    const { view } = ldl.values;
    view.set(this.values);
    for (let i = 0; i < diagonal.length; i++) view[i] += diagonal[i];
    for (let e = diagonal.length; weight !== 1 && e < this.hessianEnd; e++) view[e] *= weight;
    if ((await ldl.factorWithin(this.budget)) || ldl.inertia.positive !== diagonal.length) return undefined;
    return { solve: (right) => ldl.solveAccurately(right) };
  }

  /** As the last factorization has shown. */
  get hasDependentRows(): boolean {
    return !this.budget.interruption && (this.ldl as SparseLdl).inertia.negative < this.keptRows;
  }

  release(): void {
    this.workspace.release();
    this.ldl = undefined;
  }

  /** Lists the entries, and tells whether they are where they were. */
  private list({ rows: constraints, jacobian, hessian, compliances, maps, cliques }: SparseTerms): boolean {
    const { firstBound, count, fixed } = constraints;
    const size = hessian.rows;
    const length = size + hessian.starts[size] + jacobian.starts[firstBound] + firstBound + cliques.length;
    let isSame = length === this.values.length;
    if (!isSame)
      [this.rows, this.columns, this.values] = [
        new Int32Array(length),
        new Int32Array(length),
        new Float64Array(length),
      ];
    const { rows, columns, values } = this;
    const isFixed = new Uint8Array(size + firstBound);
    for (const i of fixed) isFixed[i] = 1;
    let next = 0;
    const add = (i: number, j: number, value: number): void => {
      isSame &&= rows[next] === i && columns[next] === j;
      rows[next] = i;
      columns[next] = j;
      values[next++] = isFixed[i] || isFixed[j] ? Number(i === j) : value;
    };
    for (let i = 0; i < size; i++) add(i, i, 0);
    for (let k = firstBound; k < count; k++)
      values[jacobian.indices[jacobian.starts[k]]] += 1 / compliances[k];
    for (let i = 0; i < size; i++)
      for (let e = hessian.starts[i]; e < hessian.starts[i + 1]; e++)
        add(i, hessian.indices[e], hessian.values[e]);
    this.hessianEnd = next;
    for (let k = 0; k < firstBound; k++) {
      for (let e = jacobian.starts[k]; e < jacobian.starts[k + 1]; e++)
        add(size + k, jacobian.indices[e], jacobian.values[e]);
      add(size + k, size + k, -compliances[k]);
    }
    let entry = 0;
    for (const { variables } of maps) {
      for (let a = 0; a < variables.length; a++)
        for (let b = 0; b <= a; b++) add(variables[a], variables[b], cliques[entry++]);
    }
    return isSame;
  }
}
