import {
  addToDiagonal,
  identity,
  rowOf,
  scaledMatrix,
  trace,
  zeros,
  type DenseMatrix,
} from '../../linalg/dense.js';
import { addMatrix, blockOf, outerProducts, scaleEntries } from '../../linalg/blocks.js';
import { SparseBuilder } from '../../linalg/sparse.js';
import { mapEigenvalues } from '../../linalg/spectral.js';
import { SymmetricMapBuilder, type SymmetricMap } from '../../linalg/symmetric-map.js';
import { allFinite } from '../../linalg/vector.js';
import type {
  BlockConstraint,
  Constraint,
  Derivatives,
  Multipliers,
  NonlinearProblem,
  Values,
} from '../../problem/problem.js';
import { Coordinates, type Variable } from './coordinates.js';
import { SCALING } from './parameters.js';
import type { Bound, Evaluation, Program } from './programs.js';
import { clipped, type Space } from './specification.js';
import type { Trial } from './trial.js';

interface Visit {
  readonly x: Float64Array;
  readonly trial: Trial;
  readonly last: number;
  readonly evaluation?: Evaluation;
}

// The solver goes back and forth between an iterate, its trial steps and the verifier's probes.
const VISITS_KEPT = 12;
// A bound with less weight in the Lagrangian adds nothing to its Hessian that is worth computing.
const NEGLIGIBLE_MULTIPLIER = 1e-7;
const NONE = new Float64Array(0);

/** A program as the solver sees it: the anchor is at 0 with an objective of 1, and a unit step changes the functions by about 1. */
export class ScaledProblem implements NonlinearProblem {
  readonly objectiveKind = 'general';
  readonly equalities = [];
  readonly inequalities: readonly Constraint[];
  readonly blocks: readonly BlockConstraint[];
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** A guess at the multipliers, in the order of the solver's result. */
  readonly firstMultipliers: readonly DenseMatrix[];
  private readonly coordinates: Coordinates;
  private readonly firstObjective: number;
  private readonly visits: Visit[];

  constructor(
    private readonly program: Program,
    private readonly space: Space,
    /** Far from a solution the active peaks keep changing, and a convex model takes fewer evaluations. */
    private readonly isConvexified: boolean,
  ) {
    const { anchor, last } = program;
    const evaluation = inSolverOrder(program.evaluate(anchor, last?.value ?? 0))!;
    const constraints = evaluation.bounds.map(({ name, term }) => {
      return { name, weight: 1, hard: false, affine: false, order: term.value.rows };
    });
    this.inequalities = constraints.filter(({ order }) => order === 1);
    this.blocks = constraints.filter(({ order }) => order > 1);
    const variables: Variable[] = Array.from(anchor.x, (value, i) => {
      const maxStep = SCALING.maxStep * Math.max(Math.abs(value), space.sizes[i]);
      return { value, lower: space.lower[i], upper: space.upper[i], maxStep };
    });
    if (last) variables.push(last);
    this.start = new Float64Array(variables.length);
    this.coordinates = new Coordinates(variables, this.metricParts(evaluation));
    this.lower = this.coordinates.lower;
    this.upper = this.coordinates.upper;
    this.firstMultipliers = guessMultipliers(evaluation.bounds);
    this.firstObjective = evaluation.objective.value;
    this.visits = [{ x: this.start, trial: anchor, last: last?.value ?? 0, evaluation }];
  }

  trialAt(x: ArrayLike<number>): Trial {
    return this.visit(x).trial;
  }

  settle(x: Float64Array): Float64Array {
    const best = this.program.bestLast?.(this.trialAt(x));
    const count = this.space.sizes.length;
    return best === undefined ? x : x.with(count, this.coordinates.coordinateFor(count, best));
  }

  values(x: Float64Array): Values {
    const { evaluation, last } = this.visit(x);
    const matrices = evaluation
      ? evaluation.bounds.map(({ term, unit, isByLastVariable }) =>
          addToDiagonal(scaledMatrix(1 / unit, term.value), isByLastVariable ? -last : -1),
        )
      : [
          ...this.inequalities.map(() => identity(1, NaN)),
          ...this.blocks.map(({ order }) => identity(order, NaN)),
        ];
    return {
      objective: evaluation ? 1 + (evaluation.objective.value - this.firstObjective) : NaN,
      equalities: NONE,
      inequalities: Float64Array.from(this.inequalities, (_, k) => matrices[k].data[0]),
      blocks: matrices.slice(this.inequalities.length),
    };
  }

  derivatives(x: Float64Array): Derivatives {
    const { objective, bounds } = this.visit(x).evaluation!;
    const tables = bounds.map((bound) => this.coordinates.derivatives(this.derivativesOf(bound)));
    const rows = new SparseBuilder(x.length);
    for (const { data } of tables.slice(0, this.inequalities.length)) {
      data.forEach((slope, i) => rows.add(i, slope));
      rows.endRow();
    }
    const gradient = { rows: x.length, columns: 1, data: objective.gradient().subarray(0, x.length) };
    return {
      gradient: this.coordinates.derivatives(gradient).data,
      equalities: new SparseBuilder(x.length).build(),
      inequalities: rows.build(),
      blocks: tables.slice(this.inequalities.length).map(toSymmetricMap),
    };
  }

  hessian(x: Float64Array, objectiveWeight: number, { inequalities, blocks }: Multipliers): DenseMatrix {
    const multipliers = [...Array.from(inequalities, (value) => identity(1, value)), ...blocks];
    const hessian = lagrangianHessian(this.visit(x).evaluation!, objectiveWeight, multipliers);
    const exact = this.coordinates.hessian(blockOf(hessian, 0, 0, x.length, x.length));
    return this.isConvexified && allFinite(exact.data) ? mapEigenvalues(exact, Math.abs) : exact;
  }

  private visit(x: ArrayLike<number>): Visit {
    const count = this.space.sizes.length;
    const matching = (length: number): Visit | undefined =>
      this.visits.findLast((visit) => visit.x.every((value, i) => i >= length || value === x[i]));
    const known = matching(x.length);
    if (known) return known;
    const variables = this.coordinates.variablesAt(x);
    // A level is not mixed with the gain, so a change of it alone leaves the loops as they are.
    const same = this.program.bestLast && matching(count);
    const trial = same?.trial ?? this.program.anchor.at(clipped(this.space, variables));
    const last = variables[count] ?? 0;
    this.visits.push({
      x: Float64Array.from(x),
      trial,
      last,
      evaluation: inSolverOrder(this.program.evaluate(trial, last)),
    });
    if (this.visits.length > VISITS_KEPT) this.visits.splice(1, 1);
    return this.visits.at(-1)!;
  }

  /** One row for each variable, which holds the entries of the bound's derivative. */
  private derivativesOf({ term, unit, isByLastVariable }: Bound): DenseMatrix {
    const table = zeros(this.start.length, term.value.data.length);
    table.data.set(scaledMatrix(1 / unit, term.derivatives()).data);
    if (isByLastVariable) rowOf(table, this.space.sizes.length).set(identity(term.value.rows, -1).data);
    return table;
  }

  /** The curvature and the squared slopes of everything that may matter in a step, active or not. */
  private metricParts(evaluation: Evaluation): DenseMatrix[] {
    const { objective, bounds, barrier } = evaluation;
    const count = this.start.length;
    const shares = bounds.map(({ term, unit }) =>
      scaleEntries(term.value, (i, j) => (i === j ? 1 / unit : 0)),
    );
    const total = Math.max(
      1,
      shares.reduce((sum, share) => sum + trace(share), 0),
    );
    const multipliers = shares.map((share) => scaledMatrix(1 / total, share));
    const slopes = zeros(count);
    bounds.forEach((bound, k) => {
      const table = this.derivativesOf({ ...bound, isByLastVariable: false });
      addMatrix(slopes, outerProducts(table, table), trace(multipliers[k]) / multipliers[k].rows);
    });
    const curvatures = [
      lagrangianHessian({ objective, bounds, barrier }, 1, multipliers),
      scaledMatrix(SCALING.barrierShare, barrier.hessian()),
    ];
    return [slopes, ...curvatures.map((curvature) => blockOf(curvature, 0, 0, count, count))];
  }
}

function inSolverOrder(evaluation?: Evaluation): Evaluation | undefined {
  const isBlock = ({ term }: Bound): number => Number(term.value.rows > 1);
  return (
    evaluation && { ...evaluation, bounds: [...evaluation.bounds].sort((a, b) => isBlock(a) - isBlock(b)) }
  );
}

function toSymmetricMap({ rows, columns, data }: DenseMatrix): SymmetricMap {
  const order = Math.sqrt(columns);
  const map = new SymmetricMapBuilder(order);
  for (let variable = 0; variable < rows; variable++) {
    for (let i = 0; i < order; i++) {
      for (let j = 0; j <= i; j++) map.add(variable, i, j, data[variable * columns + i * order + j]);
    }
  }
  return map.build();
}

function lagrangianHessian(
  { objective, bounds }: Evaluation,
  weight: number,
  multipliers: readonly DenseMatrix[],
): DenseMatrix {
  const hessian = scaledMatrix(weight, objective.hessian());
  const least = NEGLIGIBLE_MULTIPLIER * Math.max(...multipliers.map(trace));
  bounds.forEach(({ term, unit }, k) => {
    if (trace(multipliers[k]) > least) addMatrix(hessian, term.hessian(multipliers[k]), 1 / unit);
  });
  return hessian;
}

/** Equal shares of ½, the level's slope in the objective, on the eigenvalues that are nearly active. */
function guessMultipliers(bounds: readonly Bound[]): DenseMatrix[] {
  // At the anchor each term is diagonal.
  const marks = bounds.map(({ term: { value }, unit }) => {
    return { ...value, data: value.data.map((entry) => Number(entry / unit > 1 - SCALING.nearlyActive)) };
  });
  const count = marks.reduce((sum, mark) => sum + trace(mark), 0);
  return marks.map((mark) => scaledMatrix(0.5 / (count || 1), mark));
}
