import { difference } from '../../linalg/vector.js';
import { zeroMultipliers } from '../../problem/lagrangian.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';
import { largestViolation } from '../../problem/violation.js';
import { type Estimate, isFeasible, type Method, type Outcome, type Run } from '../method.js';
import { lineSearch, relativeLength } from '../shared/line-search.js';
import { type Descent, safeguarded } from '../shared/safeguards.js';
import type { AcceptanceTest } from './acceptance.js';
import { correctedPath, type Trial } from './corrected-path.js';
import { hasHardConstraints, type Ingredients } from './ingredients.js';
import { SQP } from './parameters.js';
import { afterPhaseOne } from './phase-one.js';
import { type Step, Subproblems } from './subproblems.js';

/** What a method contributes to one iteration. */
export interface Proposal {
  readonly step: Step;
  /** Without a test the iterate stays, and the method tries again with other parameters. */
  readonly accepts?: AcceptanceTest;
  /** The paper's stopping test, given the share of the step that was accepted. The verifier must agree. */
  stops?(length: number): boolean;
  /** Updates the method's parameters for the next iterate, and gives its figures for the log. */
  taken?(next: Trial): Record<string, number>;
}

/** Gives nothing if a subproblem fails. */
export type StepRule = (subproblems: Subproblems) => Promise<Proposal | undefined>;

export interface Algorithm {
  readonly ingredients: Ingredients;
  readonly propose: StepRule;
}

export type Preset = (run: Run, start: Estimate) => Algorithm;

/** A method from its two presets. */
export function sqpMethod(presets: { published: Preset; default: Preset }): Method {
  return (run, start) => {
    const descend: Descent = (inner, from, ceiling = Infinity) => {
      // No paper has the elastic problems of the safeguards.
      const preset = run.settings.published && inner === run ? presets.published : presets.default;
      const { ingredients, propose } = preset(inner, from);
      return new Iteration(inner, from, ingredients, ceiling).run(propose);
    };
    const isBare = run.settings.published && !hasHardConstraints(run.problem);
    return isBare ? descend(run, start) : safeguarded(run, start, afterPhaseOne(descend), descend);
  };
}

class Iteration {
  private point: Point;
  private multipliers: Multipliers;
  private bestFeasible?: Point;

  constructor(
    private readonly host: Run,
    private readonly start: Estimate,
    private readonly ingredients: Ingredients,
    private readonly ceiling: number,
  ) {
    this.point = start.point;
    this.multipliers = start.multipliers ?? zeroMultipliers(host.problem);
    if (isFeasible(host, start.point)) this.bestFeasible = start.point;
  }

  async run(propose: StepRule): ReturnType<Descent> {
    const { host, ingredients } = this;
    const { scaling, region, stall } = ingredients;
    for (
      let subproblems = await this.firstSubproblems();
      ;
      subproblems = new Subproblems(host, this.point, ingredients)
    ) {
      const proposal = await propose(subproblems);
      if (host.budget.interruption) return this.outcome(host.budget.interruption);
      if (proposal) this.multipliers = proposal.step.multipliers;
      if (proposal && this.isKktPoint()) return this.outcome('converged');

      const next = proposal?.accepts && (await this.search(proposal.step, proposal.accepts));
      if (proposal?.stops?.(next?.length ?? 1) && (await this.isVerified())) return this.outcome('converged');

      if (next) {
        const halt = await this.advance(proposal, next);
        if (this.isKktPoint()) return this.outcome('converged');
        if (halt) return this.outcome(halt);
      } else if (!proposal || proposal.accepts) this.retreat(proposal?.step);

      if (this.mayLackMultipliers() && (await this.isVerified())) return this.outcome('converged');
      // The loosened problem may be solved while its excess keeps the given one from being.
      if (stall.idleSteps > 1 && scaling.tighten()) {
        stall.reset();
        region.reset();
      }
      if (stall.hasStopped || stall.isBlocked) return this.outcome('stalled');
    }
  }

  /**
   * Without multipliers the first Hessian would know nothing of the constraints' curvature. Those of an inconsistent
   * linearization only mirror its penalty, and are left out.
   */
  private async firstSubproblems(): Promise<Subproblems> {
    const { host, point, ingredients } = this;
    const subproblems = new Subproblems(host, point, ingredients);
    const step = ingredients.hessian.lacksMultipliers && (await subproblems.stabilizedStep());
    if (!step) return subproblems;
    ingredients.hessian.update(point, point, step, 1);
    return new Subproblems(host, point, ingredients);
  }

  private search(step: Step, accepts: AcceptanceTest): Promise<Trial | undefined> {
    const { host, point, ceiling, ingredients } = this;
    const passes: AcceptanceTest = (trial, length) =>
      accepts(trial, length) && (largestViolation(trial.values) <= ceiling || isFeasible(host, trial));
    return lineSearch(correctedPath(point, step, ingredients.scaling, passes), ingredients.search);
  }

  private advance({ step, taken }: Proposal, next: Trial): ReturnType<Run['record']> {
    const { hessian, region, stall, scaling } = this.ingredients;
    const { point, length } = next;
    const size = relativeLength(this.point, difference(point.x, this.point.x));
    hessian.update(this.point, point, step, length);
    region.update(size, length === 1);
    const { objective } = point.values;
    const feasible = isFeasible(this.host, point);
    stall.moved({
      size,
      length,
      isConsistent: step.isConsistent,
      objective,
      violation: feasible ? 0 : scaling.violation(point),
    });
    if (feasible && objective < (this.bestFeasible?.values.objective ?? Infinity)) this.bestFeasible = point;
    this.point = point;
    return this.host.record(point, { step: size, length, ...taken?.(next) });
  }

  /** After a failure the active face is the first suspect, and without it the same region may do. */
  private retreat(step?: Step): void {
    const { hessian, region, stall } = this.ingredients;
    stall.failed();
    if (!hessian.forgetFace?.()) region.shrink(step ? relativeLength(this.point, step.direction) : Infinity);
  }

  /** Standing still and huge multipliers are also what a solution looks like whose multipliers are hard to find. */
  private mayLackMultipliers(): boolean {
    const { scaling, stall, earlyStop } = this.ingredients;
    const isDiverging =
      earlyStop === 'kkt-or-divergence' &&
      scaling.multiplierNorm(this.multipliers) >
        SQP.stall.divergence * scaling.balancingPenalty(this.start.point);
    return (stall.idleSteps > 0 || isDiverging) && isFeasible(this.host, this.point);
  }

  private isKktPoint(): boolean {
    return this.ingredients.earlyStop !== 'never' && this.host.isOptimal(this.point, this.multipliers);
  }

  private async isVerified(): Promise<boolean> {
    return (await this.host.judge(this.point, this.multipliers)) !== undefined;
  }

  private outcome(ending: Outcome['ending']): Awaited<ReturnType<Descent>> {
    return { ending, point: this.point, multipliers: this.multipliers, bestFeasible: this.bestFeasible };
  }
}
