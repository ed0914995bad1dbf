import { Blocks } from '../../bindings/blocks.js';
import { withWorkspace } from '../../bindings/workspace.js';
import { poll } from '../base/polling.js';
import type { DenseMatrix } from './dense.js';
import type { SymmetricMap } from './symmetric-map.js';

const ROWS_BETWEEN_POLLS = 64;

/**
 * targetᵢⱼ += Σ tr(AᵢUAⱼV) over the blocks, each with its map and its symmetric U and V, which need not be
 * definite. Returns the target, in which the `needed` triangles are right. Sparse and low-rank Aᵢ cost less.
 */
export function addSchurComplement(
  target: DenseMatrix,
  maps: readonly SymmetricMap[],
  u: readonly DenseMatrix[],
  v: readonly DenseMatrix[],
  needed: 'lower' | 'both' = 'both',
): DenseMatrix {
  maps.forEach(({ shortcuts }, j) => shortcuts?.addSchurComplement(target, u[j], v[j]));
  const listed = <T>(items: readonly T[]): T[] => items.filter((_, j) => !maps[j].shortcuts);
  if (maps.every(({ shortcuts }) => shortcuts)) return target;
  const { rows: size, data } = target;
  return withWorkspace((workspace) => {
    const blocks = new Blocks(workspace, listed(maps), size);
    const sum = workspace.doubles(size * size);
    blocks.addSchurComplement(sum, size, blocks.vector(listed(u)), blocks.vector(listed(v)));
    const lower = sum.view;
    for (let i = 0; i < size; i++) {
      if (i % ROWS_BETWEEN_POLLS === ROWS_BETWEEN_POLLS - 1) poll();
      for (let j = 0; j <= i; j++) data[i * size + j] += lower[i * size + j];
      for (let j = 0; needed === 'both' && j < i; j++) data[j * size + i] += lower[i * size + j];
    }
    return target;
  });
}

/** For each block in turn, the lower triangle by rows of tr(AᵢUAⱼV) over its own variables. */
export function schurCliques(
  maps: readonly SymmetricMap[],
  u: readonly DenseMatrix[],
  v: readonly DenseMatrix[],
): Float64Array {
  if (maps.length === 0) return new Float64Array(0);
  return withWorkspace((workspace) => {
    const blocks = new Blocks(workspace, maps, 0);
    const cliques = workspace.uninitialized(
      maps.reduce((sum, { variables: { length } }) => sum + (length * (length + 1)) / 2, 0),
    );
    blocks.writeSchurCliques(cliques, blocks.vector(u), blocks.vector(v));
    return cliques.read();
  });
}
