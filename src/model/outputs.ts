// The slots of a tape that are a problem's objective and constraints, with the places of their derivatives.
import type { BlockConstraint, Constraint } from '../problem/problem.js';
import { pick } from './tape/int-list.js';
import { bySlot, byVariable, makePlan, type Jacobian, type Plan } from './tape/plan.js';
import { ZERO, type Tape } from './tape/tape.js';

export interface Rows {
  readonly slots: Int32Array;
  readonly jacobian: Jacobian;
}

export interface Block {
  /** Of both triangles, the upper one a mirror of the lower. */
  readonly slots: Int32Array;
  /** Of the lower triangle. */
  readonly jacobian: Jacobian;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

export interface Outputs {
  readonly plan: Plan;
  /** The slot to minimize. */
  readonly objective: number;
  readonly constraints: {
    readonly equalities: readonly Constraint[];
    readonly inequalities: readonly Constraint[];
    readonly blocks: readonly BlockConstraint[];
  };
  readonly equalities: Rows;
  readonly inequalities: Rows;
  readonly blocks: readonly Block[];
}

export type Label = Pick<Constraint, 'name' | 'weight' | 'hard'>;

export interface StatedRow extends Label {
  readonly slot: number;
}

export interface StatedBlock extends Label {
  readonly order: number;
  /** A matrix row by row, of which only the lower triangle is read, or the column of a second-order cone. */
  readonly slots: Int32Array;
}

export interface Stated {
  readonly objective: number;
  readonly equalities: readonly StatedRow[];
  readonly inequalities: readonly StatedRow[];
  readonly blocks: readonly StatedBlock[];
}

export function compileOutputs(tape: Tape, stated: Stated): Outputs {
  const { objective } = stated;
  const isAffine = (slot: number): boolean => tape.degrees[slot] <= 1;
  const describe = ({ name, weight, hard, slot }: StatedRow): Constraint => {
    return { name, weight, hard, affine: isAffine(slot) };
  };
  const [equalities, inequalities] = [stated.equalities, stated.inequalities].map((rows) =>
    Int32Array.from(rows, ({ slot }) => slot),
  );
  const blocks = stated.blocks.map(mirrored);
  const plan = makePlan(tape, [Int32Array.of(objective), equalities, inequalities, ...blocks], 'derivatives');
  return {
    plan,
    objective,
    constraints: {
      equalities: stated.equalities.map(describe),
      inequalities: stated.inequalities.map(describe),
      blocks: stated.blocks.map(({ name, weight, hard, order }, k) => {
        return {
          name,
          weight,
          hard,
          order,
          secondOrder: blocks[k].length < order * order,
          affine: blocks[k].every(isAffine),
        };
      }),
    },
    equalities: { slots: equalities, jacobian: bySlot(plan, equalities) },
    inequalities: { slots: inequalities, jacobian: bySlot(plan, inequalities) },
    blocks: blocks.map((slots, k) => compileBlock(plan, slots, slots.length / stated.blocks[k].order)),
  };
}

function mirrored({ order, slots: given }: StatedBlock): Int32Array {
  const slots = given.slice();
  if (slots.length === order) return slots;
  for (let i = 0; i < order; i++) for (let j = 0; j < i; j++) slots[j * order + i] = slots[i * order + j];
  return slots;
}

function compileBlock(plan: Plan, slots: Int32Array, width: number): Block {
  const lowerTriangle = slots.map((slot, k) => (k % width <= k / width ? slot : ZERO));
  const jacobian = byVariable(plan, lowerTriangle);
  const rowOfEntry = slots.map((_, k) => Math.floor(k / width));
  return {
    slots,
    jacobian,
    rows: pick(rowOfEntry, jacobian.entries),
    columns: jacobian.entries.map((k) => k % width),
  };
}
