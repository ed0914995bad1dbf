import { Workspace } from '../../../../bindings/workspace.js';
import type { Budget } from '../../../base/budget.js';
import { Random } from '../../../base/random.js';
import type { SparseMatrix } from '../../../linalg/sparse.js';
import { addSymmetricProduct, toSparse } from '../../../linalg/symmetric.js';
import { concatenate, dot, scaled } from '../../../linalg/vector.js';
import { stepSizes } from '../../../problem/magnitudes.js';
import type { Point } from '../../../problem/point.js';
import type { Multipliers } from '../../../problem/problem.js';
import { relativeLength } from '../../shared/line-search.js';
import { HessianModel } from '../hessian.js';
import { InertiaCorrection } from '../inertia.js';
import type { Factorization } from '../newton-matrix.js';
import { BARRIER, FILTER } from '../parameters.js';
import type { Rows } from '../rows.js';
import { SparseNewtonMatrix } from '../sparse-newton-matrix.js';
import { BlockEquations } from './block-equations.js';
import type { Iterate } from './iterate.js';
import { NewtonEquations } from './newton-equations.js';

/** Factors the Newton equations at successive iterates, with the corrections that give them the right inertia. */
export class NewtonSolver {
  readonly inertia: InertiaCorrection;
  private readonly workspace = new Workspace();
  private readonly matrix: SparseNewtonMatrix;
  private readonly model = new HessianModel();
  private hasDependentRows = false;
  private last?: { hessian: SparseMatrix; metric: Float64Array; factorization: Factorization };

  constructor(
    private readonly rows: Rows,
    /** Once the equalities prove dependent, how far each gives way for a unit change of its multiplier. */
    private readonly regularization: Float64Array,
    budget: Budget,
  ) {
    this.matrix = new SparseNewtonMatrix(budget);
    this.inertia = new InertiaCorrection(BARRIER.inertia, budget);
  }

  /** The earlier equations are no longer valid. Gives nothing after an interruption, or if no correction will do. */
  async factor(
    iterate: Iterate,
    multipliers: Multipliers,
    barrier: number,
  ): Promise<NewtonEquations | undefined> {
    const { rows, matrix, workspace } = this;
    const { point, slacks, duals } = iterate;
    const maps = point.derivatives.blocks;
    workspace.release();
    const blocks = new BlockEquations(
      workspace,
      maps,
      point.x.length,
      slacks.subarray(rows.count),
      duals.subarray(rows.count),
    );
    const compliances = new Float64Array(rows.count);
    if (this.hasDependentRows) compliances.set(this.regularization);
    for (let k = rows.firstInequality; k < rows.count; k++) compliances[k] = slacks[k] / duals[k];
    const hessian = toSparse(this.model.at(point, multipliers));
    const jacobian = rows.jacobian(point);
    const terms = { rows, jacobian, hessian, compliances, maps, cliques: blocks.cliques() };
    const metric = stepSizes(point).map((size) => barrier / size ** 2);
    matrix.assemble(terms);
    const attempt = async (amount: number): Promise<Factorization | undefined> => {
      // Shrinking the Hessian bounds the correction. A large one would hide the blocks' boundaries from the step.
      const shrink = maps.length > 0 ? 1 / (1 + amount / FILTER.largestCorrection) : 1;
      const factorization = await matrix.factor(scaled(shrink * amount, metric), shrink);
      if (this.hasDependentRows || !matrix.hasDependentRows) return factorization;
      this.hasDependentRows = true;
      compliances.set(this.regularization);
      matrix.assemble(terms);
      return attempt(amount);
    };
    const factorization = await this.inertia.factor(attempt);
    this.last = factorization && { hessian, metric, factorization };
    return factorization && new NewtonEquations(rows, iterate, jacobian, compliances, blocks, factorization);
  }

  /** If the last matrix needed a correction, it is nearly singular along the most negative curvature. */
  negativeCurvature(point: Point): Float64Array | undefined {
    if (!this.last || this.inertia.amount <= BARRIER.slightCorrection) return undefined;
    const { hessian, metric, factorization } = this.last;
    const random = new Random(0);
    let direction: Float64Array = stepSizes(point).map((size) => size * random.normal());
    for (let round = 0; round < BARRIER.negativeCurvature.inverseIterations; round++) {
      const force = direction.map((value, i) => value * metric[i]);
      for (const i of this.rows.fixed) force[i] = 0;
      const response = factorization
        .solve(concatenate(force, new Float64Array(this.rows.firstBound)))
        .subarray(0, force.length);
      direction = scaled(1 / relativeLength(point, response), response);
    }
    return dot(direction, addSymmetricProduct(scaled(0, direction), hessian, direction)) < 0
      ? direction
      : undefined;
  }

  release(): void {
    this.workspace.release();
    this.matrix.release();
  }
}
