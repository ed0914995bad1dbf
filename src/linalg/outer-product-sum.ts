import { checkMemory } from '../base/limits.js';
import { type DenseMatrix, zeros } from './dense.js';
import type { SparseMatrix } from './sparse.js';
import { type Symmetric, toDense } from './symmetric.js';

/** Sparse vectors end to end. */
export interface SparseVectors {
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

// Up to this order, dense algebra is as fast as sparse.
const LARGEST_SMALL_ORDER = 100;
// With more than this share of its entries in one triangle, a matrix is cheaper in dense form.
const DENSE_SHARE = 1 / 8;
const UNIT = { indices: new Int32Array(1), values: Float64Array.of(1) };
// A value and an index, in arrays that may be half empty.
const BYTES_PER_ENTRY = 24;

/**
 * Sums terms uvᵀ + vuᵀ of sparse vectors, as a Hessian is made of. The time is that of the products, and the memory
 * that of the vectors and the result. Keep one for all the Hessians of a problem, since it learns their form.
 */
export class OuterProductSum {
  /** Σ uvᵀ, in the dense form. */
  private half?: DenseMatrix;
  /** In the sparse form, u and v of each term in turn. */
  private readonly vectors = new SparseRows();

  constructor(
    private readonly order: number,
    private isDense = false,
  ) {
    this.isDense ||= order <= LARGEST_SMALL_ORDER;
  }

  /** Adds factor · v[from..to) to row i and to column i. */
  addToRow(i: number, v: SparseVectors, from: number, to: number, factor: number): void {
    UNIT.indices[0] = i;
    this.add(UNIT, 0, 1, v, from, to, factor);
  }

  /** Adds the term of u[uFrom..uTo) and factor · v[vFrom..vTo). */
  add(
    u: SparseVectors,
    uFrom: number,
    uTo: number,
    v: SparseVectors,
    vFrom: number,
    vTo: number,
    factor = 1,
  ): void {
    if (uFrom === uTo || vFrom === vTo) return;
    if (!this.isDense) {
      checkEntries(((uTo - uFrom) * (vTo - vFrom)) / 2);
      this.vectors.addRow(u, uFrom, uTo, 1);
      return this.vectors.addRow(v, vFrom, vTo, factor);
    }
    const { data } = (this.half ??= zeros(this.order));
    const { indices, values } = v;
    for (let p = uFrom; p < uTo; p++) {
      const row = u.indices[p] * this.order;
      const scaled = factor * u.values[p];
      for (let q = vFrom; q < vTo; q++) data[row + indices[q]] += scaled * values[q];
    }
  }

  /** The sum so far. The next term begins a new one. */
  take(): Symmetric {
    const { order, half } = this;
    this.half = undefined;
    if (this.isDense) return half ? addTranspose(half) : zeros(order);
    const sum = lowerTriangle(this.vectors, order);
    this.vectors.count = 0;
    this.isDense = sum.values.length > DENSE_SHARE * order ** 2;
    return this.isDense ? toDense(sum) : sum;
  }
}

/** Rows in arrays that grow. */
class SparseRows implements SparseVectors {
  count = 0;
  starts = new Int32Array(2);
  indices = new Int32Array(0);
  values = new Float64Array(0);

  addRow({ indices, values }: SparseVectors, from: number, to: number, factor: number): void {
    let end = this.starts[this.count];
    if (this.count + 2 > this.starts.length)
      this.starts = grown(this.starts, new Int32Array(2 * this.count + 2));
    if (end + to - from > this.values.length) {
      checkEntries(end + to - from);
      this.indices = grown(this.indices, new Int32Array(2 * (end + to - from)));
      this.values = grown(this.values, new Float64Array(this.indices.length));
    }
    for (let k = from; k < to; k++, end++) {
      this.indices[end] = indices[k];
      this.values[end] = factor * values[k];
    }
    this.starts[++this.count] = end;
  }
}

/** Gustavson's product by rows: each vector that has an entry i adds that multiple of its partner to row i. */
function lowerTriangle({ count, starts, indices, values }: SparseRows, order: number): SparseMatrix {
  const total = starts[count];
  const first = new Int32Array(order).fill(-1);
  const next = new Int32Array(total);
  const partners = new Int32Array(total);
  for (let vector = 0; vector < count; vector++) {
    for (let p = starts[vector]; p < starts[vector + 1]; p++) {
      next[p] = first[indices[p]];
      first[indices[p]] = p;
      partners[p] = vector ^ 1;
    }
  }
  const result = new SparseRows();
  const row = { indices: new Int32Array(order), values: new Float64Array(order) };
  const places = new Int32Array(order);
  for (let i = 0; i < order; i++) {
    let length = 0;
    for (let p = first[i]; p >= 0; p = next[p]) {
      for (let q = starts[partners[p]], end = starts[partners[p] + 1]; q < end; q++) {
        const j = indices[q];
        if (j > i) continue;
        if (places[j] >= length || row.indices[places[j]] !== j) {
          row.indices[(places[j] = length++)] = j;
          row.values[places[j]] = 0;
        }
        row.values[places[j]] += values[p] * values[q];
      }
    }
    result.addRow(row, 0, length, 1);
  }
  const entries = result.starts[order];
  return {
    rows: order,
    columns: order,
    starts: result.starts.subarray(0, order + 1),
    indices: result.indices.subarray(0, entries),
    values: result.values.subarray(0, entries),
  };
}

function grown<List extends Int32Array | Float64Array>(list: List, larger: List): List {
  larger.set(list);
  return larger;
}

function checkEntries(count: number): void {
  checkMemory(BYTES_PER_ENTRY * count, 'the Hessian');
}

function addTranspose(matrix: DenseMatrix): DenseMatrix {
  const { data, rows: order } = matrix;
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) data[i * order + j] = data[j * order + i] += data[i * order + j];
  }
  return matrix;
}
