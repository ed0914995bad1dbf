import { heap, kernels, type Pointer } from './module.js';
import type { Doubles, Integers, Workspace } from './workspace.js';

/** The map x ↦ Σ xᵢAᵢ of one block; see `SymmetricMap`. */
export interface BlockMap {
  readonly order: number;
  readonly variables: Int32Array;
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

interface BlockKernels {
  blocksCombine(length: number, target: Pointer, a: number, x: Pointer, b: number, y: Pointer): void;
  blocksDot(length: number, a: Pointer, b: Pointer): number;
  blocksMagnitudes(blocks: Pointer, magnitudes: Pointer, matrices: Pointer): void;
  blocksMarkPattern(blocks: Pointer, pattern: Pointer, a: Pointer, b: Pointer): void;
  blocksClear(length: number, target: Pointer): void;
  blocksAddImage(blocks: Pointer, target: Pointer, factor: number, x: Pointer): void;
  blocksAddAdjoint(blocks: Pointer, target: Pointer, factor: number, matrices: Pointer): void;
  blocksCholesky(blocks: Pointer, matrices: Pointer): 0 | 1;
  blocksInverse(blocks: Pointer, inverses: Pointer, factors: Pointer): void;
  blocksMultiply(blocks: Pointer, products: Pointer, left: Pointer, right: Pointer, keep: number): void;
  blocksSymmetricSolve(
    blocks: Pointer,
    results: Pointer,
    factors: Pointer,
    inverses: Pointer,
    right: Pointer,
    pattern: Pointer,
  ): void;
  blocksFactoredProduct(blocks: Pointer, matrices: Pointer, left: Pointer, right: Pointer): void;
  blocksApproachRate(
    blocks: Pointer,
    points: Pointer,
    factors: Pointer,
    directions: Pointer,
    shift: number,
    floor: number,
  ): number;
  blocksWriteSchurCliques(blocks: Pointer, target: Pointer, u: Pointer, v: Pointer): void;
  blocksAddSchurComplement(
    blocks: Pointer,
    target: Pointer,
    size: number,
    places: Pointer,
    u: Pointer,
    v: Pointer,
  ): void;
}

/** Positive definite matrices with their Cholesky factors. */
export interface Factored {
  readonly matrices: Doubles;
  readonly factors: Doubles;
}

export interface Inverted extends Factored {
  readonly inverses: Doubles;
}

/**
 * Arithmetic on all the blocks of a problem at once. Its operands are block vectors: one square matrix for
 * each block, end to end. They are symmetric unless a method says otherwise.
 */
export class Blocks {
  /** Where each block starts in a block vector. */
  readonly offsets: readonly number[];
  private readonly length: number;
  private readonly kernels = kernels<BlockKernels>();
  private readonly layout: Pointer;
  private readonly variables: Doubles;

  constructor(
    private readonly workspace: Workspace,
    maps: readonly BlockMap[],
    variableCount: number,
  ) {
    let length = 0;
    this.offsets = maps.map(({ order }) => (length += order * order) - order * order);
    this.length = length;
    this.layout = layOut(workspace, maps);
    this.variables = workspace.doubles(variableCount);
  }

  /** Zeros, or the given matrices. */
  vector(matrices: readonly { readonly data: Float64Array }[] = []): Doubles {
    const vector = this.workspace.doubles(this.length);
    matrices.forEach(({ data }, block) => heap.doubles.set(data, vector.pointer / 8 + this.offsets[block]));
    return vector;
  }

  clear(target: Doubles): void {
    this.kernels.blocksClear(this.length, target.pointer);
  }

  /** target = a·x + b·y, where the target may be x or y. */
  combine(target: Doubles, a: number, x: Doubles, b = 0, y = x): void {
    this.kernels.blocksCombine(this.length, target.pointer, a, x.pointer, b, y.pointer);
  }

  dot(a: Doubles, b: Doubles): number {
    return this.kernels.blocksDot(this.length, a.pointer, b.pointer);
  }

  /** Writes the size of the largest entry of each block. */
  magnitudes(target: Doubles, matrices: Doubles): void {
    this.kernels.blocksMagnitudes(this.layout, target.pointer, matrices.pointer);
  }

  /** Makes the lower triangles zero exactly where those of a, b and all the Aᵢ are. */
  markPattern(target: Doubles, a: Doubles, b: Doubles): void {
    this.kernels.blocksMarkPattern(this.layout, target.pointer, a.pointer, b.pointer);
  }

  /** target += factor · Σ xᵢAᵢ */
  addImage(target: Doubles, factor: number, x: Float64Array): void {
    this.variables.view.set(x);
    this.kernels.blocksAddImage(this.layout, target.pointer, factor, this.variables.pointer);
  }

  /** targetᵢ += factor · ⟨Aᵢ, matrices⟩ */
  addAdjoint(target: Float64Array, factor: number, matrices: Doubles): void {
    this.variables.view.set(target);
    this.kernels.blocksAddAdjoint(this.layout, this.variables.pointer, factor, matrices.pointer);
    target.set(this.variables.view);
  }

  /** Replaces each lower triangle by its Cholesky factor. False unless every block is positive definite. */
  cholesky(matrices: Doubles): boolean {
    return this.kernels.blocksCholesky(this.layout, matrices.pointer) === 1;
  }

  invert({ factors, inverses }: Inverted): void {
    this.kernels.blocksInverse(this.layout, inverses.pointer, factors.pointer);
  }

  /** target = keep·target + left·right, which is not symmetric. Zeros in `left` save time. */
  multiply(target: Doubles, left: Doubles, right: Doubles, keep: 0 | 1 = 0): void {
    this.kernels.blocksMultiply(this.layout, target.pointer, left.pointer, right.pointer, keep);
  }

  /** The symmetric part of left⁻¹·right, for any `right`. Where a given pattern is zero, the result may be too. */
  symmetricSolve(target: Doubles, left: Inverted, right: Doubles, pattern?: Doubles): void {
    this.kernels.blocksSymmetricSolve(
      this.layout,
      target.pointer,
      left.factors.pointer,
      left.inverses.pointer,
      right.pointer,
      pattern?.pointer ?? 0,
    );
  }

  /** Replaces each D by the symmetric part of left⁻¹·D·right. Slower than a product and a solve, but more accurate. */
  factoredProduct(matrices: Doubles, left: Factored, right: Factored): void {
    this.kernels.blocksFactoredProduct(
      this.layout,
      matrices.pointer,
      left.factors.pointer,
      right.factors.pointer,
    );
  }

  /** For each block in turn, the lower triangle by rows of tr(AᵢUAⱼV) over its own variables. */
  writeSchurCliques(target: Doubles, u: Doubles, v: Doubles): void {
    this.kernels.blocksWriteSchurCliques(this.layout, target.pointer, u.pointer, v.pointer);
  }

  /** The least r ≥ floor > 0 with (r + shift)·point + direction ⪰ 0, to about three digits. */
  approachRate({ matrices, factors }: Factored, direction: Doubles, shift: number, floor: number): number {
    return this.kernels.blocksApproachRate(
      this.layout,
      matrices.pointer,
      factors.pointer,
      direction.pointer,
      shift,
      floor,
    );
  }

  /** Adds Σ tr(AᵢUAⱼV) to the lower triangle of a matrix in which variable i has row `places[i]`, or else i. */
  addSchurComplement(target: Doubles, size: number, u: Doubles, v: Doubles, places?: Integers): void {
    this.kernels.blocksAddSchurComplement(
      this.layout,
      target.pointer,
      size,
      places?.pointer ?? 0,
      u.pointer,
      v.pointer,
    );
  }
}

/** Builds the struct `Blocks` of wasm/blocks.h. */
function layOut(workspace: Workspace, maps: readonly BlockMap[]): Pointer {
  const coefficientCount = maps.reduce((sum, map) => sum + map.variables.length, 0);
  const entryCount = maps.reduce((sum, map) => sum + map.values.length, 0);
  const lengths = [
    maps.length,
    maps.length + 1,
    coefficientCount,
    coefficientCount + 1,
    entryCount,
    entryCount,
  ];
  const pointers = lengths.map((length) => workspace.integers(length).pointer);
  const values = workspace.doubles(entryCount).pointer;
  const [orders, firstCoefficient, variables, starts, rows, columns] = pointers.map((pointer) => pointer / 4);
  const { integers, doubles } = heap;
  let coefficient = 0;
  let entry = 0;
  let largestOrder = 0;
  maps.forEach((map, block) => {
    integers[orders + block] = map.order;
    integers.set(map.variables, variables + coefficient);
    integers.set(map.rows, rows + entry);
    integers.set(map.columns, columns + entry);
    doubles.set(map.values, values / 8 + entry);
    for (let k = 1; k <= map.variables.length; k++) integers[starts + ++coefficient] = entry + map.starts[k];
    integers[firstCoefficient + block + 1] = coefficient;
    entry += map.values.length;
    largestOrder = Math.max(largestOrder, map.order);
  });
  return workspace.integers([maps.length, largestOrder, ...pointers, values]).pointer;
}
