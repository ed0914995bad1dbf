import { normInf, sum } from '../linalg/vector.js';
import type { SolveOptions } from '../options.js';
import { isBetter, isConvex, resize, shortfall, type Specification, type Candidate } from './candidate.js';
import type { Designer, Finding } from './designer.js';
import { dualFormulation } from './dual-problem.js';
import type { Formulation } from './formulation.js';
import { designByRelaxation, meetsBound, needsLayout, sizeLayout } from './layout/sizing.js';
import { Linking } from './linking.js';
import { LAYOUT, SMALL_TRUSS, STRONGEST } from './parameters.js';
import { isOnMembers } from './requirements.js';
import type { Verdict } from './result.js';
import { layoutStart, startingDesign, startingShape } from './start.js';
import { strongestFormulation } from './strongest.js';
import { hasSelfWeight } from './structure.js';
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
export async function findLightest(
  spec: Specification,
  designer: Designer,
  start: Candidate,
  own?: SolveOptions,
): Promise<Finding> {
  const unlimited = { ...spec, budget: Infinity };
  if (needsLayout(spec)) return designByRelaxation(unlimited, designer, start);
  const finding = await designer.lighten(unlimited, lightestFormulation(spec, start), start, own);
  if (own?.method || finding.result.status !== 'stalled' || !spec.requirements.some(isOnMembers))
    return finding;
  const again = await sizeLayout(unlimited, designer, finding.design.response.volumes);
  return again?.confirmed ? again : finding;
}

function lightestFormulation(spec: Specification, start: Candidate): Formulation {
  const { structure, requirements } = spec;
  const { order, lengths } = structure;
  const isLarge = lengths.length > SMALL_TRUSS.bars || order > SMALL_TRUSS.displacements;
  const compliances = requirements.flatMap((one) => (one.kind === 'compliance' ? one : []));
  if (
    isLarge &&
    compliances.length === requirements.length &&
    isProportional(spec) &&
    !structure.truss.groups
  )
    return dualFormulation(structure, compliances);
  const { volumes } = start.response;
  return new VolumeProblem(new Linking(structure, (bar) => volumes[bar] > 0), requirements, volumes);
}

/** Finds the design with the largest reserve, after the lightest has failed or broken the budget. */
async function comeClosest(spec: Specification, designer: Designer, lightest: Finding): Promise<Verdict> {
  const isRuledOut = lightest.confirmed || lightest.result.status === 'infeasible';
  const isBeyondBound = (lightest.bound ?? 0) / (1 + spec.tolerance) >= spec.budget;
  const scope = (isConvex(spec) && isRuledOut) || isBeyondBound ? 'global' : 'local';
  const needed = lightest.confirmed ? lightest.design.volume : undefined;
  const shrunk = resize(spec, lightest.design, 1, spec.budget);
  if (lightest.confirmed && isProportional(spec))
    return { status: 'infeasible', scope, needed, finding: { ...lightest, design: shrunk } };
  const isLarge = lightest.design.response.volumes.filter((volume) => volume > 0).length > LAYOUT.mostAreas;
  if (isBeyondBound && (isLarge || designer.budget.interruption))
    return { status: 'infeasible', scope, needed, finding: { ...lightest, design: shrunk } };
  if (designer.budget.interruption) return unfinished(designer, { ...lightest, design: shrunk });

  const strongest = await findStrongest(spec, designer, lightest, isRuledOut);
  if (shortfall(spec, strongest.design) <= spec.tolerance) {
    const { volumes } = strongest.design.response;
    const again = needsLayout(spec)
      ? await sizeLayout({ ...spec, budget: Infinity }, designer, volumes)
      : await findLightest(spec, designer, startingDesign(spec, volumes));
    if (again && shortfall(spec, again.design) <= spec.tolerance) return optimalIfConfirmed(spec, again);
    return unfinished(designer, strongest);
  }
  if (strongest.confirmed) return { status: 'infeasible', scope, needed, finding: strongest };
  const finding = isBetter(spec, shrunk, strongest.design) ? { ...strongest, design: shrunk } : strongest;
  return isBeyondBound ? { status: 'infeasible', scope, needed, finding } : unfinished(designer, finding);
}

function findStrongest(
  spec: Specification,
  designer: Designer,
  lightest: Finding,
  isRuledOut: boolean,
): Promise<Finding> {
  const { structure, budget } = spec;
  // Bars that the lightest design does without would bring their own limits back.
  const keepsLayout =
    needsLayout(spec) &&
    (lightest.confirmed || lightest.bound === Infinity || structure.lower.length > LAYOUT.mostAreas);
  const uniform = keepsLayout
    ? layoutStart(spec, lightest.design.response.volumes)
    : startingDesign(spec, startingShape(spec, 0, 0));
  const start = resize(spec, uniform, uniform.reserve, (budget + sum(structure.lower)) / 2);
  const confirm = (design: Candidate, reserve: number, slack: number): boolean =>
    design.reserve >= Math.min(1, reserve) * (1 - slack) &&
    (isRuledOut || design.volume <= STRONGEST.maxGrowth * start.volume);
  return designer.run(spec, strongestFormulation(spec, start), start, confirm);
}

function optimalIfConfirmed(spec: Specification, finding: Finding): Verdict {
  const isGlobal = isConvex(spec) || meetsBound(spec, finding.design, finding.bound);
  if (finding.confirmed) return { status: 'optimal', scope: isGlobal ? 'global' : 'local', finding };
  const { status } = finding.result;
  const isLimit = status === 'aborted' || status === 'time-limit' || status === 'iteration-limit';
  return { status: isLimit ? status : 'stalled', scope: null, finding };
}

function unfinished(designer: Designer, finding: Finding): Verdict {
  const status = finding.result.status === 'iteration-limit' ? 'iteration-limit' : 'stalled';
  return { status: designer.budget.interruption ?? status, scope: null, finding };
}

/** Every multiple of a design is allowed, and all its reserves grow in proportion. */
function isProportional({ structure, requirements }: Specification): boolean {
  const isFree = normInf(structure.lower) === 0 && structure.upper.every((most) => most === Infinity);
  const ignoresMass = !hasSelfWeight(structure) && requirements.every(({ kind }) => kind !== 'frequency');
  return isFree && ignoresMass && requirements.every(({ kind }) => kind !== 'memberBuckling');
}
