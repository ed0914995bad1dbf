// Finds the formulas that are zero whatever the variables are, such as the imaginary part of trace(C*X) for
// Hermitian C and X. Rounding leaves tiny coefficients in them, which as a constraint would be taken at their word.
import { Random } from '../base/random.js';
import { Evaluator } from './tape/evaluator.js';
import { makePlan } from './tape/plan.js';
import { DOT, SOLUTION, SOLVE, ZERO, type Tape } from './tape/tape.js';

// Of the sum of the sizes of a formula's terms.
const ROUNDING = 1e-13;
// The error of a linear solve grows with the condition number, which at a random point seldom passes this.
const CONDITION = 1e3;

/**
 * A rational function that is zero at a random point is zero everywhere (Schwartz and Zippel). Other functions may
 * vanish over a stretch, so each gets a random value of its own.
 */
export class Cancellation {
  private readonly values: Float64Array;
  private readonly sizes: Float64Array;

  constructor(tape: Tape, parameters: Float64Array, outputs: readonly Int32Array[]) {
    const { steps, starts, left, right, degrees } = tape;
    const random = new Random(0);
    const plan = makePlan(tape, outputs, 'values');
    const evaluator = new Evaluator(plan, parameters);
    evaluator.moveTo(Float64Array.from({ length: tape.variableCount }, () => random.normal()));
    const values = (this.values = evaluator.values);
    const sizes = (this.sizes = values.map(Math.abs));
    for (const slot of [...plan.fixed, ...plan.affine, ...plan.nonlinear]) {
      if (steps[slot] === DOT) {
        values[slot] = sizes[slot] = 0;
        for (let t = starts[slot]; t < starts[slot + 1]; t++) {
          values[slot] += values[left[t]] * values[right[t]];
          sizes[slot] += sizes[left[t]] * sizes[right[t]];
        }
      } else if (steps[slot] === SOLVE) {
        evaluator.matrixSteps.at(slot).evaluate();
        let [end, largest] = [slot + 1, 0];
        for (; steps[end] === SOLUTION; end++) largest = Math.max(largest, Math.abs(values[end]));
        for (let entry = slot + 1; entry < end; entry++) sizes[entry] = CONDITION * largest;
      } else {
        if (degrees[slot] > 0) values[slot] = 1 + random.uniform();
        sizes[slot] = Math.abs(values[slot]);
      }
    }
  }

  /** Whether a + sign·b is zero at every point. */
  cancels(a: number, sign = 1, b = ZERO): boolean {
    const { values, sizes } = this;
    const size = sizes[a] + sizes[b];
    return size < Infinity && Math.abs(values[a] + sign * values[b]) <= ROUNDING * size;
  }
}
