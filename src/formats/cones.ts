// The cones of the file formats, stated as a model's constraints. Rows are in MathOptFormat's order.
import { checkLimit } from '../base/limits.js';
import { scale } from '../model/graph/algebra.js';
import { arrow } from '../model/graph/arrange.js';
import { type Node, type Shape, tabulate, triangleEntry } from '../model/graph/node.js';
import type { Term } from '../model/tape/recording.js';
import type { ModelBuilder } from './model-builder.js';

/** A symmetric matrix by its lower triangle. */
export interface Triangle {
  readonly order: number;
  entryAt(row: number, column: number): Term;
}

/** States the constraint of one name. */
export class Cones {
  constructor(
    private readonly builder: ModelBuilder,
    private readonly name: string,
  ) {}

  /** The rows of the lower triangle, one after the other. `scaled` entries off the diagonal carry a factor √2. */
  triangle(order: number, rows: readonly Term[], scaled = false): Triangle {
    const { recording } = this.builder;
    return {
      order,
      entryAt: (i, j) =>
        scaled && i !== j
          ? recording.scale(Math.SQRT1_2, rows[triangleEntry(i, j)])
          : rows[triangleEntry(i, j)],
    };
  }

  /** The upper triangle of a matrix given by columns, with an equality for each pair of mirrored entries that differ. */
  square(order: number, rows: readonly Term[]): Triangle {
    const { builder } = this;
    for (let i = 0; i < order; i++) {
      for (let j = i + 1; j < order; j++) {
        const difference = builder.recording.combine(1, rows[j * order + i], -1, rows[i * order + j]);
        builder.addRelation(
          `${this.name}.symmetry(${i + 1},${j + 1})`,
          'equalities',
          builder.entry(difference),
          true,
        );
      }
    }
    return { order, entryAt: (i, j) => rows[i * order + j] };
  }

  semidefinite(matrix: Triangle): void {
    this.builder.addRelation(this.name, 'blocks', this.symmetric(matrix, -1));
  }

  /** t ≥ ‖x‖ */
  secondOrder([t, ...x]: readonly Term[]): void {
    const bound = this.builder.entry(t);
    this.builder.addRelation(
      this.name,
      'blocks',
      scale(-1, x.length === 0 ? bound : arrow(bound, this.column(x))),
    );
  }

  /** 2tu ≥ ‖x‖² with t, u ≥ 0, which is the plain cone turned by 45° in the plane of t and u. */
  rotatedSecondOrder([t, u, ...x]: readonly Term[]): void {
    const turned = [1, -1].map((sign) =>
      this.builder.recording.combine(Math.SQRT1_2, t, sign * Math.SQRT1_2, u),
    );
    this.secondOrder([...turned, ...x]);
  }

  private column(rows: readonly Term[]): Node {
    return this.matrix({ rows: rows.length, columns: 1 }, (i) => rows[i]);
  }

  private matrix(shape: Shape, entryAt: (row: number, column: number) => Term): Node {
    return this.builder.recording.node(shape, tabulate(shape, entryAt));
  }

  private symmetric({ order, entryAt }: Triangle, factor = 1): Node {
    checkLimit('blockOrder', order, `the order of ${this.name}`);
    const entries: Term[] = [];
    for (let i = 0; i < order; i++)
      for (let j = 0; j <= i; j++) entries.push(this.builder.recording.scale(factor, entryAt(i, j)));
    return this.matrix({ rows: order, columns: order }, (i, j) => entries[triangleEntry(i, j)]);
  }
}
