import { checkLimit } from '../base/limits.js';
import { rowOf, scaledMatrix, zeros, type DenseMatrix } from '../linalg/dense.js';
import { SparseBuilder } from '../linalg/sparse.js';
import { addScaled, dot, scaled } from '../linalg/vector.js';
import type {
  BlockConstraint,
  Constraint,
  Derivatives,
  Multipliers,
  NonlinearProblem,
  Values,
} from '../problem/problem.js';
import type { Result } from '../result.js';
import { addInfluenceProduct, demandOf, type Demand } from './demands.js';
import { Equilibrium } from './equilibrium.js';
import type { Formulation } from './formulation.js';
import { STRONGEST } from './parameters.js';
import type { Requirement } from './requirements.js';
import { sum, type Structure } from './structure.js';

/** In a unit that makes a uniform design's volumes about 1. It keeps K invertible where a method touches a bound. */
const LEAST_VOLUME = 1e-9;

/** The search for the strongest design within a budget, in place of the lightest that meets the requirements. */
export interface Strongest {
  readonly budget: number;
  /** Less than the start's. */
  readonly firstReserve: number;
  readonly mostReserve: number;
}

/**
 * The problem in the bar volumes t: minimize Σt subject to D(t) − K(t) ⪯ 0 for each requirement. Without
 * buckling that is a linear semidefinite program. The search for the strongest design has one more variable,
 * the reserve s, which multiplies each demand and is maximized.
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

  private readonly bars: number;
  private readonly cost: Float64Array;
  /** Where K is factored anyway, compliance is the cheaper scalar s − c/fᵀK⁻¹f ≤ 0, which is convex too. */
  private readonly scalars: Requirement[];
  private readonly demands: Demand[];
  private last?: { x: Float64Array; state: Equilibrium };

  constructor(
    private readonly structure: Structure,
    private readonly requirements: readonly Requirement[],
    start: Float64Array,
    private readonly strongest?: Strongest,
  ) {
    const { order, lower, upper } = structure;
    const buckles = requirements.some(({ kind }) => kind === 'buckling');
    this.scalars = requirements.filter(({ kind }) => buckles && kind === 'compliance');
    const matrices = requirements.filter((requirement) => !this.scalars.includes(requirement));
    this.bars = start.length;
    checkLimit('variables', this.bars, 'with these requirements, the number of bars');
    if (buckles) checkLimit('bucklingBars', this.bars, 'with buckling, the number of bars');
    checkLimit(
      'matrixEntries',
      matrices.length * order ** 2,
      'the number of entries in the matrix inequalities',
    );

    const withReserve = (volumes: Float64Array, reserve: number): Float64Array =>
      strongest ? Float64Array.from([...volumes, reserve]) : volumes;
    const floor = buckles ? LEAST_VOLUME : 0;
    this.start = withReserve(start, strongest?.firstReserve ?? 1);
    this.lower = withReserve(
      lower.map((least, i) => Math.max(least, Math.min(floor, upper[i]))),
      0,
    );
    this.upper = withReserve(upper, strongest?.mostReserve ?? 1);
    this.cost = withReserve(
      new Float64Array(this.bars).fill(strongest ? STRONGEST.volumePenalty / sum(start) : 1),
      -1,
    );

    const constraint = (name: string, affine: boolean): Constraint => ({
      name,
      affine,
      weight: 1,
      hard: false,
    });
    this.inequalities = this.scalars.map(({ name }) => constraint(name, false));
    if (this.budget < Infinity) this.inequalities.push(constraint('volume', true));
    this.blocks = matrices.map(({ name, kind }) => {
      const isAffine =
        kind === 'compliance' || (kind === 'frequency' && !(strongest && structure.truss.density));
      return { ...constraint(name, isAffine), order };
    });
    this.demands = matrices.map((requirement) => demandOf(structure, requirement));
  }

  values(x: Float64Array): Values {
    const state = this.stateAt(x);
    const reserve = this.reserveAt(x);
    const rows = this.scalars.map(({ loadCase, limit }) => reserve - limit / complianceOf(state, loadCase));
    if (this.budget < Infinity) rows.push(sum(state.volumes) / this.budget - 1);
    const blocks = this.demands.map((demand) => {
      const block = scaledMatrix(reserve, demand.matrix(state));
      addScaled(block.data, -1, state.stiffness.data);
      return block;
    });
    return {
      objective: dot(this.cost, x),
      equalities: new Float64Array(),
      inequalities: Float64Array.from(rows),
      blocks,
    };
  }

  derivatives(x: Float64Array): Derivatives {
    const { bars, strongest } = this;
    const state = this.stateAt(x);
    const rows = new SparseBuilder(x.length);
    for (const { loadCase, limit } of this.scalars) {
      const factor = limit / complianceOf(state, loadCase) ** 2;
      state.strains(loadCase).forEach((strain, bar) => rows.add(bar, -factor * strain * strain));
      if (strongest) rows.add(bars, 1);
      rows.endRow();
    }
    if (this.budget < Infinity) {
      for (let bar = 0; bar < bars; bar++) rows.add(bar, 1 / this.budget);
      rows.endRow();
    }
    const blocks = this.demands.map((demand) => demand.derivative(state, this.reserveAt(x), x.length));
    return {
      gradient: this.cost,
      equalities: new SparseBuilder(x.length).build(),
      inequalities: rows.build(),
      blocks,
    };
  }

  hessian(x: Float64Array, _objectiveWeight: number, multipliers: Multipliers): DenseMatrix {
    const state = this.stateAt(x);
    const hessian = zeros(x.length);
    this.scalars.forEach(({ loadCase, limit }, k) => {
      addComplianceHessian(hessian, state, loadCase, multipliers.inequalities[k] * limit);
    });
    this.demands.forEach((demand, j) => {
      const gradient = demand.differentiateTwice?.(state, multipliers.blocks[j], this.reserveAt(x), hessian);
      if (!gradient || !this.strongest) return;
      addScaled(rowOf(hessian, this.bars).subarray(0, this.bars), 1, gradient);
      gradient.forEach((slope, bar) => (hessian.data[bar * x.length + this.bars] += slope));
    });
    return hessian;
  }

  volumesAt(x: readonly number[]): Float64Array {
    return Float64Array.from(x.slice(0, this.bars), (volume) => Math.max(0, volume));
  }

  interpret({ x, constraints }: Result): ReturnType<Formulation['interpret']> {
    const volumes = this.volumesAt(x);
    const { stiffness } = new Equilibrium(this.structure, volumes);
    const multipliers = this.requirements.map(({ name }) => {
      const { multiplier } = constraints.find((constraint) => constraint.name === name)!;
      return typeof multiplier === 'number'
        ? multiplier
        : dot(Float64Array.from(multiplier.flat()), stiffness.data);
    });
    return { volumes, multipliers, claim: this.strongest ? x[this.bars] : sum(volumes) };
  }

  private get budget(): number {
    return this.strongest?.budget ?? Infinity;
  }

  private reserveAt(x: Float64Array): number {
    return this.strongest ? x[this.bars] : 1;
  }

  private stateAt(x: Float64Array): Equilibrium {
    if (this.last?.x !== x)
      this.last = { x, state: new Equilibrium(this.structure, x.subarray(0, this.bars)) };
    return this.last.state;
  }
}

function complianceOf(state: Equilibrium, loadCase: number): number {
  return state
    .strains(loadCase)
    .reduce((total, strain, bar) => total + state.volumes[bar] * strain * strain, 0);
}

/** Of −weight/C, where C has the gradient −ε∘ε and the Hessian 2P∘εεᵀ. */
function addComplianceHessian(
  hessian: DenseMatrix,
  state: Equilibrium,
  loadCase: number,
  weight: number,
): void {
  const strains = state.strains(loadCase);
  const compliance = complianceOf(state, loadCase);
  addInfluenceProduct(hessian, state.influence, scaled(weight / compliance ** 2, strains), strains);
  const squares = strains.map((strain) => strain * strain);
  squares.forEach((square, bar) => {
    addScaled(
      rowOf(hessian, bar).subarray(0, squares.length),
      (-2 * weight * square) / compliance ** 3,
      squares,
    );
  });
}
