import { InputError } from '../../base/errors.js';
import type { Diagram } from '../../formats/diagram.js';
import { postOrder } from '../../model/post-order.js';
import { readBlock, type ReadBlock } from './blocks.js';
import { EquationReader, partsOf, type Expression, type Role } from './equations.js';
import { FlowGraph, type Wire } from './flow-graph.js';
import { Formulas, within } from './formula.js';
import { isScalarBlock, widthsOf, type ListedEquation } from './widths.js';

/** A diagram in one case, as a signal-flow graph. */
export class Circuit {
  readonly formulas: Formulas;
  readonly graph: FlowGraph;
  readonly usedBlocks = new Map<string, ReadBlock>();
  /** The signals that have an equation, and whether it uses a parameter. */
  readonly isTuned = new Map<string, boolean>();
  readonly signals = new Map<string, readonly Wire[]>();
  private readonly blocks: ReadonlyMap<string, ReadBlock>;

  constructor(diagram: Diagram, constants: Readonly<Record<string, number>>) {
    const { blocks, parameters = {}, sampleTime = 0 } = diagram;
    checkNames([blocks, parameters, constants].flatMap(Object.keys), sampleTime > 0 ? 'z' : 's');
    this.formulas = new Formulas(Object.keys(parameters), constants, sampleTime);
    this.graph = new FlowGraph(sampleTime);
    this.blocks = new Map(
      Object.entries(blocks).map(([name, block]) => [
        name,
        within(`block ${name}`, () => readBlock(block, this.formulas)),
      ]),
    );
    const equations = diagram.signals.map((text, k) => this.read(text, k));
    for (const [name, width] of widthsOf(equations, this.blocks)) {
      const label = (k: number): string => (width > 1 ? `${name}(${k + 1})` : name);
      this.signals.set(
        name,
        Array.from({ length: width }, (_, k) => this.graph.wire(label(k))),
      );
    }
    for (const equation of equations) this.add(equation);
    if (this.graph.integrators.length + this.graph.delays.length === 0)
      throw new InputError(
        `the diagram has no dynamics: no signal passes a block that depends on ${this.formulas.variable}`,
      );
  }

  /** Of signals or their entries, such as `y` and `y(2)`. */
  wiresOf(names: string | readonly string[], mustBeInputs = false): Wire[] {
    return [names].flat().flatMap((text) => {
      const [, name = text, index] = /^\s*([^\s(]+)\s*(?:\(([1-9]\d*)\))?\s*$/.exec(text) ?? [];
      if (mustBeInputs && this.isTuned.has(name)) {
        const inputs = [...this.signals.keys()].filter((other) => !this.isTuned.has(other));
        throw new InputError(
          `${name} has an equation, so it is not an outside input; ` +
            (inputs.length > 0
              ? `those are ${inputs.join(', ')}`
              : 'add one to an equation, as d in y = G*(u + d)'),
        );
      }
      return this.entriesOf(name, index ? Number(index) : undefined);
    });
  }

  private entriesOf(name: string, index?: number): readonly Wire[] {
    const wires = this.signals.get(name);
    if (!wires)
      throw new InputError(
        `there is no signal ${name}; the signals are ${[...this.signals.keys()].join(', ')}`,
      );
    if (index === undefined) return wires;
    if (index > wires.length)
      throw new InputError(`${name} has no entry ${index}, as its width is ${wires.length}`);
    return [wires[index - 1]];
  }

  private read(text: string, k: number): ListedEquation {
    const place = `signal ${k + 1} (${text.trim().slice(0, 60)})`;
    const roleOf = (name: string): Role =>
      this.blocks.has(name) ? 'block' : this.formulas.has(name) ? 'gain' : 'signal';
    return within(place, () => {
      const equation = new EquationReader(text, roleOf).equation();
      if (this.isTuned.has(equation.name)) throw new InputError(`${equation.name} already has an equation`);
      this.isTuned.set(equation.name, false);
      return { ...equation, place, expressions: postOrder([equation.expression], partsOf) };
    });
  }

  private add({ name, expression, expressions, place }: ListedEquation): void {
    const { graph } = this;
    const first = graph.edges.length;
    const wires = new Map<Expression, readonly Wire[]>();
    for (const each of expressions) {
      const parts = partsOf(each).map((part) => wires.get(part)!);
      wires.set(
        each,
        within(each.kind === 'block' ? `block ${each.name}` : place, () => this.outputOf(each, parts)),
      );
    }
    wires.get(expression)!.forEach((wire, k) => graph.connect(wire, this.signals.get(name)![k]));
    this.isTuned.set(
      name,
      graph.edges.slice(first).some(({ gain }) => gain.hasVariables),
    );
  }

  private outputOf(expression: Expression, parts: (readonly Wire[])[]): readonly Wire[] {
    const { graph } = this;
    if (expression.kind === 'signal') return this.entriesOf(expression.name, expression.index);
    if (expression.kind === 'stack') return parts.flat();
    if (expression.kind === 'block') {
      const block = this.blocks.get(expression.name)!;
      this.usedBlocks.set(expression.name, block);
      return isScalarBlock(block)
        ? parts[0].flatMap((wire) => block.addTo(graph, [wire]))
        : block.addTo(graph, parts[0]);
    }
    const gain = expression.kind === 'gain' ? this.formulas.coefficient(expression.formula) : undefined;
    return parts[0].map((_, k) => {
      const output = graph.wire();
      for (const part of parts) graph.connect(part[k], output, gain);
      return output;
    });
  }
}

function checkNames(names: readonly string[], variable: string): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (name === variable)
      throw new InputError(`${name} is the variable of the formulas, so nothing else can have that name`);
    if (seen.has(name))
      throw new InputError(`${name} names more than one of a block, a parameter and a constant`);
    seen.add(name);
  }
}
