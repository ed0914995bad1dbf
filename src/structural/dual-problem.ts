import { checkLimit } from '../base/limits.js';
import { zeros } from '../linalg/dense.js';
import { SparseBuilder } from '../linalg/sparse.js';
import { addImage, SymmetricMapBuilder, type SymmetricMap } from '../linalg/symmetric-map.js';
import { addScaled, dot, normInf, scaled, sum } from '../linalg/vector.js';
import type { NonlinearProblem } from '../problem/problem.js';
import type { Formulation } from './formulation.js';
import type { StiffnessRequirement } from './requirements.js';
import { strainsOf, type Structure } from './structure.js';

/** Keeps a progress report finite at an iterate that lies outside the feasible set. */
const LEAST_SLACK = 1e-3;

/**
 * The dual of the problem with compliance limits alone. With a weight αₖ and weighted displacements vₖ for
 * each load case:
 *
 *     maximize Σₖ (2fₖᵀvₖ − cαₖ)   subject to   Σₖ (bᵢᵀvₖ)²/αₖ ≤ 1 for each bar i
 *
 * Each bar has a tiny block, whose multiplier holds its volume. The Newton systems have the order of the
 * displacements, so the cost is linear in the number of bars.
 */
export function dualFormulation(
  structure: Structure,
  requirements: readonly StiffnessRequirement[],
): Formulation {
  const { order, lengths } = structure;
  checkLimit('blockOrder', order, 'with maxCompliance, the number of free displacements');
  const cases = requirements.length;
  const size = cases * (order + 1);
  // cΣαₖ is the total volume. With α in units of bars/c, and v in the root of that, both are near 1.
  const bars = lengths.length;
  const cost = new Float64Array(size).fill(bars);
  requirements.forEach(({ index, demand }, k) => {
    cost.set(scaled(-2 * Math.sqrt(bars * demand), structure.loads[index]), k * order);
  });

  const maps = Array.from(lengths, (_, bar) => barBlock(structure, bar, cases));
  const none = new Float64Array();
  const noRows = new SparseBuilder(size).build();
  const problem: NonlinearProblem = {
    start: new Float64Array(size).fill(1, cases * order),
    lower: new Float64Array(size).fill(-Infinity),
    upper: new Float64Array(size).fill(Infinity),
    objectiveKind: 'affine',
    equalities: [],
    inequalities: [],
    blocks: maps.map((_, bar) => ({
      name: `bars[${bar}]`,
      order: cases + 1,
      weight: 1,
      hard: false,
      affine: true,
    })),
    values(x) {
      const blocks = maps.map((map) => addImage(zeros(cases + 1), map, x));
      for (const { data } of blocks) data[0] = -1;
      return { objective: dot(cost, x), equalities: none, inequalities: none, blocks };
    },
    derivatives: () => ({ gradient: cost, equalities: noRows, inequalities: noRows, blocks: maps }),
    hessian: () => zeros(size),
  };

  return {
    problem,
    volumesAt: (x) =>
      estimateVolumes(structure, Float64Array.from(x), cases, Math.abs(dot(cost, Float64Array.from(x)))),
    interpret: ({ x, constraints, objective }) => ({
      volumes: Float64Array.from(constraints, ({ multiplier }) =>
        Math.max(0, (multiplier as number[][])[0][0]),
      ),
      multipliers: x.slice(cases * order).map((weight) => weight * bars),
      claim: -objective,
    }),
  };
}

/** The part of −[1, (bᵀvₖ)ₖ; (bᵀvₖ)ₖ, diag α] that varies. */
function barBlock({ order, strain }: Structure, bar: number, cases: number): SymmetricMap {
  const { starts, indices, values } = strain;
  const entries = Array.from({ length: starts[bar + 1] - starts[bar] }, (_, k) => starts[bar] + k);
  entries.sort((a, b) => indices[a] - indices[b]);
  const builder = new SymmetricMapBuilder(cases + 1);
  for (let k = 0; k < cases; k++) {
    for (const entry of entries) builder.add(k * order + indices[entry], k + 1, 0, -values[entry]);
  }
  for (let k = 0; k < cases; k++) builder.add(cases * order + k, k + 1, k + 1, -1);
  return builder.build();
}

/** Iterates come without multipliers, but on the central path a bar's volume is inverse to its slack. */
function estimateVolumes(structure: Structure, x: Float64Array, cases: number, total: number): Float64Array {
  const { order, lengths } = structure;
  const usage = new Float64Array(lengths.length);
  for (let k = 0; k < cases; k++) {
    const weight = x[cases * order + k];
    const squares = strainsOf(structure, x.subarray(k * order, (k + 1) * order)).map((strain) => strain ** 2);
    if (weight > 0) addScaled(usage, 1 / weight, squares);
  }
  const most = normInf(usage);
  const ceiling = most < 1 ? 1 : most * (1 + LEAST_SLACK);
  const shares = usage.map((used) => 1 / (ceiling - used));
  return scaled((total || lengths.length) / sum(shares), shares);
}
