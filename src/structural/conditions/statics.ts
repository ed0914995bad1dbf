import { rowOf } from '../../linalg/dense.js';
import { addProduct } from '../../linalg/sparse.js';
import { addScaled, dot, scaled } from '../../linalg/vector.js';
import { type Equilibrium, timesDense } from '../equilibrium.js';
import type { Linking, Member } from '../linking.js';
import type { DisplacementRequirement, MemberRequirement, StiffnessRequirement } from '../requirements.js';
import { hasSelfWeight, loadOf } from '../structure.js';
import { addReserveSlopes, addRow, type RowCondition, type Trial } from './condition.js';

/** s − c/fᵀK⁻¹f ≤ 0, which is cheaper than the matrix inequality where K is factored anyway. */
export function complianceCondition(linking: Linking, { index, demand }: StiffnessRequirement): RowCondition {
  const { structure, members, weight } = linking;
  const complianceAt = (state: Equilibrium): number =>
    dot(loadOf(structure, index, state.volumes), state.displacements(index));
  const gradientAt = (state: Equilibrium): Float64Array => {
    const work = addProduct(new Float64Array(members.length), weight, state.displacements(index));
    return linking.gather((_, m) => 2 * work[m] - state.strains(index)[m] ** 2);
  };
  return {
    count: 1,
    values: ({ state, reserve }) => Float64Array.of(reserve - 1 / (demand * complianceAt(state))),
    addDerivatives(rows, trial) {
      addRow(rows, trial, 1 / (demand * complianceAt(trial.state) ** 2), gradientAt(trial.state), 1);
    },
    addHessian(hessian, { state }, [multiplier]) {
      const [compliance, gradient, slopes] = [complianceAt(state), gradientAt(state), state.slopes(index)];
      const factor = multiplier / (demand * compliance ** 2);
      state.addMemberRows(hessian, -factor, state.strains(index), slopes.strains);
      if (hasSelfWeight(structure)) {
        const ones = new Float64Array(members.length).fill(1);
        state.addMemberRows(hessian, factor, ones, timesDense(weight, slopes.displacements));
      }
      gradient.forEach((slope, i) => {
        addScaled(
          rowOf(hessian, i).subarray(0, gradient.length),
          (-2 * factor * slope) / compliance,
          gradient,
        );
      });
    },
  };
}

/** ±s·u/limit − 1 ≤ 0 in one load case. */
export function displacementCondition(
  { structure, members }: Linking,
  { freedom, demand }: DisplacementRequirement,
  loadCase: number,
): RowCondition {
  const signed = Float64Array.of(demand, -demand);
  const none = new Float64Array(members.length);
  return {
    count: 2,
    values: ({ state, reserve }) =>
      signed.map((factor) => reserve * factor * state.displacements(loadCase)[freedom] - 1),
    addDerivatives(rows, trial) {
      const { state, reserve } = trial;
      const slopes = rowOf(state.slopes(loadCase).displacements, freedom);
      for (const factor of signed)
        addRow(rows, trial, reserve * factor, slopes, factor * state.displacements(loadCase)[freedom]);
    },
    addHessian(hessian, trial, multipliers) {
      const pull = new Float64Array(structure.order);
      pull[freedom] = dot(signed, multipliers);
      const sum = { weights: none, slopes: none, pull };
      addReserveSlopes(hessian, trial, trial.state.differentiate(hessian, trial.reserve, loadCase, sum));
    },
  };
}

/**
 * s·h(t)·ε ≤ 1 for each member in one load case, where h is constant for a stress. The Euler load reads s·h·ε ≤ x, with
 * the member's variable, since dividing by that would reward a barrier for starving the bars in tension.
 *
 * A bar cannot vanish under such a limit, as its strain does not. A positive `relaxation` r frees the thin bars that
 * may: it multiplies the share of the limit that they use by t/(t + r) for a stress, and by its square for the Euler load.
 */
export function memberCondition(
  { structure, members }: Linking,
  { kind, demand, slopes }: MemberRequirement,
  loadCase: number,
  relaxation: number,
): RowCondition {
  const power = kind === 'memberBuckling' ? 2 : 1;
  const isRelaxed = ({ bar }: Member): boolean => relaxation > 0 && structure.lower[bar] === 0;
  const grows = members.map((member) => kind === 'memberBuckling' && !isRelaxed(member));
  /** h, with its first and second derivatives. Relaxed, it is c·t/(t + r)ᵖ. */
  const factorsAt = ({ volumes }: Equilibrium): Float64Array[] => {
    const [values, first, second] = [0, 1, 2].map(() => new Float64Array(members.length));
    members.forEach((member, m) => {
      const { bar, share } = member;
      if (!isRelaxed(member)) return void (values[m] = (demand * slopes[bar]) / (grows[m] ? share : 1));
      const padded = volumes[bar] + relaxation;
      const [factor, ratio] = [(demand * slopes[bar]) / padded ** power, volumes[bar] / padded];
      values[m] = factor * volumes[bar];
      first[m] = factor * (1 - power * ratio);
      second[m] = (factor * power * ((power + 1) * ratio - 2)) / padded;
    });
    return [values, first, second];
  };
  const limits = ({ state }: Trial): Float64Array =>
    Float64Array.from(members, ({ bar, share }, m) => (grows[m] ? state.volumes[bar] / share : 1));
  return {
    count: members.length,
    limits,
    values(trial) {
      const { state, reserve } = trial;
      const [[values], strains] = [factorsAt(state), state.strains(loadCase)];
      return limits(trial).map((limit, m) => reserve * values[m] * strains[m] - limit);
    },
    addDerivatives(rows, trial) {
      const { state, reserve } = trial;
      const [values, first] = factorsAt(state);
      const strains = state.strains(loadCase);
      members.forEach(({ variable, share }, m) => {
        const row = scaled(reserve * values[m], rowOf(state.slopes(loadCase).strains, m));
        row[variable] += reserve * first[m] * share * strains[m] - Number(grows[m]);
        addRow(rows, trial, 1, row, values[m] * strains[m]);
      });
    },
    addHessian(hessian, trial, multipliers) {
      const { state, reserve } = trial;
      const [weights, slopes, curvatures] = factorsAt(state).map((factors) =>
        factors.map((factor, m) => factor * multipliers[m]),
      );
      const sum = { weights, slopes, curvatures };
      addReserveSlopes(hessian, trial, state.differentiate(hessian, reserve, loadCase, sum));
    },
  };
}
