import { addToDiagonal, copy } from '../linalg/dense.js';
import { SparseBuilder, type SparseMatrix } from '../linalg/sparse.js';
import type { SymmetricMap } from '../linalg/symmetric-map.js';
import type { Constraint, Derivatives, Multipliers, NonlinearProblem, PerConstraint } from './problem.js';
import { allConstraints, type ViolationMeasure, violations } from './violation.js';

const NO_SLACK = -1;

/**
 * Lets constraints give way by slacks t, which come after the problem's variables: ±h ≤ t/w, g ≤ t/w and
 * G ⪯ (t/w)I. Constraints share slacks so that the measure is Σt, or ‖t‖₂ for `l2`. The relaxed inequalities
 * are the problem's own, then +h and −h of each equality that gives way.
 */
export class Relaxation {
  readonly slackCount: number;
  private readonly slackOf: Int32Array;
  private readonly heldEqualities: number[] = [];
  private readonly softEqualities: number[] = [];

  /** A weight of Infinity holds its constraint, with its entry of `margins` to spare. */
  constructor(
    readonly problem: NonlinearProblem,
    readonly measure: ViolationMeasure,
    readonly weights: Float64Array = userWeights(problem),
    private readonly margins?: Float64Array,
  ) {
    let count = 0;
    let shared = NO_SLACK;
    this.slackOf = new Int32Array(weights.length).map((_, k) => {
      const isEquality = k < problem.equalities.length;
      if (isEquality) (weights[k] === Infinity ? this.heldEqualities : this.softEqualities).push(k);
      if (weights[k] === Infinity) return NO_SLACK;
      if (measure !== 'max' && (measure !== 'shared-shift' || isEquality)) return count++;
      return shared === NO_SLACK ? (shared = count++) : shared;
    });
    this.slackCount = count;
  }

  /** The least slacks with which these values pass. `amounts` has one violation for each constraint. */
  slacksFor(amounts: Float64Array): Float64Array {
    const slacks = new Float64Array(this.slackCount);
    this.slackOf.forEach((slack, k) => {
      if (slack !== NO_SLACK) slacks[slack] = Math.max(slacks[slack], this.weights[k] * amounts[k]);
    });
    return slacks;
  }

  /** How far each constraint may be violated under those same slacks. */
  allowances(amounts: Float64Array): Float64Array {
    const slacks = this.slacksFor(amounts);
    return this.weights.map((weight, k) =>
      this.slackOf[k] === NO_SLACK ? 0 : slacks[this.slackOf[k]] / weight,
    );
  }

  /** The measure over the constraints that give way. */
  violation(values: PerConstraint): number {
    const slacks = this.slacksFor(violations(values));
    if (this.measure === 'l2') return Math.sqrt(slacks.reduce((sum, slack) => sum + slack * slack, 0));
    return slacks.reduce((sum, slack) => sum + slack, 0);
  }

  /** The norm dual to the measure: multipliers of size at most 1 give a lower bound on it. */
  dualNorm(multiplierSizes: Float64Array): number {
    const loads = new Float64Array(this.slackCount);
    this.slackOf.forEach((slack, k) => {
      if (slack !== NO_SLACK) loads[slack] += multiplierSizes[k] / this.weights[k];
    });
    if (this.measure === 'l2') return Math.sqrt(loads.reduce((sum, load) => sum + load * load, 0));
    return loads.reduce((largest, load) => Math.max(largest, load), 0);
  }

  constraints(): { equalities: Constraint[]; inequalities: Constraint[] } {
    const { equalities, inequalities } = this.problem;
    return {
      equalities: this.heldEqualities.map((i) => equalities[i]),
      inequalities: [...inequalities, ...this.softEqualities.flatMap((i) => [equalities[i], equalities[i]])],
    };
  }

  relaxValues({ equalities, inequalities, blocks }: PerConstraint, slacks: Float64Array): PerConstraint {
    const shift = (k: number): number =>
      this.slackOf[k] === NO_SLACK ? -(this.margins?.[k] ?? 0) : slacks[this.slackOf[k]] / this.weights[k];
    const rows = new Float64Array(inequalities.length + 2 * this.softEqualities.length);
    let row = 0;
    inequalities.forEach((value, i) => (rows[row++] = value - shift(equalities.length + i)));
    for (const i of this.softEqualities) {
      rows[row++] = equalities[i] - shift(i);
      rows[row++] = -equalities[i] - shift(i);
    }
    const firstBlock = equalities.length + inequalities.length;
    return {
      equalities: new Float64Array(this.heldEqualities.map((i) => equalities[i])),
      inequalities: rows,
      blocks: blocks.map((block, j) => addToDiagonal(copy(block), -shift(firstBlock + j))),
    };
  }

  relaxDerivatives({ equalities, inequalities, blocks }: Derivatives): Omit<Derivatives, 'gradient'> {
    const firstSlack = this.problem.start.length;
    const held = new SparseBuilder(firstSlack + this.slackCount);
    const rows = new SparseBuilder(firstSlack + this.slackCount);
    const addRow = (
      target: SparseBuilder,
      source: SparseMatrix,
      row: number,
      sign: number,
      k: number,
    ): void => {
      target.addRowOf(source, row, sign);
      if (this.slackOf[k] !== NO_SLACK) target.add(firstSlack + this.slackOf[k], -1 / this.weights[k]);
      target.endRow();
    };
    for (const i of this.heldEqualities) addRow(held, equalities, i, 1, i);
    for (let i = 0; i < inequalities.rows; i++) addRow(rows, inequalities, i, 1, equalities.rows + i);
    for (const i of this.softEqualities) for (const sign of [1, -1]) addRow(rows, equalities, i, sign, i);
    return {
      equalities: held.build(),
      inequalities: rows.build(),
      blocks: blocks.map((map, j) => {
        const k = equalities.rows + inequalities.rows + j;
        return this.slackOf[k] === NO_SLACK
          ? map
          : withIdentity(map, firstSlack + this.slackOf[k], -1 / this.weights[k]);
      }),
    };
  }

  /** Ignores inequalities that follow the relaxed ones. */
  originalMultipliers(relaxed: Multipliers): Multipliers {
    const own = this.problem.inequalities.length;
    const equalities = new Float64Array(this.problem.equalities.length);
    this.heldEqualities.forEach((i, row) => (equalities[i] = relaxed.equalities[row]));
    this.softEqualities.forEach((i, pair) => {
      equalities[i] = relaxed.inequalities[own + 2 * pair] - relaxed.inequalities[own + 2 * pair + 1];
    });
    return { equalities, inequalities: relaxed.inequalities.slice(0, own), blocks: relaxed.blocks };
  }
}

export function userWeights(problem: NonlinearProblem): Float64Array {
  return new Float64Array(allConstraints(problem).map(({ hard, weight }) => (hard ? Infinity : weight)));
}

// Small enough to leave the others' verdict alone, and positive so that the rest need no special case.
const IGNORED = 1e-12;

/** The weights under which only the hard constraints count. */
export function hardWeights(problem: NonlinearProblem): Float64Array {
  const constraints = allConstraints(problem);
  return weightsOfSome(problem, (k) => constraints[k].hard);
}

export function weightsOfSome(
  problem: NonlinearProblem,
  counts: (constraint: number) => boolean,
): Float64Array {
  return Float64Array.from(allConstraints(problem), ({ weight }, k) => (counts(k) ? 1 : IGNORED) * weight);
}

/** Appends a last variable whose matrix is a multiple of the identity. */
function withIdentity(map: SymmetricMap, variable: number, multiple: number): SymmetricMap {
  const used = map.starts[map.variables.length];
  const length = used + (map.secondOrder ? 1 : map.order);
  const extend = (indices: Int32Array): Int32Array =>
    new Int32Array(length).map((_, e) => (e < used ? indices[e] : e - used));
  const values = new Float64Array(length).fill(multiple);
  values.set(map.values.subarray(0, used));
  return {
    order: map.order,
    secondOrder: map.secondOrder,
    variables: new Int32Array([...map.variables, variable]),
    starts: new Int32Array([...map.starts, values.length]),
    rows: extend(map.rows),
    columns: extend(map.columns),
    values,
  };
}
