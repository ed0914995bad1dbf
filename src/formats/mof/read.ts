import { SCALAR } from '../../model/graph/node.js';
import { modelOf, type Model } from '../../model/model.js';
import { Cones } from '../cones.js';
import { refuseKnownKinds } from '../file-kinds.js';
import { parseJson } from '../json.js';
import { ModelBuilder } from '../model-builder.js';
import { Field } from './field.js';
import { FunctionReader, isVectorFunction } from './functions.js';
import { readBox, readCone } from './sets.js';

/** Reads the text of a MathOptFormat file (`.mof.json`), as JuMP writes it. */
export function readMathOptFormat(text: string): Model {
  const file = new Field(parseJson(text));
  checkVersion(file);
  const constraints = file.get('constraints').list();
  const variables = file.get('variables').list();
  if (variables.length === 0) file.get('variables').fail('the model has no variables');
  const builder = new ModelBuilder(variables.length);
  const functions = new FunctionReader(builder.recording, indicesOf(variables));
  const contradicted = collectBounds(constraints, functions, builder);
  readObjective(file.get('objective'), functions, builder);
  const context = { functions, builder, contradicted };
  constraints.forEach((constraint, k) => constraint.within(() => readConstraint(constraint, k, context)));
  for (const variable of variables) {
    const start = variable.get('primal_start');
    builder.declare(
      { name: variable.get('name').text(), form: 'scalar', shape: SCALAR, structure: 'full' },
      start.isPresent ? start.number() : undefined,
    );
  }
  return modelOf(builder.definition);
}

function checkVersion(file: Field): void {
  const version = file.get('version');
  if (!version.isPresent) {
    refuseKnownKinds((key) => file.get(key).isPresent);
    version.fail('is missing, so this is not a MathOptFormat file', ' ');
  }
  const major = version.get('major').number();
  if (major !== 0 && major !== 1)
    version.fail(
      `MathOptFormat ${major} is not supported, only versions 0.4 to 1.x; write the file as version 1`,
    );
}

function indicesOf(variables: readonly Field[]): Map<string, number> {
  const indices = new Map<string, number>();
  variables.forEach((variable, k) => {
    const name = variable.get('name').text();
    if (indices.set(name, k).size === k) variable.fail(`${name} is already defined`);
  });
  return indices;
}

/**
 * Bounds each variable by the intersection of the intervals that it is put in, and returns those for which that is
 * empty. They stay free: their intervals become constraints, and the result names them as a conflict.
 */
function collectBounds(
  constraints: readonly Field[],
  functions: FunctionReader,
  { lower, upper }: ModelBuilder,
): Set<number> {
  for (const constraint of constraints) {
    const field = constraint.get('function');
    const indices = functions.plainVariables(field);
    if (!indices?.length) continue;
    readBox(constraint.get('set'), indices.length, isVectorFunction(field))?.forEach((interval, k) => {
      lower[indices[k]] = Math.max(lower[indices[k]], interval.lower);
      upper[indices[k]] = Math.min(upper[indices[k]], interval.upper);
    });
  }
  const contradicted = new Set<number>();
  for (let i = 0; i < lower.length; i++) {
    if (lower[i] <= upper[i]) continue;
    contradicted.add(i);
    [lower[i], upper[i]] = [-Infinity, Infinity];
  }
  return contradicted;
}

function readObjective(objective: Field, functions: FunctionReader, builder: ModelBuilder): void {
  const sense = objective.get('sense').text();
  if (!['min', 'max', 'feasibility'].includes(sense))
    objective.get('sense').expected('min, max or feasibility');
  if (sense === 'feasibility' || !objective.get('function').isPresent) return;
  const rows = objective.within(() => functions.rows(objective.get('function')));
  if (rows.length !== 1) objective.fail(`there are ${rows.length} objectives, and only one is supported`);
  builder.setObjective(rows[0], sense === 'max');
}

interface Context {
  readonly functions: FunctionReader;
  readonly builder: ModelBuilder;
  readonly contradicted: ReadonlySet<number>;
}

function readConstraint(
  constraint: Field,
  place: number,
  { functions, builder, contradicted }: Context,
): void {
  const name = (constraint.get('name').isPresent && constraint.get('name').text()) || `c${place + 1}`;
  const [field, set] = [constraint.get('function'), constraint.get('set')];
  const plain = functions.plainVariables(field);
  const rows = plain?.map((index) => ~index) ?? functions.rows(field);
  const box = readBox(set, rows.length, isVectorFunction(field));
  if (!box) return readCone(set, rows, new Cones(builder, name, !/Quadratic|Nonlinear/.test(field.type())));
  box.forEach((interval, k) => {
    if (plain && !contradicted.has(plain[k])) return;
    builder.addInterval(name, rows.length === 1 ? '' : `(${k + 1})`, rows[k], interval);
  });
}
