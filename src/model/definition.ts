import { InputError, type Position } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { complex } from './graph/complex.js';
import { endToEnd, requireFinite } from './graph/create.js';
import {
  checkedSize,
  leaf,
  NO_ENTRY,
  scalar,
  sizeOf,
  tabulate,
  triangleEntry,
  type Constant,
  type Node,
  type Shape,
} from './graph/node.js';

/** A `skew` variable holds the entries below the diagonal only: the imaginary part of a Hermitian matrix. */
export type Structure = 'full' | 'symmetric' | 'diagonal' | 'skew';

export const PARTS = ['re', 'im'] as const;

/** Where a variable's value goes in the result: `variables[key][member][part]`. */
export interface Report {
  readonly key: string;
  readonly member?: number;
  readonly part?: (typeof PARTS)[number];
}

export interface VariableDeclaration {
  readonly name: string;
  /** How its value is reported: as a number, a flat list or a list of rows. */
  readonly form: 'scalar' | 'vector' | 'matrix';
  readonly shape: Shape;
  readonly structure: Structure;
  /** These three are scalars or of the variable's shape, and may depend on parameters. */
  readonly start: Node;
  readonly lower: Node;
  readonly upper: Node;
  /** Under its name by default. */
  readonly report?: Report;
  readonly position?: Position;
}

export interface Variable extends VariableDeclaration {
  /** The place in x of each entry. */
  readonly entries: Int32Array;
}

export interface Parameter {
  readonly name: string;
  /** The real part, and the imaginary one if it has one. */
  readonly parts: readonly Constant[];
}

/** As MathOptFormat has it. */
export type NamedSet = { readonly type: string } & Readonly<Record<string, string | number>>;

export interface Relation {
  readonly name: string;
  /** The node's entries are = 0, or ≤ 0, or the matrix is ⪯ 0. Only that of equalities may be complex. */
  readonly kind: 'equalities' | 'inequalities' | 'blocks';
  readonly node: Node;
  /** The matrix is the real embedding of a complex one. */
  readonly isEmbedded?: boolean;
  readonly weight: number;
  readonly hard: boolean;
  /** Not stated by the user, and left out if it holds identically. */
  readonly implied?: boolean;
  /** Each row of these inequalities is known to be convex, on a convex domain. */
  readonly convex?: boolean;
  /** The cone of a file that these inequalities state, for writing it again. */
  readonly cone?: { readonly set: NamedSet; readonly rows: Node };
  readonly position?: Position;
}

/** Where the text calls a function, for messages about it. */
export interface Origin {
  readonly name: string;
  readonly position?: Position;
}

/** A complex value whose imaginary part must cancel. */
export interface RealPart {
  readonly node: Node;
  readonly message: string;
  readonly position?: Position;
}

export interface Objective {
  readonly node: Node;
  readonly maximize: boolean;
}

export const UNDECLARED = { start: scalar(0), lower: scalar(-Infinity), upper: scalar(Infinity) } as const;

/** What a model states, as the language or a file gave it. It only grows. */
export class Definition {
  readonly variables: Variable[] = [];
  readonly parameters: Parameter[] = [];
  readonly relations: Relation[] = [];
  readonly realParts: RealPart[] = [];
  /** The functions' arguments that must be symmetric or Hermitian. */
  readonly hermitians: Pick<Relation, 'name' | 'node' | 'position'>[] = [];
  readonly warnings: string[] = [];
  /** Variables, parameters and named expressions. */
  readonly names = new Map<string, Node>();
  readonly constraintNames = new Set<string>();
  /** The node of each `expression` that has been used, so that using it again shares it. */
  readonly pieces = new Map<object, Node>();
  readonly origins = new Map<Node, Origin>();
  objective?: Objective;
  private counts = { variables: 0, parameters: 0, rows: 0, blockEntries: 0, entries: 0 };

  get variableCount(): number {
    return this.counts.variables;
  }

  get parameterCount(): number {
    return this.counts.parameters;
  }

  get parameterValues(): Float64Array {
    return Float64Array.from(
      endToEnd(
        this.parameters.flatMap(({ parts }) => parts.map(({ data }) => data)),
        Float64Array,
      ),
    );
  }

  define(name: string, node: Node): void {
    if (this.names.has(name)) throw new InputError(`${name} is already defined`);
    this.names.set(name, node);
  }

  addVariable(declaration: VariableDeclaration): Node {
    const { name, shape, structure } = declaration;
    const { rows, columns } = shape;
    const first = this.counts.variables;
    const skew = (rows * (rows - 1)) / 2;
    const count = { full: rows * columns, symmetric: skew + rows, diagonal: rows, skew }[structure];
    checkLimit('variables', first + count, 'the number of variables');
    const entries = tabulate(shape, (i, j) => {
      if (structure === 'diagonal') return i === j ? first + i : NO_ENTRY;
      if (structure === 'skew') return i > j ? first + triangleEntry(i - 1, j) : NO_ENTRY;
      return first + (structure === 'symmetric' ? triangleEntry(i, j) : i * columns + j);
    });
    const node = leaf('variable', shape, entries);
    this.define(name, node);
    this.variables.push({ ...declaration, entries });
    this.counts.variables += count;
    return node;
  }

  addParameter(name: string, parts: readonly Constant[]): void {
    const [re, im] = parts.map((value) => {
      const offset = this.counts.parameters;
      this.counts.parameters += checkedSize(value);
      checkLimit('matrixEntries', this.counts.parameters, "the number of the parameters' entries");
      return leaf(
        'parameter',
        value,
        tabulate(value, (i, j) => offset + i * value.columns + j),
      );
    });
    this.define(name, im ? complex(re, im) : re);
    this.parameters.push({ name, parts });
  }

  addRelation(relation: Relation): void {
    const { name, kind, node } = relation;
    requireFinite(node);
    if (this.constraintNames.has(name)) throw new InputError(`there is already a constraint named ${name}`);
    if (kind === 'blocks') {
      checkLimit('blockOrder', node.columns, `the order of ${name}`);
      this.counts.blockEntries += sizeOf(node);
      checkLimit('matrixEntries', this.counts.blockEntries, 'the number of entries in matrix inequalities');
    }
    this.counts.rows += kind === 'blocks' ? 1 : sizeOf(node);
    checkLimit('constraints', this.counts.rows, 'the number of constraints');
    this.constraintNames.add(name);
    this.relations.push(relation);
  }

  /** The name itself if no constraint has it, or else the name with the constraint's number. */
  unusedConstraintName(name: string): string {
    let unused = name;
    for (let k = this.relations.length + 1; this.constraintNames.has(unused); k++) unused = `${name} #${k}`;
    return unused;
  }

  /** Counts memory, in matrix entries, against the limit on the whole model. */
  account(entries: number, position: Position): void {
    this.counts.entries += entries;
    checkLimit('modelEntries', this.counts.entries, "the size of the model's expressions", position);
  }

  /** Runs `change`, and undoes all of it if it throws. */
  atomically(change: () => void): void {
    const lists = [
      this.variables,
      this.parameters,
      this.relations,
      this.realParts,
      this.hermitians,
      this.warnings,
    ];
    const tables = [this.names, this.constraintNames, this.pieces, this.origins] as Set<unknown>[];
    const lengths = lists.map((list) => list.length);
    const sizes = tables.map((table) => table.size);
    const before = { objective: this.objective, counts: { ...this.counts } };
    try {
      change();
    } catch (error) {
      lists.forEach((list, k) => (list.length = lengths[k]));
      tables.forEach((table, k) => [...table.keys()].slice(sizes[k]).forEach((key) => table.delete(key)));
      Object.assign(this, before);
      throw error;
    }
  }

  copy(): Definition {
    return Object.assign(new Definition(), {
      variables: [...this.variables],
      parameters: [...this.parameters],
      relations: [...this.relations],
      realParts: [...this.realParts],
      hermitians: [...this.hermitians],
      warnings: [...this.warnings],
      names: new Map(this.names),
      constraintNames: new Set(this.constraintNames),
      pieces: new Map(this.pieces),
      origins: new Map(this.origins),
      objective: this.objective,
      counts: { ...this.counts },
    });
  }
}
