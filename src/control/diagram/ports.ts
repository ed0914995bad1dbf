import { blockOf } from '../../linalg/blocks.js';
import { zeros } from '../../linalg/dense.js';
import { numberOf } from '../../model/graph/node.js';
import type { Gain, TunablePlant } from '../design/specification.js';
import { once } from '../design/term.js';
import { Coefficients } from './coefficients.js';
import type { Edge, FlowGraph, Link, Wire } from './flow-graph.js';

/** A graph split into a fixed part and the edges that the parameters change, which form a gain from y to u. */
export class Ports {
  readonly fixed: readonly Edge<number>[];
  readonly tuned: readonly Link[];
  readonly gains: Coefficients;
  /** The wires u and y. */
  readonly inputs: readonly Wire[];
  readonly measurements: readonly Wire[];
  private readonly times: Coefficients;

  constructor(
    readonly graph: FlowGraph,
    parameterCount: number,
  ) {
    const tuned = graph.edges.filter(({ gain }) => numberOf(gain) === undefined);
    this.fixed = graph.edges.flatMap(({ from, to, gain }) =>
      numberOf(gain) === undefined ? [] : { from, to, gain: numberOf(gain)! },
    );
    this.tuned = tuned;
    this.gains = new Coefficients(
      tuned.map(({ gain }) => gain),
      parameterCount,
    );
    this.times = new Coefficients(
      graph.delays.map(({ gain }) => gain),
      parameterCount,
    );
    // A plant needs at least one of each.
    const distinct = (wires: Wire[]): Wire[] => (wires.length > 0 ? [...new Set(wires)] : [0]);
    this.inputs = distinct(tuned.map(({ to }) => to));
    this.measurements = distinct(tuned.map(({ from }) => from));
  }

  uses(parameter: number): boolean {
    return Boolean(this.gains.used[parameter] || this.times.used[parameter]);
  }

  delaysAt(x: Float64Array): number[] {
    return Array.from(this.times.values(x));
  }

  edgesAt(x: Float64Array): Edge<number>[] {
    const gains = this.gains.values(x);
    return [...this.fixed, ...this.tuned.map(({ from, to }, k) => ({ from, to, gain: gains[k] }))];
  }

  /** With these wires as w and z. */
  plant(disturbances: readonly Wire[], errors: readonly Wire[]): TunablePlant {
    const { inputs, measurements, gains } = this;
    const { A, B, C, D, sampleTime } = this.graph.system(
      this.fixed,
      [...disturbances, ...inputs],
      [...errors, ...measurements],
    );
    const [n, w, u, z, y] = [A.rows, disturbances.length, inputs.length, errors.length, measurements.length];
    const entries = this.tuned.map(({ from, to }) => ({
      row: inputs.indexOf(to),
      column: measurements.indexOf(from),
    }));
    const gainAt = (x: Float64Array): Gain => {
      const matrix = zeros(u, y);
      gains.values(x).forEach((value, k) => (matrix.data[entries[k].row * y + entries[k].column] += value));
      const jacobian = once(() => gains.jacobian(x));
      return { matrix, chain: { jacobian, curvature: (weights) => gains.curvature(x, weights) } };
    };
    return {
      ...{ A, sampleTime, entries, gainAt },
      ...{ B1: blockOf(B, 0, 0, n, w), B: blockOf(B, 0, w, n, u) },
      ...{ C1: blockOf(C, 0, 0, z, n), C: blockOf(C, z, 0, y, n) },
      ...{ D11: blockOf(D, 0, 0, z, w), D12: blockOf(D, 0, w, z, u) },
      ...{ D21: blockOf(D, z, 0, y, w), D22: blockOf(D, z, w, y, u) },
    };
  }
}
