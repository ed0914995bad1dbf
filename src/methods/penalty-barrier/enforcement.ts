import { symmetricEigenvalues } from '../../linalg/eigen.js';
import type { NonlinearProblem } from '../../problem/problem.js';
import { BARRIER } from './parameters.js';
import { type BlockSlack, blockSlack, type State } from './subproblem.js';

const { rowRoom, blockRoom } = BARRIER.enforcement;
const { margin } = BARRIER.phaseOne;

/** Nonlinear rows stay relaxed, which forgives long steps, unless blocks call for short ones anyway. */
export function mayEnforce(problem: NonlinearProblem, k: number): boolean {
  return problem.inequalities[k].affine || problem.inequalities[k].hard || problem.blocks.length > 0;
}

/** Stops relaxing the inequalities that have come to be satisfied with room to spare. */
export function enforceSatisfied(state: State): State {
  const { subproblem, primal } = state;
  const { rows } = subproblem;
  const { problem, values } = primal.point;
  const inversePenalties = subproblem.inversePenalties.slice();
  const slacks = primal.slacks.slice();
  for (let k = rows.firstInequality; k < rows.firstBound; k++) {
    if (-primal.values[k] >= rowRoom * slacks[k] && mayEnforce(problem, k - rows.firstInequality))
      [inversePenalties[k], slacks[k]] = [0, -primal.values[k]];
  }
  const blocks = primal.blocks.map((block, j) => {
    const hasRoom =
      inversePenalties[rows.count + j] > 0 &&
      blockSlack(values.blocks[j], Math.min(0, -blockRoom * block.shift));
    const enforced = hasRoom && blockSlack(values.blocks[j], 0);
    if (enforced) inversePenalties[rows.count + j] = 0;
    return enforced || block;
  });
  return { ...state, subproblem: { ...subproblem, inversePenalties }, primal: { ...primal, slacks, blocks } };
}

/**
 * Gives each enforced affine block a margin, as a negative shift, which grows until it is half the block's size.
 * A product with a singular matrix loses part of its other factor, so the violation of a nonlinear block tends to
 * have local minima on the boundary of an affine one.
 */
export function withMargins(state: State, sizes: Float64Array): State {
  const { subproblem, primal } = state;
  return withShifts(state, ({ shift, matrix }, j) => {
    const isEnforced = subproblem.inversePenalties[subproblem.rows.count + j] === 0;
    if (!isEnforced || !primal.point.problem.blocks[j].affine || -shift >= margin * sizes[j]) return shift;
    const distance = (symmetricEigenvalues(matrix)[0] ?? 0) - shift;
    return Math.min(shift, -margin * Math.min(distance, sizes[j]));
  });
}

export function withoutMargins(state: State): State {
  const { rows, inversePenalties } = state.subproblem;
  return withShifts(state, ({ shift }, j) => (inversePenalties[rows.count + j] === 0 ? 0 : shift));
}

function withShifts(state: State, shiftOf: (block: BlockSlack, j: number) => number): State {
  const { primal } = state;
  const blocks = primal.blocks.map((block, j) => {
    const shift = shiftOf(block, j);
    return shift === block.shift ? block : (blockSlack(primal.point.values.blocks[j], shift) ?? block);
  });
  return { ...state, primal: { ...primal, blocks } };
}
