import { scaled } from '../linalg/vector.js';
import type { Specification, Candidate } from './candidate.js';
import type { Formulation } from './formulation.js';
import { Linking } from './linking.js';
import { STRONGEST } from './parameters.js';
import { requirementsOf } from './requirements.js';
import { withLargerUnit } from './structure.js';
import { VolumeProblem } from './volume-problem.js';

/**
 * The search for the design with the largest reserve. A budget in the wrong unit can be short by a factor of
 * 1e9, so volumes and reserve are both measured against those of the start.
 */
export function strongestFormulation(spec: Specification, start: Candidate): Formulation {
  const { volumes } = start.response;
  const unitVolume = start.volume / volumes.length;
  const unitReserve = Math.min(1, start.reserve);
  const structure = withLargerUnit(spec.structure, unitVolume);
  const requirements = requirementsOf(structure).map((requirement) => ({
    ...requirement,
    demand: requirement.demand * unitReserve,
  }));
  const linking = new Linking(structure, (bar) => volumes[bar] > 0);
  const problem = new VolumeProblem(linking, requirements, scaled(1 / unitVolume, volumes), {
    strongest: {
      budget: spec.budget / unitVolume,
      firstReserve: 1 / 2,
      mostReserve: STRONGEST.maxReserve / unitReserve,
    },
  });
  return {
    problem,
    volumesAt: (x) => scaled(unitVolume, problem.volumesAt(x)),
    interpret(result) {
      const { volumes, multipliers, claim } = problem.interpret(result);
      return { volumes: scaled(unitVolume, volumes), multipliers, claim: claim * unitReserve };
    },
  };
}
