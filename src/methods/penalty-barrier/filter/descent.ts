import { dot, normInf } from '../../../linalg/vector.js';
import { largestChange, stepSizes } from '../../../problem/magnitudes.js';
import type { Point } from '../../../problem/point.js';
import type { Multipliers } from '../../../problem/problem.js';
import { withRightSigns } from '../../../problem/verify/conditions.js';
import { firstOrderGap, plainScale } from '../../../problem/verify/optimality.js';
import { largestViolation } from '../../../problem/violation.js';
import { type Estimate, isFeasible, type Outcome, type Run } from '../../method.js';
import { BARRIER, barrierUpdate, FILTER } from '../parameters.js';
import { Rows } from '../rows.js';
import { lastBarrier } from '../schedule.js';
import { insideBounds, objectiveSize } from '../start.js';
import { FilterSearch } from './filter-search.js';
import { firstIterate, type Iterate, multipliersOf, residualWeights } from './iterate.js';
import type { Step } from './newton-equations.js';
import { NewtonSolver } from './newton-solver.js';

/**
 * The barrier method with an infinite penalty, so that each step aims at the linearized constraints. After Wächter and
 * Biegler, "On the implementation of an interior-point filter line-search algorithm for large-scale nonlinear programming".
 */
export async function filterDescent(run: Run, start: Estimate): Promise<Outcome> {
  const given = start.multipliers && withRightSigns(start.multipliers);
  if (given && run.isOptimal(start.point, given)) return { ...start, ending: 'converged' };
  const rows = new Rows(run.problem);
  // A warm start joins the path where the gap is about its error.
  const error = given ? firstOrderGap(start.point, given, objectiveUnit(start.point)) / rows.degree : 1;
  const share = Math.min(1, Math.max(error, run.settings.tolerance));
  const point = insideBounds(start.point, share * BARRIER.start.boundPush);
  if (!point) return { ...start, ending: 'stalled' };
  const descent = new Descent(run, rows, point, share, given);
  try {
    return await descent.run();
  } finally {
    descent.solver.release();
  }
}

/** At a start of zeros the slopes may be far smaller than later, and a barrier that is too large soon falls. */
function objectiveUnit(point: Point): number {
  const floor = point.problem.start.includes(0) ? 1 : Math.min(1, Math.abs(point.values.objective)) || 1;
  return Math.max(floor, largestChange(point.derivatives.gradient, statedSizes(point)));
}

/** A start other than zero tells a variable's size. A barrier made for a far larger one throws it onto a plateau. */
function statedSizes(point: Point): Float64Array {
  const { start } = point.problem;
  return stepSizes(point).map((size, i) =>
    start[i] === 0 ? size : Math.min(size, Math.max(Math.abs(start[i]), Math.abs(point.x[i]))),
  );
}

class Descent {
  readonly solver: NewtonSolver;
  private readonly search: FilterSearch;
  private readonly firstObjectiveSize: number;
  private iterate: Iterate;
  private barrier: number;
  private lastLength = 0;
  /** Where this stage began. The first has the largest barrier anyway. */
  private stageObjective = -Infinity;
  /** In this stage. */
  private steps = 0;
  /** In a row. */
  private shortSteps = 0;
  /** Begun since the barrier reached its last regular value. */
  private lateStages = 0;

  constructor(
    private readonly host: Run,
    private readonly rows: Rows,
    point: Point,
    share: number,
    given?: Multipliers,
  ) {
    const unit = objectiveUnit(point);
    const weights = residualWeights(rows, point);
    const { withBlocks, withoutBlocks } = FILTER.firstBarrier;
    this.firstObjectiveSize = objectiveSize(point);
    this.barrier = share * (host.problem.blocks.length > 0 ? withBlocks : withoutBlocks) * unit;
    // From a feasible start nothing jams, and a gap νμ far above the objective would only lead away.
    const variation =
      Math.abs(point.values.objective) + dot(point.derivatives.gradient.map(Math.abs), statedSizes(point));
    if (largestViolation(point.values) === 0)
      this.barrier = Math.min(this.barrier, Math.max(unit, variation) / rows.degree);
    this.iterate = firstIterate(rows, point, this.barrier, share, given);
    const regularization = weights
      .subarray(0, rows.firstInequality)
      .map((weight) => FILTER.regularization / (unit * weight ** 2));
    this.solver = new NewtonSolver(rows, regularization, host.budget);
    this.search = new FilterSearch(rows, weights, unit, this.iterate, host.budget);
  }

  async run(): Promise<Outcome> {
    const { host, rows, solver } = this;
    for (let halt; ;) {
      const { point } = this.iterate;
      const multipliers = multipliersOf(rows, this.iterate);
      const end = (ending: Outcome['ending']): Outcome => ({ point, multipliers, ending });
      if (halt) return end(halt);
      if (!this.hidesCurvature && host.isOptimal(point, multipliers))
        return { ...end('converged'), negativeCurvature: solver.negativeCurvature(point) };
      if (this.isStuck) return end('stalled');

      const equations = await solver.factor(this.iterate, multipliers, this.barrier);
      if (!equations) return end(host.budget.interruption ?? 'stalled');
      let step = equations.step(this.barrier);
      if (this.isStageOver(step) ? this.lowerBarrier() : this.raiseBarrier())
        step = equations.step(this.barrier);
      const next = await this.search.along(equations, step, this.barrier);
      if (!next) return end(host.budget.interruption ?? 'stalled');

      const { iterate, length, corrections } = next;
      [this.iterate, this.lastLength] = [iterate, length];
      this.steps++;
      const isJammed =
        length < FILTER.shortLength && iterate.point.values.objective >= point.values.objective;
      this.shortSteps = isJammed ? this.shortSteps + 1 : 0;
      solver.inertia.afterStep(length / step.primalLength);
      halt = await host.record(iterate.point, {
        step: length,
        barrier: this.barrier,
        inertia: solver.inertia.amount,
        corrections,
      });
    }
  }

  /** Midway between its bounds a saddle passes the verifier, while a large barrier still makes it look like a minimum. */
  private get hidesCurvature(): boolean {
    const { host, rows, barrier } = this;
    return (
      rows.count > rows.firstBound &&
      rows.degree * barrier > host.settings.tolerance * plainScale(this.iterate.point)
    );
  }

  private get isStuck(): boolean {
    const { point } = this.iterate;
    return (
      (this.shortSteps >= FILTER.mostShortSteps && !isFeasible(this.host, point)) ||
      this.steps > barrierUpdate(point.problem).patience ||
      this.lateStages > BARRIER.stage.lateStages ||
      normInf(point.x) > BARRIER.diverged
    );
  }

  /** Whether long steps go through, and what is left to change in the Lagrangian is within the gap νμ. */
  private isStageOver({ x, slope, duals: changes, primalLength, dualLength }: Step): boolean {
    if (Math.min(this.lastLength, primalLength, dualLength) < FILTER.longLength) return false;
    const { point, residuals, duals } = this.iterate;
    // A corrected Hessian shortens the step, and leaves the slope that the correction has balanced.
    const inverseSizes = stepSizes(point).map((size) => 1 / size);
    let error =
      Math.abs(slope) + this.solver.inertia.amount * this.barrier * dot(x.map(Math.abs), inverseSizes);
    for (let k = 0; k < duals.length; k++) error += Math.abs((duals[k] + changes[k]) * residuals[k]);
    return error <= this.rows.degree * this.barrier;
  }

  /** False if the barrier is low enough until the constraints hold. */
  private lowerBarrier(): boolean {
    const { host, barrier } = this;
    const { point } = this.iterate;
    const lower = barrier * (this.steps <= 1 ? FILTER.fastReduction : FILTER.reduction);
    const last = lastBarrier(host, point, lower, this.rows.degree, this.firstObjectiveSize);
    const isLate = barrier <= 2 * last;
    if (isLate && !isFeasible(host, point)) return false;
    this.lateStages += Number(isLate);
    return this.beginStage(isLate ? FILTER.reduction * barrier : Math.max(lower, last));
  }

  /** Near a saddle the barrier falls too early, and the way on from there would creep along the boundaries. */
  private raiseBarrier(): boolean {
    const barrier = (this.stageObjective - this.iterate.point.values.objective) / this.rows.degree;
    const isCreeping = this.lastLength < FILTER.longLength && this.steps > FILTER.mostShortSteps;
    return (
      isCreeping &&
      FILTER.fastReduction * barrier > this.barrier &&
      this.rows.count > this.rows.firstInequality &&
      this.beginStage(barrier)
    );
  }

  private beginStage(barrier: number): true {
    [this.barrier, this.steps, this.stageObjective] = [barrier, 0, this.iterate.point.values.objective];
    this.search.clear();
    return true;
  }
}
