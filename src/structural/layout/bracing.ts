import { addScaled, norm2, normInf, scaled } from '../../linalg/vector.js';
import { LAYOUT } from '../parameters.js';
import { barsByPlace } from '../start.js';
import { byGroup, type Structure, withEqualAreas } from '../structure.js';

/**
 * Makes a layout rigid with the shortest bars that each stop one free motion. They add no redundancy, so the loads put
 * no force in them, and their own limits leave them as thin as stability allows.
 */
export function braced(structure: Structure, layout: Float64Array): Float64Array {
  const { truss, lengths, unitLength, freedoms, groupOf } = structure;
  const motions = new FreeMotions(structure);
  const joints = new Set(truss.bars.filter((_, bar) => layout[bar] > 0).flat());
  for (const { node, mass } of truss.pointMasses ?? []) if (mass > 0) joints.add(node);
  const isLoose = (node: number): boolean => !joints.has(node) && freedoms[node].some((index) => index >= 0);
  const ranks = truss.bars.map((ends) => ends.filter(isLoose).length);
  const size = (bar: number): number => Math.fround(lengths[bar] / unitLength);
  const candidates = barsByPlace(structure).sort((a, b) => ranks[a] - ranks[b] || size(a) - size(b));

  layout.forEach((volume, bar) => volume > 0 && motions.stop(bar, LAYOUT.leastGrips.at(-1)!));
  let braces = LAYOUT.leastGrips.flatMap((grip) => candidates.filter((bar) => motions.stop(bar, grip)));
  // A further node with no more bars than it has freedoms holds nothing but itself.
  for (let count = Infinity; braces.length < count;) {
    count = braces.length;
    const spare = freedoms.map((own) => -own.filter((index) => index >= 0).length);
    for (const bar of braces) for (const node of truss.bars[bar]) spare[node]++;
    braces = braces.filter((bar) => truss.bars[bar].every((node) => !isLoose(node) || spare[node] > 0));
  }
  const marks = new Float64Array(layout.length);
  for (const bar of braces) marks[bar] = 1;
  const [needed, volume] = [byGroup(structure, marks), LAYOUT.braceVolume * normInf(layout)];
  return withEqualAreas(
    structure,
    layout.map((own, bar) => own || (needed[groupOf[bar]] > 0 ? volume : 0)),
  );
}

/** An orthonormal basis of the motions that stretch none of the bars so far. */
class FreeMotions {
  private readonly basis: Float64Array[];

  constructor(private readonly structure: Structure) {
    const { order } = structure;
    this.basis = Array.from({ length: order }, (_, i) => new Float64Array(order).fill(1, i, i + 1));
  }

  /** Takes the bar if a free motion of length 1 stretches it by at least `grip`. */
  stop(bar: number, grip: number): boolean {
    const { basis } = this;
    const { strain, lengths, unitLength, order } = this.structure;
    const stretches = Float64Array.from(basis, (motion) => {
      let total = 0;
      for (let e = strain.starts[bar]; e < strain.starts[bar + 1]; e++)
        total += strain.values[e] * motion[strain.indices[e]];
      return (total * lengths[bar]) / unitLength;
    });
    const size = norm2(stretches);
    if (!(size >= grip)) return false;
    // Householder's reflection gathers the whole stretch in the last motion.
    const last = basis.length - 1;
    stretches[last] += stretches[last] < 0 ? -size : size;
    const mirror = scaled(1 / norm2(stretches), stretches);
    const image = new Float64Array(order);
    mirror.forEach((share, k) => share !== 0 && addScaled(image, share, basis[k]));
    mirror.forEach((share, k) => share !== 0 && addScaled(basis[k], -2 * share, image));
    basis.pop();
    return true;
  }
}
