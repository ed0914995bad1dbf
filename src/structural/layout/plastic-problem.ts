import type { ConicProblem, PrimalDual } from '../../conic/problem.js';
import { addProduct, SparseBuilder, type SparseMatrix, transposed } from '../../linalg/sparse.js';
import { addScaled, dot, normInf, scaled } from '../../linalg/vector.js';
import type { Linking } from '../linking.js';
import { PLASTIC } from '../parameters.js';
import { byGroup, strainsOf, type Structure } from '../structure.js';

/** A margin of this share is no rounding error. */
const DECISIVE = 1e-6;

/** For each bar: the strains that it may take, both positive, and what a unit of its volume costs. */
export interface Material {
  readonly tension: Float64Array;
  readonly compression: Float64Array;
  readonly costs: Float64Array;
}

export interface PlasticDesign {
  /** For each bar. */
  readonly volumes: Float64Array;
  /** For each bar, its greatest force in compression times its length. */
  readonly thrusts: Float64Array;
  /** The multipliers of equilibrium, for each load case. */
  readonly virtualDisplacements: Float64Array[];
  /** What the volume gains as the loads on the limits in tension and in compression grow. */
  readonly prices: { tension: number; compression: number };
}

/**
 * Plastic design, a linear program. With wₖ for the members' forces times their lengths in load case k:
 *
 *     minimize Σt   subject to   Bᵀwₖ = fₖ(t)   and   −ε⁻t ≤ wₖ ≤ ε⁺t
 *
 * It does not ask that the strains fit together, so no elastic design is lighter. A volume may pass its upper bound at
 * a high cost, so that a few of the bars always have a solution.
 */
export class PlasticProblem {
  readonly problem: ConicProblem;
  private readonly unitStrain: number;

  constructor(
    private readonly linking: Linking,
    material: Material,
  ) {
    const { structure, members, count } = linking;
    this.unitStrain = normInf(material.tension);
    const upper = linking.variablesAt(structure.upper);
    const bounded = [...upper.keys()].filter((i) => upper[i] < Infinity);
    const firstExcess = count + structure.loads.length * members.length;
    const size = firstExcess + bounded.length;
    const cost = new Float64Array(size);
    cost.set(linking.gather((bar) => material.costs[bar]));

    const rows = this.strengthRows(material, size);
    const limits = Array<number>(2 * (firstExcess - count)).fill(0);
    const addLimit = (constant: number, ...terms: number[][]): void => {
      for (const [column, value] of terms) rows.add(column, value);
      rows.endRow();
      limits.push(constant);
    };
    linking.variablesAt(structure.lower).forEach((least, i) => least > 0 && addLimit(least, [i, -1]));
    bounded.forEach((i, j) => {
      cost[firstExcess + j] = PLASTIC.excessCost * cost[i];
      addLimit(-upper[i], [i, 1], [firstExcess + j, -1]);
      addLimit(0, [firstExcess + j, -1]);
    });
    const loads = new Float64Array(structure.loads.length * structure.order);
    structure.loads.forEach((load, k) => loads.set(scaled(1 / this.unitStrain, load), k * structure.order));
    this.problem = {
      linear: cost,
      equalities: { constant: loads, coefficients: this.equilibriumRows(size) },
      inequalities: { constant: Float64Array.from(limits), coefficients: rows.build() },
      blocks: [],
    };
  }

  volumesAt(x: Float64Array): Float64Array {
    return this.linking.volumesAt(x).map((volume) => Math.max(0, volume));
  }

  interpret({ x, multipliers: { equalities, inequalities } }: PrimalDual): PlasticDesign {
    const { structure, members, count } = this.linking;
    const { order, loads } = structure;
    const volumes = this.volumesAt(x);
    const thrusts = new Float64Array(volumes.length);
    const prices = { tension: 0, compression: 0 };
    loads.forEach((_, k) =>
      members.forEach(({ bar }, m) => {
        const place = k * members.length + m;
        thrusts[bar] = Math.max(thrusts[bar], -this.unitStrain * x[count + place]);
        prices.tension += volumes[bar] * inequalities[2 * place];
        prices.compression += volumes[bar] * inequalities[2 * place + 1];
      }),
    );
    const virtualDisplacements = loads.map((_, k) =>
      scaled(1 / this.unitStrain, equalities.subarray(k * order, (k + 1) * order)),
    );
    return { volumes, thrusts, virtualDisplacements, prices };
  }

  private strengthRows({ tension, compression }: Material, size: number): SparseBuilder {
    const { structure, members, count } = this.linking;
    const rows = new SparseBuilder(size);
    structure.loads.forEach((_, k) =>
      members.forEach(({ bar, variable, share }, m) => {
        for (const strain of [tension[bar], -compression[bar]]) {
          rows.add(variable, -share);
          rows.add(count + k * members.length + m, this.unitStrain / strain);
          rows.endRow();
        }
      }),
    );
    return rows;
  }

  /** The part of fₖ(t) − Bᵀwₖ that varies. */
  private equilibriumRows(size: number): SparseMatrix {
    const { structure, members, count } = this.linking;
    const [strain, weight] = [transposed(this.linking.strain), transposed(this.linking.weight)];
    const rows = new SparseBuilder(size);
    structure.loads.forEach((_, k) => {
      for (let i = 0; i < structure.order; i++) {
        const weights = new Map<number, number>();
        for (let e = weight.starts[i]; e < weight.starts[i + 1]; e++) {
          const { variable, share } = members[weight.indices[e]];
          weights.set(variable, (weights.get(variable) ?? 0) + share * weight.values[e]);
        }
        weights.forEach((load, variable) => rows.add(variable, load / this.unitStrain));
        for (let e = strain.starts[i]; e < strain.starts[i + 1]; e++)
          rows.add(count + k * members.length + strain.indices[e], -strain.values[e]);
        rows.endRow();
      }
    });
    return rows.build();
  }
}

/** For each bar, the virtual work that its group can do, over what it costs. Above 1, more of it would pay. */
export function worthOf(structure: Structure, material: Material, motions: Float64Array[]): Float64Array {
  const { lengths, weight, groupOf } = structure;
  const work = new Float64Array(lengths.length);
  for (const motion of motions) {
    strainsOf(structure, motion).forEach((strain, bar) => {
      work[bar] += Math.max(strain * material.tension[bar], -strain * material.compression[bar]);
    });
    addScaled(work, -1, addProduct(new Float64Array(work.length), weight, motion));
  }
  const [gains, costs] = [work, material.costs].map((amounts) =>
    byGroup(
      structure,
      amounts.map((amount, bar) => amount * lengths[bar]),
    ),
  );
  return work.map((_, bar) => gains[groupOf[bar]] / costs[groupOf[bar]]);
}

/**
 * Lagrange's bound on the volume of every design on the whole ground structure. Any motions give one. It is infinite
 * if the loads do more virtual work than all bars can at their upper bounds.
 */
export function lowerBound(structure: Structure, motions: Float64Array[], worth: Float64Array): number {
  const { loads, lower, upper } = structure;
  const work = motions.reduce((total, motion, k) => total + dot(loads[k], motion), 0);
  const most = worth.reduce((total, own, bar) => total + own * (own > 0 ? upper[bar] : lower[bar]), 0);
  if (work - most > DECISIVE * Math.abs(work)) return Infinity;
  const boundAt = (divisor: number): number =>
    worth.reduce(
      (total, own, bar) => total + (1 - own / divisor) * (own > divisor ? upper[bar] : lower[bar]),
      work / divisor,
    );
  const unbounded = worth.reduce((most, own, bar) => (upper[bar] < Infinity ? most : Math.max(most, own)), 1);
  return Math.max(boundAt(unbounded), boundAt(Math.max(1, normInf(worth))));
}
