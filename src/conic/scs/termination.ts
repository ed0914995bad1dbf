import { assign } from '../../../bindings/vector.js';
import type { Doubles } from '../../../bindings/workspace.js';
import type { ConicSettings, ConicSolution } from '../problem.js';
import { Residuals } from './residuals.js';
import type { ScaledProblem, Stacked } from './scaled-problem.js';

// A certificate must be this accurate whatever the tolerance, since a false one is worse than none.
const CERTIFICATE_TOLERANCE = 1e-7;
// An error this small that goes this long without a new low is held up by rounding.
const NEAR_ROUNDING = 1e-10;
const ITERATIONS_WITHOUT_GAIN = 1000;

/** Judges the iterates and remembers the best one. */
export class Termination {
  readonly residuals: Residuals;
  private readonly best: Stacked;
  private bestError = Infinity;
  private bestIteration = 0;
  private readonly reported: Float64Array;
  private firstRefusal?: number;
  private suspected?: 'infeasible' | 'unbounded';

  constructor(
    private readonly problem: ScaledProblem,
    private readonly settings: ConicSettings,
  ) {
    this.residuals = new Residuals(problem);
    this.best = problem.newVector();
    this.best.tau = 1;
    this.reported = new Float64Array(problem.form.linear.length);
  }

  /** The solution, if the solve is over. */
  check(iteration: number, point: Stacked, slack: Doubles): ConicSolution | undefined {
    const { residuals, problem, settings } = this;
    residuals.measure(point, slack);
    const { error } = residuals;
    if (Number.isNaN(error)) return this.giveUp('stalled', iteration);
    if (error < this.bestError) {
      this.bestError = error;
      this.bestIteration = iteration;
      assign(this.best.all, point.all);
    }
    this.report(iteration, point);
    if (error <= settings.tolerance) {
      const candidate = problem.unscale(point);
      if (settings.judge?.isSolution(candidate) ?? true)
        return { ...candidate, status: 'solved', error, iterations: iteration };
    }
    const stuck = this.bestError < NEAR_ROUNDING && iteration - this.bestIteration >= ITERATIONS_WITHOUT_GAIN;
    return stuck ? this.giveUp('stalled', iteration) : this.certificate(iteration, point);
  }

  giveUp(status: ConicSolution['status'], iterations: number): ConicSolution {
    return { ...this.problem.unscale(this.best), status, error: this.bestError, iterations };
  }

  /** A certificate counts once two checks in a row have found it. */
  private certificate(iterations: number, point: Stacked): ConicSolution | undefined {
    const { asProof, asRay, primalSlope, dualSlope } = this.residuals;
    const earlier = this.suspected;
    const status =
      asProof < CERTIFICATE_TOLERANCE
        ? 'infeasible'
        : asRay < CERTIFICATE_TOLERANCE
          ? 'unbounded'
          : undefined;
    this.suspected = status;
    if (!status || status !== earlier) return undefined;
    const { judge } = this.settings;
    if (status === 'infeasible') {
      const proof = this.problem.unscale(point, 0, -1 / dualSlope);
      if (judge?.provesInfeasibility(proof.multipliers) ?? true)
        return { ...proof, status, error: asProof, iterations };
    } else {
      const ray = this.problem.unscale(point, -1 / primalSlope, 0);
      if (judge?.provesUnboundedness(ray.x) ?? true) return { ...ray, status, error: asRay, iterations };
    }
    this.firstRefusal ??= iterations;
    return iterations - this.firstRefusal >= ITERATIONS_WITHOUT_GAIN
      ? this.giveUp('stalled', iterations)
      : undefined;
  }

  private report(iteration: number, point: Stacked): void {
    const { problem, residuals, settings } = this;
    if (!settings.onIteration) return;
    // With τ = 0 the point stands for no x at all.
    const shown = point.tau > 0 ? point : this.best;
    const x = problem.unscalePart(this.reported, shown.x, problem.scaling.columns, 1 / shown.tau);
    settings.onIteration({
      iteration,
      x,
      primalResidual: residuals.primal,
      dualResidual: residuals.dual,
      gap: residuals.gap,
    });
  }
}
