import { addSymmetricProduct, diagonalMatrix } from '../../linalg/symmetric.js';
import { dot, scaled } from '../../linalg/vector.js';
import { linearizedValues, multiplierSizes } from '../../problem/lagrangian.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers, PerConstraint } from '../../problem/problem.js';
import type { Relaxation } from '../../problem/relaxation.js';
import { shiftedValues } from '../../problem/shift.js';
import {
  constrainedStep,
  relaxedStep,
  type Step as Solution,
  type StepModel,
  type Subsolver,
} from '../../problem/subproblems.js';
import { violations } from '../../problem/violation.js';
import { relativeLength, ROUNDING } from '../shared/line-search.js';
import type { QuadraticModel } from './hessian-model.js';
import type { Ingredients } from './ingredients.js';
import { SQP } from './parameters.js';
import type { Box } from './trust-region.js';

/** A step d with what the linearization predicts for it. m(d) is the linearized violation. */
export interface Step {
  readonly direction: Float64Array;
  readonly multipliers: Multipliers;
  /** The sizes to which the accuracy of the direction is relative. */
  readonly sizes: Float64Array;
  /** ∇fᵀd */
  readonly slope: number;
  /** dᵀBd */
  readonly curvature: number;
  /** The linearized constraints after the step. */
  readonly reached: PerConstraint;
  /** m(d) */
  readonly remaining: number;
  /** m(0) − m(d) */
  readonly gain: number;
  /** Whether the step meets all linearized constraints. */
  readonly isConsistent: boolean;
  /** The same subproblem with other constraint values, for second-order corrections. */
  solveWith(values: PerConstraint): Promise<Solution>;
}

type ElasticTerm = { readonly penalty: number } | { readonly level: number };
type Found = Promise<Step | undefined>;

/** The convex subproblems at one iterate. Each gives nothing if the subsolver finds no usable answer. */
export class Subproblems {
  /** v(x), which is also m(0). */
  readonly violation: number;
  /** The error in a linearized violation. */
  readonly noise: number;
  /** A linearized violation, or a change in it, that counts as none. */
  readonly negligible: number;
  private readonly box: Box;
  private readonly values: PerConstraint;
  private readonly relaxation: Relaxation;
  /** The best model for steps that meet the linearized constraints. */
  private readonly fastModel: QuadraticModel;
  private knownModel?: QuadraticModel;
  private knownPlainStep?: Found;

  constructor(
    private readonly subsolver: Subsolver,
    readonly point: Point,
    private readonly ingredients: Ingredients,
  ) {
    const { scaling, region, hessian } = ingredients;
    this.box = region.around(point);
    this.values = scaling.values(point);
    this.violation = scaling.violation(point);
    this.noise =
      SQP.subsolverError * relativeLength(point, this.box.sizes) * scaling.change(point) +
      ROUNDING * this.violation;
    this.negligible = SQP.negligibleShare * this.violation + this.noise;
    this.relaxation = scaling.relaxationAt(point);
    this.fastModel = hessian.onFace?.(point) ?? this.safeModel;
  }

  /** The model whose steps are sure to lead downhill. */
  get safeModel(): QuadraticModel {
    return (this.knownModel ??= this.ingredients.hessian.at(this.point));
  }

  /** A penalty that outweighs the multipliers of well-behaved constraints. */
  get moderatePenalty(): number {
    return SQP.penaltyMargin * this.ingredients.scaling.balancingPenalty(this.point);
  }

  /** Minimizes ∇fᵀd + ½dᵀBd subject to the linearized constraints. */
  plainStep(): Found {
    const { fastModel: model } = this;
    return (this.knownPlainStep ??= this.step((values) => this.constrained(model, values), model, true));
  }

  /**
   * The plain step, unless nearly dependent constraints make it pay dearly for the last trace of violation. Its
   * multipliers would then ruin the Hessian, and a step with a moderate penalty is taken if it does nearly as well.
   */
  async stabilizedStep(): Found {
    const { point, violation, moderatePenalty: penalty } = this;
    const plain = await this.plainStep();
    if (!plain || this.threshold(plain) <= 2 * penalty) return plain;
    const step = await this.elasticStep({ penalty }, this.fastModel);
    if (!step) return plain;
    // The linearization itself is off by about the square of the step. Unless the violation halves, steps can cycle.
    const error =
      this.ingredients.scaling.change(point) * Math.min(1, relativeLength(point, step.direction)) ** 2;
    const allowed = Math.min(violation / 2, (1 - SQP.keptGain) * (violation + error)) + this.noise;
    return step.remaining <= allowed ? { ...step, isConsistent: true } : plain;
  }

  /** Minimizes the model plus penalty·m(d), or the model alone subject to m(d) ≤ level. */
  elasticStep(term: ElasticTerm, model: StepModel = this.safeModel): Found {
    return this.step((values) => this.relaxed(model, term, values), model);
  }

  /** Minimizes ∇fᵀd + ½dᵀBd + penalty·m(d). */
  async penaltyStep(penalty: number): Found {
    // Above its multipliers the penalty is exact, and the plain step is the same step with less rounding.
    const plain = await this.plainStep();
    return plain && this.threshold(plain) <= penalty ? plain : this.elasticStep({ penalty });
  }

  /** Minimizes m(d) within the trust region for feasibility, for which a paper has this radius. */
  async feasibilityStep(paperRadius = Infinity): Found {
    const limits = this.ingredients.region.feasibilityLimits(this.point, paperRadius);
    const model = {
      limits,
      sizes: this.box.sizes.map((size, i) => Math.min(size, limits[i])),
      hessian: diagonalMatrix(limits.map((limit) => (SQP.negligibleShare * this.violation) / limit ** 2)),
    };
    if (this.relaxation.measure === 'l2') {
      // Least squares would find a zero residual to half the digits only.
      const exact = await this.step((values) => this.constrained(model, values), model);
      if (exact && exact.remaining <= this.negligible) return exact;
    }
    return this.elasticStep({ penalty: 1 }, model);
  }

  /** Minimizes ∇fᵀd + ½dᵀBd while no linearized constraint is violated more than after a share of `reference`. */
  shiftedStep(reference: Step, share = 1): Found {
    const { point, relaxation, safeModel } = this;
    const residuals = linearizedValues(this.values, point.derivatives, scaled(share, reference.direction));
    const allowances = relaxation.allowances(violations(residuals));
    return this.step(
      (values) => this.constrained(safeModel, shiftedValues(values, residuals.equalities, allowances)),
      safeModel,
    );
  }

  /** The least penalty for which the penalty function is exact, going by the step's multipliers. */
  threshold({ multipliers }: Step): number {
    return this.relaxation.dualNorm(multiplierSizes(multipliers));
  }

  private constrained(model: StepModel, values: PerConstraint): Promise<Solution> {
    return constrainedStep(this.subsolver, this.point, { ...this.box, ...model, values });
  }

  private relaxed(model: StepModel, term: ElasticTerm, values: PerConstraint): Promise<Solution> {
    return relaxedStep(this.subsolver, this.point, { ...this.box, ...model, values }, this.relaxation, term);
  }

  private async step(solveWith: Step['solveWith'], model: StepModel, isConsistent = false): Found {
    const { derivatives } = this.point;
    const { direction, multipliers, usable } = await solveWith(this.values);
    if (!usable) return undefined;
    const reached = linearizedValues(this.values, derivatives, direction);
    const remaining = isConsistent ? 0 : this.ingredients.scaling.relaxation.violation(reached);
    return {
      direction,
      multipliers,
      sizes: this.box.sizes,
      slope: dot(derivatives.gradient, direction),
      curvature: model.hessian
        ? dot(direction, addSymmetricProduct(scaled(0, direction), model.hessian, direction))
        : 0,
      reached,
      remaining,
      gain: this.violation - remaining,
      isConsistent,
      solveWith,
    };
  }
}
