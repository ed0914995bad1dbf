import type { Point } from '../../problem/point.js';
import type { NonlinearProblem } from '../../problem/problem.js';
import { Relaxation } from '../../problem/relaxation.js';
import { allConstraints } from '../../problem/violation.js';
import type { Estimate, Run } from '../method.js';
import { type Backtracking, UNCORRECTED } from '../shared/line-search.js';
import { balancedWeights, ConstraintScaling, LoosenedScaling, statedWeights } from './constraint-scaling.js';
import { defaultHessian } from './convexified-hessian.js';
import type { HessianModel } from './hessian-model.js';
import { SQP } from './parameters.js';
import { StallDetection } from './stall-detection.js';
import type { Step, Subproblems } from './subproblems.js';
import { adaptiveRegion, fixedRegion, type TrustRegion } from './trust-region.js';

/** What an SQP iteration is made of, besides a method's step and acceptance test. */
export interface Ingredients {
  readonly hessian: HessianModel;
  readonly scaling: ConstraintScaling;
  readonly region: TrustRegion;
  readonly search: Backtracking;
  readonly stall: StallDetection;
  readonly penalty: PenaltyControl;
  /** The ground on which the iteration ends before the method's own stopping test holds. */
  readonly earlyStop: 'never' | 'kkt' | 'kkt-or-divergence';
}

export interface PenaltyControl {
  readonly first: number;
  /** The penalty with which to begin the next iteration, after this one has ended with `penalty`. */
  next(penalty: number, subproblems: Subproblems, step: Step): number;
}

/** What the papers have in common: the user's constraints, no trust region, and steps that are halved. */
export function publishedIngredients(
  { settings }: Run,
  { point }: Estimate,
  hessian: HessianModel,
): Ingredients {
  return {
    hessian,
    scaling: new ConstraintScaling(new Relaxation(point.problem, settings.measure, statedWeights(point))),
    region: fixedRegion(),
    search: UNCORRECTED,
    stall: new StallDetection(1, hasHardConstraints(point.problem) ? SQP.stall.patience : Infinity),
    penalty: { first: settings.initialPenalty ?? 1, next: (penalty) => penalty },
    earlyStop: 'kkt',
  };
}

/** The papers know no hard constraints, so those need feasibility restoration under both presets. */
export function hasHardConstraints(problem: NonlinearProblem): boolean {
  return allConstraints(problem).some(({ hard }) => hard);
}

export function defaultIngredients(
  { settings }: Run,
  start: Estimate,
  measure = settings.measure,
  weights = balancedWeights(start.point),
): Ingredients {
  const scaling = new LoosenedScaling(start.point, measure, weights, settings.tolerance);
  return {
    hessian: defaultHessian(start),
    scaling,
    region: adaptiveRegion(),
    search: SQP.search,
    stall: new StallDetection(Infinity, SQP.stall.patience),
    penalty: recoveringPenalty(scaling, start.point, settings.initialPenalty),
    earlyStop: 'kkt-or-divergence',
  };
}

/** A penalty in the problem's own units, which comes down from a height that one early iterate called for. */
function recoveringPenalty(scaling: ConstraintScaling, start: Point, first?: number): PenaltyControl {
  const margin = SQP.penaltyMargin;
  return {
    first: first ?? margin * scaling.balancingPenalty(start),
    next(penalty, subproblems, step) {
      if (step.remaining > subproblems.violation / 2) return penalty;
      // The multipliers of a step that leaves some violation only mirror the penalty.
      const needed = step.isConsistent ? margin * subproblems.threshold(step) : 0;
      return Math.min(
        penalty,
        Math.max(needed, scaling.balancingPenalty(subproblems.point), penalty / margin),
      );
    },
  };
}
