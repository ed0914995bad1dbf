import type { Position } from '../base/errors.js';
import type { CompiledOrigin } from './analysis/diagnosis.js';
import { UNDECLARED, type Definition, type NamedSet, type Relation, type Variable } from './definition.js';
import { scale } from './graph/algebra.js';
import { isScalar, isSymmetric, isVector, NO_ENTRY, scalar, type Node, type Shape } from './graph/node.js';
import { compileOutputs, type Outputs, type StatedRow } from './outputs.js';
import { TapeBuilder } from './tape/builder.js';
import { lower } from './tape/lower.js';
import { makePlan, type Plan } from './tape/plan.js';
import { DOT, ZERO, type Tape } from './tape/tape.js';

export interface CompiledVariable extends Pick<Variable, 'name' | 'form' | 'shape' | 'entries' | 'position'> {
  /** Slots, for each entry or one for all. */
  readonly start: Int32Array;
  readonly lower: Int32Array;
  readonly upper: Int32Array;
  /** A start that the user left out may be moved. */
  readonly hasStart: boolean;
}

/** A square constraint whose symmetry matters: a matrix inequality needs it, and with `<=` it is suspect. */
export interface Square extends Pick<Relation, 'name' | 'kind' | 'position'> {
  readonly order: number;
  readonly slots: Int32Array;
}

export interface CompiledCone {
  readonly name: string;
  readonly set: NamedSet;
  readonly slots: Int32Array;
  /** The names of its inequalities. */
  readonly statedBy: readonly string[];
}

/** All that solving a model needs apart from the parameters' values. Plain data, for any number of solves. */
export interface CompiledModel extends Outputs {
  /** For the starts, the bounds and the squares. */
  readonly setupPlan: Plan;
  readonly variables: readonly CompiledVariable[];
  readonly maximize: boolean;
  /** The slots of inequalities that are convex by their making. */
  readonly knownConvex: readonly number[];
  readonly cones: readonly CompiledCone[];
  readonly origins: readonly CompiledOrigin[];
  readonly squares: readonly Square[];
  readonly warnings: readonly string[];
}

type SlotsOf = (node: Node) => Int32Array;

export function compile(definition: Definition): CompiledModel {
  const { relations, variableCount, objective: goal } = definition;
  const objectiveNode = goal?.maximize ? scale(-1, goal.node) : (goal?.node ?? scalar(0));
  const settings = new Set<Node>();
  for (const { start, lower, upper } of definition.variables) settings.add(start).add(lower).add(upper);
  const builder = new TapeBuilder(variableCount, definition.parameterCount);
  const slotsOf = lower(
    [
      objectiveNode,
      ...relations.map(({ node }) => node),
      ...relations.flatMap(({ cone }) => cone?.rows ?? []),
      ...settings,
    ],
    builder,
    variableCount,
  );
  const tape = builder.build();

  const ofKind = (kind: Relation['kind']): Relation[] =>
    relations.filter((relation) => relation.kind === kind);
  const outputs = compileOutputs(tape, {
    objective: slotsOf(objectiveNode)[0],
    equalities: scalarRows(ofKind('equalities'), slotsOf),
    inequalities: scalarRows(ofKind('inequalities'), slotsOf),
    blocks: ofKind('blocks').map(({ name, weight, hard, node }) => {
      return { name, weight, hard, order: node.rows, slots: slotsOf(node) };
    }),
  });
  const squares = relations.flatMap((relation) => squareToCheck(relation, slotsOf(relation.node)));
  const { used } = outputs.plan;
  const unused = used.includes(0) ? definition.variables.flatMap((v) => unusedWarning(v, used)) : [];
  return {
    ...outputs,
    setupPlan: makePlan(
      tape,
      [...Array.from(settings, slotsOf), ...squares.map(({ slots }) => slots)],
      'values',
    ),
    variables: definition.variables.map((variable) => compileVariable(variable, slotsOf)),
    maximize: goal?.maximize ?? false,
    knownConvex: relations.flatMap(({ convex, node }) => (convex ? Array.from(slotsOf(node)) : [])),
    cones: relations.flatMap((relation) => compileCone(relation, slotsOf)),
    origins: compileOrigins(definition, slotsOf, tape),
    squares,
    warnings: [...definition.warnings, ...unused],
  };
}

/** `name`, `name(2)` or `name(1,3)`. */
export function entryName(name: string, shape: Shape, entry: number): string {
  if (isScalar(shape)) return name;
  // A constraint that is named after its text would read as a call.
  const stem = /\s/.test(name) ? `${name} ` : name;
  if (isVector(shape)) return `${stem}(${entry + 1})`;
  return `${stem}(${Math.floor(entry / shape.columns) + 1},${(entry % shape.columns) + 1})`;
}

/** The name of each entry of x. That of a symmetric matrix is in the lower triangle. */
export function coordinateNames({ variables }: CompiledModel): string[] {
  const names: string[] = [];
  for (const { name, shape, entries } of variables) {
    entries.forEach((place, entry) => {
      if (place !== NO_ENTRY) names[place] = entryName(name, shape, entry);
    });
  }
  return names;
}

export function warningAt(position: Position | undefined, warning: string): string {
  return position ? `line ${position.line}: ${warning}` : warning;
}

function compileVariable(variable: Variable, slotsOf: SlotsOf): CompiledVariable {
  const { name, form, shape, entries, position } = variable;
  const [start, lower, upper] = [slotsOf(variable.start), slotsOf(variable.lower), slotsOf(variable.upper)];
  const hasStart = variable.start !== UNDECLARED.start;
  return { name, form, shape, entries, position, start, lower, upper, hasStart };
}

function compileCone(relation: Relation, slotsOf: SlotsOf): CompiledCone[] {
  const { name, cone } = relation;
  if (!cone) return [];
  const statedBy = scalarRows([relation], slotsOf).map((row) => row.name);
  return [{ name, set: cone.set, slots: slotsOf(cone.rows), statedBy }];
}

function compileOrigins({ origins }: Definition, slotsOf: SlotsOf, { steps }: Tape): CompiledOrigin[] {
  return [...origins].flatMap(([node, origin]) => {
    // A formula that nothing uses has no slots.
    const slots = (slotsOf(node) as Int32Array | undefined)?.filter((slot) => steps[slot] > DOT);
    return slots?.length ? [{ ...origin, slots }] : [];
  });
}

function scalarRows(relations: readonly Relation[], slotsOf: SlotsOf): StatedRow[] {
  const stated: StatedRow[] = [];
  for (const { name, kind, node, weight, hard, implied } of relations) {
    const { rows, columns } = node;
    const entries = slotsOf(node);
    // A repeated equality would make the constraints' gradients dependent.
    const isMirrored = kind === 'equalities' && rows === columns && isSymmetric(entries, rows);
    entries.forEach((slot, entry) => {
      if (implied && slot === ZERO) return;
      if (isMirrored && entry % columns > entry / columns) return;
      stated.push({ name: entryName(name, node, entry), weight, hard, slot });
    });
  }
  return stated;
}

function squareToCheck({ name, kind, node, position }: Relation, slots: Int32Array): Square[] {
  if (kind === 'equalities' || node.rows !== node.columns || node.rows === 1) return [];
  if (kind === 'blocks' && isSymmetric(slots, node.rows)) return [];
  return [{ name, kind, position, order: node.rows, slots }];
}

function unusedWarning({ name, shape, entries, position }: Variable, used: Uint8Array): string[] {
  const own = new Set(entries.filter((place) => place !== NO_ENTRY));
  const unused = [...own].filter((place) => !used[place]);
  if (unused.length === 0) return [];
  const whole = unused.length === own.size;
  const first = whole ? name : entryName(name, shape, entries.indexOf(unused[0]));
  const warning =
    whole || unused.length === 1
      ? `${first} affects neither the objective nor a constraint, and keeps its start`
      : `${first} and ${unused.length - 1} more of its entries affect neither the objective nor a constraint, and keep their start`;
  return [warningAt(position, warning)];
}
