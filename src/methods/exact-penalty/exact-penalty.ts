import { normInf } from '../../linalg/vector.js';
import type { Point } from '../../problem/point.js';
import { DampedBfgs } from '../shared/bfgs.js';
import { armijo, penaltyFunction } from '../sqp/acceptance.js';
import { quasiNewton } from '../sqp/hessian-model.js';
import { defaultIngredients, type Ingredients, publishedIngredients } from '../sqp/ingredients.js';
import { type Proposal, sqpMethod } from '../sqp/iteration.js';
import type { Step, Subproblems } from '../sqp/subproblems.js';
import { errorMeasures } from './error-measures.js';

/** The paper's σ, the factors and the power of its step 2, and the smallest ρ in its tables. */
const EXACT_PENALTY = {
  sufficientDecrease: 0.01,
  mildCut: 0.1,
  sharpCut: 0.01,
  cutPower: 1.5,
  smallestWeight: 1e-30,
} as const;
const { sufficientDecrease, mildCut, sharpCut, cutPower, smallestWeight } = EXACT_PENALTY;

interface Rules {
  /** A change in the violation that counts as none. */
  negligible(subproblems: Subproblems): number;
  /** Whether the inner iterations go on after a step that gains nothing. */
  continues(step: Step): boolean;
  /** The next ρ, given the one that the paper's step 2 asks for. */
  cut(weight: number, proposed: number): number;
}

/**
 * Liu and Dai's Algorithm 4.1. Inner iterations lower ρf + c for a fixed weight ρ, for as long as that lowers
 * the violation c too. An outer iteration then takes a step for the violation alone and cuts ρ.
 */
export const exactPenalty = sqpMethod({
  published(run, start) {
    const { tolerance } = run.settings;
    const hessian = quasiNewton(new DampedBfgs(start.point.x.length), () => algorithm.weight);
    const algorithm: ExactPenalty = new ExactPenalty(publishedIngredients(run, start, hessian), tolerance, {
      negligible: () => tolerance,
      continues: () => false,
      cut: (_, proposed) => proposed,
    });
    return algorithm;
  },
  default: (run, start) =>
    new ExactPenalty(defaultIngredients(run, start), run.settings.tolerance, {
      negligible: ({ negligible }) => negligible,
      continues: ({ isConsistent }) => isConsistent,
      // The paper's power depends on the objective's units, and overshoots.
      cut: (weight) => mildCut * weight,
    }),
});

class ExactPenalty {
  /** ρ */
  weight: number;
  private outer = 0;
  private inner = 0;

  constructor(
    readonly ingredients: Ingredients,
    private readonly tolerance: number,
    private readonly rules: Rules,
  ) {
    this.weight = 1 / ingredients.penalty.first;
  }

  readonly propose = async (subproblems: Subproblems): Promise<Proposal | undefined> => {
    const { weight, tolerance, rules } = this;
    // Steps 1.1 and 1.2. The paper's r is minus the gain.
    const step = await subproblems.penaltyStep(1 / weight);
    if (!step) return undefined;
    const negligible = rules.negligible(subproblems);
    if (step.gain > negligible || rules.continues(step)) return this.innerStep(subproblems, step);

    // Step 2. A subsolver's error can look like a short step, but it does not improve on d = 0 in (4.9).
    if (subproblems.violation > negligible) {
      const { hessian } = subproblems.safeModel;
      const outer = await subproblems.elasticStep({ penalty: 1 / weight }, { hessian });
      if (outer && normInf(outer.direction) > tolerance && outer.gain > (weight * outer.curvature) / 2)
        return this.outerStep(subproblems.point, outer);
    }

    // Step 3. The paper cuts ρ here in any case, and so would never move on from a feasible point. A step that
    // does not raise the violation needs no cut.
    const stops = (): boolean => normInf(step.direction) <= tolerance;
    if (step.gain >= -negligible || weight <= smallestWeight)
      return { ...this.innerStep(subproblems, step), stops };
    this.cut(Math.min(sharpCut * weight, weight ** cutPower));
    return { step, stops };
  };

  /** Steps 1.3 and 1.4 */
  private innerStep(subproblems: Subproblems, step: Step): Proposal {
    const penalty = 1 / this.weight;
    const merit = penaltyFunction(this.ingredients.scaling, penalty);
    return {
      step,
      accepts: armijo(merit, subproblems.point, sufficientDecrease * (penalty * step.gain - step.slope)),
      taken: ({ point }) => {
        const figures = { outer: this.outer, inner: ++this.inner, ...this.figures(point, step) };
        const next = this.ingredients.penalty.next(penalty, subproblems, step);
        if (next < penalty) this.weight = 1 / next;
        return figures;
      },
    };
  }

  /** The search (4.10) on the violation alone, and the cut that follows it. */
  private outerStep(from: Point, step: Step): Proposal {
    const { weight } = this;
    const violation = (point: Point): number => this.ingredients.scaling.violation(point);
    return {
      step,
      accepts: armijo(violation, from, sufficientDecrease * step.gain),
      taken: ({ point }) => {
        const figures = { outer: this.outer + 1, inner: 0, ...this.figures(point, step) };
        const fall = violation(from) - violation(point);
        const rise = point.values.objective - from.values.objective;
        if (weight * rise > fall) this.cut(Math.min(sharpCut * weight, fall / rise));
        else this.cut(Math.min(mildCut * weight, weight ** cutPower));
        return figures;
      },
    };
  }

  private cut(proposed: number): void {
    this.weight = Math.max(smallestWeight, this.rules.cut(this.weight, proposed));
    [this.outer, this.inner] = [this.outer + 1, 0];
  }

  /** For the log. `rho` is the weight with which the step was computed. */
  private figures(point: Point, { multipliers }: Step): Record<string, number> {
    const { weight, ingredients } = this;
    return { rho: weight, ...errorMeasures(point, ingredients.scaling.relaxation, weight, multipliers) };
  }
}
