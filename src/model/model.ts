import { InputError } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { describeValue, isList } from '../base/matrix-input.js';
import { toProblem, type NonlinearProblem, type ProblemSource } from '../problem/problem.js';
import { measureViolation } from '../problem/violation.js';
import { compile, coordinateNames, type CompiledModel } from './compile.js';
import { Definition } from './definition.js';
import { imaginaryPart, isComplex, realPart } from './graph/complex.js';
import { describeShape, isVector, sameShape, sizeOf, type Constant } from './graph/node.js';
import { readStatements } from './language/statements.js';
import {
  readData,
  templateSource,
  type ComplexData,
  type Data,
  type Interpolation,
} from './language/source.js';
import { problemOf, type ModelData } from './problem.js';
import { setUp } from './setup.js';

// Registered for the same reason as `toProblem`.
const toData: unique symbol = Symbol.for('nsdp.toModelData');

interface Packable {
  [toData](): ModelData;
}

/** An optimization problem in the model language, for `solve`. */
export interface Model extends ProblemSource {
  /** A tag that adds statements to this model and returns it. After an error the model is as it was. */
  add(strings: TemplateStringsArray, ...values: Interpolation[]): Model;
  /** A copy with other values for some parameters, which is not compiled again. */
  with(parameters: Readonly<Record<string, Data | ComplexData>>): Model;
  /** At a flat point like a result's `x`. The violation is in the default measure, and leaves out the bounds. */
  evaluate(x: ArrayLike<number>): { objective: number; violation: number };
  /** What each entry of `x` stands for. */
  readonly coordinates: { name: string; start: number; lower: number; upper: number }[];
  /** Likely slips, such as a variable that is never used. Results repeat them. */
  readonly warnings: string[];
}

/** A tag for a model. An interpolated value is a number, a list, a matrix or an `expression`, never text. */
export function model(strings: TemplateStringsArray, ...values: Interpolation[]): Model {
  return modelOf(new Definition()).add(strings, ...values);
}

/** Reads the text of a `.nsdp` file. An `InputError` gives the line and column of a fault. */
export function readModel(text: string): Model {
  if (typeof text !== 'string')
    throw new InputError(`expected the text of a model, not ${describeValue(text)}`);
  checkLimit('fileBytes', text.length, 'the length of the text');
  const definition = new Definition();
  readStatements({ text, values: new Map() }, definition);
  const parsed = modelOf(definition);
  parsed[toProblem]();
  return parsed;
}

/** The model as plain data that `structuredClone` keeps; undefined for anything but a model. */
export function packModel(source: unknown): ModelData | undefined {
  return (source as Partial<Packable> | null | undefined)?.[toData]?.();
}

export function unpackModel(data: ModelData): ProblemSource {
  let problem: NonlinearProblem | undefined;
  return { [toProblem]: () => (problem ??= problemOf(data)) };
}

/** Its state is in a closure, where a proxy around the model, such as a framework's reactive state, cannot reach. */
export function modelOf(definition: Definition, compiled?: CompiledModel): Model {
  let stated: NonlinearProblem | undefined;
  const data = (): ModelData => {
    if (definition.variableCount === 0) throw new InputError('the model has no variables');
    return { compiled: (compiled ??= compile(definition)), parameters: definition.parameterValues };
  };
  const problem = (): NonlinearProblem => (stated ??= problemOf(data()));

  const self: Model & Packable = {
    add(strings, ...values) {
      const source = templateSource(strings, values);
      definition.atomically(() => readStatements(source, definition));
      compiled = stated = undefined;
      return self;
    },
    with(values) {
      const changed = withParameters(definition, values);
      const shared = data().compiled;
      return modelOf(changed, shared.dependsOnParameters ? undefined : shared);
    },
    evaluate: (x) => evaluate(problem(), x),
    get coordinates() {
      return coordinatesOf(data());
    },
    get warnings() {
      return [...(problem().warnings ?? [])];
    },
    [toData]: data,
    [toProblem]: problem,
  };
  // Whatever lists a model's properties should not compile it, or fail on one that is half built.
  return Object.defineProperties(self, {
    coordinates: { enumerable: false },
    warnings: { enumerable: false },
  });
}

function evaluate(problem: NonlinearProblem, x: ArrayLike<number>): ReturnType<Model['evaluate']> {
  const count = problem.start.length;
  if (!isList(x) || x.length !== count || Array.from(x).some((value) => typeof value !== 'number'))
    throw new InputError(`the point must be a list of ${count} numbers, not ${describeValue(x)}`);
  const values = problem.values(Float64Array.from(x));
  return {
    objective: problem.maximize ? 0 - values.objective : values.objective,
    violation: measureViolation(problem, values, 'shared-shift'),
  };
}

function coordinatesOf({ compiled, parameters }: ModelData): Model['coordinates'] {
  const { start, lower, upper } = setUp(compiled, parameters);
  return coordinateNames(compiled).map((name, i) => ({
    name,
    start: start[i],
    lower: lower[i],
    upper: upper[i],
  }));
}

function withParameters(original: Definition, values: Readonly<Record<string, unknown>>): Definition {
  if (typeof values !== 'object' || values === null || isList(values))
    throw new InputError(`with() takes parameter values by name, not ${describeValue(values)}`);
  const definition = original.copy();
  for (const [name, value] of Object.entries(values)) setParameter(definition, name, value);
  return definition;
}

function setParameter({ parameters }: Definition, name: string, input: unknown): void {
  const index = parameters.findIndex((parameter) => parameter.name === name);
  if (index < 0) {
    const known = parameters.map((parameter) => parameter.name).join(', ');
    const hint = known ? `its parameters are ${known}` : `declare it as in "parameter ${name} = 1"`;
    throw new InputError(`the model has no parameter ${name}; ${hint}`);
  }
  const old = parameters[index].parts[0];
  const value = readData(input, `parameter ${name}`);
  if (!sameShape(old, value) && !(isVector(old) && isVector(value) && sizeOf(old) === sizeOf(value)))
    throw new InputError(
      `parameter ${name} is ${describeShape(old)}, but the new value is ${describeShape(value)}`,
    );
  const { length } = parameters[index].parts;
  if (length === 1 && isComplex(value))
    throw new InputError(
      `parameter ${name} is real, but the new value is complex; declare it with a complex value`,
    );
  const parts = [realPart(value), imaginaryPart(value)].slice(0, length) as Constant[];
  parameters[index] = { name, parts: parts.map(({ data }) => ({ ...old, data })) };
}
