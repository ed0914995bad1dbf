import { poll } from '../base/polling.js';
import { rowOf, zeros, type DenseMatrix } from '../linalg/dense.js';
import { addProduct, addTransposedProduct, type SparseMatrix } from '../linalg/sparse.js';
import { addScaled } from '../linalg/vector.js';
import { type Factor, factorize } from './factor.js';
import type { Linking } from './linking.js';
import { FLOORS } from './response.js';
import { assemble, loadOf, strainsOf, type Structure } from './structure.js';

/** Derivatives by the variables, which are the columns. */
interface Slopes {
  readonly displacements: DenseMatrix;
  /** A row for each member. */
  readonly strains: DenseMatrix;
}

/** The function Σ hₘ(tₘ)εₘ + aᵀu of one load case, by the values and derivatives of h for each member. */
export interface StrainSum {
  readonly weights: Float64Array;
  readonly slopes: Float64Array;
  readonly curvatures?: Float64Array;
  /** a */
  readonly pull?: Float64Array;
}

const UNDEFINED: Factor = {
  solve: (right) => right.map(() => NaN),
  solveMatrix: (right) => ({ ...right, data: right.data.map(() => NaN) }),
};

/** What the conditions share at one point of the search, each part computed when it is first needed. */
export class Equilibrium {
  readonly structure: Structure;
  /** For each bar. */
  readonly volumes: Float64Array;
  /** The same, with the floor of the analysis on the bars that take no part. */
  readonly stiffened: Float64Array;
  private knownStiffness?: DenseMatrix;
  private knownFactor?: Factor;
  private readonly knownDisplacements: Float64Array[] = [];
  private readonly knownStrains: Float64Array[] = [];
  private readonly knownSlopes: Slopes[] = [];

  constructor(
    readonly linking: Linking,
    x: Float64Array,
  ) {
    this.structure = linking.structure;
    this.volumes = linking.volumesAt(x);
    // A floor that followed the volumes would move a barrier in a way that no derivative shows.
    const unit = linking.members.reduce((most, { share }) => Math.max(most, share), 0);
    this.stiffened = new Float64Array(this.volumes.length).fill(FLOORS[0] * unit);
    for (const { bar } of linking.members) this.stiffened[bar] = this.volumes[bar];
  }

  get stiffness(): DenseMatrix {
    return (this.knownStiffness ??= assemble(this.structure.stiffness, this.stiffened));
  }

  /** Its solutions are NaN if K is singular. */
  get factor(): Factor {
    return (this.knownFactor ??= factorize(this.structure, { stiffness: this.stiffened }) ?? UNDEFINED);
  }

  get isSingular(): boolean {
    return this.factor === UNDEFINED;
  }

  displacements(loadCase: number): Float64Array {
    return (this.knownDisplacements[loadCase] ??= this.factor.solve(
      loadOf(this.structure, loadCase, this.volumes),
    ));
  }

  /** For each member. */
  strains(loadCase: number): Float64Array {
    return (this.knownStrains[loadCase] ??= strainsOf(this.linking, this.displacements(loadCase)));
  }

  /** From K ∂u/∂x = ∂f/∂x − (∂K/∂x)u. */
  slopes(loadCase: number): Slopes {
    if (this.knownSlopes[loadCase]) return this.knownSlopes[loadCase];
    const { members, count, strain, weight } = this.linking;
    const strains = this.strains(loadCase);
    const loads = zeros(this.structure.order, count);
    const add = ({ starts, indices, values }: SparseMatrix, m: number, factor: number): void => {
      for (let e = starts[m]; e < starts[m + 1]; e++)
        loads.data[indices[e] * count + members[m].variable] += factor * values[e];
    };
    members.forEach(({ share }, m) => {
      add(weight, m, share);
      add(strain, m, -share * strains[m]);
    });
    const displacements = this.factor.solveMatrix(loads);
    return (this.knownSlopes[loadCase] = { displacements, strains: timesDense(strain, displacements) });
  }

  /** Adds `factor` times the sum's Hessian to the leading part of `hessian`, and returns its gradient. */
  differentiate(hessian: DenseMatrix, factor: number, loadCase: number, sum: StrainSum): Float64Array {
    const { linking } = this;
    const { members, strain, weight } = linking;
    const strains = this.strains(loadCase);
    const pull = sum.pull?.slice() ?? new Float64Array(this.structure.order);
    const adjoint = this.factor.solve(addTransposedProduct(pull, strain, sum.weights));
    const netSlopes = addScaled(sum.slopes.slice(), -1, strainsOf(linking, adjoint));
    this.addMemberRows(hessian, factor, netSlopes, this.slopes(loadCase).strains);
    sum.curvatures?.forEach((curvature, m) => {
      const { variable, share } = members[m];
      hessian.data[variable * (hessian.columns + 1)] += factor * curvature * strains[m] * share ** 2;
    });
    const work = addProduct(new Float64Array(members.length), weight, adjoint);
    return linking.gather((_, m) => netSlopes[m] * strains[m] + work[m]);
  }

  /** Adds factor·(A + Aᵀ), where each member adds its share of its weight times its row to its variable's row of A. */
  addMemberRows(hessian: DenseMatrix, factor: number, weights: Float64Array, rows: DenseMatrix): void {
    const { members, count } = this.linking;
    const half = zeros(count);
    members.forEach(({ variable, share }, m) => {
      poll();
      addScaled(rowOf(half, variable), factor * share * weights[m], rowOf(rows, m));
    });
    addWithTranspose(hessian, half);
  }
}

/** To the leading part of the target. */
export function addWithTranspose(
  { data, columns }: DenseMatrix,
  { rows: order, data: half }: DenseMatrix,
): void {
  for (let i = 0; i < order; i++) {
    poll();
    for (let j = 0; j < order; j++) data[i * columns + j] += half[i * order + j] + half[j * order + i];
  }
}

export function timesDense({ rows, starts, indices, values }: SparseMatrix, dense: DenseMatrix): DenseMatrix {
  const product = zeros(rows, dense.columns);
  for (let i = 0; i < rows; i++) {
    poll();
    const row = rowOf(product, i);
    for (let e = starts[i]; e < starts[i + 1]; e++) addScaled(row, values[e], rowOf(dense, indices[e]));
  }
  return product;
}
