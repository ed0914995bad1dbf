import { isInterior, largestEigenvalue } from '../linalg/block-algebra.js';
import type { DenseMatrix } from '../linalg/dense.js';
import { allFinite, normInf } from '../linalg/vector.js';
import type { Constraint, NonlinearProblem, PerConstraint } from './problem.js';

export type ViolationMeasure = 'shared-shift' | 'l1' | 'l2' | 'max';

const knownConstraints = new WeakMap<NonlinearProblem, readonly Constraint[]>();

/** Equalities, then inequalities, then blocks: the order of every list with one entry for each constraint. */
export function allConstraints(problem: NonlinearProblem): readonly Constraint[] {
  let all = knownConstraints.get(problem);
  if (!all)
    knownConstraints.set(problem, (all = problem.equalities.concat(problem.inequalities, problem.blocks)));
  return all;
}

// An eigenvalue below this share of the largest entry has few correct digits.
const RESOLVED = 1e-10;
// Where that is less than this, the error is below any tolerance.
const NEGLIGIBLE = 1e-7;
const BISECTIONS = 14;
const SMALLEST = 1e-300;

const knownViolations = new WeakMap<PerConstraint, Float64Array>();

/** |h|, max(0, g) and max(0, λmax G) for each constraint, without weights. */
export function violations(values: PerConstraint): Float64Array {
  let amounts = knownViolations.get(values);
  if (amounts) return amounts;
  const { equalities, inequalities, blocks } = values;
  amounts = new Float64Array(equalities.length + inequalities.length + blocks.length);
  let k = 0;
  for (const value of equalities) amounts[k++] = Math.abs(value);
  for (const value of inequalities) amounts[k++] = Math.max(0, value);
  for (const block of blocks) amounts[k++] = blockViolation(block);
  knownViolations.set(values, amounts);
  return amounts;
}

export function largestViolation(values: PerConstraint): number {
  return normInf(violations(values));
}

/** The measure v, with the problem's weights. */
export function measureViolation(
  problem: NonlinearProblem,
  values: PerConstraint,
  measure: ViolationMeasure,
): number {
  const amounts = violations(values);
  let sum = 0;
  let largest = 0;
  allConstraints(problem).forEach(({ weight }, k) => {
    const amount = weight * amounts[k];
    if (measure === 'l2') sum += amount * amount;
    else if (measure === 'l1' || (measure === 'shared-shift' && k < problem.equalities.length)) sum += amount;
    else largest = Math.max(largest, amount);
  });
  return measure === 'l2' ? Math.sqrt(sum) : sum + largest;
}

function blockViolation(block: DenseMatrix): number {
  if (!allFinite(block.data)) return NaN;
  if (block.columns === 1) return Math.max(0, largestEigenvalue(block));
  if (block.rows === 0 || isInterior(block, -1, SMALLEST)) return 0;
  const eigenvalue = largestEigenvalue(block);
  let [low, high] = [SMALLEST, RESOLVED * normInf(block.data)];
  if (eigenvalue > high || high <= NEGLIGIBLE) return Math.max(0, eigenvalue);
  // A factorization, unlike an eigenvalue, keeps the digits of small indices beside large ones.
  high *= 2;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (isInterior(block, -1, middle)) high = middle;
    else low = middle;
  }
  return high;
}
