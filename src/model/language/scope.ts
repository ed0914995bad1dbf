import { InputError } from '../../base/errors.js';
import type { Definition } from '../definition.js';
import type { Node } from '../graph/node.js';

/** One pass of a loop. */
interface Frame extends Pick<Definition, 'names' | 'pieces'> {
  readonly index: number;
}

/** The names in force: the model's own, and those that last for one pass of a loop. */
export class Scope {
  private readonly frames: Frame[] = [];

  constructor(private readonly definition: Definition) {}

  /** The value of each open loop's counter, the outermost first. */
  get indices(): number[] {
    return this.frames.map(({ index }) => index);
  }

  get names(): string[] {
    return [this.definition, ...this.frames].flatMap(({ names }) => [...names.keys()]);
  }

  find(name: string): Node | undefined {
    for (const { names } of this.frames) if (names.has(name)) return names.get(name);
    return this.definition.names.get(name);
  }

  isTaken(name: string): boolean {
    return this.find(name) !== undefined || this.member(name, 1) !== undefined;
  }

  requireNew(name: string): void {
    if (this.isTaken(name)) throw new InputError(`${name} is already defined`);
  }

  define(name: string, node: Node): void {
    this.innermost().names.set(name, node);
  }

  member(family: string, index: number): Node | undefined {
    return this.definition.names.get(memberName(family, [index]));
  }

  /** Members are numbered from 1 without a gap, so bisection finds the last. */
  familySize(family: string): number {
    let size = 0;
    for (let step = 2 ** 30; step >= 1; step /= 2) if (this.member(family, size + step)) size += step;
    return size;
  }

  /** An interpolated expression may use a loop's names, so each pass reads it anew. */
  piece(source: object): Node | undefined {
    return [this.definition, ...this.frames].find(({ pieces }) => pieces.has(source))?.pieces.get(source);
  }

  addPiece(source: object, node: Node): void {
    this.innermost().pieces.set(source, node);
  }

  /** Reads one pass. After an error the scope is not used again. */
  pass(counter: string, value: Node, index: number, read: () => void): void {
    this.frames.push({ index, names: new Map([[counter, value]]), pieces: new Map() });
    read();
    this.frames.pop();
  }

  private innermost(): Pick<Definition, 'names' | 'pieces'> {
    return this.frames.at(-1) ?? this.definition;
  }
}

/** `P{3}` or `step{2,3}`, and the name itself without indices. */
export function memberName(name: string, indices: readonly number[]): string {
  return indices.length === 0 ? name : `${name}{${indices.join()}}`;
}
