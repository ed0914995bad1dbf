import { SaddlePoint } from '../../../bindings/saddle-point.js';
import { Workspace } from '../../../bindings/workspace.js';
import type { Budget } from '../../base/budget.js';
import { checkMemory } from '../../base/limits.js';
import { type DenseMatrix, zeros } from '../../linalg/dense.js';
import { factorIndefinite } from '../../linalg/ldl.js';
import { addRowProducts } from '../../linalg/row-products.js';
import { addSchurComplement } from '../../linalg/schur-complement.js';
import { SparseBuilder } from '../../linalg/sparse.js';
import { forEachEntry, isSparse } from '../../linalg/symmetric.js';
import { addScaled } from '../../linalg/vector.js';
import type { Linearization } from './linearization.js';
import type { Factorization, NewtonMatrix, NewtonTerms } from './newton-matrix.js';

/** The lower triangle, with all inequalities eliminated. Its arrays last for a whole descent. */
export class DenseNewtonMatrix implements NewtonMatrix {
  private readonly workspace = new Workspace();
  /** The Lagrangian's Hessian plus the blocks' Schur complement, for this linearization. */
  private readonly curvature: DenseMatrix;
  private linearization?: Linearization;
  private readonly matrix: DenseMatrix;
  private readonly diagonal: Float64Array;
  /** Without equalities, Cholesky's factor. */
  private definite?: SaddlePoint;

  constructor(
    size: number,
    readonly keptRows: number,
    private readonly budget: Budget,
  ) {
    checkMemory(16 * (size + keptRows) ** 2, 'the dense Newton matrix');
    this.curvature = zeros(size);
    this.matrix = zeros(size + keptRows);
    this.diagonal = new Float64Array(size);
  }

  /** False after an interruption. */
  assemble({ rows, linearization, compliances }: NewtonTerms): boolean {
    const { curvature, matrix, keptRows } = this;
    if (this.linearization !== linearization && !this.budget.within(() => this.linearize(linearization)))
      return false;
    const { data, rows: order } = matrix;
    const size = curvature.rows;
    for (let i = 0; i < size; i++) data.set(curvature.data.subarray(i * size, i * size + i + 1), i * order);
    data.fill(0, size * order);
    const { starts, indices, values } = linearization.jacobian;
    for (let k = 0; k < keptRows; k++) {
      for (let e = starts[k]; e < starts[k + 1]; e++) data[(size + k) * order + indices[e]] = values[e];
      data[(size + k) * (order + 1)] = -compliances[k];
    }
    addRowProducts(matrix, linearization.jacobian, keptRows, compliances);
    linearization.blocks.forEach(({ coupling, derivative: { variables } }, j) => {
      for (let a = 0; compliances[rows.count + j] > 0 && a < variables.length; a++) {
        const [factor, row] = [compliances[rows.count + j] * coupling[a], variables[a] * order];
        for (let b = 0; b <= a; b++) data[row + variables[b]] -= factor * coupling[b];
      }
    });
    for (const i of rows.fixed) {
      for (let j = 0; j < order; j++) data[i * order + j] = data[j * order + i] = Number(i === j);
    }
    for (let i = 0; i < size; i++) this.diagonal[i] = data[i * (order + 1)];
    return true;
  }

  async factor(added: Float64Array): Promise<Factorization | undefined> {
    const { matrix, diagonal, budget } = this;
    diagonal.forEach((value, i) => (matrix.data[i * (matrix.rows + 1)] = value + added[i]));
    if (this.keptRows > 0) {
      const factorization = budget.within(() => factorIndefinite(matrix));
      return factorization?.inertia.positive === diagonal.length ? factorization : undefined;
    }
    const definite = (this.definite ??= new SaddlePoint(
      this.workspace,
      new SparseBuilder(matrix.rows).build(),
      0,
    ));
    definite.matrix.view.set(matrix.data);
    if (!(await budget.stepwise(definite.factorMatrix(0)))) return undefined;
    return {
      solve(right) {
        definite.x.view.set(right);
        definite.solve();
        return definite.x.read();
      },
    };
  }

  release(): void {
    this.workspace.release();
  }

  private linearize(linearization: Linearization): true {
    const { hessian, blocks } = linearization;
    const { data, rows: size } = this.curvature;
    data.fill(0);
    addSchurComplement(
      this.curvature,
      blocks.map(({ derivative }) => derivative),
      blocks.map(({ inverse }) => inverse),
      blocks.map(({ multiplier }) => multiplier),
      'lower',
    );
    if (isSparse(hessian)) forEachEntry(hessian, (i, j, value) => (data[i * size + j] += value));
    else addScaled(data, 1, hessian.data);
    this.linearization = linearization;
    return true;
  }
}
