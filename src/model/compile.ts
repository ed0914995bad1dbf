import { InputError, type Position } from '../base/errors.js';
import type { CompiledOrigin } from './analysis/diagnosis.js';
import { Cancellation } from './cancellation.js';
import { UNDECLARED, type Definition, type NamedSet, type Relation, type Variable } from './definition.js';
import { embedding, scale } from './graph/algebra.js';
import { imaginaryPart, isComplex } from './graph/complex.js';
import { isSymmetric, NO_ENTRY, scalar, type Node } from './graph/node.js';
import { compileOutputs, type Outputs, type StatedRow } from './outputs.js';
import { entryName, rowsOf } from './rows.js';
import { TapeBuilder } from './tape/builder.js';
import { lower } from './tape/lower.js';
import { makePlan, type Plan } from './tape/plan.js';
import { DOT, type Tape } from './tape/tape.js';

export interface CompiledVariable extends Pick<
  Variable,
  'name' | 'form' | 'shape' | 'structure' | 'entries' | 'report' | 'position'
> {
  /** Slots, for each entry or one for all. */
  readonly start: Int32Array;
  readonly lower: Int32Array;
  readonly upper: Int32Array;
  /** A start that the user left out may be moved. */
  readonly hasStart: boolean;
}

/** A square constraint whose symmetry matters: a matrix inequality needs it, and with `<=` it is suspect. */
export interface Square extends Pick<Relation, 'name' | 'kind' | 'isEmbedded' | 'position'> {
  /** The name is that of a function's argument. */
  readonly isArgument?: boolean;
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
  /** Whether it holds for the parameters' present values only, which decided what is real. */
  readonly dependsOnParameters: boolean;
  readonly warnings: readonly string[];
}

type SlotsOf = (node: Node) => Int32Array;

export function compile(definition: Definition): CompiledModel {
  const { relations, realParts, variableCount, objective: goal } = definition;
  const objectiveNode = goal?.maximize ? scale(-1, goal.node) : (goal?.node ?? scalar(0));
  const settings = new Set<Node>();
  for (const { start, lower, upper } of definition.variables) settings.add(start).add(lower).add(upper);
  const builder = new TapeBuilder(variableCount, definition.parameterCount);
  const hermitians = definition.hermitians.map(({ node, ...rest }) => {
    return {
      ...rest,
      kind: 'blocks',
      node: embedding(node),
      isEmbedded: isComplex(node),
      isArgument: true,
    } as const;
  });
  const slotsOf = lower(
    [
      objectiveNode,
      ...[...relations, ...hermitians, ...realParts].map(({ node }) => node),
      ...relations.flatMap(({ cone }) => cone?.rows ?? []),
      ...settings,
    ],
    builder,
    variableCount,
  );
  const tape = builder.build();

  const complexNodes = [...relations, ...realParts].map(({ node }) => node).filter(isComplex);
  let known: Cancellation | undefined;
  const cancellation = (): Cancellation =>
    (known ??= new Cancellation(tape, definition.parameterValues, complexNodes.map(slotsOf)));
  for (const { node, message, position } of realParts)
    if (!slotsOf(imaginaryPart(node)).every((slot) => cancellation().cancels(slot)))
      throw new InputError(message, position);

  const ofKind = (kind: Relation['kind']): Relation[] =>
    relations.filter((relation) => relation.kind === kind);
  const scalarRows = (kind: Relation['kind']): StatedRow[] =>
    ofKind(kind).flatMap((relation) => rowsOf(relation, slotsOf(relation.node), cancellation));
  const outputs = compileOutputs(tape, {
    objective: slotsOf(objectiveNode)[0],
    equalities: scalarRows('equalities'),
    inequalities: scalarRows('inequalities'),
    blocks: ofKind('blocks').map(({ name, weight, hard, node }) => {
      return { name, weight, hard, order: node.rows, slots: slotsOf(node) };
    }),
  });
  const squares = [...relations, ...hermitians].flatMap((relation) =>
    squareToCheck(relation, slotsOf(relation.node)),
  );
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
    cones: relations.flatMap((relation) => compileCone(relation, slotsOf, cancellation)),
    origins: compileOrigins(definition, slotsOf, tape),
    squares,
    dependsOnParameters: complexNodes.length > 0 && definition.parameterCount > 0,
    warnings: [...definition.warnings, ...unused],
  };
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
  const { name, form, shape, structure, entries, report, position } = variable;
  const [start, lower, upper] = [slotsOf(variable.start), slotsOf(variable.lower), slotsOf(variable.upper)];
  const hasStart = variable.start !== UNDECLARED.start;
  return { name, form, shape, structure, entries, report, position, start, lower, upper, hasStart };
}

function compileCone(relation: Relation, slotsOf: SlotsOf, cancellation: () => Cancellation): CompiledCone[] {
  const { name, cone } = relation;
  if (!cone) return [];
  const statedBy = rowsOf(relation, slotsOf(relation.node), cancellation).map((row) => row.name);
  return [{ name, set: cone.set, slots: slotsOf(cone.rows), statedBy }];
}

function compileOrigins({ origins }: Definition, slotsOf: SlotsOf, { steps }: Tape): CompiledOrigin[] {
  return [...origins].flatMap(([node, origin]) => {
    // A formula that nothing uses has no slots.
    const slots = (slotsOf(node) as Int32Array | undefined)?.filter((slot) => steps[slot] > DOT);
    return slots?.length ? [{ ...origin, slots }] : [];
  });
}

function squareToCheck(
  source: Omit<Square, 'order' | 'slots'> & { node: Node },
  slots: Int32Array,
): Square[] {
  const { name, kind, node, isEmbedded, isArgument, position } = source;
  if (kind === 'equalities' || node.rows !== node.columns || node.rows === 1) return [];
  if (kind === 'blocks' && isSymmetric(slots, node.rows)) return [];
  return [{ name, kind, isEmbedded, isArgument, position, order: node.rows, slots }];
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
