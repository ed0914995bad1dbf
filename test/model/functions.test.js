import { expect, test } from 'vitest';
import { Definition, UNDECLARED } from '../../src/model/definition.js';
import { add, apply, total } from '../../src/model/graph/algebra.js';
import { transpose } from '../../src/model/graph/arrange.js';
import * as functions from '../../src/model/graph/functions.js';
import { modelOf } from '../../src/model/model.js';
import { derivativeError, problemOf } from './support.js';

function problemIn(rows, columns, objectiveOf) {
  const definition = new Definition();
  const shape = { rows, columns };
  const X = definition.addVariable({ name: 'X', form: 'matrix', shape, structure: 'full', ...UNDECLARED });
  definition.objective = { node: objectiveOf(X), maximize: false };
  return problemOf(modelOf(definition));
}

const POINT = [0.3, 1.7, 0.5, 2.1, 0.9, 1.3, 0.2, 0.8, 1.1];

test.each([
  ['largest', 3, 3, functions.largest],
  ['smallest', 3, 3, functions.smallest],
  ['logSumExp', 3, 3, functions.logSumExp],
  ['spectralNorm', 2, 3, functions.spectralNorm],
  ['nuclearNorm', 3, 2, functions.nuclearNorm],
  ['largestEigenvalue', 3, 3, (X) => functions.largestEigenvalue(add(X, transpose(X)))],
  ['relativeEntropy', 3, 3, (X) => total(functions.relativeEntropy(X, transpose(X)))],
])('the derivatives of %s agree with differences', (_, rows, columns, build) => {
  const problem = problemIn(rows, columns, (X) => apply('sin', build(apply('sin', X))));
  expect(derivativeError(problem, POINT.slice(0, rows * columns))).toBeLessThan(1e-6);
});

// The singular values of [3, 0; 4, 5] are 3√5 and √5.
test.each([
  ['spectralNorm', 3 * Math.sqrt(5)],
  ['nuclearNorm', 4 * Math.sqrt(5)],
  ['logSumExp', Math.log(Math.exp(3) + 1 + Math.exp(4) + Math.exp(5))],
])('%s has its value', (name, value) => {
  const { objective } = problemIn(2, 2, functions[name]).values(Float64Array.of(3, 0, 4, 5));
  expect(objective).toBeCloseTo(value, 12);
});
