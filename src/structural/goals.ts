import { normInf } from '../linalg/vector.js';
import { isBetter, isConvex, resize, shortfall, type Specification, type Candidate } from './candidate.js';
import type { Designer, Finding } from './designer.js';
import { dualFormulation } from './dual-problem.js';
import type { Formulation } from './formulation.js';
import { SMALL_TRUSS, STRONGEST } from './parameters.js';
import type { Verdict } from './result.js';
import { startingDesign, startingShape } from './start.js';
import { strongestFormulation } from './strongest.js';
import { sum } from './structure.js';
import { VolumeProblem } from './volume-problem.js';

/** What the lightest design of all starts says of the specification, its budget included. */
export async function verdictOn(
  spec: Specification,
  designer: Designer,
  lightest: Finding,
): Promise<Verdict> {
  const suffices = shortfall(spec, lightest.design) <= spec.tolerance;
  return suffices ? optimalIfConfirmed(spec, lightest) : comeClosest(spec, designer, lightest);
}

/** The budget plays no part: the lightest design is within it, or none is. */
export function findLightest(spec: Specification, designer: Designer, start: Candidate): Promise<Finding> {
  const unlimited = { ...spec, budget: Infinity };
  const confirm = (design: Candidate, volume: number, slack: number): boolean =>
    shortfall(unlimited, design) <= spec.tolerance && design.volume <= volume * (1 + slack);
  return designer.run(unlimited, lightestFormulation(spec, start), start, confirm);
}

function lightestFormulation(spec: Specification, start: Candidate): Formulation {
  const { structure, requirements } = spec;
  const { order, lengths } = structure;
  const isLarge = lengths.length > SMALL_TRUSS.bars || order > SMALL_TRUSS.displacements;
  if (isLarge && isConvex(spec) && isProportional(spec)) return dualFormulation(structure, requirements);
  return new VolumeProblem(structure, requirements, start.response.volumes);
}

/** Finds the design with the largest reserve, after the lightest has failed or broken the budget. */
async function comeClosest(spec: Specification, designer: Designer, lightest: Finding): Promise<Verdict> {
  const isRuledOut = lightest.confirmed || lightest.result.status === 'infeasible';
  const scope = isConvex(spec) && isRuledOut ? 'global' : 'local';
  const needed = lightest.confirmed ? lightest.design.volume : undefined;
  const shrunk = resize(spec, lightest.design, 1, spec.budget);
  if (lightest.confirmed && isProportional(spec))
    return { status: 'infeasible', scope, needed, finding: { ...lightest, design: shrunk } };
  if (designer.budget.interruption) return unfinished(designer, { ...lightest, design: shrunk });

  const strongest = await findStrongest(spec, designer, isRuledOut);
  if (shortfall(spec, strongest.design) <= spec.tolerance) {
    const again = await findLightest(spec, designer, startingDesign(spec, strongest.design.response.volumes));
    if (shortfall(spec, again.design) <= spec.tolerance) return optimalIfConfirmed(spec, again);
    return unfinished(designer, strongest);
  }
  if (strongest.confirmed) return { status: 'infeasible', scope, needed, finding: strongest };
  return unfinished(
    designer,
    isBetter(spec, shrunk, strongest.design) ? { ...strongest, design: shrunk } : strongest,
  );
}

function findStrongest(spec: Specification, designer: Designer, isRuledOut: boolean): Promise<Finding> {
  const { structure, budget } = spec;
  const uniform = startingDesign(spec, startingShape(spec, 0, 0));
  const start = resize(spec, uniform, uniform.reserve, (budget + sum(structure.lower)) / 2);
  const confirm = (design: Candidate, reserve: number, slack: number): boolean =>
    design.reserve >= Math.min(1, reserve) * (1 - slack) &&
    (isRuledOut || design.volume <= STRONGEST.maxGrowth * start.volume);
  return designer.run(spec, strongestFormulation(spec, start), start, confirm);
}

function optimalIfConfirmed(spec: Specification, finding: Finding): Verdict {
  if (finding.confirmed) return { status: 'optimal', scope: isConvex(spec) ? 'global' : 'local', finding };
  const { status } = finding.result;
  const isLimit = status === 'aborted' || status === 'time-limit' || status === 'iteration-limit';
  return { status: isLimit ? status : 'stalled', scope: null, finding };
}

function unfinished(designer: Designer, finding: Finding): Verdict {
  const status = finding.result.status === 'iteration-limit' ? 'iteration-limit' : 'stalled';
  return { status: designer.budget.interruption ?? status, scope: null, finding };
}

/** Every multiple of a design is allowed, and has that multiple of its reserves. */
function isProportional({ structure, requirements }: Specification): boolean {
  const isFree = normInf(structure.lower) === 0 && structure.upper.every((most) => most === Infinity);
  return isFree && requirements.every(({ kind }) => kind !== 'frequency');
}
