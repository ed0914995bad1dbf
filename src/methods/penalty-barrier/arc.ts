import { addToDiagonal } from '../../linalg/dense.js';
import { addProduct } from '../../linalg/sparse.js';
import { addScaled, difference, norm2, scaled } from '../../linalg/vector.js';
import { Point } from '../../problem/point.js';
import { lineSearch, ROUNDING, type SearchPath } from '../shared/line-search.js';
import { combination } from '../shared/symmetric.js';
import { ConePath } from './cone-path.js';
import type { Move, NewtonSystem, Step } from './newton-system.js';
import { BARRIER, PUBLISHED } from './parameters.js';
import { merit, type Primal, primalAt, shiftsOf, type State } from './subproblem.js';

const { rowFraction, blockFraction, goodDecrease } = BARRIER.search;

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
  readonly length: number;
  /** What the corrections have added to the straight move, and the size of the last one. */
  readonly bend: Move;
  readonly lastCorrection: number;
  readonly corrections: number;
  readonly point: Point;
  readonly shifts: Float64Array;
  /** Undefined outside the domain of Φ. */
  readonly primal?: Primal;
  readonly merit: number;
}

/** Searches along a step from the length `limit` down, and moves the multipliers along. */
export async function searchArc(
  system: NewtonSystem,
  step: Step,
  limit: number,
  shortest: number = BARRIER.search.shortest,
): Promise<Advance | undefined> {
  const arc = new Arc(system, step);
  const longest = arc.longest(limit);
  const trial = await lineSearch(arc, { ...BARRIER.search, shortest }, longest);
  if (!trial?.primal) return undefined;
  const { primal, length, corrections } = trial;
  const state = withDualStep({ ...system.state, primal }, step, length);
  return { state, length, share: length / longest, corrections, gain: arc.merit - trial.merit };
}

/** The trial points of a Newton step, each bent so that the constraints take the values that the step intends. */
class Arc implements SearchPath<Trial> {
  /** At the beginning. */
  readonly merit: number;
  private readonly slope: number;
  private readonly paths: ConePath[];

  constructor(
    private readonly system: NewtonSystem,
    private readonly step: Step,
  ) {
    const { subproblem, primal } = system.state;
    this.merit = merit(subproblem, primal);
    this.slope = Math.min(0, step.slope);
    this.paths = primal.blocks.map(({ matrix }, j) => new ConePath(matrix, step.blockSlacks[j]));
  }

  /** Relaxed rows set no limit, since their slacks are chosen anew at each point. */
  longest(limit: number): number {
    const { subproblem, primal } = this.system.state;
    let length = limit;
    this.step.slacks.forEach((change, k) => {
      if (change < 0 && subproblem.inversePenalties[k] === 0)
        length = Math.min(length, (-rowFraction * primal.slacks[k]) / change);
    });
    return this.paths.reduce((most, path) => path.longest(blockFraction, most), length);
  }

  at(length: number): Trial | undefined {
    const bend = { x: scaled(0, this.step.x), shifts: scaled(0, this.step.shifts) };
    return this.trial(length, bend, Infinity, 0);
  }

  accepts({ merit, length, point }: Trial, rival?: Trial): boolean {
    const required =
      this.merit + ROUNDING * Math.abs(this.merit) + PUBLISHED.sufficientDecrease * length * this.slope;
    return merit <= (rival?.merit ?? required) && point.isDifferentiable;
  }

  /** For as long as the corrections converge. */
  corrected({ length, bend, lastCorrection, corrections, point, shifts, merit }: Trial): Trial | undefined {
    if (merit <= this.merit + goodDecrease * length * (1 - length / 2) * this.slope) return undefined;
    const { state, linearization } = this.system;
    const rows = difference(state.subproblem.rows.values(point), state.primal.values);
    addProduct(rows, linearization.jacobian, difference(state.primal.point.x, point.x));
    const blocks = this.paths.map((path, j) => {
      const shortfall = addToDiagonal(combination(path.at(length), 1, point.values.blocks[j]), -shifts[j]);
      const madeUp = linearization.blocks[j].slackChange(bend.x, bend.shifts[j]);
      return combination(path.turnedBack(length, shortfall), 1, madeUp);
    });
    const next = this.system.correction(rows, blocks);
    const size = norm2(difference(next.x, bend.x));
    const converges = size < lastCorrection && size > ROUNDING * norm2(point.x);
    return converges ? this.trial(length, next, size, corrections + 1) : undefined;
  }

  private trial(length: number, bend: Move, lastCorrection: number, corrections: number): Trial | undefined {
    const { subproblem, primal: from } = this.system.state;
    const x = addScaled(addScaled(bend.x.slice(), length, this.step.x), 1, from.point.x);
    const shifts = addScaled(addScaled(bend.shifts.slice(), length, this.step.shifts), 1, shiftsOf(from));
    const point = subproblem.rows.isInsideBounds(x) ? new Point(from.point.problem, x) : undefined;
    if (!point?.isDefined) return undefined;
    const primal = primalAt(subproblem, point, shifts);
    const value = primal ? merit(subproblem, primal) : Infinity;
    return { length, bend, lastCorrection, corrections, point, shifts, primal, merit: value };
  }
}

function withDualStep(state: State, step: Step, length: number): State {
  const { subproblem, dual } = state;
  const paths = dual.blocks.map((block, j) => new ConePath(block, step.dual.blocks[j]));
  const dualLength = paths.reduce((limit, path) => path.longest(blockFraction, limit), length);
  // Each row stops at its own boundary, so that one constraint that is released does not hold up the others.
  const rows = dual.rows.map((value, k) =>
    k < subproblem.rows.firstInequality
      ? value + length * step.dual.rows[k]
      : Math.max((1 - rowFraction) * value, value + dualLength * step.dual.rows[k]),
  );
  return { ...state, dual: { rows, blocks: paths.map((path) => path.at(dualLength)) } };
}
