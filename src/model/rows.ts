// The scalar constraints that a model's elementwise relations stand for, and their names.
import type { Cancellation } from './cancellation.js';
import { PARTS, type Relation } from './definition.js';
import { isComplex } from './graph/complex.js';
import { isScalar, isSymmetric, isVector, sizeOf, type Shape } from './graph/node.js';
import type { StatedRow } from './outputs.js';
import { ZERO } from './tape/tape.js';

/** `name`, `name(2)` or `name(1,3)`. */
export function entryName(name: string, shape: Shape, entry: number): string {
  if (isScalar(shape)) return name;
  // A constraint that is named after its text would read as a call.
  const stem = /\s/.test(name) ? `${name} ` : name;
  if (isVector(shape)) return `${stem}(${entry + 1})`;
  return `${stem}(${Math.floor(entry / shape.columns) + 1},${(entry % shape.columns) + 1})`;
}

/** A repeated equality would make the constraints' gradients dependent, so mirrored entries count once. */
export function rowsOf(relation: Relation, slots: Int32Array, cancellation: () => Cancellation): StatedRow[] {
  const { name, kind, node, implied } = relation;
  if (isComplex(node)) return complexRows(relation, slots, cancellation());
  const isMirrored = kind === 'equalities' && node.rows === node.columns && isSymmetric(slots, node.rows);
  return keptRows(
    relation,
    name,
    slots,
    (entry) => !(implied && slots[entry] === ZERO) && !(isMirrored && isAboveDiagonal(node, entry)),
  );
}

/** The slots of the real parts come first. A part that holds identically is left out. */
function complexRows(relation: Relation, slots: Int32Array, cancellation: Cancellation): StatedRow[] {
  const { name, node } = relation;
  const { rows, columns } = node;
  const parts = PARTS.map((_, k) => slots.subarray(k * sizeOf(node), (k + 1) * sizeOf(node)));
  const isReal = parts[1].every((slot) => cancellation.cancels(slot));
  const constantsCancel = cancellation.constantsAmong(slots);
  return parts.flatMap((part, k) => {
    const mirrorOf = (entry: number): number => part[(entry % rows) * rows + Math.floor(entry / rows)];
    const repeats = (entry: number): boolean =>
      rows === columns &&
      isAboveDiagonal(node, entry) &&
      [1, -1].some(
        (sign) =>
          cancellation.cancels(part[entry], sign, mirrorOf(entry)) &&
          constantsCancel(part[entry], sign, mirrorOf(entry)),
      );
    const isKept = (entry: number): boolean => !cancellation.cancels(part[entry]) && !repeats(entry);
    return keptRows(relation, isReal ? name : `${name}.${PARTS[k]}`, part, isKept);
  });
}

function keptRows(
  { node, weight, hard }: Relation,
  name: string,
  slots: Int32Array,
  isKept: (entry: number) => boolean,
): StatedRow[] {
  const rows: StatedRow[] = [];
  slots.forEach((slot, entry) => {
    if (isKept(entry)) rows.push({ name: entryName(name, node, entry), weight, hard, slot });
  });
  return rows;
}

function isAboveDiagonal({ columns }: Shape, entry: number): boolean {
  return entry % columns > entry / columns;
}
