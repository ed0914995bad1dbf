import { composedMap } from '../linalg/composed-map.js';
import { multiplyVector, rowOf, scaledMatrix, zeros, type DenseMatrix } from '../linalg/dense.js';
import { addAdjoint, type SymmetricMap } from '../linalg/symmetric-map.js';
import { addScaled, difference, scaled } from '../linalg/vector.js';
import type { Equilibrium } from './equilibrium.js';
import { sumOfMaps, withLastVariable } from './maps.js';
import type { Requirement } from './requirements.js';
import { assemble, massMatrix, type Structure } from './structure.js';

/** The right side D(t) of a requirement K(t) ⪰ D(t). */
export interface Demand {
  matrix(state: Equilibrium): DenseMatrix;
  /** Of s·D(t) − K(t) by the volumes and, if there are more variables than bars, by the reserve s. */
  derivative(state: Equilibrium, reserve: number, variables: number): SymmetricMap;
  /** Adds s times the Hessian of ⟨Y, D(t)⟩ to the leading part of `hessian`, and returns its gradient. */
  differentiateTwice?(
    state: Equilibrium,
    y: DenseMatrix,
    reserve: number,
    hessian: DenseMatrix,
  ): Float64Array;
}

export function demandOf(structure: Structure, { kind, loadCase, limit }: Requirement): Demand {
  if (kind === 'compliance') return complianceDemand(structure.loads[loadCase], limit);
  return kind === 'buckling' ? bucklingDemand(structure, loadCase, limit) : vibrationDemand(structure, limit);
}

/** ffᵀ/c, by the Schur complement of fᵀK⁻¹f ≤ c. */
function complianceDemand(load: Float64Array, limit: number): Demand {
  const matrix = zeros(load.length);
  load.forEach((force, i) => addScaled(rowOf(matrix, i), force / limit, load));
  return {
    matrix: () => matrix,
    derivative: (state, _, variables) => sparsePart(state, 0, variables, () => matrix),
  };
}

/** ω²M(t). */
function vibrationDemand(structure: Structure, limit: number): Demand {
  const matrix = ({ volumes }: Equilibrium): DenseMatrix =>
    scaledMatrix(limit, massMatrix(structure, volumes));
  return {
    matrix,
    derivative: (state, reserve, variables) => sparsePart(state, reserve * limit, variables, matrix),
    differentiateTwice: ({ volumes }, y) =>
      scaled(limit, addAdjoint(new Float64Array(volumes.length), structure.barMass, y)),
  };
}

/** −λG(w), where wᵢ = tᵢεᵢ(t) is the force in bar i times its length. */
function bucklingDemand({ geometric }: Structure, loadCase: number, limit: number): Demand {
  const matrix = (state: Equilibrium): DenseMatrix => {
    const compressions = state.strains(loadCase).map((strain, i) => -limit * state.volumes[i] * strain);
    return assemble(geometric, compressions);
  };
  return {
    matrix,

    // ∂wᵢ/∂tⱼ = (δᵢⱼ − tᵢPᵢⱼ)εⱼ
    derivative(state, reserve, variables) {
      const { volumes, influence } = state;
      const strains = scaled(-reserve * limit, state.strains(loadCase));
      const chain = zeros(volumes.length, variables);
      volumes.forEach((volume, i) => {
        const [row, effects] = [rowOf(chain, i), rowOf(influence, i)];
        for (let j = 0; j < strains.length; j++) row[j] = -volume * effects[j] * strains[j];
        row[i] += strains[i];
      });
      return composedMap(sparsePart(state, 0, variables, matrix), geometric, chain);
    },

    // For Σ aᵢwᵢ and r = a − P(t∘a), the gradient is r∘ε and the Hessian is −P∘(rεᵀ + εrᵀ).
    differentiateTwice(state, y, reserve, hessian) {
      const { volumes, influence } = state;
      const strains = state.strains(loadCase);
      const forceSlopes = scaled(-limit, addAdjoint(new Float64Array(volumes.length), geometric, y));
      const shed = multiplyVector(
        influence,
        forceSlopes.map((slope, i) => slope * volumes[i]),
      );
      const netSlopes = difference(forceSlopes, shed);
      addInfluenceProduct(hessian, influence, scaled(-reserve, netSlopes), strains);
      return netSlopes.map((slope, i) => slope * strains[i]);
    },
  };
}

/** The derivative of massFactor·M(t) − K(t) by the volumes. A further variable, the reserve, gets the demand. */
function sparsePart(
  state: Equilibrium,
  massFactor: number,
  variables: number,
  demand: Demand['matrix'],
): SymmetricMap {
  const { stiffness, barMass } = state.structure;
  const bars = state.volumes.length;
  const negated = { ...stiffness, values: scaled(-1, stiffness.values) };
  const map = massFactor === 0 ? negated : sumOfMaps(negated, massFactor, barMass);
  return variables > bars ? withLastVariable(map, bars, demand(state)) : map;
}

/** Adds P∘(abᵀ + baᵀ) to the leading part of the target. */
export function addInfluenceProduct(
  target: DenseMatrix,
  influence: DenseMatrix,
  a: Float64Array,
  b: Float64Array,
): void {
  const { data, columns } = target;
  const bars = a.length;
  for (let i = 0; i < bars; i++) {
    for (let j = 0; j < bars; j++) {
      const symmetric = (influence.data[i * bars + j] + influence.data[j * bars + i]) / 2;
      data[i * columns + j] += symmetric * (a[i] * b[j] + b[i] * a[j]);
    }
  }
}
