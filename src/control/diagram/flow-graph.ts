import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { blockOf } from '../../linalg/blocks.js';
import type { Complex } from '../../linalg/complex.js';
import { addToDiagonal, rowOf, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { addScaled } from '../../linalg/vector.js';
import { numberOf, scalar, type Node } from '../../model/graph/node.js';
import type { System } from '../analysis/system.js';
import { ONE, quotient, type Polynomial } from './polynomial.js';

/** A scalar signal: the sum of the edges that end in it, or else a state or the output of a delay. */
export type Wire = number;

export interface Link {
  readonly from: Wire;
  readonly to: Wire;
}

export interface Edge<Gain = Node> extends Link {
  readonly gain: Gain;
}

// An algebraic loop whose gain is this close to 1 has no solution but for rounding.
const SINGULAR = 1e-13;

/** A signal-flow graph of gains, integrators and delays. In discrete time an integrator is 1/(z − 1). */
export class FlowGraph {
  edges: Edge[] = [];
  integrators: Link[] = [];
  /** The gain is the time. */
  delays: Edge[] = [];
  /** Of the poles, zeros and delays that no parameter moves. */
  speeds: number[] = [];
  /** Those poles, and the factors of numerators that a parameter does move. */
  poles: Complex[] = [];
  zeros: Polynomial[] = [];
  /** For each wire, the user's name if it has one. */
  names: (string | undefined)[] = [];

  constructor(readonly sampleTime: number) {}

  wire(name?: string): Wire {
    return this.names.push(name) - 1;
  }

  connect(from: Wire, to: Wire, gain: Node = ONE): void {
    if (numberOf(gain) !== 0) this.edges.push({ from, to, gain });
  }

  integrate(from: Wire): Wire {
    checkLimit('plantOrder', this.integrators.length + 1, 'the number of states');
    const to = this.wire();
    this.integrators.push({ from, to });
    return to;
  }

  /** Whether a change of one of those wires can reach one of these. */
  reaches(sources: readonly Wire[], targets: readonly Wire[]): boolean {
    const next: Wire[][] = this.names.map(() => []);
    for (const { from, to } of [...this.edges, ...this.integrators, ...this.delays]) next[from].push(to);
    const reached = new Set(sources.flatMap((wire) => next[wire]));
    for (const wire of reached) next[wire].forEach((other) => reached.add(other));
    return targets.some((wire) => reached.has(wire));
  }

  /**
   * With Padé's all-pass of this order for each delay, 1 − 2/(1 + coth(Ts/2)). The continued fraction of coth gives
   * a realization that is well conditioned at any order.
   */
  withPade(order: number): FlowGraph {
    const copies = {
      edges: [...this.edges],
      integrators: [...this.integrators],
      names: [...this.names],
      delays: [],
    };
    const graph: FlowGraph = Object.assign(new FlowGraph(this.sampleTime), this, copies);
    const ladder = zeros(order);
    for (let k = 1; k < order; k++) {
      ladder.data[k * (order + 1) - order] = 1;
      ladder.data[k * (order + 1) - 1] = -1;
    }
    ladder.data[0] = 1;
    const inverse = lu(ladder)!.inverse();
    for (const { from, to, gain: time } of this.delays) {
      const currents = Array.from({ length: order }, () => graph.wire());
      const rate = quotient(ONE, time);
      currents.forEach((current, j) => {
        const charging = graph.wire();
        graph.connect(current, charging, rate);
        const state = graph.integrate(charging);
        graph.connect(from, current, scalar(inverse.data[j * order]));
        currents.forEach((other, i) =>
          graph.connect(state, other, scalar(-(4 * j + 2) * rowOf(inverse, i)[j])),
        );
      });
      graph.connect(from, to);
      graph.connect(currents[0], to, scalar(-2));
    }
    return graph;
  }

  /** From what is added to the inputs to the outputs, with these edges in place of its own and the delays cut. */
  system(edges: readonly Edge<number>[], inputs: readonly Wire[], outputs: readonly Wire[]): System {
    const { integrators, sampleTime } = this;
    const order = integrators.length;
    const sources = [...integrators.map(({ to }) => to), ...inputs];
    const whole = this.gains(edges, sources, [...integrators.map(({ from }) => from), ...outputs]);
    if (Array.isArray(whole)) {
      const names = [...new Set(whole.flatMap((wire) => this.names[wire] ?? []))].join(', ');
      throw new InputError(
        `the algebraic loop through ${names} has no solution, since its gain at high frequency is exactly 1`,
      );
    }
    return {
      A: addToDiagonal(blockOf(whole, 0, 0, order, order), Number(sampleTime > 0)),
      B: blockOf(whole, 0, order, order, inputs.length),
      C: blockOf(whole, order, 0, outputs.length, order),
      D: blockOf(whole, order, order, outputs.length, inputs.length),
      sampleTime,
    };
  }

  /**
   * The gains along these edges from the sources to the targets, or else the wires of a loop that has no solution.
   * Eliminating one wire after another keeps a gain exactly zero where there is no path, in any units.
   */
  gains(
    edges: readonly Edge<number>[],
    sources: readonly Wire[],
    targets: readonly Wire[],
  ): DenseMatrix | Wire[] {
    const count = this.names.length;
    checkLimit('matrixEntries', count * (count + sources.length), 'the size of the equations of the signals');
    const rows = Array.from({ length: count }, () => new Float64Array(count + sources.length));
    for (const { from, to, gain } of edges) rows[to][from] += gain;
    sources.forEach((wire, k) => (rows[wire][count + k] = 1));
    for (let wire = count - 1; wire >= 0; wire--) {
      const row = rows[wire];
      const pivot = 1 - row[wire];
      if (Math.abs(pivot) < SINGULAR) return loopThrough(wire, edges);
      row[wire] = 0;
      if (pivot !== 1) row.forEach((gain, k) => (row[k] = gain / pivot));
      for (const other of rows) {
        if (other[wire] === 0) continue;
        addScaled(other, other[wire], row);
        other[wire] = 0;
      }
    }
    const result = zeros(targets.length, sources.length);
    targets.forEach((wire, k) => rowOf(result, k).set(rows[wire].subarray(count)));
    return result;
  }
}

function loopThrough(wire: Wire, edges: readonly Link[]): Wire[] {
  const [ahead, behind] = [new Set([wire]), new Set([wire])];
  for (const known of ahead) for (const { from, to } of edges) if (from === known) ahead.add(to);
  for (const known of behind) for (const { from, to } of edges) if (to === known) behind.add(from);
  return [...ahead].filter((other) => behind.has(other)).sort((a, b) => a - b);
}
