import { InputError } from '../base/errors.js';
import { checkFields, numberThat, ofType, oneOf, POSITIVE, type Rule } from '../base/fields.js';
import { describeValue } from '../base/matrix-input.js';
import { refuseOtherKinds } from './file-kinds.js';
import { parseJson } from './json.js';
import { POLE_RULES, readSampleTime } from './plant.js';

/** A number, or text in the parameters, the cases' constants and `s`; with a sample time, `z`. */
export type Formula = string | number;

type FormulaMatrix = Formula | readonly Formula[] | readonly (readonly Formula[])[];

/** A transfer function, a matrix of them, its coefficients from the highest power down, or a system in state space. */
export type Block =
  | Formula
  | readonly (readonly Formula[])[]
  | { numerator: Formula | readonly Formula[]; denominator: Formula | readonly Formula[] }
  | { A: FormulaMatrix; B: FormulaMatrix; C: FormulaMatrix; D?: FormulaMatrix; sampleTime?: number };

/** The norm of `weight` times the response `from` outside inputs `to` signals. */
export interface TuningGoal {
  norm: 'hinf' | 'h2';
  from: string | readonly string[];
  to: string | readonly string[];
  weight?: Formula;
  /** With it the goal is a constraint. The largest of the others is minimized. */
  max?: number;
  name?: string;
}

/** A block diagram with parameters to tune, and what to tune them for. */
export interface Diagram {
  name?: string;
  description?: string;
  blocks: Readonly<Record<string, Block>>;
  parameters?: Readonly<Record<string, { start?: number; min?: number; max?: number }>>;
  /** Values of constants. The worst case counts. */
  cases?: readonly Readonly<Record<string, number>>[];
  /** One equation for each signal, such as `y = G*(u + d)`. A name that has none is an outside input. */
  signals: readonly string[];
  goals?: readonly TuningGoal[];
  decayRate?: number;
  minDamping?: number;
  /** If positive, the diagram is in discrete time. */
  sampleTime?: number;
  /** Where to measure stability margins. Default: the signals in a loop whose equations use a parameter, if any do. */
  marginsAt?: string | readonly string[];
}

const FINITE = numberThat('a finite number', Number.isFinite);
const TEXT = ofType('string');
const tableLike = (example: string): Rule => ({ expected: `an object such as ${example}`, accepts: isTable });
const listLike = (example: string): Rule => ({
  expected: `a list such as ${example}`,
  accepts: Array.isArray,
});
const NAMES: Rule = {
  expected: "a signal's name or a list of them",
  accepts: (value) => [value].flat().every(TEXT.accepts),
};

const DIAGRAM_RULES: Record<keyof Diagram, Rule> = {
  blocks: tableLike('{"G": "1/(s + 1)"}'),
  parameters: tableLike('{"Kp": {}}'),
  cases: listLike('[{"g": 2}, {"g": 3}]'),
  signals: listLike('["e = r - y"]'),
  goals: listLike('[{"norm": "hinf", "from": "r", "to": "e"}]'),
  ...POLE_RULES,
  sampleTime: FINITE,
  marginsAt: NAMES,
  name: TEXT,
  description: TEXT,
};

const GOAL_RULES: Record<keyof TuningGoal, Rule> = {
  norm: oneOf(['hinf', 'h2']),
  from: NAMES,
  to: NAMES,
  weight: { expected: 'a formula', accepts: (value) => TEXT.accepts(value) || FINITE.accepts(value) },
  max: POSITIVE,
  name: TEXT,
};

/** Reads a file for `tune`. Its formulas are checked when they are used. */
export function readDiagram(text: string): Diagram {
  const diagram = parseJson(text);
  checkDiagram(diagram);
  return diagram;
}

export function checkDiagram(input: unknown): asserts input is Diagram {
  refuseOtherKinds(input, 'block diagram');
  checkFields(input, DIAGRAM_RULES, 'the diagram', 'key');
  const { parameters = {}, cases = [{}], signals, goals = [], sampleTime } = input as Diagram;
  requireKeys(input as Diagram, ['blocks', 'signals'], 'the diagram');
  readSampleTime(sampleTime);
  for (const [name, parameter] of Object.entries(parameters)) {
    const place = `parameter ${name}`;
    if (!isTable(parameter))
      throw new InputError(
        `${place} must be an object such as {} or {"start": 1}, not ${describeValue(parameter)}`,
      );
    checkFields(parameter, { start: FINITE, min: FINITE, max: FINITE }, place, 'key');
    const { min = -Infinity, max = Infinity, start = min } = parameter;
    if (min > max) throw new InputError(`${place}: min is above max`);
    if (start < min || start > max) throw new InputError(`${place}: start is not between min and max`);
  }
  checkCases(cases);
  for (const [k, equation] of signals.entries()) {
    if (typeof equation !== 'string')
      throw new InputError(
        `signal ${k + 1} must be text such as "e = r - y", not ${describeValue(equation)}`,
      );
  }
  for (const [k, goal] of goals.entries()) {
    checkFields(goal, GOAL_RULES, `goal ${k + 1}`, 'key');
    requireKeys(goal, ['norm', 'from', 'to'], `goal ${k + 1}`);
  }
}

function checkCases(cases: NonNullable<Diagram['cases']>): void {
  if (cases.length === 0) throw new InputError('the list of cases is empty');
  const names = [...new Set(cases.flatMap((values) => (isTable(values) ? Object.keys(values) : [])))];
  for (const [k, values] of cases.entries()) {
    checkFields(values, Object.fromEntries(names.map((name) => [name, FINITE])), `case ${k + 1}`);
    requireKeys(values, names, `case ${k + 1}`);
  }
}

function requireKeys<Table>(table: Table, keys: readonly (keyof Table & string)[], place: string): void {
  const missing = keys.find((key) => [table[key] ?? []].flat().length === 0);
  if (missing !== undefined) throw new InputError(`${place} has no ${missing}`);
}

function isTable(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
