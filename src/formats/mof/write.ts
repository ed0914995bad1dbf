import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { describeValue } from '../../base/matrix-input.js';
import { coordinateNames } from '../../model/compile.js';
import { modelFromAffine } from '../../model/from-affine.js';
import { packModel } from '../../model/model.js';
import type { ModelData } from '../../model/problem.js';
import { setUp, type Box } from '../../model/setup.js';
import { makePlan } from '../../model/tape/plan.js';
import { GENERAL, ZERO } from '../../model/tape/tape.js';
import { toProblem, type ProblemSource } from '../../problem/problem.js';
import { FunctionWriter } from './function-writer.js';
import { asHermitian } from './hermitian.js';
import { withStandIns } from './stand-ins.js';
import {
  constraintsOf,
  outputsOf,
  type ScalarConstraint,
  type Statement,
  type VectorConstraint,
} from './statement.js';

// The first version with nonlinear vector functions and the short form of expression graphs. JuMP refuses a version
// that is newer than itself, so the later one is named only for the sets that it added.
const MINOR_VERSION = 7;
const LATER = { minor: 9, sets: ['DualGeometricMeanCone', 'DualRelativeEntropyCone'] };

/** A model, with its parameters at their present values, or a problem read from a file, as MathOptFormat text. */
export function writeMathOptFormat(source: ProblemSource): string {
  const data = dataOf(source);
  const statement = withStandIns(statementOf(data), data);
  const { tape, names, objective, scalars, vectors } = statement;
  const functions = new FunctionWriter(
    makePlan(tape, outputsOf(statement), 'derivatives'),
    data.parameters,
    names,
  );
  const variables = names.map((name, i) => ({ name, primal_start: statement.start[i] }));
  const constraints = [
    ...scalars.map((row) => about(row.name, () => scalarConstraint(row, functions))),
    ...vectors.map((vector) => about(vector.name, () => vectorConstraint(vector, functions))),
    ...names.flatMap((name, i) => boundOf(name, statement, i)),
  ];
  const minor = vectors.some(({ set }) => LATER.sets.includes(set.type)) ? LATER.minor : MINOR_VERSION;
  // Without this key JuMP moves such functions to its legacy nonlinear block.
  const isNonlinear = [objective, ...scalars.map(({ slot }) => slot)].some(
    (slot) => tape.degrees[slot] === GENERAL,
  );
  return [
    `{\n  "version": ${JSON.stringify({ major: 1, minor })}`,
    ...(isNonlinear ? ['  "has_scalar_nonlinear": true'] : []),
    `  "variables": ${onePerLine(variables)}`,
    `  "objective": ${JSON.stringify(objectiveOf(objective, data.compiled.maximize, functions))}`,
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

function statementOf({ compiled, parameters }: ModelData): Statement {
  const { plan, objective } = compiled;
  const names = coordinateNames(compiled);
  return { ...setUp(compiled, parameters), ...constraintsOf(compiled), tape: plan.tape, names, objective };
}

function objectiveOf(objective: number, maximize: boolean, functions: FunctionWriter): object {
  if (objective === ZERO) return { sense: 'feasibility' };
  const sign = maximize ? -1 : 1;
  const written = about('the objective', () =>
    functions.scalar(objective, sign, sign * functions.offset(objective)),
  );
  return { sense: maximize ? 'max' : 'min', function: written };
}

function scalarConstraint({ name, kind, slot }: ScalarConstraint, functions: FunctionWriter): object {
  const limit = -functions.offset(slot);
  const set = kind === 'equalities' ? { type: 'EqualTo', value: limit } : { type: 'LessThan', upper: limit };
  return { name, function: functions.scalar(slot, 1, 0), set };
}

function vectorConstraint(constraint: VectorConstraint, functions: FunctionWriter): object {
  const { name, set, slots, sign } = asHermitian(constraint, functions);
  return { name, function: functions.vector(Array.from(slots), sign), set };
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
