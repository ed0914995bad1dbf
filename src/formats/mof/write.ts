import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { describeValue } from '../../base/matrix-input.js';
import { coordinateNames, type CompiledModel } from '../../model/compile.js';
import { modelFromAffine } from '../../model/from-affine.js';
import { packModel } from '../../model/model.js';
import type { ModelData } from '../../model/problem.js';
import { setUp, type Box } from '../../model/setup.js';
import { ZERO } from '../../model/tape/tape.js';
import { toProblem, type ProblemSource } from '../../problem/problem.js';
import { FunctionWriter } from './function-writer.js';

// The first version with nonlinear vector functions and the short form of expression graphs.
const VERSION = { major: 1, minor: 7 };

/** A model, with its parameters at their present values, or a problem read from a file, as MathOptFormat text. */
export function writeMathOptFormat(source: ProblemSource): string {
  const data = dataOf(source);
  const box = setUp(data.compiled, data.parameters);
  const names = coordinateNames(data.compiled);
  const functions = new FunctionWriter(data, names);
  const variables = names.map((name, i) => ({ name, primal_start: box.start[i] }));
  const constraints = [
    ...constraintsOf(data.compiled, functions),
    ...names.flatMap((name, i) => boundOf(name, box, i)),
  ];
  return [
    `{\n  "version": ${JSON.stringify(VERSION)}`,
    `  "variables": ${onePerLine(variables)}`,
    `  "objective": ${JSON.stringify(objectiveOf(data.compiled, functions))}`,
    `  "constraints": ${onePerLine(constraints)}\n}\n`,
  ].join(',\n');
}

function dataOf(source: ProblemSource): ModelData {
  const isSource = typeof (source as Partial<ProblemSource> | undefined)?.[toProblem] === 'function';
  const data = isSource && (packModel(source) ?? packModel(modelFromAffine(source[toProblem]())));
  if (data) return data;
  throw new InputError(
    `only a model or a file's problem can be written as MathOptFormat, not ${describeValue(source)}`,
  );
}

function objectiveOf({ objective, maximize }: CompiledModel, functions: FunctionWriter): object {
  if (objective === ZERO) return { sense: 'feasibility' };
  const sign = maximize ? -1 : 1;
  const written = about('the objective', () =>
    functions.scalar(objective, sign, sign * functions.offset(objective)),
  );
  return { sense: maximize ? 'max' : 'min', function: written };
}

function constraintsOf(compiled: CompiledModel, functions: FunctionWriter): object[] {
  const rows = (kind: 'equalities' | 'inequalities', setOf: (limit: number) => object): object[] =>
    compiled.constraints[kind].map(({ name }, k) => {
      const slot = compiled[kind].slots[k];
      return about(name, () => ({
        name,
        function: functions.scalar(slot, 1, 0),
        set: setOf(-functions.offset(slot)),
      }));
    });
  const blocks = compiled.constraints.blocks.map(({ name, order, secondOrder }, k) => {
    const lowerTriangle = Array.from(
      compiled.blocks[k].slots.filter((_, entry) => secondOrder || entry % order <= entry / order),
    );
    const set = secondOrder
      ? { type: 'SecondOrderCone', dimension: order }
      : { type: 'PositiveSemidefiniteConeTriangle', side_dimension: order };
    return about(name, () => ({ name, function: functions.vector(lowerTriangle, -1), set }));
  });
  return [
    ...rows('equalities', (value) => ({ type: 'EqualTo', value })),
    ...rows('inequalities', (upper) => ({ type: 'LessThan', upper })),
    ...blocks,
  ];
}

function boundOf(name: string, box: Box, i: number): object[] {
  const [lower, upper] = [box.lower[i], box.upper[i]];
  const inSet = (set: object): object[] => [{ function: { type: 'Variable', name }, set }];
  if (lower === upper) return inSet({ type: 'EqualTo', value: lower });
  if (lower === -Infinity) return upper === Infinity ? [] : inSet({ type: 'LessThan', upper });
  return inSet(upper === Infinity ? { type: 'GreaterThan', lower } : { type: 'Interval', lower, upper });
}

function about(name: string, write: () => object): object {
  try {
    return write();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`cannot write ${name}: ${error.message}`) : error;
  }
}

function onePerLine(items: readonly object[]): string {
  const lines = items.map((item) => `\n    ${JSON.stringify(item)}`);
  const length = lines.reduce((sum, line) => sum + line.length, 0);
  checkLimit('fileBytes', length, 'the size of the file in bytes');
  return `[${lines.join(',')}\n  ]`;
}
