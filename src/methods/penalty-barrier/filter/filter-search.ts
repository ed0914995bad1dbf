import type { Budget } from '../../../base/budget.js';
import { addScaled, scaled } from '../../../linalg/vector.js';
import { ROUNDING } from '../../shared/line-search.js';
import { BARRIER, FILTER } from '../parameters.js';
import type { Rows } from '../rows.js';
import { type Iterate, iterateAt } from './iterate.js';
import type { NewtonEquations, Step } from './newton-equations.js';

const { margin, armijo, switching, infeasibilityRange } = FILTER;

/** θ, and the barrier function φ in the objective's unit. */
interface Measures {
  readonly infeasibility: number;
  readonly merit: number;
}

/** A line search that accepts a point if it improves on the iterate, and on earlier ones, in either measure. */
export class FilterSearch {
  private entries: Measures[] = [];
  private readonly firstInfeasibility: number;

  constructor(
    private readonly rows: Rows,
    private readonly weights: Float64Array,
    private readonly objectiveUnit: number,
    first: Iterate,
    private readonly budget: Budget,
  ) {
    this.firstInfeasibility = Math.max(1, this.infeasibility(first));
  }

  /** For another barrier the entries mean nothing. */
  clear(): void {
    this.entries = [];
  }

  /** Backtracks, with second-order corrections of the first trial. */
  async along(
    equations: NewtonEquations,
    newton: Step,
    barrier: number,
  ): Promise<{ iterate: Iterate; length: number; corrections: number } | undefined> {
    const measures = (iterate: Iterate): Measures => ({
      infeasibility: this.infeasibility(iterate),
      merit: iterate.point.isDefined ? equations.barrierFunction(iterate, barrier) / this.objectiveUnit : NaN,
    });
    const from = measures(equations.iterate);
    const slope = newton.slope / this.objectiveUnit;
    for (let length = newton.primalLength; length > FILTER.shortest; length /= 2) {
      let [step, share, { residuals }, last] = [newton, length, equations.iterate, Infinity];
      for (let corrections = 0; ; corrections++) {
        if (await this.budget.checkpoint()) return undefined;
        const iterate = this.moved(equations.iterate, step, share);
        const to = measures(iterate);
        if (this.admits(from, to, length, slope) && iterate.point.isDifferentiable)
          return { iterate, length: share, corrections };
        const mayHelp = to.infeasibility < last && (corrections > 0 || to.infeasibility > from.infeasibility);
        if (!mayHelp || length < newton.primalLength || corrections === BARRIER.search.corrections) break;
        residuals = addScaled(scaled(share, residuals), 1, iterate.residuals);
        step = equations.step(barrier, residuals);
        [share, last] = [step.primalLength, to.infeasibility];
      }
    }
    return undefined;
  }

  /** Whether a step of this length and slope may lead from one point to the other. If so, the way back is barred. */
  private admits(from: Measures, to: Measures, length: number, slope: number): boolean {
    const { infeasibility } = from;
    const merit = to.merit - ROUNDING * Math.abs(from.merit);
    const improvesOn = (entry: Measures): boolean =>
      to.infeasibility < entry.infeasibility || merit <= entry.merit;
    const isInRange = to.infeasibility < infeasibilityRange * this.firstInfeasibility && merit < Infinity;
    if (!isInRange || !this.entries.every(improvesOn)) return false;
    if (slope < 0 && length * (-slope) ** switching.merit > infeasibility ** switching.infeasibility) {
      if (merit <= from.merit + armijo * length * slope) return true;
      if (infeasibility <= this.firstInfeasibility / infeasibilityRange) return false;
    }
    const entry = { infeasibility: (1 - margin) * infeasibility, merit: from.merit - margin * infeasibility };
    if (!improvesOn(entry)) return false;
    this.entries.push(entry);
    return true;
  }

  private moved({ point, slacks, duals }: Iterate, step: Step, length: number): Iterate {
    const movedDuals = addScaled(duals.slice(), step.dualLength, step.duals);
    for (let k = 0; k < this.rows.firstInequality; k++) movedDuals[k] = duals[k] + length * step.duals[k];
    return iterateAt(
      this.rows,
      point.moved(step.x, length),
      addScaled(slacks.slice(), length, step.slacks),
      movedDuals,
    );
  }

  private infeasibility({ residuals }: Iterate): number {
    let sum = 0;
    for (let k = 0; k < residuals.length; k++) sum += this.weights[k] * Math.abs(residuals[k]);
    return sum;
  }
}
