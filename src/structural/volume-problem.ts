import { checkLimit } from '../base/limits.js';
import { fromRows, zeros, type DenseMatrix } from '../linalg/dense.js';
import { SparseBuilder } from '../linalg/sparse.js';
import { dot, scaled, sum } from '../linalg/vector.js';
import type {
  BlockConstraint,
  Constraint,
  Derivatives,
  Multipliers,
  NonlinearProblem,
  Values,
} from '../problem/problem.js';
import { addRow, type Trial } from './conditions/condition.js';
import { type Conditions, conditionsOf, needsFactor } from './conditions/choice.js';
import { Equilibrium } from './equilibrium.js';
import type { Formulation, Solution } from './formulation.js';
import type { Linking } from './linking.js';
import { STRONGEST } from './parameters.js';
import type { Requirement } from './requirements.js';

/** In a unit that makes a uniform design's volumes about 1. It keeps K invertible where a method touches a bound. */
const LEAST_VOLUME = 1e-9;

/** The search for the strongest design within a budget, in place of the lightest that meets the requirements. */
export interface Strongest {
  readonly budget: number;
  /** Less than the start's. */
  readonly firstReserve: number;
  readonly mostReserve: number;
}

export interface Variant {
  readonly strongest?: Strongest;
  /** The volume below which a bar that may vanish is freed of its own limits. */
  readonly relaxation?: number;
}

/**
 * The problem in the bar volumes t: minimize Σt subject to the conditions of the requirements. With compliance and the
 * lowest frequency alone, that is a linear semidefinite program. The search for the strongest design has one more
 * variable, the reserve s, which multiplies each demand and is maximized.
 */
export class VolumeProblem implements NonlinearProblem, Formulation {
  readonly problem = this;
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly objectiveKind = 'affine';
  readonly equalities = [];
  readonly inequalities: Constraint[];
  readonly blocks: BlockConstraint[];

  private readonly cost: Float64Array;
  private readonly strongest?: Strongest;
  private readonly conditions: Conditions;
  private readonly trials = new WeakMap<Float64Array, Trial>();

  constructor(
    private readonly linking: Linking,
    private readonly requirements: readonly Requirement[],
    start: Float64Array,
    { strongest, relaxation = 0 }: Variant = {},
  ) {
    const { structure, count, sizes } = linking;
    checkLimit('semidefiniteBars', count, 'with these requirements, the number of bars');
    this.strongest = strongest;
    this.conditions = conditionsOf(linking, requirements, strongest !== undefined, relaxation);

    const withReserve = (volumes: Float64Array, reserve: number): Float64Array =>
      strongest ? Float64Array.from([...volumes, reserve]) : volumes;
    const floor = needsFactor(structure, requirements) ? LEAST_VOLUME : 0;
    const upper = linking.variablesAt(structure.upper);
    const lower = linking.variablesAt(structure.lower).map((least, i) => least || Math.min(floor, upper[i]));
    const first = linking
      .variablesAt(start)
      .map((volume, i) => Math.max(lower[i], Math.min(volume, upper[i])));
    this.start = withReserve(first, strongest?.firstReserve ?? 1);
    this.lower = withReserve(lower, 0);
    this.upper = withReserve(upper, strongest?.mostReserve ?? 1);
    this.cost = withReserve(scaled(strongest ? STRONGEST.volumePenalty / sum(start) : 1, sizes), -1);

    const constraint = (name: string, affine: boolean): Constraint => ({
      name,
      affine,
      weight: 1,
      hard: false,
    });
    this.inequalities = this.conditions.rows.flatMap(({ requirement, condition }) =>
      Array.from({ length: condition.count }, () => constraint(requirement.name, false)),
    );
    if (this.budget < Infinity) this.inequalities.push(constraint('volume', true));
    this.blocks = this.conditions.blocks.map(({ requirement, condition: { affine, order } }) => ({
      ...constraint(requirement.name, affine),
      order,
    }));
  }

  values(x: Float64Array): Values {
    const trial = this.trialAt(x);
    const inequalities = new Float64Array(this.inequalities.length);
    for (const { condition, first } of this.conditions.rows) inequalities.set(condition.values(trial), first);
    if (this.budget < Infinity)
      inequalities[inequalities.length - 1] = sum(trial.state.volumes) / this.budget - 1;
    return {
      objective: dot(this.cost, x),
      equalities: new Float64Array(),
      inequalities,
      blocks: this.conditions.blocks.map(({ condition }) => condition.value(trial)),
    };
  }

  derivatives(x: Float64Array): Derivatives {
    const trial = this.trialAt(x);
    const rows = new SparseBuilder(x.length);
    for (const { condition } of this.conditions.rows) condition.addDerivatives(rows, trial);
    if (this.budget < Infinity) addRow(rows, trial, 1 / this.budget, this.linking.sizes, 0);
    return {
      gradient: this.cost,
      equalities: new SparseBuilder(x.length).build(),
      inequalities: rows.build(),
      blocks: this.conditions.blocks.map(({ condition }) => condition.derivative(trial)),
    };
  }

  hessian(x: Float64Array, _objectiveWeight: number, { inequalities, blocks }: Multipliers): DenseMatrix {
    const trial = this.trialAt(x);
    const hessian = zeros(x.length);
    for (const { condition, first } of this.conditions.rows)
      condition.addHessian(hessian, trial, inequalities.subarray(first, first + condition.count));
    this.conditions.blocks.forEach(({ condition }, j) => condition.addHessian(hessian, trial, blocks[j]));
    return hessian;
  }

  volumesAt(x: readonly number[]): Float64Array {
    return this.linking.volumesAt(x).map((volume) => Math.max(0, volume));
  }

  interpret({ x, constraints }: Solution): ReturnType<Formulation['interpret']> {
    const trial = this.trialAt(Float64Array.from(x));
    const prices = new Map<string, number>();
    const limits = new Float64Array(this.inequalities.length).fill(1);
    for (const { condition, first } of this.conditions.rows)
      limits.set(condition.limits?.(trial) ?? [], first);
    constraints.forEach(({ name, multiplier }, k) => {
      const price =
        typeof multiplier === 'number'
          ? multiplier * limits[k]
          : this.conditions.blocks[k - this.inequalities.length].condition.price(trial, fromRows(multiplier));
      prices.set(name, (prices.get(name) ?? 0) + price);
    });
    const volumes = this.volumesAt(x);
    const multipliers = this.requirements.map(({ name }) => prices.get(name) ?? 0);
    return { volumes, multipliers, claim: this.strongest ? trial.reserve : sum(volumes) };
  }

  private get budget(): number {
    return this.strongest?.budget ?? Infinity;
  }

  private trialAt(x: Float64Array): Trial {
    const isReserveFree = this.strongest !== undefined;
    const reserve = isReserveFree ? x[this.linking.count] : 1;
    if (!this.trials.has(x))
      this.trials.set(x, { state: new Equilibrium(this.linking, x), reserve, isReserveFree });
    return this.trials.get(x)!;
  }
}
