// Finds the formulas that are zero whatever the variables are, such as the imaginary part of trace(C*X) for
// Hermitian C and X. Rounding leaves tiny coefficients in them, which as a constraint would be taken at their word.
import { Random } from '../base/random.js';
import { Evaluator } from './tape/evaluator.js';
import { makePlan, type Plan } from './tape/plan.js';
import { DOT, FIRST_FUNCTION, FIRST_VARIABLE, FUNCTION_NAMES, SOLVE, ZERO, type Tape } from './tape/tape.js';

// A value is lost in rounding if relative errors of this size in its terms can change it by as much as it is.
const ROUNDING = 1e-13;
// The errors that are tried, large enough to stand out from the true ones. One trial may cancel by chance.
const DISTURBANCE = 1e-10;
const TRIALS = 3;

/**
 * A rational function that is zero at a random point is zero everywhere (Schwartz and Zippel). What counts as zero
 * is measured by disturbing each term, since a bound on the error would grow exponentially along a recursion.
 */
export class Cancellation {
  private readonly values: Float64Array;
  private readonly disturbed: Float64Array[];
  private readonly constants: Float64Array;

  constructor(tape: Tape, parameters: Float64Array, outputs: readonly Int32Array[]) {
    const plan = makePlan(tape, outputs, 'values');
    const random = new Random(1);
    this.values = evaluate(plan, parameters, () => 1);
    this.constants = evaluate(plan, parameters, () => 1, 0);
    this.disturbed = Array.from({ length: TRIALS }, () =>
      evaluate(plan, parameters, () => 1 + DISTURBANCE * (2 * random.uniform() - 1)),
    );
  }

  /** Whether a + sign·b is zero at every point. */
  cancels(a: number, sign = 1, b = ZERO): boolean {
    if (a === b && sign === -1) return true;
    const sumIn = (values: Float64Array): number => values[a] + sign * values[b];
    const value = sumIn(this.values);
    const change = Math.max(...this.disturbed.map((values) => Math.abs(sumIn(values) - value)));
    return change < Infinity && Math.abs(value) <= (ROUNDING / DISTURBANCE) * change;
  }

  /** A test of whether the constants in a + sign·b cancel, relative to those of `slots`. Tiny ones hide at the random point. */
  constantsAmong(slots: Int32Array): (a: number, sign: number, b: number) => boolean {
    const { constants } = this;
    const largest = slots.reduce((most, slot) => Math.max(most, Math.abs(constants[slot])), 0);
    return (a, sign, b) => !(Math.abs(constants[a] + sign * constants[b]) > DISTURBANCE * largest);
  }
}

/** Always at the same random point. A function that is not rational may vanish over a stretch, so it is random too. */
function evaluate(plan: Plan, parameters: Float64Array, disturbance: () => number, size = 1): Float64Array {
  const { steps, starts, left, right, degrees, variableCount } = plan.tape;
  const random = new Random(0);
  const { values, matrixSteps } = new Evaluator(plan, parameters);
  for (let i = 0; i < variableCount; i++) values[FIRST_VARIABLE + i] = size * random.normal();
  for (const slot of [...plan.fixed, ...plan.affine, ...plan.nonlinear]) {
    if (steps[slot] === DOT) {
      let sum = 0;
      for (let t = starts[slot]; t < starts[slot + 1]; t++) {
        const [a, b] = [values[left[t]], values[right[t]]];
        const underflows = a * b === 0 && a !== 0 && b !== 0;
        sum += underflows ? NaN : a * b * disturbance();
      }
      values[slot] = sum;
    } else if (steps[slot] === SOLVE) {
      matrixSteps.at(slot).evaluate();
    } else if (FUNCTION_NAMES[steps[slot] - FIRST_FUNCTION] === 'sin') {
      // The imaginary part of exp(z) cancels with that of z.
      values[slot] = Math.sin(values[left[starts[slot]]]);
    } else if (degrees[slot] > 0) {
      values[slot] = 1 + random.uniform();
    }
  }
  return values;
}
