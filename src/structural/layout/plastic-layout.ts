import { checkLimit } from '../../base/limits.js';
import { normInf, scaled, sum } from '../../linalg/vector.js';
import { assess, type Candidate, isBetter, postprocess, type Specification } from '../candidate.js';
import type { Designer, Finding } from '../designer.js';
import { PLASTIC } from '../parameters.js';
import { eulerRequirement, stressRequirements } from '../requirements.js';
import { startingShape } from '../start.js';
import { braced } from './bracing.js';
import { addMembers, firstMembers, type PlasticOptimum, solvePlastic } from './member-adding.js';
import type { Material } from './plastic-problem.js';
import { meetsBound, sizeLayout } from './sizing.js';

/**
 * Chooses the bars by plastic design. With one load case, a vertex of that linear program is statically determinate,
 * so its forces are the elastic ones and it is the global optimum. Otherwise its bars are sized elastically.
 */
export async function designPlastically(
  spec: Specification,
  designer: Designer,
  seed: number,
): Promise<Finding> {
  const { structure, requirements, tolerance } = spec;
  const material = materialOf(spec);
  // A plastic layout is often a mechanism, which is in equilibrium but neither stable nor stiff.
  const needsBraces = requirements.some(({ kind }) => kind === 'buckling' || kind === 'frequency');
  if (needsBraces)
    checkLimit(
      'blockOrder',
      structure.order,
      'with buckling or a frequency, the number of free displacements',
    );
  const chosen = firstMembers(structure);
  const accuracy = PLASTIC.tightening * tolerance;
  const first = await addMembers(spec, designer, material, chosen, accuracy);
  const bound = structure.truss.maxStress && first.bound;
  const findingOf = ({ result, prices }: PlasticOptimum, design: Candidate): Finding => ({
    result,
    design,
    multipliers: requirements.map(({ kind }) =>
      kind === 'tension' || kind === 'compression' ? prices[kind] : 0,
    ),
    confirmed: result.status === 'optimal' && meetsBound(spec, design, bound),
    bound,
  });
  let best = findingOf(first, designOf(spec, first));
  if (designer.budget.interruption || bound === Infinity) return best;

  let [last, lastMaterial] = [first, material];
  if (!best.confirmed && structure.truss.minMemberBucklingFactor)
    [last, lastMaterial] = await favourStockyStruts(spec, designer, material, chosen, first);
  if (structure.loads.length === 1 && !designer.budget.interruption) {
    // Of equally light designs the solver finds the mean. Slightly uneven costs single out one, which has fewer bars.
    const costs = startingShape(spec, 1, seed).map((factor) => factor ** PLASTIC.unevenness);
    const support = carrying(last);
    const vertex = await solvePlastic(
      spec,
      designer,
      { ...lastMaterial, costs },
      (bar) => support[bar] > 0,
      accuracy,
    );
    if (vertex.result.status === 'optimal') last = vertex;
  }
  const other = last === first ? best : findingOf(last, designOf(spec, last));
  if (other.confirmed || (!best.confirmed && isBetter(spec, other.design, best.design))) best = other;
  if (best.confirmed || designer.budget.interruption) return best;
  const sized = await sizeLayout(
    spec,
    designer,
    needsBraces ? braced(structure, carrying(last)) : carrying(last),
  );
  const wins = sized && (sized.confirmed || !isBetter(spec, best.design, sized.design));
  return wins ? { ...sized, bound } : best;
}

/** Without a limit on stress, the largest strain of a uniform design that is just stiff enough stands in for one. */
function materialOf(spec: Specification): Material {
  const costs = spec.structure.lengths.map(() => 1);
  const [tension, compression] = stressRequirements(spec.structure).map(({ slopes }) =>
    slopes.map((slope) => 1 / Math.abs(slope)),
  );
  if (tension) return { tension, compression, costs };
  const requirements = spec.requirements.filter(
    ({ kind }) => kind === 'compliance' || kind === 'displacement',
  );
  const { response, reserve } = assess({ ...spec, requirements }, costs);
  const strain = Math.min(PLASTIC.mostStrain, reserve * Math.max(...response.strains.map(normInf)));
  return { tension: scaled(strain, costs), compression: scaled(strain, costs), costs };
}

/** By complementarity, a bar has vanished if its volume is small beside what it lacks in worth. */
function carrying({ volumes, worth }: PlasticOptimum): Float64Array {
  const unit = PLASTIC.vanished * normInf(volumes);
  return volumes.map((volume, bar) => (volume > unit * (1 - worth[bar]) ? volume : 0));
}

function designOf(spec: Specification, optimum: PlasticOptimum): Candidate {
  if (optimum.result.status !== 'optimal') {
    const floor = PLASTIC.unfinishedFloor * (normInf(optimum.volumes) || 1);
    return postprocess(
      spec,
      optimum.volumes.map((volume) => volume + floor),
      false,
    );
  }
  const thinned = postprocess(spec, carrying(optimum));
  return thinned.reserve > 0 ? thinned : postprocess(spec, optimum.volumes);
}

/**
 * Against its Euler load a strut needs a volume that grows only as the root of its force. Each round allows each bar the
 * strain that it would have under its last force, which gathers the compression in few and short bars.
 */
async function favourStockyStruts(
  spec: Specification,
  designer: Designer,
  plain: Material,
  chosen: Uint8Array,
  first: PlasticOptimum,
): Promise<[PlasticOptimum, Material]> {
  const { structure, tolerance } = spec;
  const { lengths } = structure;
  const { slopes, demand } = eulerRequirement(structure);
  const trueVolume = ({ volumes, thrusts }: PlasticOptimum): number =>
    sum(volumes.map((volume, bar) => Math.max(volume, Math.sqrt(-demand * slopes[bar] * thrusts[bar]))));
  let [best, last]: [[PlasticOptimum, Material], PlasticOptimum] = [[first, plain], first];
  for (const share of PLASTIC.trialForces) {
    const trial = share * normInf(last.thrusts.map((thrust, bar) => thrust / lengths[bar]));
    if (trial === 0 || designer.budget.interruption) break;
    const compression = plain.compression.map((strain, bar) =>
      Math.min(
        strain,
        Math.sqrt(Math.max(last.thrusts[bar], trial * lengths[bar]) / (-demand * slopes[bar])),
      ),
    );
    const material = { ...plain, compression };
    last = await addMembers(spec, designer, material, chosen, tolerance);
    if (last.result.status === 'optimal' && trueVolume(last) < (1 - tolerance) * trueVolume(best[0]))
      best = [last, material];
  }
  return best;
}
