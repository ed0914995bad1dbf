import { blockDiagonal, tailNorm } from '../../linalg/block-algebra.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import { schurCliques } from '../../linalg/schur-complement.js';
import { withFactors } from '../../linalg/sparse-solve.js';
import type { SymmetricMap } from '../../linalg/symmetric-map.js';
import { diagonalMatrix, toDense } from '../../linalg/symmetric.js';
import type { Multipliers } from '../problem.js';
import type { Jacobian } from '../terms.js';

// Blocks that couple more pairs of variables than this make a step dearer than the solve that it is to finish.
const MOST_PAIRS = 1e7;

/**
 * The z for which changing each multiplier Y by −diag(Y)·A(z)∘Y cancels the slopes, with the variables in these
 * units and with that damping. Rows stay in an augmented system, so that a long one fills nothing in.
 */
export function solveCertificateSystem(
  jacobian: Jacobian,
  multipliers: Multipliers,
  units: Float64Array,
  damping: number,
  slopes: Float64Array,
): Float64Array | undefined {
  const maps = jacobian.blocks.filter(({ secondOrder }) => !secondOrder);
  if (maps.reduce((sum, { variables }) => sum + variables.length ** 2 / 2, 0) > MOST_PAIRS) return undefined;
  const system = new System(units, damping);
  for (const kind of ['equalities', 'inequalities'] as const) {
    const { starts, indices, values } = jacobian[kind];
    multipliers[kind].forEach((y, i) => {
      const row = system.newRow(1);
      for (let k = starts[i]; k < starts[i + 1]; k++) system.add(row, indices[k], y * values[k]);
    });
  }
  jacobian.blocks.forEach((map, j) => map.secondOrder && addCone(system, map, multipliers.blocks[j]));
  const matrices = multipliers.blocks.filter((_, j) => !jacobian.blocks[j].secondOrder);
  const cliques = schurCliques(
    maps,
    matrices.map((y) => toDense(diagonalMatrix(blockDiagonal(y)))),
    matrices,
  );
  let next = 0;
  for (const { variables } of maps) {
    for (let i = 0; i < variables.length; i++)
      for (let j = 0; j <= i; j++)
        system.add(variables[i], variables[j], units[variables[i]] * cliques[next++]);
  }
  return system.solve(slopes);
}

/** The arrow matrix of y is y₀·I plus and minus ‖y₁‖ along the two directions (1, ±y₁/‖y₁‖). */
function addCone(
  system: System,
  { order, variables, starts, rows, values }: SymmetricMap,
  { data: y }: DenseMatrix,
): void {
  const own = Array.from({ length: order }, () => system.newRow(1));
  const [plus, minus] = [system.newRow(1), system.newRow(-1)];
  const radius = tailNorm(y);
  const weight = Math.sqrt((y[0] * radius) / 2);
  variables.forEach((variable, k) => {
    for (let e = starts[k]; e < starts[k + 1]; e++) {
      const along = rows[e] === 0 ? weight : radius && (weight * y[rows[e]]) / radius;
      system.add(own[rows[e]], variable, y[0] * values[e]);
      system.add(plus, variable, along * values[e]);
      system.add(minus, variable, (rows[e] === 0 ? along : -along) * values[e]);
    }
  });
}

class System {
  private readonly rows: number[] = [];
  private readonly columns: number[] = [];
  private readonly values: number[] = [];
  private order = 0;

  constructor(
    private readonly units: Float64Array,
    damping: number,
  ) {
    while (this.order < units.length) this.newRow(-damping);
  }

  /** Eliminating it adds sign·aaᵀ for its entries a. */
  newRow(sign: number): number {
    this.rows.push(this.order);
    this.columns.push(this.order);
    this.values.push(-sign);
    return this.order++;
  }

  add(row: number, variable: number, value: number): void {
    if (value === 0 || this.units[variable] === 0) return;
    this.rows.push(row);
    this.columns.push(variable);
    this.values.push(value * this.units[variable]);
  }

  solve(slopes: Float64Array): Float64Array {
    const { order, units } = this;
    const side = new Float64Array(order);
    units.forEach((unit, k) => (side[k] = unit * slopes[k]));
    const pattern = { order, rows: new Int32Array(this.rows), columns: new Int32Array(this.columns) };
    const solution = withFactors(pattern, this.values, (factors) => factors.solveAccurately(side));
    return units.map((unit, k) => unit * solution[k]);
  }
}
