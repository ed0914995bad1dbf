import { normInf } from '../linalg/vector.js';
import { isBetter, isConvex, resize, shortfall, type Brief, type Candidate } from './candidate.js';
import type { Designer, Finding } from './designer.js';
import { dualFormulation } from './dual-problem.js';
import type { Formulation } from './formulation.js';
import type { Verdict } from './result.js';
import { startingDesign, startingShape } from './start.js';
import { strongestFormulation } from './strongest.js';
import { sum } from './structure.js';
import { VolumeProblem } from './volume-problem.js';

/** Up to here the problem in the volumes is quick, and its iterates are designs in their own right. */
const LARGEST_SMALL_TRUSS = { bars: 400, displacements: 100 };
/** If the strongest design outgrows its start by more, the price of volume stopped it, which proves nothing. */
const MOST_GROWTH = 1e3;

/** What the lightest design of all starts says of the specification, its budget included. */
export async function verdictOn(brief: Brief, designer: Designer, lightest: Finding): Promise<Verdict> {
  const suffices = shortfall(brief, lightest.design) <= brief.tolerance;
  return suffices ? optimalIfConfirmed(brief, lightest) : comeClosest(brief, designer, lightest);
}

/** The budget plays no part: the lightest design is within it, or none is. */
export function findLightest(brief: Brief, designer: Designer, start: Candidate): Promise<Finding> {
  const unlimited = { ...brief, budget: Infinity };
  const confirm = (design: Candidate, volume: number, slack: number): boolean =>
    shortfall(unlimited, design) <= brief.tolerance && design.volume <= volume * (1 + slack);
  return designer.run(unlimited, lightestFormulation(brief, start), start, confirm);
}

function lightestFormulation(brief: Brief, start: Candidate): Formulation {
  const { structure, requirements } = brief;
  const { order, lengths } = structure;
  const isLarge = lengths.length > LARGEST_SMALL_TRUSS.bars || order > LARGEST_SMALL_TRUSS.displacements;
  if (isLarge && isConvex(brief) && isProportional(brief)) return dualFormulation(structure, requirements);
  return new VolumeProblem(structure, requirements, start.response.volumes);
}

/** Finds the design with the largest reserve, after the lightest has failed or broken the budget. */
async function comeClosest(brief: Brief, designer: Designer, lightest: Finding): Promise<Verdict> {
  const isRuledOut = lightest.confirmed || lightest.result.status === 'infeasible';
  const scope = isConvex(brief) && isRuledOut ? 'global' : 'local';
  const needed = lightest.confirmed ? lightest.design.volume : undefined;
  const shrunk = resize(brief, lightest.design, 1, brief.budget);
  if (lightest.confirmed && isProportional(brief))
    return { status: 'infeasible', scope, needed, finding: { ...lightest, design: shrunk } };
  if (designer.budget.interruption) return unfinished(designer, { ...lightest, design: shrunk });

  const strongest = await findStrongest(brief, designer, isRuledOut);
  if (shortfall(brief, strongest.design) <= brief.tolerance) {
    const again = await findLightest(
      brief,
      designer,
      startingDesign(brief, strongest.design.response.volumes),
    );
    if (shortfall(brief, again.design) <= brief.tolerance) return optimalIfConfirmed(brief, again);
    return unfinished(designer, strongest);
  }
  if (strongest.confirmed) return { status: 'infeasible', scope, needed, finding: strongest };
  return unfinished(
    designer,
    isBetter(brief, shrunk, strongest.design) ? { ...strongest, design: shrunk } : strongest,
  );
}

function findStrongest(brief: Brief, designer: Designer, isRuledOut: boolean): Promise<Finding> {
  const { structure, budget } = brief;
  const uniform = startingDesign(brief, startingShape(brief, 0, 0));
  const start = resize(brief, uniform, uniform.reserve, (budget + sum(structure.lower)) / 2);
  const confirm = (design: Candidate, reserve: number, slack: number): boolean =>
    design.reserve >= Math.min(1, reserve) * (1 - slack) &&
    (isRuledOut || design.volume <= MOST_GROWTH * start.volume);
  return designer.run(brief, strongestFormulation(brief, start), start, confirm);
}

function optimalIfConfirmed(brief: Brief, finding: Finding): Verdict {
  if (finding.confirmed) return { status: 'optimal', scope: isConvex(brief) ? 'global' : 'local', finding };
  const { status } = finding.result;
  const isLimit = status === 'aborted' || status === 'time-limit' || status === 'iteration-limit';
  return { status: isLimit ? status : 'stalled', scope: null, finding };
}

function unfinished(designer: Designer, finding: Finding): Verdict {
  const status = finding.result.status === 'iteration-limit' ? 'iteration-limit' : 'stalled';
  return { status: designer.budget.interruption ?? status, scope: null, finding };
}

/** Every multiple of a design is allowed, and has that multiple of its reserves. */
function isProportional({ structure, requirements }: Brief): boolean {
  const isFree = normInf(structure.lower) === 0 && structure.upper.every((most) => most === Infinity);
  return isFree && requirements.every(({ kind }) => kind !== 'frequency');
}
