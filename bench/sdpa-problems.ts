// Seeded linear SDPs as the text of SDPA files: minimize cᵀx subject to Σ xᵢFᵢ − F₀ ⪰ 0.
import { Random } from '../src/base/random.js';

/** The matrix, block, row and column, counted as the format does, and the value. */
type Entry = [number, number, number, number, number];

function sdpa(cost: number[], sizes: number[], entries: Entry[]): string {
  const lines = entries.map((entry) => entry.join(' '));
  return [cost.length, sizes.length, sizes.join(' '), cost.join(' '), ...lines, ''].join('\n');
}

function* pairs(order: number): Generator<[number, number]> {
  for (let j = 1; j <= order; j++) for (let i = 1; i <= j; i++) yield [i, j];
}

function randomGraph(nodes: number, meanDegree: number): [number, number][] {
  const random = new Random(nodes);
  return [...pairs(nodes)].filter(([i, j]) => i < j && random.uniform() < meanDegree / nodes);
}

/** A grid of that width, rolled up so that it has odd cycles. */
export function tube(nodes: number, width: number): [number, number][] {
  const edges: [number, number][] = [];
  for (let i = 1; i <= nodes; i++) {
    edges.push(i % width === 0 ? [i - width + 1, i] : [i, i + 1]);
    if (i + width <= nodes) edges.push([i, i + width]);
  }
  return edges;
}

/** The relaxation of the largest cut: one large sparse block. */
export function maxCut(nodes: number, edges = randomGraph(nodes, 5)): string {
  const entries: Entry[] = [];
  const degrees = new Array<number>(nodes).fill(0);
  for (const [i, j] of edges) {
    entries.push([0, 1, i, j, -0.25]);
    degrees[i - 1]++;
    degrees[j - 1]++;
  }
  degrees.forEach((degree, k) => entries.push([0, 1, k + 1, k + 1, degree / 4], [k + 1, 1, k + 1, k + 1, 1]));
  return sdpa(
    degrees.map(() => 1),
    [nodes],
    entries,
  );
}

/** Lovász's theta number: many more variables than the block has rows. */
export function theta(nodes: number): string {
  const edges = randomGraph(nodes, nodes / 10);
  const entries = [...pairs(nodes)].map(([i, j]): Entry => [0, 1, i, j, 1]);
  for (let i = 1; i <= nodes; i++) entries.push([1, 1, i, i, 1]);
  edges.forEach(([i, j], k) => entries.push([k + 2, 1, i, j, 1]));
  return sdpa([1, ...edges.map(() => 0)], [nodes], entries);
}

/** Minimize trace P subject to AᵀP + PA + I ⪯ 0 for two nearby stable A: coefficients of rank two and four. */
export function commonLyapunov(order: number): string {
  const random = new Random(order);
  const places = [...pairs(order)];
  const entries: Entry[] = [];
  for (const block of [1, 2]) {
    const a = Array.from({ length: order + 1 }, (_, i) =>
      Array.from({ length: order + 1 }, (_, j) => random.normal() / Math.sqrt(order) - (i === j ? 1.7 : 0)),
    );
    for (let i = 1; i <= order; i++) entries.push([0, block, i, i, 1]);
    places.forEach(([p, q], k) => {
      const product = (i: number, j: number): number => (i === p ? a[q][j] : i === q ? a[p][j] : 0);
      for (const [i, j] of places) {
        const value = product(i, j) + product(j, i);
        if (value !== 0) entries.push([k + 1, block, i, j, -value]);
      }
    });
  }
  return sdpa(
    places.map(([p, q]) => Number(p === q)),
    [order, order],
    entries,
  );
}

/** I + Σ xᵢFᵢ ⪰ 0 in many blocks, each of which shares half of its variables with the next. */
export function chainOfBlocks(blocks: number, order: number): string {
  const random = new Random(order);
  const cost = new Array<number>(order * (blocks + 1)).fill(0);
  const entries: Entry[] = [];
  for (let block = 1; block <= blocks; block++) {
    for (const [i, j] of pairs(order)) {
      if (i === j) entries.push([0, block, i, i, -1]);
      for (let k = order * (block - 1); k < order * (block + 1); k++) {
        const value = Number(random.normal().toFixed(6));
        entries.push([k + 1, block, i, j, value]);
        if (i === j) cost[k] += value;
      }
    }
  }
  return sdpa(cost, new Array<number>(blocks).fill(order), entries);
}

export interface RandomShape {
  readonly variables: number;
  readonly blocks?: number;
  readonly order?: number;
  readonly scalars?: number;
  /** The share of the coefficients that are not zero. Default 1. */
  readonly density?: number;
}

/** I + Σ xᵢFᵢ ⪰ 0 with cᵢ = trace Fᵢ, scaled: x = 0 is strictly feasible, and so is a multiple of I in the dual. */
export function randomInequalities({
  variables,
  blocks = 0,
  order = 0,
  scalars = 0,
  density = 1,
}: RandomShape): string {
  const random = new Random(variables);
  const cost = new Array<number>(variables).fill(0);
  const entries: Entry[] = [];
  const fill = (block: number, i: number, j: number): void => {
    if (i === j) entries.push([0, block, i, i, -1]);
    for (let k = 0; k < variables; k++) {
      if (random.uniform() >= density) continue;
      const value = Number(random.normal().toFixed(6));
      entries.push([k + 1, block, i, j, value]);
      if (i === j) cost[k] += value / Math.sqrt(blocks * order + scalars);
    }
  };
  for (let block = 1; block <= blocks; block++) for (const [i, j] of pairs(order)) fill(block, i, j);
  for (let i = 1; i <= scalars; i++) fill(blocks + 1, i, i);
  return sdpa(cost, [...new Array<number>(blocks).fill(order), ...(scalars > 0 ? [-scalars] : [])], entries);
}
