// Replaces large sparse blocks by their cliques, where that is predicted to make an iteration cheaper.
import { SparseAnalysis } from '../../linalg/sparse-ldl.js';
import { toSparse, withDiagonalAdded } from '../../linalg/symmetric.js';
import { concatenate } from '../../linalg/vector.js';
import { type BlockPattern, sparsePattern } from '../block-pattern.js';
import type { AffineRows, ConicProblem, Multipliers } from '../problem.js';
import type { Reformulation } from '../reformulation.js';
import { assemblyWork, blockWork, type Clique, findCliques, triangle } from './clique-tree.js';
import { complete } from './completion.js';
import { splitBlock } from './split-block.js';

const SMALLEST_ORDER = 100;
// The cliques' problem takes some more iterations, and may have to be solved again whole.
const LEAST_GAIN = 1.5;

interface Decomposition extends Reformulation {
  /** The cliques of the blocks that were looked at. */
  readonly cliques: readonly Clique[];
}

/** The forms worth trying before the problem itself, best first: overlapping cliques, and connected components. */
export function decompositions(problem: ConicProblem): Reformulation[] {
  const patterns = problem.blocks.map((block) =>
    block.constant.columns >= SMALLEST_ORDER ? sparsePattern(block) : undefined,
  );
  const count = patterns.filter(Boolean).length;
  const forms: Reformulation[] = [];
  if (count === 0) return forms;
  const cliquesOf = (mayShare: boolean): (Clique[] | undefined)[] =>
    patterns.map((pattern, j) => pattern && findCliques(pattern, problem.blocks[j].coefficients, mayShare));
  const components = decompose(problem, patterns, cliquesOf(false));
  const overlapping = decompose(problem, patterns, cliquesOf(true));
  if (overlapping.cliques.length > components.cliques.length) {
    const limit = iterationWork(components, 0) / LEAST_GAIN;
    if (iterationWork(overlapping, limit) < limit) forms.push(overlapping);
  }
  if (components.cliques.length > count) forms.push(components);
  return forms;
}

function decompose(
  original: ConicProblem,
  patterns: readonly (BlockPattern | undefined)[],
  trees: readonly (Clique[] | undefined)[],
): Decomposition {
  const { quadratic, linear } = original;
  let count = linear.length;
  const parts = original.blocks.map((block, j) => {
    const [pattern, cliques] = [patterns[j], trees[j]];
    if (!pattern || !cliques || cliques.length === 1) return [block];
    const blocks = splitBlock(block, pattern, cliques, count);
    for (const { separator } of cliques) count += triangle(separator.length);
    return blocks;
  });
  const widened = ({ constant, coefficients }: AffineRows): AffineRows => ({
    constant,
    coefficients: { ...coefficients, columns: count },
  });
  const restoreMultipliers = (multipliers: Multipliers): Multipliers => {
    let first = 0;
    const blocks = parts.map(({ length }, j) => {
      const own = multipliers.blocks.slice(first, (first += length));
      return length === 1 ? own[0] : complete(original.blocks[j].constant.rows, trees[j] as Clique[], own);
    });
    return { ...multipliers, blocks };
  };
  return {
    cliques: trees.flatMap((cliques) => cliques ?? []),
    problem: {
      quadratic: quadratic && withDiagonalAdded(toSparse(quadratic), new Float64Array(count)),
      linear: concatenate(linear, new Float64Array(count - linear.length)),
      equalities: widened(original.equalities),
      inequalities: widened(original.inequalities),
      blocks: parts.flat(),
    },
    restoreX: (x) => x.slice(0, linear.length),
    restoreMultipliers,
    extendsRays: true,
  };
}

/** Of the blocks alone. Their Schur complement is analysed only if the work is under the limit without it. */
function iterationWork({ problem, cliques }: Decomposition, limit: number): number {
  const lists = problem.blocks.flatMap(({ coefficients }) =>
    coefficients.secondOrder ? [] : [coefficients.variables],
  );
  let work = 0;
  for (const { own, separator, fill } of cliques)
    work += blockWork(own.length + separator.length, fill + triangle(separator.length));
  for (const { length } of lists) work += assemblyWork(length);
  const largest = lists.reduce((most, { length }) => Math.max(most, length), 0);
  if (work + largest ** 3 / 6 >= limit) return work + largest ** 3 / 6;
  const rows = new Int32Array(lists.reduce((sum, { length }) => sum + triangle(length - 1), 0));
  const columns = new Int32Array(rows.length);
  let count = 0;
  for (const variables of lists) {
    for (let i = 1; i < variables.length; count += i++) {
      rows.fill(variables[i], count, count + i);
      columns.set(variables.subarray(0, i), count);
    }
  }
  return work + new SparseAnalysis({ order: problem.linear.length, rows, columns }).work;
}
