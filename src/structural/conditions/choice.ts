import { checkLimit } from '../../base/limits.js';
import type { Linking } from '../linking.js';
import type { Requirement } from '../requirements.js';
import { hasSelfWeight, type Structure } from '../structure.js';
import type { BlockCondition, RowCondition } from './condition.js';
import { stiffnessCondition } from './demands.js';
import { modalCondition, Spectra } from './modes.js';
import { complianceCondition, displacementCondition, memberCondition } from './statics.js';

export interface Conditions {
  /** `first` is the number of the condition's first row. */
  readonly rows: { requirement: Requirement; condition: RowCondition; first: number }[];
  readonly blocks: { requirement: Requirement; condition: BlockCondition }[];
}

/** Compliance and the lowest frequency. */
export function isConvexRequirement(requirement: Requirement): boolean {
  return requirement.kind === 'compliance' || (requirement.kind === 'frequency' && requirement.index === 0);
}

/** Otherwise every condition is a linear matrix inequality. */
export function needsFactor(structure: Structure, requirements: readonly Requirement[]): boolean {
  return requirements.some(
    (requirement) =>
      !isConvexRequirement(requirement) || (requirement.kind === 'compliance' && hasSelfWeight(structure)),
  );
}

/** States each requirement in the form that suits the others. */
export function conditionsOf(
  linking: Linking,
  requirements: readonly Requirement[],
  isReserveFree: boolean,
  relaxation: number,
): Conditions {
  const { structure, members, count } = linking;
  const isFactored = needsFactor(structure, requirements);
  if (isFactored)
    checkLimit('matrixEntries', structure.order * count, 'free displacements times areas to choose');
  // Nodes that are vanishing have modes of any frequency, so only the whole inequality can follow them.
  const isSolid = members.every(({ bar }) => structure.lower[bar] > 0);
  const lastMode = Math.max(-1, ...requirements.map((one) => (one.kind === 'frequency' ? one.index : -1)));
  const spectra = new Spectra(linking, lastMode + 1);

  const conditions: Conditions = { rows: [], blocks: [] };
  let rowCount = 0;
  for (const requirement of requirements) {
    const addRows = (condition: RowCondition): void => {
      conditions.rows.push({ requirement, condition, first: rowCount });
      rowCount += condition.count;
    };
    if (requirement.kind === 'displacement')
      structure.loads.forEach((_, k) => addRows(displacementCondition(linking, requirement, k)));
    else if ('slopes' in requirement)
      structure.loads.forEach((_, k) => addRows(memberCondition(linking, requirement, k, relaxation)));
    else if (requirement.kind === 'compliance' && isFactored)
      addRows(complianceCondition(linking, requirement));
    else if (requirement.kind !== 'frequency' || (requirement.index === 0 && !(isFactored && isSolid)))
      conditions.blocks.push({
        requirement,
        condition: stiffnessCondition(linking, requirement, isReserveFree),
      });
    else if (requirement.index < spectra.size)
      conditions.blocks.push({ requirement, condition: modalCondition(linking, requirement, spectra) });
  }

  if (requirements.some(({ kind }) => kind === 'buckling'))
    checkLimit('bucklingBars', members.length, 'with buckling, the number of bars');
  else if (isFactored)
    checkLimit('bucklingBars', count, 'with these requirements, the number of areas to choose');
  checkLimit('matrixEntries', rowCount * count, 'the number of limits times the number of areas to choose');
  checkLimit(
    'matrixEntries',
    conditions.blocks.reduce((total, { condition }) => total + condition.order ** 2, 0),
    'the number of entries in the matrix inequalities',
  );
  return conditions;
}
