import { LIMITS } from '../../base/limits.js';
import { normInf } from '../../linalg/vector.js';
import { utilizationOf } from '../analysis.js';
import {
  assess,
  type Candidate,
  isBetter,
  postprocess,
  shortfall,
  type Specification,
  type Standing,
  withoutSlivers,
} from '../candidate.js';
import type { Designer, Finding } from '../designer.js';
import { Linking } from '../linking.js';
import { CONFIRMATION, LAYOUT } from '../parameters.js';
import { isOnMembers } from '../requirements.js';
import { layoutStart } from '../start.js';
import { VolumeProblem } from '../volume-problem.js';

/**
 * A bar's own limits lapse when it vanishes, but not while it shrinks, since its strain stays. So no descent can take a
 * bar out, and the bars must be chosen before they are sized.
 */
export function needsLayout({ structure, requirements }: Specification): boolean {
  return requirements.some(isOnMembers) && structure.lower.includes(0);
}

export function meetsBound(
  spec: Pick<Specification, 'budget' | 'tolerance'>,
  design: Standing,
  bound = 0,
): boolean {
  const { tolerance } = spec;
  return (
    shortfall(spec, design) <= tolerance &&
    bound < Infinity &&
    design.volume <= bound * (1 + CONFIRMATION.slack * tolerance)
  );
}

/**
 * Chooses the bars by relaxing the limits of thin ones less and less, after Cheng and Guo, "ε-relaxed approach in
 * structural topology optimization".
 */
export async function designByRelaxation(
  spec: Specification,
  designer: Designer,
  start: Candidate,
): Promise<Finding> {
  const { structure, requirements } = spec;
  let { volumes } = start.response;
  let best: Finding | undefined;
  for (const share of LAYOUT.relaxations) {
    const relaxation = share * normInf(volumes);
    const linking = new Linking(
      structure,
      (bar) => volumes[bar] > 0,
      () => relaxation,
    );
    const relaxed = new VolumeProblem(linking, requirements, volumes, { relaxation });
    const result = await designer.solve(spec, relaxed, LAYOUT.tolerance);
    const found = relaxed.volumesAt(result.x);
    if (!best) {
      const design = postprocess(spec, found, false);
      best = {
        result,
        design: isBetter(spec, design, start) ? design : start,
        multipliers: requirements.map(() => 0),
        confirmed: false,
      };
    }
    if (designer.budget.interruption) break;
    const layout = thinned(spec, found);
    const sized = await sizeLayout(spec, designer, layout);
    if (sized && isPreferred(spec, sized, best)) best = sized;
    if (designer.budget.interruption) break;
    volumes = layoutStart(spec, layout).response.volumes;
  }
  return best!;
}

/**
 * The lightest design of the bars that have a volume, unless they are too many. Each is measured by its own size, as
 * its stress is. Those that dwindle are taken out.
 */
export async function sizeLayout(
  spec: Specification,
  designer: Designer,
  layout: Float64Array,
): Promise<Finding | undefined> {
  let best: Finding | undefined;
  for (let [volumes, mayRepeat] = [layout, true]; !designer.budget.interruption;) {
    const linking = new Linking(
      spec.structure,
      (bar) => volumes[bar] > 0,
      (bar) => volumes[bar],
    );
    if (linking.count > LIMITS.bucklingBars) break;
    const start = layoutStart(spec, volumes);
    const problem = new VolumeProblem(linking, spec.requirements, start.response.volumes);
    const finding = { ...(await designer.lighten(spec, problem, start)), isOfOneLayout: volumes.includes(0) };
    if (!best || isPreferred(spec, finding, best)) best = finding;
    if (designer.budget.interruption) break;
    const { response } = finding.design;
    const next = thinned(spec, response.volumes);
    // Taking a bar out of an optimum helps only if one of its own limits binds.
    const uses = utilizationOf(response, spec.requirements.filter(isOnMembers));
    if (finding.confirmed && uses.every((use, bar) => next[bar] > 0 || use < LAYOUT.binding)) break;
    if (next.every((volume, bar) => volume > 0 || volumes[bar] === 0)) {
      // The sizes that were found are better units than the guesses were.
      if (finding.result.status !== 'stalled' || !mayRepeat) break;
      mayRepeat = false;
    }
    volumes = next;
  }
  return best;
}

function isPreferred(spec: Specification, a: Finding, b: Finding): boolean {
  return a.confirmed === b.confirmed ? !isBetter(spec, b.design, a.design) : a.confirmed;
}

/** Without as many thin bars as the whole can spare. Sizing then restores what single bars lack. */
function thinned(spec: Specification, volumes: Float64Array): Float64Array {
  const whole = { ...spec, requirements: spec.requirements.filter((one) => !isOnMembers(one)) };
  const before = assess(whole, volumes);
  for (const fraction of LAYOUT.thresholds) {
    const kept = withoutSlivers(spec.structure, volumes, fraction);
    if (kept.every((volume, bar) => volume === volumes[bar])) break;
    const { response, reserve } = assess(whole, kept);
    const isSpared = (_: unknown, k: number): boolean =>
      LAYOUT.leastShare * response.compliance(k) <= before.response.compliance(k);
    if (response.loads.every(isSpared) && reserve >= LAYOUT.leastShare * Math.min(1, before.reserve))
      return kept;
  }
  return volumes;
}
