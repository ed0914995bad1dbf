import type { Budget } from '../../base/budget.js';
import { InputError } from '../../base/errors.js';
import { checkFields, type Rule } from '../../base/fields.js';
import { checkLimit } from '../../base/limits.js';
import { describeValue, isList } from '../../base/matrix-input.js';
import { Random } from '../../base/random.js';
import { OuterProductSum } from '../../linalg/outer-product-sum.js';
import { addTransposedProduct, SparseBuilder, type SparseMatrix } from '../../linalg/sparse.js';
import { type SymmetricMap, SymmetricMapBuilder } from '../../linalg/symmetric-map.js';
import type { Symmetric } from '../../linalg/symmetric.js';
import { sum } from '../../linalg/vector.js';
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
  const whole = {
    variables: Int32Array.from(start.keys()),
    start,
    differences: new Differences(lower, upper),
  };
  const read = (list: unknown, key: string, kind: 'objective' | 'scalar' | 'matrix'): UserFunction[] =>
    Array.from(
      (list ?? []) as unknown[],
      (entry, k) => new UserFunction(entry, `${key}[${k}]`, kind, whole, budget),
    );
  const terms = Array.isArray(input.objective)
    ? read(input.objective, 'objective', 'objective')
    : [new UserFunction(input.objective, 'objective', 'objective', whole, budget)];
  const equalities = read(input.equalities, 'equalities', 'scalar');
  const inequalities = read(input.inequalities, 'inequalities', 'scalar');
  const blocks = read(input.matrixInequalities, 'matrixInequalities', 'matrix');
  const all = [...terms, ...equalities, ...inequalities, ...blocks];
  for (const entry of all) entry.differences.calibrate(entry.value, entry.own(start));
  if (shouldCheckDerivatives) for (const entry of all) checkDerivatives(entry, entry.own(start), budget);
  const ends = sampleEnds(start, lower, upper);
  const affinityIsSampled =
    all.slice(terms.length).filter((entry) =>
      entry.sampleAffinity(
        entry.own(start),
        ends.map((end) => entry.own(end)),
      ),
    ).length > 0;
  const unused = unusedVariables(all, ends);

  const hessian = (x: Float64Array, objectiveWeight: number, multipliers: Multipliers): Symmetric => {
    const total = new OuterProductSum(
      x.length,
      all.some(({ affine, variables }) => !affine && variables.length === x.length),
    );
    const factors = [
      ...terms.map(() => objectiveWeight),
      ...multipliers.equalities,
      ...multipliers.inequalities,
    ];
    all.forEach((entry, k) => {
      const multiplier =
        k < factors.length ? Float64Array.of(factors[k]) : multipliers.blocks[k - factors.length].data;
      const own = entry.hessian(entry.own(x), multiplier);
      const { variables: indices } = entry;
      for (let i = 0; own && i < indices.length; i++)
        total.addToRow(
          indices[i],
          { indices, values: own.subarray(i * indices.length) },
          0,
          indices.length,
          1 / 2,
        );
    });
    return total.take();
  };
  const hasHessian = all.every(
    (entry) => entry.hasHessian || entry.variables.length <= MOST_VARIABLES_FOR_ESTIMATED_HESSIAN,
  );
  return {
    start,
    lower,
    upper,
    objectiveKind: terms.every(({ affine }) => affine) ? 'affine' : 'general',
    equalities,
    inequalities,
    blocks,
    affinityIsSampled,
    zero: lower.map((bound, i) => Math.min(upper[i], Math.max(bound, 0))),
    unused,
    warnings: unused.map((i) => `x[${i}] seems to appear in no function`),
    values: (x) => ({
      objective: sum(scalarValues(terms, x)),
      equalities: scalarValues(equalities, x),
      inequalities: scalarValues(inequalities, x),
      blocks: blocks.map((block) => ({
        rows: block.order,
        columns: block.order,
        data: block.value(block.own(x)),
      })),
    }),
    derivatives: (x) => ({
      gradient: addTransposedProduct(
        new Float64Array(x.length),
        jacobian(terms, x),
        new Float64Array(terms.length).fill(1),
      ),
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

function scalarValues(functions: readonly UserFunction[], x: Float64Array): Float64Array {
  return new Float64Array(functions.map((entry) => entry.value(entry.own(x))[0]));
}

function jacobian(functions: readonly UserFunction[], x: Float64Array): SparseMatrix {
  const builder = new SparseBuilder(x.length);
  for (const entry of functions) {
    entry.partials(entry.own(x)).forEach((partial, i) => builder.add(entry.variables[i], partial[0]));
    builder.endRow();
  }
  return builder.build();
}

function blockDerivative(block: UserFunction, x: Float64Array): SymmetricMap {
  const builder = new SymmetricMapBuilder(block.order);
  const { order, variables } = block;
  const partials = block.partials(block.own(x));
  for (const k of Array.from(variables.keys()).sort((a, b) => variables[a] - variables[b])) {
    for (let i = 0; i < order; i++) {
      for (let j = 0; j <= i; j++) builder.add(variables[k], i, j, partials[k][i * order + j]);
    }
  }
  return builder.build();
}
