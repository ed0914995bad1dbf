import { poll } from '../base/polling.js';
import { multiplyVector, rowOf, transpose, zeros, type DenseMatrix } from './dense.js';
import { multiply } from './product.js';
import { addSchurComplement } from './schur-complement.js';
import {
  addAdjoint,
  addImage,
  largestEntries,
  type MapShortcuts,
  type SymmetricMap,
  SymmetricMapBuilder,
} from './symmetric-map.js';
import { addScaled } from './vector.js';

type Entries = Pick<SymmetricMap, 'starts' | 'rows' | 'columns' | 'values'>;

/**
 * The map x ↦ direct(x) + inner(chain·x): the derivative of a matrix that is sparse in some quantities, each of
 * which depends on every variable. Its own matrices are full, so they are listed only if someone reads them.
 */
export function composedMap(direct: SymmetricMap, inner: SymmetricMap, chain: DenseMatrix): SymmetricMap {
  let listed: Entries | undefined;
  const entries = (): Entries => (listed ??= listEntries(direct, inner, chain));
  const map = {
    order: direct.order,
    variables: new Int32Array(chain.columns).map((_, i) => i),
    get starts() {
      return entries().starts;
    },
    get rows() {
      return entries().rows;
    },
    get columns() {
      return entries().columns;
    },
    get values() {
      return entries().values;
    },
  };
  // Not enumerable, so that a copy with other values does not inherit them.
  return Object.defineProperty(map, 'shortcuts', { value: new Composition(direct, inner, chain) });
}

class Composition implements MapShortcuts {
  private sizes?: Float64Array;
  private knownDiagonal?: SymmetricMap;

  constructor(
    private readonly direct: SymmetricMap,
    private readonly inner: SymmetricMap,
    private readonly chain: DenseMatrix,
  ) {}

  /** Of the terms that add up to each matrix. */
  largestEntries(): Float64Array {
    if (this.sizes) return this.sizes;
    const { direct, inner, chain } = this;
    const sizes = new Float64Array(chain.columns);
    largestEntries(direct).forEach((size, k) => (sizes[direct.variables[k]] = size));
    largestEntries(inner).forEach((size, k) => {
      const row = rowOf(chain, inner.variables[k]);
      for (let j = 0; j < row.length; j++) sizes[j] = Math.max(sizes[j], size * Math.abs(row[j]));
    });
    return (this.sizes = sizes);
  }

  diagonal(): SymmetricMap {
    const { direct, inner, chain } = this;
    return (this.knownDiagonal ??= {
      order: direct.order,
      variables: new Int32Array(chain.columns).map((_, i) => i),
      ...listEntries(diagonalOf(direct), diagonalOf(inner), chain),
    });
  }

  addImage(target: DenseMatrix, x: Float64Array): DenseMatrix {
    return addImage(addImage(target, this.direct, x), this.inner, multiplyVector(this.chain, x));
  }

  addAdjoint(target: Float64Array, y: DenseMatrix): Float64Array {
    const { chain } = this;
    const weights = addAdjoint(new Float64Array(chain.rows), this.inner, y);
    const reached = target.subarray(0, chain.columns);
    weights.forEach((weight, i) => addScaled(reached, weight, rowOf(chain, i)));
    return addAdjoint(target, this.direct, y);
  }

  /** With [A, Bᵀ; B, C] for the two sparse maps side by side, and J the chain, it is A + JᵀB + BᵀJ + JᵀCJ. */
  addSchurComplement(target: DenseMatrix, u: DenseMatrix, v: DenseMatrix): void {
    const { rows: inners, columns: size } = this.chain;
    const whole = addSchurComplement(
      zeros(size + inners),
      [sideBySide(this.direct, this.inner, size)],
      [u],
      [v],
    );
    const corner = zeros(inners);
    for (let i = 0; i < inners; i++) {
      poll();
      rowOf(corner, i).set(rowOf(whole, size + i).subarray(size));
    }
    const twice = multiply(corner, this.chain);
    for (let i = 0; i < inners; i++) addScaled(rowOf(twice, i), 2, rowOf(whole, size + i));
    const cross = multiply(this.chain, twice, { transposeLeft: true }).data;
    for (let i = 0; i < size; i++) {
      poll();
      const [row, own] = [rowOf(target, i), rowOf(whole, i)];
      for (let j = 0; j < size; j++) row[j] += own[j] + (cross[i * size + j] + cross[j * size + i]) / 2;
    }
  }
}

function diagonalOf({ order, variables, starts, rows, columns, values }: SymmetricMap): SymmetricMap {
  const builder = new SymmetricMapBuilder(order);
  variables.forEach((variable, k) => {
    for (let e = starts[k]; e < starts[k + 1]; e++)
      if (rows[e] === columns[e]) builder.add(variable, rows[e], rows[e], values[e]);
  });
  return builder.build();
}

/** One map on the variables of both, the second's numbered from `offset`. */
function sideBySide(first: SymmetricMap, second: SymmetricMap, offset: number): SymmetricMap {
  const join = <T extends Int32Array | Float64Array>(Type: new (length: number) => T, a: T, b: T): T => {
    const joined = new Type(a.length + b.length);
    joined.set(a);
    joined.set(b, a.length);
    return joined;
  };
  const laterVariables = second.variables.map((variable) => variable + offset);
  const laterStarts = second.starts.subarray(1).map((start) => start + first.values.length);
  return {
    order: first.order,
    variables: join(Int32Array, first.variables, laterVariables),
    starts: join(Int32Array, first.starts, laterStarts),
    rows: join(Int32Array, first.rows, second.rows),
    columns: join(Int32Array, first.columns, second.columns),
    values: join(Float64Array, first.values, second.values),
  };
}

/** Every variable gets all the positions that either map uses. */
function listEntries(direct: SymmetricMap, inner: SymmetricMap, chain: DenseMatrix): Entries {
  const { order } = direct;
  const size = chain.columns;
  const [directPlaces, innerPlaces] = [direct, inner].map(({ rows, columns }) =>
    rows.map((row, e) => row * order + columns[e]),
  );
  const places = Int32Array.from(new Set([...directPlaces, ...innerPlaces]));
  const slots = new Map(Array.from(places, (place, slot) => [place, slot]));
  const table = zeros(places.length, size);
  direct.variables.forEach((variable, k) => {
    for (let e = direct.starts[k]; e < direct.starts[k + 1]; e++)
      rowOf(table, slots.get(directPlaces[e])!)[variable] += direct.values[e];
  });
  inner.variables.forEach((variable, k) => {
    for (let e = inner.starts[k]; e < inner.starts[k + 1]; e++)
      addScaled(rowOf(table, slots.get(innerPlaces[e])!), inner.values[e], rowOf(chain, variable));
  });
  const repeated = (pattern: Int32Array): Int32Array => {
    const all = new Int32Array(size * pattern.length);
    for (let i = 0; i < size; i++) all.set(pattern, i * pattern.length);
    return all;
  };
  return {
    starts: new Int32Array(size + 1).map((_, i) => i * places.length),
    rows: repeated(places.map((place) => Math.floor(place / order))),
    columns: repeated(places.map((place) => place % order)),
    values: transpose(table).data,
  };
}
