import type { SymmetricMap } from '../linalg/symmetric-map.js';
import { scaled } from '../linalg/vector.js';
import type { Structure } from './structure.js';

/** A matrix on the displacements, as the multiples of each bar's matrices that add up to it. */
export interface Combination {
  readonly stiffness?: Float64Array;
  readonly geometric?: Float64Array;
  readonly barMass?: Float64Array;
  readonly diagonal?: Float64Array;
}

export const MAPS = ['stiffness', 'geometric', 'barMass'] as const;

export function massOf({ pointMass }: Structure, volumes: Float64Array): Combination {
  return { barMass: volumes, diagonal: pointMass };
}

/** K − shift·D, for a demand without stiffness. */
export function shifted(stiffness: Float64Array, shift: number, demand: Combination): Combination {
  const parts = Object.entries(demand).map(([name, amounts]) => [name, scaled(-shift, amounts)]);
  return { ...Object.fromEntries(parts), stiffness };
}

export function multiplier(
  structure: Structure,
  matrix: Combination,
): (motion: Float64Array) => Float64Array {
  return (motion) => {
    const force = matrix.diagonal?.map((value, i) => value * motion[i]) ?? new Float64Array(motion.length);
    for (const name of MAPS) if (matrix[name]) addForce(force, structure[name], matrix[name], motion);
    return force;
  };
}

function addForce(force: Float64Array, map: SymmetricMap, amounts: Float64Array, motion: Float64Array): void {
  const { variables, starts, rows, columns, values } = map;
  for (let k = 0; k < variables.length; k++) {
    const amount = amounts[variables[k]];
    if (amount === 0) continue;
    for (let e = starts[k]; e < starts[k + 1]; e++) {
      force[rows[e]] += amount * values[e] * motion[columns[e]];
      if (rows[e] !== columns[e]) force[columns[e]] += amount * values[e] * motion[rows[e]];
    }
  }
}
