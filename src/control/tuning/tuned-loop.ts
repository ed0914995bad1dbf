import { InputError } from '../../base/errors.js';
import { identity, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { plotFrequencies } from '../analysis/responses.js';
import { inSchurForm, type SchurSystem, type System } from '../analysis/system.js';
import { withTransfer } from '../analysis/transfer.js';
import type { Channel } from '../design/loop.js';
import { once } from '../design/term.js';
import { unitsOf, withUnitStates } from '../design/units.js';
import type { Wire } from '../diagram/flow-graph.js';
import { DelayedResponse } from './delayed-response.js';
import { SWEEP } from './parameters.js';
import type { TuningProblem } from './problem.js';

/** One case of a diagram at given values of the parameters. It is built from the graph, apart from the search. */
export class TunedLoop {
  readonly delays: readonly number[];

  /** `order` is that of the Padé approximations. */
  constructor(
    readonly problem: TuningProblem,
    readonly index: number,
    readonly x: Float64Array,
    readonly order: number,
  ) {
    this.delays = problem.ports[index].delaysAt(x);
  }

  /** With the approximations for the delays. */
  system(from: readonly Wire[], to: readonly Wire[]): System {
    const ports = this.problem.approximated(this.order)[this.index];
    const edges = ports.edgesAt(this.x);
    if (!edges.every(({ gain }) => Number.isFinite(gain)))
      throw new InputError('a formula has no finite value at these parameters');
    return balanced(ports.graph.system(edges, from, to));
  }

  /**
   * Zero only if the response falls off at high frequency. Each delay is taken at one real s, since its approximations
   * all tend to 1, and would make 1 − exp(−s) vanish.
   */
  feedthrough(from: readonly Wire[], to: readonly Wire[]): DenseMatrix {
    const ports = this.problem.ports[this.index];
    const longest = Math.max(0, ...this.delays) || 1;
    const delays = ports.graph.delays.map((edge, k) => ({
      ...edge,
      gain: Math.exp(-this.delays[k] / longest),
    }));
    return ports.graph.system([...ports.edgesAt(this.x), ...delays], from, to).D;
  }

  /** The system in Schur form, as a loop with no gain to change. */
  channel(from: readonly Wire[], to: readonly Wire[]): Channel {
    const system = inSchurForm(this.system(from, to));
    const [order, D22] = [system.A.rows, zeros(1)];
    const ports = {
      control: zeros(order, 1),
      measurement: zeros(1, order),
      D12: zeros(to.length, 1),
      D21: zeros(1, from.length),
    };
    return { ...system, ...ports, D22, entries: [] };
  }

  /** For its poles. */
  readonly approximation = once(() => this.channel([0], [0]));

  /**
   * With the true delays. The grid resolves the poles with the delays cut and with their approximations, and those
   * of the `others`.
   */
  withResponse<Result>(
    {
      from,
      to,
      decay,
      others = [],
    }: { from: readonly Wire[]; to: readonly Wire[]; decay?: number; others?: SchurSystem[] },
    compute: (response: DelayedResponse, grid: number[]) => Result,
  ): Result {
    const ports = this.problem.ports[this.index];
    const { delays } = ports.graph;
    const [inputs, outputs] = [
      from.concat(delays.map(({ to }) => to)),
      to.concat(delays.map(({ from }) => from)),
    ];
    const cut = inSchurForm(balanced(ports.graph.system(ports.edgesAt(this.x), inputs, outputs)));
    const grid = plotFrequencies([this.approximation(), cut, ...others]);
    if (cut.sampleTime === 0) grid.push(...SWEEP.tail.map((factor) => factor * grid.at(-1)!));
    return withTransfer(cut, (transfer) => compute(new DelayedResponse(transfer, this.delays, decay), grid));
  }
}

/** A system without states gets one that nothing reaches, since the kernels need one. */
function balanced(system: System): System {
  const { A, D } = system;
  if (A.rows > 0) return withUnitStates(system, unitsOf(system, 0));
  return { ...system, A: identity(1, -1), B: zeros(1, D.columns), C: zeros(D.rows, 1) };
}
