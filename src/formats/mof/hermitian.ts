import { triangleEntry } from '../../model/graph/node.js';
import type { FunctionWriter } from './function-writer.js';
import { semidefiniteCone, type VectorConstraint } from './statement.js';

/** A matrix inequality on [Re, −Im; Im, Re] as the Hermitian one of half its order. Any other stays as it is. */
export function asHermitian(constraint: VectorConstraint, functions: FunctionWriter): VectorConstraint {
  const { set, slots } = constraint;
  const order = Number(set.side_dimension) / 2;
  if (set.type !== semidefiniteCone(1).type || !Number.isInteger(order)) return constraint;
  const at = (i: number, j: number): number => slots[triangleEntry(i, j)];
  const [real, imaginary]: number[][] = [[], []];
  for (let j = 0; j < order; j++) {
    for (let i = 0; i <= j; i++) {
      const isEmbedded =
        at(i, j) === at(order + i, order + j) && functions.areOpposite(at(order + i, j), at(order + j, i));
      if (!isEmbedded) return constraint;
      real.push(at(i, j));
      if (i < j) imaginary.push(at(order + i, j));
    }
  }
  if (imaginary.every((slot) => functions.areOpposite(slot, slot))) return constraint;
  return {
    ...constraint,
    set: { type: 'HermitianPositiveSemidefiniteConeTriangle', side_dimension: order },
    slots: Int32Array.from([...real, ...imaginary]),
  };
}
