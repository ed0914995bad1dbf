import { newDoubles } from '../../../bindings/arrays.js';
import type { Workspace } from '../../../bindings/workspace.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import { addScaled, clear } from '../../linalg/vector.js';
import type { Cone } from './cone.js';
import { Orthant } from './orthant.js';
import { addCurvature, type ScaledPair, type ScaledProblem } from './scaled-problem.js';
import { SecondOrderCones } from './second-order-cones.js';
import { type SchurComplement, SemidefiniteCones } from './semidefinite-cones.js';
import type { Start } from './start.js';

/**
 * A point of the homogeneous self-dual embedding, divided by its τ. So it reads as a primal-dual pair of the
 * problem itself, which grows along a certificate if there is no solution.
 */
export class Iterate {
  readonly x: Float64Array;
  readonly cones: Cone[] = [];
  /** The multipliers of the problem's rows. */
  readonly rowDuals: Float64Array;
  /** The rows that the cones keep in the Newton system, and what the cones that keep none add to it. */
  readonly systemRows: SparseMatrix;
  readonly schurComplement?: SchurComplement;
  /** The slack of the embedding's gap equation; it pairs with τ. */
  kappa: number;
  /** What the point has been divided by. */
  tau = 1;
  /** Px, the multipliers' part of the Lagrangian's gradient, and that whole gradient. */
  readonly curvature: Float64Array;
  readonly adjoint: Float64Array;
  readonly dualResidual: Float64Array;
  /** The sum of the products of slacks and multipliers. */
  complementarity = 0;
  private readonly degree: number;
  private readonly blocks?: SemidefiniteCones;
  private readonly kept: { x: Float64Array; rows: Float64Array };

  constructor(
    readonly problem: ScaledProblem,
    start: Start,
    workspace: Workspace,
  ) {
    const size = problem.linear.length;
    this.x = start.x;
    this.rowDuals = start.rows.dual;
    this.kappa = start.barrier;
    this.curvature = newDoubles(size);
    this.adjoint = newDoubles(size);
    this.dualResidual = newDoubles(size);
    this.kept = { x: newDoubles(size), rows: newDoubles(this.rowDuals.length) };
    const secondOrder = problem.coneStarts.length > 1 ? new SecondOrderCones(problem, start.rows) : undefined;
    if (problem.blocks.length > 0) this.blocks = new SemidefiniteCones(problem, start.blocks, workspace);
    for (const cone of [new Orthant(problem, start.rows), secondOrder, this.blocks])
      if (cone) this.cones.push(cone);
    this.systemRows = secondOrder?.systemRows ?? problem.rows.coefficients;
    this.schurComplement = this.blocks;
    this.degree = this.cones.reduce((sum, { degree }) => sum + degree, 1);
    this.updateResiduals();
  }

  /** μ, the mean of the complementary products. */
  get barrier(): number {
    return (this.complementarity + this.kappa) / this.degree;
  }

  get pair(): ScaledPair {
    return { x: this.x, rows: this.rowDuals, blocks: this.blocks?.readDuals('current') ?? [] };
  }

  /** The pair as it was at the last `keep`. */
  get keptPair(): ScaledPair {
    return { ...this.kept, blocks: this.blocks?.readDuals('kept') ?? [] };
  }

  keep(): void {
    this.kept.x.set(this.x);
    this.kept.rows.set(this.rowDuals);
    this.blocks?.keepDuals();
  }

  updateResiduals(): void {
    const { x, adjoint, dualResidual } = this;
    clear(adjoint);
    this.complementarity = 0;
    for (const cone of this.cones) {
      cone.updateResidual(x, adjoint);
      this.complementarity += cone.complementarity;
    }
    addCurvature(clear(this.curvature), this.problem, x);
    dualResidual.set(this.problem.linear);
    addScaled(addScaled(dualResidual, 1, this.curvature), 1, adjoint);
  }
}
