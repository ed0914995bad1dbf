import { checkLimit } from '../base/limits.js';
import { fromArrowMultiplier, toArrow } from '../linalg/block-algebra.js';
import { type SymmetricMap, SymmetricMapBuilder } from '../linalg/symmetric-map.js';
import type { NonlinearProblem } from './problem.js';

/** The same problem with its second-order cones up to that order as arrow matrices, for methods that need matrices. */
export function withArrows(problem: NonlinearProblem, largestOrder: number): NonlinearProblem {
  const isExpanded = problem.blocks.map(({ secondOrder, order }) => secondOrder && order <= largestOrder);
  if (!isExpanded.includes(true)) return problem;
  const expand = <Part>(parts: readonly Part[], change: (part: Part) => Part): Part[] =>
    parts.map((part, j) => (isExpanded[j] ? change(part) : part));
  const blocks = expand(problem.blocks, (block) => {
    checkLimit('blockOrder', block.order, `as a matrix, the order of the cone ${block.name}`);
    return { ...block, secondOrder: false };
  });
  const arrows = new WeakMap<SymmetricMap, SymmetricMap>();
  const knownArrow = (map: SymmetricMap): SymmetricMap =>
    arrows.get(map) ?? (arrows.set(map, arrowMap(map)).get(map) as SymmetricMap);
  const hessian = problem.hessian?.bind(problem);
  return {
    ...problem,
    blocks,
    values(x) {
      const values = problem.values(x);
      return { ...values, blocks: expand(values.blocks, toArrow) };
    },
    derivatives(x) {
      const derivatives = problem.derivatives(x);
      return { ...derivatives, blocks: expand(derivatives.blocks, knownArrow) };
    },
    hessian:
      hessian &&
      ((x, weight, multipliers): ReturnType<typeof hessian> =>
        hessian(x, weight, { ...multipliers, blocks: expand(multipliers.blocks, fromArrowMultiplier) })),
  };
}

function arrowMap({ order, variables, starts, rows, values }: SymmetricMap): SymmetricMap {
  const builder = new SymmetricMapBuilder(order);
  variables.forEach((variable, k) => {
    for (let e = starts[k]; e < starts[k + 1]; e++) {
      if (rows[e] > 0) builder.add(variable, rows[e], 0, values[e]);
      else for (let i = 0; i < order; i++) builder.add(variable, i, i, values[e]);
    }
  });
  return builder.build();
}
