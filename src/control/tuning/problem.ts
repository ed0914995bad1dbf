import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { checkDiagram, type Diagram, type TuningGoal } from '../../formats/diagram.js';
import { checkDecayRate } from '../design/specification.js';
import { Circuit } from '../diagram/circuit.js';
import type { Wire } from '../diagram/flow-graph.js';
import { within } from '../diagram/formula.js';
import { Ports } from '../diagram/ports.js';
import { Weight } from './weight.js';

export interface Parameter {
  readonly name: string;
  readonly start?: number;
  readonly min: number;
  readonly max: number;
  readonly isUsed: boolean;
}

export interface NormGoal extends Pick<TuningGoal, 'norm' | 'max'> {
  readonly name: string;
  /** For an error message. */
  readonly place: string;
  readonly from: readonly Wire[];
  readonly to: readonly Wire[];
  /** One for each case. */
  readonly weights: readonly Weight[];
}

/** A checked diagram. Its signals have the same wires in every case. */
export class TuningProblem {
  readonly circuits: readonly Circuit[];
  /** Of each case, with its delays cut. */
  readonly ports: readonly Ports[];
  readonly parameters: readonly Parameter[];
  readonly goals: readonly NormGoal[];
  /** The wires that some goal starts from and ends at. */
  readonly inputs: readonly Wire[];
  readonly outputs: readonly Wire[];
  readonly loopBreaks: readonly Wire[];
  readonly sampleTime: number;
  readonly decayRate: number;
  private readonly approximations = new Map<number, Ports[]>();

  constructor(readonly diagram: Diagram) {
    checkDiagram(diagram);
    const { parameters = {}, cases = [{}], goals = [] } = diagram;
    this.sampleTime = diagram.sampleTime ?? 0;
    this.decayRate = diagram.decayRate ?? 0;
    checkDecayRate(this.decayRate, this.sampleTime);
    const count = Object.keys(parameters).length;
    checkLimit('plantOrder', count, 'the number of parameters');
    this.circuits = cases.map((constants, k) => inCase(k, () => new Circuit(diagram, constants)));
    this.ports = this.circuits.map(({ graph }) => new Ports(graph, count));
    this.parameters = Object.entries(parameters).map(
      ([name, { start, min = -Infinity, max = Infinity }], i) => {
        return { name, start, min, max, isUsed: this.ports.some((ports) => ports.uses(i)) };
      },
    );
    const taken = new Set(['stability', 'decayRate', 'minDamping', ...Object.keys(parameters)]);
    this.goals = goals.map((goal, k) => this.readGoal(goal, k, taken));
    const distinct = (wires: Wire[]): Wire[] => (wires.length > 0 ? [...new Set(wires)] : [0]);
    this.inputs = distinct(this.goals.flatMap(({ from }) => from));
    this.outputs = distinct(this.goals.flatMap(({ to }) => to));
    this.loopBreaks = within('marginsAt', () => this.readLoopBreaks());
  }

  get hasDelays(): boolean {
    return this.circuits.some(({ graph }) => graph.delays.length > 0);
  }

  /** Of each case, with Padé approximations of this order. */
  approximated(order: number): readonly Ports[] {
    if (!this.hasDelays) return this.ports;
    if (!this.approximations.has(order)) {
      const ports = this.circuits.map(
        ({ graph }) => new Ports(graph.withPade(order), this.parameters.length),
      );
      this.approximations.set(order, ports);
    }
    return this.approximations.get(order)!;
  }

  /** Whether a signal is in a loop, or on the way from a goal's input to its output. */
  matters(signal: string): boolean {
    const wires = this.circuits[0].wiresOf(signal);
    return (
      this.reaches(wires, wires) ||
      this.goals.some(({ from, to }) => this.affects(from, wires) && this.affects(wires, to))
    );
  }

  private reaches(from: readonly Wire[], to: readonly Wire[]): boolean {
    return this.circuits.some(({ graph }) => graph.reaches(from, to));
  }

  private affects(from: readonly Wire[], to: readonly Wire[]): boolean {
    return to.some((wire) => from.includes(wire)) || this.reaches(from, to);
  }

  private readGoal(goal: TuningGoal, index: number, taken: Set<string>): NormGoal {
    const place = `goal ${index + 1}${goal.name === undefined ? '' : ` (${goal.name})`}`;
    const [source, target] = [goal.from, goal.to].map((names) => [names].flat().join(', '));
    const plain = `${goal.norm} from ${source} to ${target}`;
    const name = goal.name ?? (taken.has(plain) ? `${plain} (goal ${index + 1})` : plain);
    return within(place, () => {
      if (taken.has(name))
        throw new InputError('another goal, a parameter or a bound on the poles has that name');
      taken.add(name);
      const [from, to] = [this.circuits[0].wiresOf(goal.from, true), this.circuits[0].wiresOf(goal.to)];
      if (!this.affects(from, to))
        throw new InputError(`${target} does not depend on ${source}; check the names in the equations`);
      const weights = this.circuits.map(({ formulas }, k) =>
        inCase(k, () => within('weight', () => new Weight(formulas.form(goal.weight ?? 1), this.sampleTime))),
      );
      return { name, place, norm: goal.norm, max: goal.max, from, to, weights };
    });
  }

  private readLoopBreaks(): Wire[] {
    const [circuit] = this.circuits;
    const { marginsAt } = this.diagram;
    const isInLoop = (wire: Wire): boolean => this.reaches([wire], [wire]);
    const tuned = [...circuit.isTuned].flatMap(([name, isTuned]) => (isTuned ? name : []));
    const wires = circuit.wiresOf(marginsAt ?? (tuned.length > 0 ? tuned : [...circuit.isTuned.keys()]));
    const open = wires.find((wire) => !isInLoop(wire));
    if (marginsAt !== undefined && open !== undefined)
      throw new InputError(`${circuit.graph.names[open]} is in no loop`);
    return wires.filter(isInLoop);
  }
}

/** A fault that shows in the first case is seldom that case's own. */
function inCase<Result>(index: number, step: () => Result): Result {
  return index === 0 ? step() : within(`case ${index + 1}`, step);
}
