import { normInf } from '../../linalg/vector.js';
import type { Specification } from '../candidate.js';
import type { Designer, Summary } from '../designer.js';
import { Linking } from '../linking.js';
import { isRigid } from '../mechanism.js';
import { PLASTIC } from '../parameters.js';
import { byGroup, type Structure } from '../structure.js';
import { lowerBound, type Material, type PlasticDesign, PlasticProblem, worthOf } from './plastic-problem.js';

export interface PlasticOptimum extends PlasticDesign {
  readonly result: Summary;
  /** For each bar; 1 for those that carry the loads. */
  readonly worth: Float64Array;
  readonly bound: number;
}

/** Lengths that differ by less are equal, so that rounding does not choose between them. */
const SAME = 1 + 1e-9;

/**
 * After Gilbert and Tyas, "Layout optimization of large-scale pin-jointed frames": solves on a few of the bars, and adds
 * those that the virtual displacements strain most, until none would pay. `chosen` marks the bars, and grows.
 */
export async function addMembers(
  spec: Specification,
  designer: Designer,
  material: Material,
  chosen: Uint8Array,
  tolerance: number,
): Promise<PlasticOptimum> {
  const { structure } = spec;
  for (let accuracy = chosen.includes(0) ? Math.max(tolerance, PLASTIC.firstTolerance) : tolerance; ;) {
    const optimum = await solvePlastic(spec, designer, material, (bar) => chosen[bar] > 0, accuracy);
    if (designer.budget.interruption || optimum.result.status !== 'optimal') return optimum;
    const { worth } = optimum;
    const wanted = worth
      .filter((own, bar) => !chosen[bar] && own > 1 + Math.max(accuracy, spec.tolerance))
      .sort();
    if (wanted.length === 0 && accuracy === tolerance) return optimum;
    const room = Math.ceil(PLASTIC.growth * chosen.reduce((count, mark) => count + mark, 0));
    // Near the end, bars that almost pay are cheaper to add than another round is.
    const least = wanted.length > room ? wanted[wanted.length - room] / SAME : 1 - PLASTIC.foresight;
    structure.lengths.forEach((_, bar) => (chosen[bar] ||= Number(worth[bar] >= least)));
    if (wanted.length <= PLASTIC.few * room) accuracy = tolerance;
  }
}

export async function solvePlastic(
  spec: Specification,
  designer: Designer,
  material: Material,
  takesPart: (bar: number) => boolean,
  tolerance: number,
): Promise<PlasticOptimum> {
  const { structure } = spec;
  const plastic = new PlasticProblem(new Linking(structure, takesPart), material);
  const [solution, result] = await designer.solveLinear(spec, plastic, tolerance);
  const design = plastic.interpret(solution);
  const worth = worthOf(structure, material, design.virtualDisplacements);
  return { ...design, result, worth, bound: lowerBound(structure, design.virtualDisplacements, worth) };
}

/** Marks the bars that may not vanish and the shortest at each node, in whole groups: enough to be rigid. */
export function firstMembers(structure: Structure): Uint8Array {
  const { truss, lengths, lower, groupOf } = structure;
  if (lengths.length <= PLASTIC.allAtOnce) return new Uint8Array(lengths.length).fill(1);
  const atNode = truss.nodes.map((): number[] => []);
  truss.bars.forEach((ends, bar) => ends.forEach((node) => atNode[node].push(lengths[bar])));
  const sorted = atNode.map((own) => Float64Array.from(own).sort());
  for (let count = 3 ** truss.nodes[0].length - 1; ; count *= 2) {
    const isShort = (bar: number): boolean =>
      truss.bars[bar].some(
        (node) => lengths[bar] <= SAME * (sorted[node][count - 1] ?? normInf(sorted[node])),
      );
    const marks = byGroup(
      structure,
      lower.map((least, bar) => Number(least > 0 || isShort(bar))),
    );
    const chosen = Uint8Array.from(groupOf, (group) => Number(marks[group] > 0));
    if (!chosen.includes(0) || isRigid(structure, chosen)) return chosen;
  }
}
