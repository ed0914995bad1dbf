import type { Budget } from '../../base/budget.js';
import { InputError } from '../../base/errors.js';
import { checkFields, type Rule } from '../../base/fields.js';
import { checkLimit } from '../../base/limits.js';
import { describeValue, isList } from '../../base/matrix-input.js';
import { Random } from '../../base/random.js';
import { type DenseMatrix, zeros } from '../../linalg/dense.js';
import { SparseBuilder, type SparseMatrix } from '../../linalg/sparse.js';
import { type SymmetricMap, SymmetricMapBuilder } from '../../linalg/symmetric-map.js';
import { variableSizes } from '../magnitudes.js';
import type { Multipliers, NonlinearProblem } from '../problem.js';
import { checkDerivatives } from './check-derivatives.js';
import { Differences } from './differences.js';
import type { Problem } from './types.js';
import { unusedVariables } from './unused.js';
import { UserFunction } from './user-function.js';

// A Hessian by differences takes n² calls. Past this many variables a quasi-Newton model is the cheaper way.
const MOST_VARIABLES_FOR_ESTIMATED_HESSIAN = 30;

const NUMBERS: Rule = { expected: 'a list of numbers', accepts: isList };
const FUNCTIONS: Rule = { expected: 'a list of functions', accepts: Array.isArray };
const FIELDS = {
  start: NUMBERS,
  objective: { expected: 'a function', accepts: (): boolean => true },
  equalities: FUNCTIONS,
  inequalities: FUNCTIONS,
  matrixInequalities: FUNCTIONS,
  lower: NUMBERS,
  upper: NUMBERS,
};

export function fromCallbacks(
  input: Problem,
  budget: Budget,
  shouldCheckDerivatives = false,
): NonlinearProblem {
  checkFields(input, FIELDS, 'the problem');
  const { start, lower, upper } = readBox(input);
  const differences = new Differences(lower, upper);
  const read = (
    key: 'equalities' | 'inequalities' | 'matrixInequalities',
    kind: 'scalar' | 'matrix',
  ): UserFunction[] =>
    Array.from<unknown, UserFunction>(
      input[key] ?? [],
      (entry, k) => new UserFunction(entry, `${key}[${k}]`, kind, differences, start, budget),
    );
  const objective = new UserFunction(input.objective, 'objective', 'objective', differences, start, budget);
  const equalities = read('equalities', 'scalar');
  const inequalities = read('inequalities', 'scalar');
  const blocks = read('matrixInequalities', 'matrix');
  const all = [objective, ...equalities, ...inequalities, ...blocks];
  for (const { value } of all) differences.calibrate(value, start);
  if (shouldCheckDerivatives) for (const entry of all) checkDerivatives(entry, start, budget);
  const ends = sampleEnds(start, lower, upper);
  const affinityIsSampled =
    all.slice(1).filter((constraint) => constraint.sampleAffinity(start, ends)).length > 0;
  const unused = unusedVariables(all, ends);

  const hessian = (x: Float64Array, objectiveWeight: number, multipliers: Multipliers): DenseMatrix => {
    const total = zeros(x.length);
    const factors = [objectiveWeight, ...multipliers.equalities, ...multipliers.inequalities];
    factors.forEach((factor, k) => all[k].addHessian(total.data, x, Float64Array.of(factor)));
    blocks.forEach((block, j) => block.addHessian(total.data, x, multipliers.blocks[j].data));
    return total;
  };
  const hasHessian =
    start.length <= MOST_VARIABLES_FOR_ESTIMATED_HESSIAN || all.every((entry) => entry.hasHessian);
  return {
    start,
    lower,
    upper,
    objectiveKind: objective.affine ? 'affine' : 'general',
    equalities,
    inequalities,
    blocks,
    affinityIsSampled,
    zero: lower.map((bound, i) => Math.min(upper[i], Math.max(bound, 0))),
    unused,
    warnings: unused.map((i) => `x[${i}] seems to appear in no function`),
    values: (x) => ({
      objective: objective.value(x)[0],
      equalities: new Float64Array(equalities.map(({ value }) => value(x)[0])),
      inequalities: new Float64Array(inequalities.map(({ value }) => value(x)[0])),
      blocks: blocks.map(({ value, order }) => ({ rows: order, columns: order, data: value(x) })),
    }),
    derivatives: (x) => ({
      gradient: new Float64Array(objective.partials(x).map((partial) => partial[0])),
      equalities: jacobian(equalities, x),
      inequalities: jacobian(inequalities, x),
      blocks: blocks.map((block) => blockDerivative(block, x)),
    }),
    hessian: hasHessian ? hessian : undefined,
  };
}

/** The bounds, and the start moved inside them. */
function readBox(input: Problem): Pick<NonlinearProblem, 'start' | 'lower' | 'upper'> {
  if (input.start === undefined || input.start.length === 0)
    throw new InputError('the problem needs a start with one number for each variable');
  const count = input.start.length;
  checkLimit('variables', count, 'the number of variables');
  const read = (key: 'start' | 'lower' | 'upper', open: number): Float64Array => {
    const list = input[key];
    if (list === undefined) return new Float64Array(count).fill(open);
    if (list.length !== count)
      throw new InputError(`${key} has ${list.length} entries, but start has ${count}`);
    return Float64Array.from(list, (value, i) => {
      if (Number.isFinite(value) || value === open) return value;
      throw new InputError(
        `${key}[${i}] must be a finite number${key === 'start' ? '' : ` or ${open}`}, not ${describeValue(value)}`,
      );
    });
  };
  const [start, lower, upper] = [read('start', NaN), read('lower', -Infinity), read('upper', Infinity)];
  const crossed = lower.findIndex((bound, i) => bound > upper[i]);
  if (crossed >= 0) {
    throw new InputError(
      `the bounds cross: lower[${crossed}] is ${lower[crossed]}, but upper[${crossed}] is ${upper[crossed]}`,
    );
  }
  return { start: start.map((value, i) => Math.min(upper[i], Math.max(lower[i], value))), lower, upper };
}

/** Two points inside the bounds, on opposite sides of the start. */
function sampleEnds(start: Float64Array, lower: Float64Array, upper: Float64Array): Float64Array[] {
  const random = new Random(0);
  const move = variableSizes(start).map((size) => size * (random.uniform() - 0.5));
  const isInside = (value: number, i: number): boolean => value > lower[i] && value < upper[i];
  return [1, -1].map((sign) =>
    start.map(
      (value, i) =>
        [value + sign * move[i], value - move[i] / 2, value + move[i] / 2].find((end) => isInside(end, i)) ??
        (lower[i] + upper[i]) / 2,
    ),
  );
}

function jacobian(functions: readonly UserFunction[], x: Float64Array): SparseMatrix {
  const builder = new SparseBuilder(x.length);
  for (const entry of functions) {
    entry.partials(x).forEach((partial, i) => builder.add(i, partial[0]));
    builder.endRow();
  }
  return builder.build();
}

function blockDerivative(block: UserFunction, x: Float64Array): SymmetricMap {
  const builder = new SymmetricMapBuilder(block.order);
  block.partials(x).forEach((partial, variable) => {
    for (let i = 0; i < block.order; i++) {
      for (let j = 0; j <= i; j++) builder.add(variable, i, j, partial[i * block.order + j]);
    }
  });
  return builder.build();
}
