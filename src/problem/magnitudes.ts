import { Random } from '../base/random.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { largestEntries, type SymmetricMap } from '../linalg/symmetric-map.js';
import { addScaled, normInf, sum } from '../linalg/vector.js';
import { Point } from './point.js';
import type { Derivatives, NonlinearProblem } from './problem.js';
import { diagonals, forEachCoefficient, termsByIndex } from './terms.js';

type ConstraintDerivatives = Omit<Derivatives, 'gradient'>;

const FAR_SMALLER = 1e-3;

const knownUnits = new WeakMap<NonlinearProblem, Float64Array>();

/** The change in each variable that counts as large. */
export function variableSizes(x: Float64Array): Float64Array {
  return x.map((value) => Math.max(1, Math.abs(value)));
}

/** `variableSizes` for the methods, which guess each variable's unit from the start. */
export function stepSizes({ problem, x }: Point): Float64Array {
  if (!knownUnits.has(problem)) knownUnits.set(problem, guessUnits(problem));
  return (knownUnits.get(problem) as Float64Array).map((unit, i) => Math.max(unit, Math.abs(x[i])));
}

/** An irregular direction, as long as the variables' sizes, that leads away from the bounds that the point is on. */
export function inwardDirection(point: Point): Float64Array {
  const random = new Random(0);
  return stepSizes(point).map(
    (size, i) => (point.x[i] < point.problem.upper[i] ? size : -size) * (0.5 + random.uniform()),
  );
}

/**
 * Each function suggests the change in a variable that would move it by the sum of its terms at the start. A
 * variable keeps the unit 1 unless all its functions agree on a far smaller one.
 */
function guessUnits(problem: NonlinearProblem): Float64Array {
  const start = problem.zero && Point.atStart(problem);
  if (!start?.isDefined) return problem.start.map(() => 1);
  const { x, values, derivatives } = start;
  const most = x.map(() => 0);
  const suggest = (variable: number, change: number): void => {
    if (change > most[variable] && change < Infinity) most[variable] = change;
  };
  const sums = addScaled(termsByIndex(derivatives, x), 1, diagonals(values).map(Math.abs));
  forEachCoefficient(derivatives, (i, j, variable, size) =>
    suggest(variable, Math.sqrt(sums[i] * sums[j]) / size),
  );
  const slopes = derivatives.gradient.map(Math.abs);
  const terms = slopes.map((slope, variable) => slope * Math.abs(x[variable]));
  const objectiveSum = Math.abs(values.objective) + sum(terms);
  // A sum over many like variables gives each of them its share only.
  const share = normInf(terms) / sum(terms);
  const isCurved = curvedAtOwnSize(start);
  slopes.forEach((slope, k) =>
    suggest(k, isCurved(k) ? Math.abs(x[k]) : ((terms[k] > 0 ? share : 1) * objectiveSum) / slope),
  );
  return most.map((change) => (change > 0 && change < FAR_SMALLER ? change : 1));
}

/** Whether a tiny start is the scale on which the objective curves in a variable. Its slope there may vanish by symmetry. */
function curvedAtOwnSize(start: Point): (variable: number) => boolean {
  const random = new Random(0);
  const move = start.x.map((value) => (Math.abs(value) < FAR_SMALLER ? value * (0.5 + random.uniform()) : 0));
  const probe = normInf(move) > 0 ? start.moved(move) : undefined;
  if (!probe?.isDefined) return () => false;
  const [here, there] = [start, probe].map(({ derivatives }) => derivatives.gradient);
  return (k) => move[k] !== 0 && Math.abs(there[k] - here[k]) > Math.abs(here[k]) / 10;
}

/** The most that a function with this gradient changes when one variable moves by its size. */
export function largestChange(gradient: Float64Array, sizes: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < sizes.length; i++) largest = larger(largest, gradient[i] * sizes[i]);
  return largest;
}

export function objectiveSlope(point: Point): number {
  return largestChange(point.derivatives.gradient, stepSizes(point));
}

/** `largestChange` for each constraint. */
export function constraintChanges(derivatives: ConstraintDerivatives, sizes: Float64Array): Float64Array {
  const changes = new Float64Array(
    derivatives.equalities.rows + derivatives.inequalities.rows + derivatives.blocks.length,
  );
  forEachSlope(derivatives, (constraint, variable, slope) => {
    changes[constraint] = larger(changes[constraint], slope * sizes[variable]);
  });
  return changes;
}

/** For each variable, the steepest slope of any weighted constraint. */
export function steepestSlopes(derivatives: Derivatives, weights: Float64Array): Float64Array {
  const slopes = new Float64Array(derivatives.gradient.length);
  forEachSlope(derivatives, (constraint, variable, slope) => {
    slopes[variable] = larger(slopes[variable], slope * weights[constraint]);
  });
  return slopes;
}

/** Visits every stored first derivative; for a block, the largest entry of each variable's matrix. */
export function forEachSlope(
  { equalities, inequalities, blocks }: ConstraintDerivatives,
  visit: (constraint: number, variable: number, slope: number) => void,
): void {
  let constraint = 0;
  const visitRows = ({ rows, starts, indices, values }: SparseMatrix): void => {
    for (let i = 0; i < rows; i++, constraint++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) visit(constraint, indices[k], values[k]);
    }
  };
  const visitBlock = (map: SymmetricMap): void => {
    largestEntries(map).forEach((largest, k) => visit(constraint, map.variables[k], larger(0, largest)));
    constraint++;
  };
  visitRows(equalities);
  visitRows(inequalities);
  blocks.forEach(visitBlock);
}

/** Passes over what is not finite, since a probe may land where a function is undefined. */
function larger(largest: number, candidate: number): number {
  const size = Math.abs(candidate);
  return size > largest && size < Infinity ? size : largest;
}
