import type { Budget } from '../../base/budget.js';
import { schurCliques } from '../../linalg/schur-complement.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import type { SymmetricMap } from '../../linalg/symmetric-map.js';
import { isSparse } from '../../linalg/symmetric.js';
import { DenseNewtonMatrix } from './dense-newton-matrix.js';
import type { Linearization } from './linearization.js';
import type { Rows } from './rows.js';
import { SparseNewtonMatrix, type SparseTerms } from './sparse-newton-matrix.js';

/** What the subproblem's parameters add to a linearization. */
export interface NewtonTerms {
  readonly rows: Rows;
  readonly linearization: Linearization;
  /** How far each row's value, and then each block's shift, gives way for a unit of its multiplier. */
  readonly compliances: Float64Array;
}

export interface Factorization {
  solve(right: Float64Array): Float64Array;
}

/** The paper's matrix (41), with the slacks, the shifts and the multipliers of the later rows eliminated. */
export interface NewtonMatrix {
  /** The rows that keep their multipliers. Equalities always do, because adding ρ∇h∇hᵀ would drown the Hessian. */
  readonly keptRows: number;
  /** With this diagonal added to the Hessian. Nothing unless the inertia is that of a minimum. */
  factor(diagonal: Float64Array): Promise<Factorization | undefined>;
}

/** Makes the Newton matrices of one descent, each in the form that is predicted to be cheaper. */
export class NewtonMatrices {
  private sparse?: SparseNewtonMatrix;
  private isDense = false;
  private dense?: DenseNewtonMatrix;

  private constructor(private readonly budget: Budget) {}

  /** The earlier matrices and their factors are no longer valid. Gives nothing after an interruption. */
  assemble(terms: NewtonTerms): NewtonMatrix | undefined {
    const { hessian, blocks } = terms.linearization;
    const order = hessian.rows + terms.rows.firstInequality;
    const maps = blocks.map(({ derivative }) => derivative);
    if (!this.isDense && isSparse(hessian) && hasSmallBlocks(maps, order)) {
      this.sparse ??= new SparseNewtonMatrix(this.budget);
      if (this.sparse.assemble(sparseTerms(terms, hessian), order ** 3 / 6)) return this.sparse;
      this.isDense = true;
    }
    this.dense ??= new DenseNewtonMatrix(hessian.rows, terms.rows.firstInequality, this.budget);
    return this.dense.assemble(terms) ? this.dense : undefined;
  }

  /** Runs a descent, and frees the factors after it. */
  static async during<Result>(
    budget: Budget,
    descend: (matrices: NewtonMatrices) => Promise<Result>,
  ): Promise<Result> {
    const matrices = new NewtonMatrices(budget);
    try {
      return await descend(matrices);
    } finally {
      matrices.sparse?.release();
      matrices.dense?.release();
    }
  }
}

/** Whether their Schur complements leave most of a matrix of this order empty. */
export function hasSmallBlocks(maps: readonly SymmetricMap[], order: number): boolean {
  const entries = maps.reduce((sum, { variables }) => sum + variables.length ** 2, 0);
  return entries < order ** 2 / 2 && maps.every(({ shortcuts }) => !shortcuts);
}

function sparseTerms({ rows, linearization, compliances }: NewtonTerms, hessian: SparseMatrix): SparseTerms {
  const { jacobian, blocks } = linearization;
  const maps = blocks.map(({ derivative }) => derivative);
  const cliques = schurCliques(
    maps,
    blocks.map(({ inverse }) => inverse),
    blocks.map(({ multiplier }) => multiplier),
  );
  let entry = 0;
  blocks.forEach(({ coupling }, j) => {
    for (let a = 0; a < coupling.length; a++)
      for (let b = 0; b <= a; b++)
        cliques[entry++] -= compliances[rows.count + j] * coupling[a] * coupling[b];
  });
  return { rows, jacobian, hessian, compliances, maps, cliques };
}
