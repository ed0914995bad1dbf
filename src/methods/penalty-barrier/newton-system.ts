import { type DenseMatrix, scaledMatrix, trace, zeros } from '../../linalg/dense.js';
import { addProduct, addTransposedProduct } from '../../linalg/sparse.js';
import { addAdjoint } from '../../linalg/symmetric-map.js';
import { addScaled, concatenate, difference, dot, scaled } from '../../linalg/vector.js';
import type { InertiaCorrection } from './inertia.js';
import type { Linearization } from './linearization.js';
import type { Factorization, NewtonMatrices } from './newton-matrix.js';
import { dampingCurvature, type Dual, penaltySlopes, residuals, type State } from './subproblem.js';
import { combination } from '../shared/symmetric.js';

/** A change of the variables and of the blocks' shifts. */
export interface Move {
  readonly x: Float64Array;
  readonly shifts: Float64Array;
}

export interface Step extends Move {
  readonly slacks: Float64Array;
  readonly blockSlacks: readonly DenseMatrix[];
  readonly dual: Dual;
  /** The derivative of Φ along the step. Its negative is the square of Newton's decrement. */
  readonly slope: number;
}

/** The constant terms of the Newton equations. */
interface RightHandSide {
  readonly gradient: Float64Array;
  /** Divided by the compliances, these are the multipliers that would result if x did not move. */
  readonly rows: Float64Array;
  /** The multipliers that would result if nothing moved. */
  readonly blocks: readonly DenseMatrix[];
  /** The penalty's slopes, which the traces of those multipliers must match. */
  readonly shifts: Float64Array;
}

/** The factored primal-dual Newton equations of one subproblem at one iterate. */
export class NewtonSystem {
  private constructor(
    readonly state: State,
    readonly linearization: Linearization,
    /** The diagonal matrix of which the inertia correction adds a multiple. */
    readonly metric: Float64Array,
    private readonly compliances: Float64Array,
    private readonly keptRows: number,
    private readonly factorization: Factorization,
  ) {}

  /** Undefined after an interruption, or if no correction gives the right inertia, as when the Hessian is not finite. */
  static async factor(
    state: State,
    linearization: Linearization,
    matrices: NewtonMatrices,
    inertia: InertiaCorrection,
    metric: Float64Array,
  ): Promise<NewtonSystem | undefined> {
    const compliances = compliancesAt(state, linearization);
    const matrix = matrices.assemble({ rows: state.subproblem.rows, linearization, compliances });
    if (!matrix) return undefined;
    const damping = dampingCurvature(state.subproblem, state.primal.point.x);
    const factorization = await inertia.factor((amount) =>
      matrix.factor(addScaled(damping.slice(), amount, metric)),
    );
    return (
      factorization &&
      new NewtonSystem(state, linearization, metric, compliances, matrix.keptRows, factorization)
    );
  }

  /** Newton's step, plus the `response` to a perturbation of the gradient. */
  step(perturbation?: Float64Array): Step {
    const { subproblem, primal, dual } = this.state;
    const { rows, barrier, inversePenalties, estimates } = subproblem;
    const { jacobian, blocks } = this.linearization;
    const centredSlack = (k: number): number => (k < rows.firstInequality ? 0 : barrier / dual.rows[k]);
    const residual = residuals(primal);
    const terms = {
      gradient: perturbation ? difference(this.objectiveGradient(), perturbation) : this.objectiveGradient(),
      rows: primal.slacks.map((_, k) => residual[k] + centredSlack(k) + inversePenalties[k] * estimates[k]),
      blocks: blocks.map(({ inverse }) => scaledMatrix(barrier, inverse)),
      shifts: penaltySlopes(subproblem, primal).subarray(rows.count),
    };
    const { x, shifts, kept } = this.solve(terms);
    const changes = addProduct(new Float64Array(rows.count), jacobian, x);
    const multipliers = changes.map((change, k) => (terms.rows[k] + change) / this.compliances[k]);
    multipliers.set(kept);
    const slacks = primal.slacks.map((slack, k) => {
      if (k < rows.firstInequality) return 0;
      return inversePenalties[k] === 0
        ? -changes[k]
        : centredSlack(k) - (slack / dual.rows[k]) * multipliers[k];
    });
    const blockSlacks = blocks.map((block, j) => block.slackChange(x, shifts[j]));
    const blockChanges = blocks.map((block, j) =>
      combination(combination(terms.blocks[j], -1, block.response(blockSlacks[j])), -1, block.multiplier),
    );
    const move = { x, shifts, slacks, blockSlacks };
    return {
      ...move,
      dual: { rows: difference(multipliers, dual.rows), blocks: blockChanges },
      slope: this.slope(move, changes),
    };
  }

  /** The move that makes up for rows and blocks whose values exceed their predictions by these amounts. */
  correction(rows: Float64Array, excesses: readonly DenseMatrix[]): Move {
    return this.solve({
      gradient: new Float64Array(this.metric.length),
      rows,
      blocks: this.linearization.blocks.map((block, j) => block.response(excesses[j])),
      shifts: new Float64Array(excesses.length),
    });
  }

  /** The inverse of the corrected Hessian of Φ, times a vector. */
  response(perturbation: Float64Array): Float64Array {
    const { blocks, jacobian } = this.linearization;
    return this.solve({
      gradient: scaled(-1, perturbation),
      rows: new Float64Array(jacobian.rows),
      blocks: blocks.map(({ inverse }) => zeros(inverse.rows)),
      shifts: new Float64Array(blocks.length),
    }).x;
  }

  /** Also gives the new multipliers of the rows that the matrix keeps. */
  private solve(terms: RightHandSide): Move & { kept: Float64Array } {
    const { count, fixed } = this.state.subproblem.rows;
    const { jacobian, blocks } = this.linearization;
    const { compliances, keptRows } = this;
    const multipliers = terms.rows.map((term, k) => (k < keptRows ? 0 : term / compliances[k]));
    const gradient = addTransposedProduct(terms.gradient.slice(), jacobian, multipliers);
    const shifts = terms.shifts.map((term, j) => compliances[count + j] * (trace(terms.blocks[j]) - term));
    blocks.forEach(({ derivative, coupling }, j) => {
      addAdjoint(gradient, derivative, terms.blocks[j]);
      for (let k = 0; k < coupling.length; k++) gradient[derivative.variables[k]] -= shifts[j] * coupling[k];
    });
    for (const i of fixed) gradient[i] = 0;
    const right = concatenate(gradient, terms.rows.subarray(0, keptRows));
    const solution = this.factorization.solve(scaled(-1, right));
    const x = solution.slice(0, gradient.length);
    blocks.forEach(({ derivative, coupling }, j) => {
      for (let k = 0; k < coupling.length; k++)
        shifts[j] += compliances[count + j] * coupling[k] * x[derivative.variables[k]];
    });
    return { x, shifts, kept: solution.subarray(gradient.length) };
  }

  /** Of f and the damping. */
  private objectiveGradient(): Float64Array {
    const { x, derivatives } = this.state.primal.point;
    return dampingCurvature(this.state.subproblem, x).map(
      (value, i) => derivatives.gradient[i] + value * x[i],
    );
  }

  private slope(
    { x, shifts, slacks, blockSlacks }: Omit<Step, 'dual' | 'slope'>,
    changes: Float64Array,
  ): number {
    const { subproblem, primal } = this.state;
    const residualChanges = concatenate(addScaled(changes.slice(), 1, slacks), shifts);
    let logarithms = 0;
    for (let k = subproblem.rows.firstInequality; k < slacks.length; k++)
      logarithms += slacks[k] / primal.slacks[k];
    this.linearization.blocks.forEach(
      ({ inverse }, j) => (logarithms += dot(inverse.data, blockSlacks[j].data)),
    );
    const penalty = dot(penaltySlopes(subproblem, primal), residualChanges);
    return dot(this.objectiveGradient(), x) + penalty - subproblem.barrier * logarithms;
  }
}

function compliancesAt({ subproblem, primal, dual }: State, { blocks }: Linearization): Float64Array {
  const { firstInequality, count } = subproblem.rows;
  return subproblem.inversePenalties.map((inverse, k) => {
    if (k >= count) return 1 / (1 / inverse + blocks[k - count].traceSlope);
    return k < firstInequality ? inverse : inverse + primal.slacks[k] / dual.rows[k];
  });
}
