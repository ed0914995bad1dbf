// Copies a tape with a variable in place of each kink that is pushed in its convex direction, and constraints that
// keep the variable in the epigraph (Grant and Boyd, "Graph implementations for nonsmooth convex programs").
import { mapEigenvalues } from '../../linalg/spectral.js';
import { tabulate, triangleEntry } from '../graph/node.js';
import { compileOutputs, type Label, type Outputs, type StatedBlock, type StatedRow } from '../outputs.js';
import { TapeBuilder } from '../tape/builder.js';
import { gather } from '../tape/int-list.js';
import { DOT, FIRST_VARIABLE, INPUT, LOGDET, SOLUTION, SOLVE } from '../tape/tape.js';
import type { Combination } from './norms.js';
import { DIRECTIONS, DOWN, entryDirection, EXACT, type Kink, type Pressure } from './pressure.js';
import type { Bounds, Ranges } from './ranges.js';
import type { TapeReader } from './reader.js';

/** The added variables and constraints come after the user's. */
export class Epigraphs {
  readonly outputs: Outputs;
  /** Of all variables. */
  readonly bounds: Bounds;
  /** The kink that each added variable belongs to. */
  readonly owners: number[] = [];
  private readonly firstVariables = new Map<number, number>();
  private readonly builder: TapeBuilder;
  /** The new slot of each old one, for each direction. */
  private readonly copies: Int32Array[];
  private readonly rows: StatedRow[] = [];
  private readonly blocks: StatedBlock[] = [];

  constructor(
    original: Outputs,
    bounds: Bounds,
    private readonly reader: TapeReader,
    private readonly ranges: Ranges,
    private readonly pressure: Pressure,
    private readonly nameOf: (slot: number) => string,
  ) {
    const { variableCount, steps } = reader.tape;
    for (const slot of [...pressure.kinks.keys()].reverse()) {
      this.firstVariables.set(slot, variableCount + this.owners.length);
      for (let k = this.variablesFor(slot); k > 0; k--) this.owners.push(slot);
    }
    const count = variableCount + this.owners.length;
    this.bounds = {
      lower: new Float64Array(count).fill(-Infinity),
      upper: new Float64Array(count).fill(Infinity),
    };
    this.bounds.lower.set(bounds.lower);
    this.bounds.upper.set(bounds.upper);
    this.builder = new TapeBuilder(count, 0);
    this.copies = DIRECTIONS.map(() => new Int32Array(steps.length));
    for (let slot = 0; slot < steps.length; slot++) {
      for (const direction of DIRECTIONS)
        if (pressure.isPushed(slot, direction)) this.copies[direction + 1][slot] = this.copy(slot, direction);
    }
    const rowsOf = (kind: 'equalities' | 'inequalities', direction: number): StatedRow[] =>
      original.constraints[kind].map(({ name, weight, hard }, k) => {
        return { name, weight, hard, slot: this.copyOf(original[kind].slots[k], direction) };
      });
    const blocks = original.constraints.blocks.map((block, k) => {
      return { ...block, slots: this.copyOfMatrix(block.order, original.blocks[k].slots) };
    });
    this.outputs = compileOutputs(this.builder.build(), {
      objective: this.copyOf(original.objective, DOWN),
      equalities: rowsOf('equalities', EXACT),
      inequalities: rowsOf('inequalities', DOWN).concat(this.rows),
      blocks: [...blocks, ...this.blocks],
    });
  }

  /** The user's point, followed by the values that put the added variables on the edges of their epigraphs. */
  extend(x: Float64Array): Float64Array {
    const { reader } = this;
    reader.evaluator.moveTo(x);
    const extended = new Float64Array(this.bounds.lower.length);
    extended.set(x);
    for (const [slot, first] of this.firstVariables) {
      if (this.variablesFor(slot) === 1) {
        extended[first] = reader.values[slot];
        continue;
      }
      const { order, slots, count } = reader.matrix(slot);
      const { data } = mapEigenvalues(
        { rows: order, columns: order, data: gather(reader.values, slots) },
        Math.abs,
      );
      diagonalBlocks(order, count).forEach((place, k) => place >= 0 && (extended[first + place] = data[k]));
    }
    return extended;
  }

  private variablesFor(slot: number): number {
    if (this.pressure.kinks.get(slot)?.kind !== 'eigenvalues') return 1;
    const { order, count } = this.reader.matrix(slot);
    return count === 1 ? 1 : triangleEntry(count, 0) + triangleEntry(order - count, 0);
  }

  private copyOf(slot: number, direction: number): number {
    return this.copies[this.pressure.effective(slot, direction) + 1][slot];
  }

  private copyOfMatrix(order: number, slots: Int32Array): Int32Array {
    return slots.map((slot, k) => this.copyOf(slot, entryDirection(order, slots, k, this.ranges)));
  }

  private copy(slot: number, direction: number): number {
    const { reader, builder, pressure } = this;
    const { steps, starts, left, right } = reader.tape;
    if (reader.isConstant(slot)) return builder.constant(reader.values[slot]);
    if (steps[slot] === INPUT) return slot;
    const kink = pressure.replacement(slot, direction);
    if (kink) return this.standIn(slot, kink, direction);
    const operand = (a: number, b: number): number =>
      this.copyOf(a, pressure.onOperand(slot, direction, a, b));
    if (steps[slot] === DOT) {
      for (let t = starts[slot]; t < starts[slot + 1]; t++)
        builder.addProduct(operand(left[t], right[t]), operand(right[t], left[t]));
      return builder.endDot();
    }
    const [a, b] = reader.arguments(slot);
    const name = reader.functionAt(slot);
    if (name) return builder.apply(name, operand(a, b), operand(b, a));
    if (steps[slot] === SOLUTION) return this.copyOf(a, EXACT) + slot - a;
    const { order, count } = reader.matrix(slot);
    const operands = left.subarray(starts[slot], starts[slot + 1]).map((old) => this.copyOf(old, EXACT));
    if (steps[slot] === SOLVE)
      return builder.solve(order, operands.subarray(0, order * order), operands.subarray(order * order)) - 1;
    return steps[slot] === LOGDET
      ? builder.logdet(order, operands)
      : builder.eigenvalues(order, operands, count);
  }

  private standIn(slot: number, kink: Kink, direction: number): number {
    const { reader, ranges } = this;
    const { lower, upper } = this.bounds;
    const index = this.firstVariables.get(slot) as number;
    const variable = FIRST_VARIABLE + index;
    // Hard, so that any violation falls on the user's constraints.
    const label: Label = { name: this.nameOf(slot), weight: 1, hard: true };
    if (this.variablesFor(slot) > 1) return this.nuclearNorm(slot, variable, label);
    if (this.pressure.isGuarded[slot]) [lower[index], upper[index]] = ranges.of(slot);
    if (kink.kind === 'pieces') {
      for (const [sign, piece] of kink.pieces) {
        if (!reader.isConstant(piece)) {
          const copy = this.copyOf(piece, sign * direction);
          this.rows.push({
            ...label,
            slot: this.combination([
              [direction * sign, copy],
              [-direction, variable],
            ]),
          });
        } else if (direction === DOWN) lower[index] = Math.max(lower[index], reader.values[piece]);
        else upper[index] = Math.min(upper[index], reader.values[piece]);
      }
    } else if (kink.kind === 'norm') {
      const vector = kink.entries.map((terms) =>
        this.combination(terms.map(([factor, entry]) => [factor, this.copyOf(entry, ranges.sign(entry))])),
      );
      this.secondOrderCone(label, variable, vector);
    } else {
      const { order, slots } = reader.matrix(slot);
      const shifted = this.copyOfMatrix(order, slots).map((entry, k) =>
        k % (order + 1) === 0
          ? this.combination([
              [1, entry],
              [-1, variable],
            ])
          : entry,
      );
      this.blocks.push({ ...label, order, slots: shifted });
    }
    return variable;
  }

  /** Half the least trace of blkdiag(U, V) ⪰ [0, A; Aᵀ, 0]. */
  private nuclearNorm(slot: number, first: number, label: Label): number {
    const { builder } = this;
    const { order, slots, count } = this.reader.matrix(slot);
    const places = diagonalBlocks(order, count);
    const entries = this.copyOfMatrix(order, slots).map((entry, k) =>
      places[k] < 0 ? entry : this.combination([[-1, first + places[k]]]),
    );
    this.blocks.push({ ...label, order, slots: entries });
    const half = builder.constant(0.5);
    for (let i = 0; i < order; i++) builder.addProduct(half, first + places[i * (order + 1)]);
    return builder.endDot();
  }

  private secondOrderCone(label: Label, bound: number, vector: readonly number[]): void {
    const slots = new Int32Array([this.combination([[-1, bound]]), ...vector]);
    this.blocks.push({ ...label, order: slots.length, slots });
  }

  private combination(terms: Combination): number {
    const { builder } = this;
    for (const [factor, slot] of terms) builder.addProduct(builder.constant(factor), slot);
    return builder.endDot();
  }
}

/** Numbers the entries of two symmetric blocks on a diagonal, the first of order `split`; −1 for the rest. */
function diagonalBlocks(order: number, split: number): Int32Array {
  return tabulate({ rows: order, columns: order }, (i, j) => {
    if (i < split !== j < split) return -1;
    return i < split ? triangleEntry(i, j) : triangleEntry(split, 0) + triangleEntry(i - split, j - split);
  });
}
