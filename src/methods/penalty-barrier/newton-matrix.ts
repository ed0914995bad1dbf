import type { Budget } from '../../base/budget.js';
import { checkMemory } from '../../base/limits.js';
import { cholesky } from '../../linalg/cholesky.js';
import { type DenseMatrix, rowOf, zeros } from '../../linalg/dense.js';
import { factorIndefinite } from '../../linalg/ldl.js';
import { addRowProducts } from '../../linalg/row-products.js';
import { addSchurComplement, schurCliques } from '../../linalg/schur-complement.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import type { SymmetricMap } from '../../linalg/symmetric-map.js';
import { forEachEntry, isSparse } from '../../linalg/symmetric.js';
import { addScaled } from '../../linalg/vector.js';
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
  factor(diagonal: Float64Array): Promise<Factorization | undefined> | Factorization | undefined;
}

/** Makes the Newton matrices of one descent, each in the form that is predicted to be cheaper. */
export class NewtonMatrices {
  private sparse?: SparseNewtonMatrix;
  private isDense = false;
  private known?: { linearization: Linearization; curvature: DenseMatrix };

  private constructor(private readonly budget: Budget) {}

  /** The earlier matrices and their factors are no longer valid. */
  assemble(terms: NewtonTerms): NewtonMatrix {
    const { rows, linearization } = terms;
    const { hessian, blocks } = linearization;
    const order = hessian.rows + rows.firstInequality;
    if (
      !this.isDense &&
      isSparse(hessian) &&
      hasSmallBlocks(
        blocks.map(({ derivative }) => derivative),
        order,
      )
    ) {
      this.sparse ??= new SparseNewtonMatrix(this.budget);
      if (this.sparse.assemble(sparseTerms(terms, hessian), order ** 3 / 6)) return this.sparse;
      this.isDense = true;
    }
    checkMemory(16 * order ** 2, 'the dense Newton matrix');
    if (this.known?.linearization !== linearization)
      this.known = { linearization, curvature: denseCurvature(linearization) };
    return denseMatrix(terms, this.known.curvature);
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

/** The lower triangle of the Lagrangian's Hessian plus the blocks' Schur complement. */
function denseCurvature({ hessian, blocks }: Linearization): DenseMatrix {
  const sum = addSchurComplement(
    zeros(hessian.rows),
    blocks.map(({ derivative }) => derivative),
    blocks.map(({ inverse }) => inverse),
    blocks.map(({ multiplier }) => multiplier),
  );
  if (isSparse(hessian)) forEachEntry(hessian, (i, j, value) => (sum.data[i * sum.rows + j] += value));
  else addScaled(sum.data, 1, hessian.data);
  return sum;
}

function denseMatrix(
  { rows, linearization, compliances }: NewtonTerms,
  curvature: DenseMatrix,
): NewtonMatrix {
  const { firstInequality, count, fixed } = rows;
  const size = curvature.rows;
  const order = size + firstInequality;
  const matrix = zeros(order);
  const { data } = matrix;
  for (let i = 0; i < size; i++) data.set(rowOf(curvature, i), i * order);
  const { starts, indices, values } = linearization.jacobian;
  for (let k = 0; k < firstInequality; k++) {
    for (let e = starts[k]; e < starts[k + 1]; e++) data[(size + k) * order + indices[e]] = values[e];
    data[(size + k) * (order + 1)] = -compliances[k];
  }
  addRowProducts(matrix, linearization.jacobian, firstInequality, compliances);
  linearization.blocks.forEach(({ coupling, derivative: { variables } }, j) => {
    for (let a = 0; compliances[count + j] > 0 && a < variables.length; a++) {
      const factor = compliances[count + j] * coupling[a];
      for (let b = 0; b <= a; b++) data[variables[a] * order + variables[b]] -= factor * coupling[b];
    }
  });
  for (const i of fixed) {
    for (let j = 0; j < order; j++) data[i * order + j] = data[j * order + i] = Number(i === j);
  }
  const own = Array.from({ length: size }, (_, i) => data[i * (order + 1)]);
  return {
    keptRows: firstInequality,
    factor(diagonal) {
      own.forEach((value, i) => (data[i * (order + 1)] = value + diagonal[i]));
      if (order === size) return cholesky(matrix);
      const factorization = factorIndefinite(matrix);
      return factorization.inertia.positive === size ? factorization : undefined;
    },
  };
}
