import { addToDiagonal } from '../../linalg/dense.js';
import { addProduct } from '../../linalg/sparse.js';
import { addScaled, difference, norm2, scaled } from '../../linalg/vector.js';
import { Point } from '../../problem/point.js';
import { ConePath } from './cone-path.js';
import type { Move, NewtonSystem, Step } from './newton-system.js';
import { merit, meritNoise, type Primal, primalAt, shiftsOf, type State } from './subproblem.js';
import { combination } from '../shared/symmetric.js';

// How much of the way to its boundary a slack or multiplier may go. A block that goes nearer takes many steps to recover.
const ROW_FRACTION = 0.995;
const BLOCK_FRACTION = 0.9;
const SUFFICIENT_DECREASE = 1e-3;
// A trial that gains this share of what Newton's model predicts needs no correction.
const GOOD_DECREASE = 0.8;
const MOST_CORRECTIONS = 4;
const SHORTEST_SHARE = 1e-12;
// A multiplier stays within this factor of μ/s, as the convergence theory of primal-dual methods asks.
const WIDEST_SPREAD = 1e10;

export interface Advance {
  readonly state: State;
  readonly length: number;
  /** The length as a share of the longest that the boundaries allow. */
  readonly share: number;
  readonly corrections: number;
  /** How much Φ fell. */
  readonly gain: number;
}

interface Trial {
  readonly primal: Primal;
  readonly merit: number;
  readonly corrections: number;
}

/** Backtracks along a step, bending each trial so that the constraints take the values that the step intends. */
export function searchArc(
  system: NewtonSystem,
  step: Step,
  limit: number,
  shortestShare = SHORTEST_SHARE,
): Advance | undefined {
  const arc = new Arc(system, step);
  const longest = arc.longest(limit);
  for (let share = 1; longest > 0 && share > shortestShare; share /= 2) {
    const length = share * longest;
    const trial = arc.bestTrial(length);
    if (!trial?.primal.point.isDifferentiable) continue;
    const state = withDualStep({ ...system.state, primal: trial.primal }, step, length);
    return { state, length, share, corrections: trial.corrections, gain: arc.merit - trial.merit };
  }
  return undefined;
}

class Arc {
  /** At the beginning. */
  readonly merit: number;
  private readonly noise: number;
  private readonly paths: ConePath[];

  constructor(
    private readonly system: NewtonSystem,
    private readonly step: Step,
  ) {
    const { subproblem, primal } = system.state;
    this.merit = merit(subproblem, primal);
    this.noise = meritNoise(system.state) + 8 * Number.EPSILON * Math.abs(this.merit);
    this.paths = primal.blocks.map(({ matrix }, j) => new ConePath(matrix, step.blockSlacks[j]));
  }

  /** Relaxed rows set no limit, since their slacks are chosen anew at each point. */
  longest(limit: number): number {
    const { subproblem, primal } = this.system.state;
    let length = limit;
    this.step.slacks.forEach((change, k) => {
      if (change < 0 && subproblem.softness[k] === 0)
        length = Math.min(length, (-ROW_FRACTION * primal.slacks[k]) / change);
    });
    return this.paths.reduce((most, path) => path.longest(BLOCK_FRACTION, most), length);
  }

  /** The straight move and its second-order corrections, for as long as those converge and help. */
  bestTrial(length: number): Trial | undefined {
    const { subproblem, primal } = this.system.state;
    const slope = Math.min(0, this.step.slope);
    const acceptable = this.merit + SUFFICIENT_DECREASE * length * slope + this.noise;
    const good = this.merit + GOOD_DECREASE * length * (1 - length / 2) * slope;
    let best: Trial | undefined;
    let bend: Move = { x: scaled(0, this.step.x), shifts: scaled(0, this.step.shifts) };
    for (let corrections = 0, lastChange = Infinity; ; corrections++) {
      const x = addScaled(addScaled(bend.x.slice(), length, this.step.x), 1, primal.point.x);
      const shifts = addScaled(addScaled(bend.shifts.slice(), length, this.step.shifts), 1, shiftsOf(primal));
      const point = subproblem.rows.isInsideBounds(x) ? new Point(primal.point.problem, x) : undefined;
      if (!point?.isDefined) return best;
      const trial = primalAt(subproblem, point, shifts);
      const value = trial ? merit(subproblem, trial) : Infinity;
      if (trial && value <= (best?.merit ?? acceptable)) best = { primal: trial, merit: value, corrections };
      else if (best) return best;
      if (value <= good || corrections === MOST_CORRECTIONS) return best;
      const next = this.correctedBend(length, bend, point, shifts);
      const change = norm2(difference(next.x, bend.x));
      if (!(change < lastChange && change > 64 * Number.EPSILON * norm2(x))) return best;
      [bend, lastChange] = [next, change];
    }
  }

  private correctedBend(length: number, bend: Move, point: Point, shifts: Float64Array): Move {
    const { state, linearization } = this.system;
    const rows = difference(state.subproblem.rows.values(point), state.primal.values);
    addProduct(rows, linearization.jacobian, difference(state.primal.point.x, point.x));
    const blocks = this.paths.map((path, j) => {
      const shortfall = addToDiagonal(combination(path.at(length), 1, point.values.blocks[j]), -shifts[j]);
      const madeUp = linearization.blocks[j].slackChange(bend.x, bend.shifts[j]);
      return combination(path.turnedBack(length, shortfall), 1, madeUp);
    });
    return this.system.correction(rows, blocks);
  }
}

function withDualStep(state: State, step: Step, length: number): State {
  const { subproblem, primal, dual } = state;
  const paths = dual.blocks.map((block, j) => new ConePath(block, step.dual.blocks[j]));
  const dualLength = paths.reduce((limit, path) => path.longest(BLOCK_FRACTION, limit), length);
  const rows = dual.rows.map((value, k) => {
    if (k < subproblem.rows.firstInequality) return value + length * step.dual.rows[k];
    // Each stops at its own boundary, so that one constraint that is released does not hold up the others.
    const next = Math.max((1 - ROW_FRACTION) * value, value + dualLength * step.dual.rows[k]);
    const centred = subproblem.barrier / primal.slacks[k];
    return Math.min(centred * WIDEST_SPREAD, Math.max(next, centred / WIDEST_SPREAD));
  });
  return { ...state, dual: { rows, blocks: paths.map((path) => path.at(dualLength)) } };
}
