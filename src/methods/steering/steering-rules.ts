import { normInf } from '../../linalg/vector.js';
import { type AcceptanceTest, penaltyFunction } from '../sqp/acceptance.js';
import type { Trial } from '../sqp/corrected-path.js';
import type { Ingredients } from '../sqp/ingredients.js';
import type { Algorithm, StepRule } from '../sqp/iteration.js';
import type { Step, Subproblems } from '../sqp/subproblems.js';

/** Chen and Dai's parameters for both of their methods, and two limits of ours. */
export const STEERING = {
  feasibilityShare: 0.1, // δ₁
  modelShare: 0.1, // δ₂
  penaltyFactor: 10,
  sufficientDecrease: 1e-4, // η, η_f and η_v
  radius: { first: 1, smallest: 1e-3, largest: 1e3 }, // Δ
  poorRatio: 0.25, // η₁
  goodRatio: 0.75, // η₂
  /** Beyond this many increases in one iteration, the objective is lost in the subproblem's rounding. */
  mostIncreases: 10,
  /** By default, step 4 applies only if it raises the penalty by about this factor or less. */
  affordableRise: 100,
} as const;

export interface Steered {
  readonly step: Step;
  /** σ */
  readonly penalty: number;
  /** q(0) − q(d): the fall in the quadratic model of the penalty function. */
  readonly predicted: number;
  /** Whether no step lowers the linearized violation. */
  readonly isStationary: boolean;
}

/** The part in which the two methods differ. */
export type Acceptance = (
  subproblems: Subproblems,
  steered: Steered,
) => { accepts: AcceptanceTest; taken?(next: Trial): Record<string, number> };

/**
 * Byrd, Lopez-Calva and Nocedal's rules for the penalty, with Chen and Dai's step and equation numbers. Nearly
 * dependent constraints can be met only with an absurd penalty, so `largestRise` may limit step 4.
 */
export function steeredAlgorithm(
  ingredients: Ingredients,
  acceptance: Acceptance,
  largestRise?: number,
): Algorithm {
  let penalty = ingredients.penalty.first;
  let radius: number = STEERING.radius.first;
  const propose: StepRule = async (subproblems) => {
    const steered = await steer(subproblems, penalty, radius, largestRise);
    if (!steered) return undefined;
    const { step, isStationary } = steered;
    const { accepts, taken } = acceptance(subproblems, steered);
    return {
      step,
      accepts,
      stops: () => isStationary && subproblems.violation > subproblems.negligible,
      taken(next) {
        const merit = penaltyFunction(ingredients.scaling, steered.penalty);
        radius = nextRadius(steered, next.length, merit(subproblems.point) - merit(next.point));
        penalty = ingredients.penalty.next(steered.penalty, subproblems, step);
        return { penalty: steered.penalty, ...taken?.(next) };
      },
    };
  };
  return { ingredients, propose };
}

/** Steps 1 to 5: raises the penalty until its step makes a fair share of the possible progress to feasibility. */
async function steer(
  subproblems: Subproblems,
  firstPenalty: number,
  radius: number,
  largestRise?: number,
): Promise<Steered | undefined> {
  const { violation, negligible, noise } = subproblems;
  const first = await subproblems.penaltyStep(firstPenalty);
  if (!first) return undefined;
  let possible = violation;
  if (violation > 0 && first.remaining > negligible)
    possible = Math.max(0, ((await subproblems.feasibilityStep(radius)) ?? first).gain); // (2.7)
  const isStationary = possible <= negligible;
  let mustMeetAll = violation - possible <= negligible;
  if (mustMeetAll && largestRise) {
    const plain = await subproblems.plainStep();
    mustMeetAll = plain !== undefined && subproblems.threshold(plain) <= largestRise * firstPenalty;
  }
  // Step 4, or else (2.8).
  const wanted = mustMeetAll ? violation - negligible : STEERING.feasibilityShare * possible - noise;
  for (let increases = 0, penalty = firstPenalty, step = first; ; increases++) {
    const predicted = penalty * step.gain - step.slope - step.curvature / 2;
    const isEnough =
      step.gain >= wanted && (isStationary || predicted >= STEERING.modelShare * penalty * possible); // (2.9)
    const raised = STEERING.penaltyFactor * penalty;
    const next =
      isEnough || increases === STEERING.mostIncreases ? undefined : await subproblems.penaltyStep(raised);
    if (!next) return { step, penalty, predicted, isStationary };
    [step, penalty] = [next, raised];
  }
}

/** Δ bounds the linear program only. It follows how well the model predicted the fall of the penalty function. */
function nextRadius({ step, penalty }: Steered, length: number, fall: number): number {
  const { poorRatio, goodRatio, radius } = STEERING;
  const predicted = length * (penalty * step.gain - step.slope - (length * step.curvature) / 2);
  const factor = fall < poorRatio * predicted ? 1 / 2 : fall > goodRatio * predicted ? 2 : 1;
  return Math.min(radius.largest, Math.max(radius.smallest, factor * length * normInf(step.direction)));
}
