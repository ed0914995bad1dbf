// What a file has to say of a model: its functions, as slots of a tape, and the sets that they lie in.
import type { CompiledModel } from '../../model/compile.js';
import type { NamedSet } from '../../model/definition.js';
import type { Box } from '../../model/setup.js';
import type { Tape } from '../../model/tape/tape.js';

export interface ScalarConstraint {
  readonly name: string;
  readonly kind: 'equalities' | 'inequalities';
  readonly slot: number;
}

/** The slots, each times `sign`, lie in the set. */
export interface VectorConstraint {
  readonly name: string;
  readonly set: NamedSet;
  readonly slots: Int32Array;
  readonly sign: 1 | -1;
}

export interface Statement extends Box {
  readonly tape: Tape;
  readonly names: readonly string[];
  /** The slot to minimize. */
  readonly objective: number;
  readonly scalars: readonly ScalarConstraint[];
  readonly vectors: readonly VectorConstraint[];
}

/** A cone that came from a file takes the place of the constraints that state it. */
export function constraintsOf(compiled: CompiledModel): Pick<Statement, 'scalars' | 'vectors'> {
  const replaced = new Set(compiled.cones.flatMap(({ statedBy }) => statedBy));
  const scalars = (['equalities', 'inequalities'] as const).flatMap((kind) =>
    compiled.constraints[kind].map(({ name }, k) => ({ name, kind, slot: compiled[kind].slots[k] })),
  );
  const blocks = compiled.constraints.blocks.map(({ name, order, secondOrder }, k): VectorConstraint => {
    const { slots } = compiled.blocks[k];
    if (secondOrder) return { name, set: { type: 'SecondOrderCone', dimension: order }, slots, sign: -1 };
    return { name, set: semidefiniteCone(order), slots: triangleOf(order, slots), sign: -1 };
  });
  const cones = compiled.cones.map((cone): VectorConstraint => ({ ...cone, sign: 1 }));
  return { scalars: scalars.filter(({ name }) => !replaced.has(name)), vectors: [...blocks, ...cones] };
}

export function semidefiniteCone(order: number): NamedSet {
  return { type: 'PositiveSemidefiniteConeTriangle', side_dimension: order };
}

/** The lower triangle, row by row. */
export function triangleOf(order: number, slots: Int32Array): Int32Array {
  return slots.filter((_, entry) => entry % order <= entry / order);
}

export function outputsOf({ objective, scalars, vectors }: Statement): Int32Array[] {
  const rows = Int32Array.from(scalars, ({ slot }) => slot);
  return [Int32Array.of(objective), rows, ...vectors.map(({ slots }) => slots)];
}
