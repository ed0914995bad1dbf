import { checkLimit } from '../../base/limits.js';
import { poll } from '../../base/polling.js';
import { composedMap } from '../../linalg/composed-map.js';
import { rowOf, scaledMatrix, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { addAdjoint, type SymmetricMap } from '../../linalg/symmetric-map.js';
import { addScaled, dot, scaled } from '../../linalg/vector.js';
import type { Equilibrium } from '../equilibrium.js';
import type { Linking } from '../linking.js';
import { linkedMap, sumOfMaps, withLastVariable } from '../maps.js';
import type { StiffnessRequirement } from '../requirements.js';
import { assemble, massMatrix } from '../structure.js';
import { addReserveSlopes, type BlockCondition, type Trial } from './condition.js';

/** The right side D(t) of a requirement K(t) ⪰ D(t). */
interface Demand {
  matrix(state: Equilibrium): DenseMatrix;
  /** Of s·D(t) − K(t). */
  derivative(trial: Trial): SymmetricMap;
  /** Adds s times the Hessian of ⟨Y, D(t)⟩ to the leading part of `hessian`, and returns its gradient. */
  differentiateTwice?(hessian: DenseMatrix, trial: Trial, y: DenseMatrix): Float64Array;
}

const DEMANDS = { compliance: complianceDemand, buckling: bucklingDemand, frequency: vibrationDemand };

/** s·D(t) − K(t) ⪯ 0. */
export function stiffnessCondition(
  linking: Linking,
  requirement: StiffnessRequirement,
  isReserveFree: boolean,
): BlockCondition {
  const { order, truss } = linking.structure;
  const { kind } = requirement;
  checkLimit('blockOrder', order, `with ${requirement.name}, the number of free displacements`);
  const demand = DEMANDS[kind](linking, requirement);
  const loose = looseFreedoms(linking);
  return {
    order,
    affine: kind === 'compliance' || (kind === 'frequency' && !(isReserveFree && truss.density)),
    value({ state, reserve }) {
      const block = scaledMatrix(reserve, demand.matrix(state));
      addScaled(block.data, -1, state.stiffness.data);
      for (const i of loose) block.data[i * (order + 1)] -= 1;
      return block;
    },
    derivative: demand.derivative,
    addHessian(hessian, trial, y) {
      if (demand.differentiateTwice)
        addReserveSlopes(hessian, trial, demand.differentiateTwice(hessian, trial, y));
    },
    price: ({ state }, y) => dot(y.data, state.stiffness.data),
  };
}

/** Those of bare nodes that no member reaches. They are held, so that the inequality has an interior. */
function looseFreedoms({ structure: { truss, freedoms, pointMass }, members }: Linking): number[] {
  const reached = new Set(members.flatMap(({ bar }) => truss.bars[bar]));
  return freedoms.flatMap((own, node) =>
    reached.has(node) ? [] : own.filter((i) => i >= 0 && !pointMass[i]),
  );
}

/** ffᵀ/c, by the Schur complement of fᵀK⁻¹f ≤ c, for loads without the bars' weight. */
function complianceDemand({ structure }: Linking, { index, demand }: StiffnessRequirement): Demand {
  const load = structure.loads[index];
  const matrix = zeros(load.length);
  load.forEach((force, i) => addScaled(rowOf(matrix, i), force * demand, load));
  return { matrix: () => matrix, derivative: (trial) => sparsePart(trial, 0, () => matrix) };
}

/** ω²M(t). */
function vibrationDemand(linking: Linking, { demand }: StiffnessRequirement): Demand {
  const matrix = ({ volumes }: Equilibrium): DenseMatrix =>
    scaledMatrix(demand, massMatrix(linking.structure, volumes));
  return {
    matrix,
    derivative: (trial) => sparsePart(trial, trial.reserve * demand, matrix),
    differentiateTwice: (_hessian, _trial, y) =>
      scaled(demand, addAdjoint(new Float64Array(linking.count), linking.map('barMass'), y)),
  };
}

/** −λG(w), where wᵢ = tᵢεᵢ(t) is the force in member i times its length. */
function bucklingDemand(
  { structure, members, count }: Linking,
  { index, demand }: StiffnessRequirement,
): Demand {
  const geometric = linkedMap(
    structure.geometric,
    members.map(({ bar }, variable) => ({ bar, variable, share: 1 })),
  );
  const timesVolumes = ({ volumes }: Equilibrium, amounts: Float64Array): Float64Array =>
    amounts.map((amount, m) => amount * volumes[members[m].bar]);
  const matrix = (state: Equilibrium): DenseMatrix =>
    assemble(geometric, scaled(-demand, timesVolumes(state, state.strains(index))));
  return {
    matrix,
    derivative(trial) {
      const { state, reserve, isReserveFree } = trial;
      const [strains, slopes] = [state.strains(index), state.slopes(index).strains];
      const factor = -reserve * demand;
      const chain = zeros(members.length, count + Number(isReserveFree));
      members.forEach(({ bar, variable, share }, m) => {
        poll();
        const row = addScaled(
          rowOf(chain, m).subarray(0, count),
          factor * state.volumes[bar],
          rowOf(slopes, m),
        );
        row[variable] += factor * share * strains[m];
      });
      return composedMap(sparsePart(trial, 0, matrix), geometric, chain);
    },
    differentiateTwice(hessian, { state, reserve }, y) {
      const slopes = scaled(-demand, addAdjoint(new Float64Array(members.length), geometric, y));
      return state.differentiate(hessian, reserve, index, { weights: timesVolumes(state, slopes), slopes });
    },
  };
}

/** The derivative of massFactor·M(t) − K(t). A free reserve gets the demand. */
function sparsePart(
  { state, isReserveFree }: Trial,
  massFactor: number,
  demand: Demand['matrix'],
): SymmetricMap {
  const { linking } = state;
  const stiffness = linking.map('stiffness');
  const negated = { ...stiffness, values: scaled(-1, stiffness.values) };
  const map = massFactor === 0 ? negated : sumOfMaps(negated, massFactor, linking.map('barMass'));
  return isReserveFree ? withLastVariable(map, linking.count, demand(state)) : map;
}
