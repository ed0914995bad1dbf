// The cones of the file formats, stated as a model's constraints. Rows are in MathOptFormat's order.
import { checkLimit } from '../base/limits.js';
import type { NamedSet } from '../model/definition.js';
import { add, apply, embedding, logdet, scale, subtract, times, total } from '../model/graph/algebra.js';
import { arrow } from '../model/graph/arrange.js';
import { complex } from '../model/graph/complex.js';
import {
  euclideanNorm,
  largest,
  nuclearNorm,
  relativeEntropy,
  spectralNorm,
} from '../model/graph/functions.js';
import { constant, type Node, scalar, type Shape, tabulate, triangleEntry } from '../model/graph/node.js';
import type { Term } from '../model/tape/recording.js';
import { type ModelBuilder, NONNEGATIVE } from './model-builder.js';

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
    /** Only then is the constraint convex for being a cone. */
    private readonly hasAffineRows = true,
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
          { implied: true },
        );
      }
    }
    return { order, entryAt: (i, j) => rows[i * order + j] };
  }

  semidefinite(matrix: Triangle): void {
    this.builder.addRelation(this.name, 'blocks', this.symmetric(matrix, -1));
  }

  /** The real parts of the upper triangle by columns, and then the imaginary parts above the diagonal. */
  hermitian(order: number, rows: readonly Term[], scaled: boolean): void {
    const { recording } = this.builder;
    const real = this.symmetric(this.triangle(order, rows, scaled));
    const imaginary = this.matrix(real, (i, j) => {
      if (i === j) return recording.constant(0);
      const above = rows[triangleEntry(order, 0) + triangleEntry(Math.max(i, j) - 1, Math.min(i, j))];
      return recording.scale(Math.sign(j - i) * (scaled ? Math.SQRT1_2 : 1), above);
    });
    this.builder.addRelation(this.name, 'blocks', scale(-1, embedding(complex(real, imaginary))));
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

  /** t ≥ ‖x‖ₚ, for p from 1 to infinity. */
  norm(p: number, rows: readonly Term[]): void {
    if (p === 2 || rows.length === 1) return this.secondOrder(rows);
    const [t, sizes] = [this.builder.entry(rows[0]), apply('abs', this.column(rows.slice(1)))];
    const dimension = rows.length;
    if (p === 1) return this.atMost(total(sizes), t, rows, { type: 'NormOneCone', dimension });
    if (p === Infinity) return this.atMost(largest(sizes), t, rows, { type: 'NormInfinityCone', dimension });
    const norm = apply('power', total(apply('power', sizes, scalar(p))), scalar(1 / p));
    this.atMost(norm, t, rows, { type: 'NormCone', p, dimension });
  }

  /** t ≥ ‖X‖, with X given by columns. */
  matrixNorm(type: 'NormSpectralCone' | 'NormNuclearCone', shape: Shape, rows: readonly Term[]): void {
    const matrix = this.matrix(shape, (i, j) => rows[1 + j * shape.rows + i]);
    const norm = (type === 'NormSpectralCone' ? spectralNorm : nuclearNorm)(matrix);
    this.atMost(norm, this.builder.entry(rows[0]), rows, {
      type,
      row_dim: shape.rows,
      column_dim: shape.columns,
    });
  }

  /** y·exp(x/y) ≤ z, as x ≤ −y·log(y/z), which cannot overflow. The dual cone is −u·exp(v/u) ≤ e·w. */
  exponential(rows: readonly Term[], isDual: boolean): void {
    const { recording } = this.builder;
    const [u, v, z] = rows;
    const [x, y] = isDual ? [recording.combine(1, u, -1, v), recording.scale(-1, u)] : rows;
    const entropy = this.entropies([y], [z]);
    this.atMost(entropy, scale(-1, this.builder.entry(x)), rows, { type: typeOf('ExponentialCone', isDual) });
  }

  /** u ≥ Σ wᵢ·log(wᵢ/vᵢ), or for the dual cone each wᵢ ≥ u·(log(u/vᵢ) − 1). */
  relativeEntropy(rows: readonly Term[], isDual: boolean): void {
    const middle = (rows.length + 1) / 2;
    const [u, v, w] = [rows.slice(0, 1), rows.slice(1, middle), rows.slice(middle)];
    const set = { type: typeOf('RelativeEntropyCone', isDual), dimension: rows.length };
    if (isDual)
      this.atMost(
        this.entropies(
          v.map(() => u[0]),
          v,
        ),
        add(this.column(u), this.column(w)),
        rows,
        set,
      );
    else this.atMost(total(this.entropies(w, v)), this.column(u), rows, set);
  }

  /** Π pᵢ^αᵢ ≥ ‖x‖ for exponents that add up to 1. The dual cone has pᵢ/αᵢ for pᵢ. */
  power(exponents: readonly number[], rows: readonly Term[], isDual: boolean): void {
    const mean = this.weightedMean(exponents, rows.slice(0, exponents.length));
    const x = this.column(rows.slice(exponents.length));
    const factor = exponents.reduce((product, exponent) => product / exponent ** exponent, 1);
    const isNamed = exponents.length === 2 && x.rows === 1;
    const set = isNamed ? { type: typeOf('PowerCone', isDual), exponent: exponents[0] } : undefined;
    this.atMost(
      x.rows === 1 ? apply('abs', x) : euclideanNorm(x),
      isDual ? scale(factor, mean) : mean,
      rows,
      set,
    );
  }

  /** t ≤ (Π xᵢ)^(1/n), or for the dual cone 0 ≤ −t ≤ n times that. */
  geometricMean(rows: readonly Term[], isDual: boolean): void {
    const [t, x] = [this.builder.entry(rows[0]), rows.slice(1)];
    const mean = this.weightedMean(Array<number>(x.length).fill(1 / x.length), x);
    const set = { type: typeOf('GeometricMeanCone', isDual), dimension: rows.length };
    this.atMost(scale(isDual ? -1 / x.length : 1, t), mean, rows, set);
    if (isDual) this.builder.addRelation(`${this.name}.sign`, 'inequalities', t);
  }

  /** t ≤ u·log det(X/u) */
  logDeterminant([t, u]: readonly Term[], matrix: Triangle): void {
    const weight = this.positive([u]);
    const entropy = scale(matrix.order, relativeEntropy(weight, scalar(1)));
    const set = { type: 'LogDetConeTriangle', side_dimension: matrix.order };
    const entries = this.lowerTriangle(matrix);
    const logarithm = logdet(this.mirrored(matrix.order, entries));
    this.atMost(add(this.builder.entry(t), entropy), times(weight, logarithm), [t, u, ...entries], set);
  }

  /** t ≤ det(X)^(1/n) */
  rootDeterminant([t]: readonly Term[], matrix: Triangle): void {
    const set = { type: 'RootDetConeTriangle', side_dimension: matrix.order };
    const entries = this.lowerTriangle(matrix);
    const root = apply('exp', scale(1 / matrix.order, logdet(this.mirrored(matrix.order, entries))));
    this.atMost(this.builder.entry(t), root, [t, ...entries], set);
  }

  /** States that the rows lie in the set, if MathOptFormat has a name for it. */
  private atMost(small: Node, large: Node, rows: readonly Term[], set?: NamedSet): void {
    this.builder.addRelation(this.name, 'inequalities', subtract(small, large), {
      convex: this.hasAffineRows,
      cone: set && { set, rows: this.column(rows) },
    });
  }

  /** Each a·log(a/b). Where a is the constant zero that is zero, as for a = b = 1, and only b ≥ 0 remains. */
  private entropies(a: readonly Term[], b: readonly Term[]): Node {
    const { recording } = this.builder;
    const isZero = a.map((term) => recording.isZero(term));
    b.forEach(
      (row, k) => isZero[k] && this.builder.addInterval(`${this.name}.sign`, `(${k + 1})`, row, NONNEGATIVE),
    );
    const kept = (rows: readonly Term[]): Node =>
      this.positive(rows.map((row, k) => (isZero[k] ? recording.constant(1) : row)));
    return relativeEntropy(kept(a), kept(b));
  }

  private weightedMean(exponents: readonly number[], rows: readonly Term[]): Node {
    const weights = constant({ rows: rows.length, columns: 1, data: Float64Array.from(exponents) });
    return apply('exp', total(times(weights, apply('log', this.positive(rows)))));
  }

  private positive(rows: readonly Term[]): Node {
    for (const row of rows) this.builder.keepPositive(row);
    return this.column(rows);
  }

  private column(rows: readonly Term[]): Node {
    return this.matrix({ rows: rows.length, columns: 1 }, (i) => rows[i]);
  }

  private matrix(shape: Shape, entryAt: (row: number, column: number) => Term): Node {
    return this.builder.recording.node(shape, tabulate(shape, entryAt));
  }

  private symmetric(matrix: Triangle, factor = 1): Node {
    return this.mirrored(matrix.order, this.lowerTriangle(matrix, factor));
  }

  private lowerTriangle({ order, entryAt }: Triangle, factor = 1): Term[] {
    checkLimit('blockOrder', order, `the order of ${this.name}`);
    const entries: Term[] = [];
    for (let i = 0; i < order; i++)
      for (let j = 0; j <= i; j++) entries.push(this.builder.recording.scale(factor, entryAt(i, j)));
    return entries;
  }

  private mirrored(order: number, entries: readonly Term[]): Node {
    return this.matrix({ rows: order, columns: order }, (i, j) => entries[triangleEntry(i, j)]);
  }
}

function typeOf(cone: string, isDual: boolean): string {
  return isDual ? `Dual${cone}` : cone;
}
