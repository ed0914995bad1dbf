import { checkLimit } from '../base/limits.js';
import { Definition, type Relation, UNDECLARED, type VariableDeclaration } from '../model/definition.js';
import { constant, isScalar, isVector, type Node, SCALAR, scalar, sizeOf } from '../model/graph/node.js';
import { Recording, type Term } from '../model/tape/recording.js';

export interface Interval {
  readonly lower: number;
  readonly upper: number;
}

export const FREE: Interval = { lower: -Infinity, upper: Infinity };
export const ZERO: Interval = { lower: 0, upper: 0 };
export const NONNEGATIVE: Interval = { lower: 0, upper: Infinity };
export const NONPOSITIVE: Interval = { lower: -Infinity, upper: 0 };

/** Makes a model of a file's functions and sets. The variables are declared last, once their bounds are known. */
export class ModelBuilder {
  readonly definition = new Definition();
  readonly recording = new Recording();
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Most variables share their bounds and starts with many others. */
  private readonly scalars = new Map<number, Node>();

  constructor(variableCount: number) {
    checkLimit('variables', variableCount, 'the number of variables');
    this.lower = new Float64Array(variableCount).fill(-Infinity);
    this.upper = new Float64Array(variableCount).fill(Infinity);
  }

  entry(term: Term): Node {
    const entries = new Int32Array(1);
    entries[0] = term;
    return this.recording.node(SCALAR, entries);
  }

  setObjective(term: Term, maximize: boolean): void {
    this.definition.objective = { node: this.entry(term), maximize };
  }

  addRelation(
    stem: string,
    kind: Relation['kind'],
    node: Node,
    { implied, convex, cone }: Pick<Relation, 'implied' | 'convex' | 'cone'> = {},
  ): void {
    const name = this.definition.unusedConstraintName(stem);
    this.definition.addRelation({ name, kind, node, weight: 1, hard: false, implied, convex, cone });
  }

  /** `index` ends the name, as in `limit.lower(2)`. */
  addInterval(name: string, index: string, row: Term, { lower, upper }: Interval): void {
    const add = (side: string, kind: Relation['kind'], sign: number, limit: number): void =>
      this.addRelation(name + side + index, kind, this.entry(this.recording.scale(sign, row, -sign * limit)));
    if (lower === upper) return add('', 'equalities', 1, lower);
    const twoSided = lower > -Infinity && upper < Infinity;
    if (lower > -Infinity) add(twoSided ? '.lower' : '', 'inequalities', -1, lower);
    if (upper < Infinity) add(twoSided ? '.upper' : '', 'inequalities', 1, upper);
  }

  /** Bounds a term that must not be negative, if it is a plain variable, so that no method tries such a value. */
  keepPositive(term: Term): void {
    if (term < 0 && this.upper[~term] >= 0) this.lower[~term] = Math.max(this.lower[~term], 0);
  }

  /** Declares the next variables. */
  declare(
    variable: Pick<VariableDeclaration, 'name' | 'form' | 'shape' | 'structure'>,
    start?: number,
  ): void {
    const { name, form, shape, structure } = variable;
    const first = this.definition.variableCount;
    const boundOf = (side: 'lower' | 'upper'): Node => {
      if (isScalar(shape)) return this.shared(this[side][first]);
      if (!isVector(shape)) return UNDECLARED[side];
      return constant({ ...shape, data: this[side].slice(first, first + sizeOf(shape)) });
    };
    this.definition.addVariable({
      name,
      form,
      shape,
      structure,
      start: start === undefined ? UNDECLARED.start : this.shared(start),
      lower: boundOf('lower'),
      upper: boundOf('upper'),
    });
  }

  private shared(value: number): Node {
    if (!this.scalars.has(value)) this.scalars.set(value, scalar(value));
    return this.scalars.get(value) as Node;
  }
}
