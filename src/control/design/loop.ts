import { fromBlocks, scaleEntries } from '../../linalg/blocks.js';
import { identity, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { schur, type Schur } from '../../linalg/schur.js';
import { closePorts, type ClosedPlant } from '../analysis/feedback.js';
import { growth, inSchurForm, type SchurSystem } from '../analysis/system.js';
import type { Entry, Gain, TunablePlant } from './specification.js';
import type { Units } from './units.js';

/** A closed loop in Schur form, with the matrices through which a change of the gain's `entries` acts on it. */
export interface Channel extends SchurSystem {
  /** The plant's B and C. */
  readonly control: DenseMatrix;
  readonly measurement: DenseMatrix;
  readonly D12: DenseMatrix;
  readonly D21: DenseMatrix;
  readonly D22: DenseMatrix;
  readonly entries: readonly Entry[];
}

// Too little to shape a design, but it stops huge gains on nearly equal measurements, which would cancel.
const NOISE = 0.01;

/** One plant under one gain. */
export class Loop {
  readonly growth: number;
  /** From w to z. */
  readonly performance: Channel;

  /** Undefined if the closed loop overflows, or is an algebraic loop with no solution. */
  static close(plant: TunablePlant, x: Float64Array): Loop | undefined {
    const gain = plant.gainAt(x);
    const closed = closePorts(plant, gain.matrix);
    const decomposition = closed && schur(closed.A);
    return decomposition && new Loop(closed, decomposition, gain, plant.entries);
  }

  private constructor(
    private readonly closed: ClosedPlant,
    private readonly decomposition: Schur,
    readonly gain: Gain,
    entries: readonly Entry[],
  ) {
    const { A, B1, C1, D11, D12, D21, D22, sampleTime } = closed;
    const system = inSchurForm({ A, B: B1, C: C1, D: D11, sampleTime }, decomposition);
    const control = multiply(decomposition.left, closed.B);
    const measurement = multiply(closed.C, decomposition.right);
    this.performance = { ...system, control, measurement, D12, D21, D22, entries };
    this.growth = growth(this.performance);
  }

  /**
   * From a disturbance on every state and a little noise on every measurement to all states and inputs, each in
   * its typical size. The H2 norm of this channel grows without bound as a pole nears the axis or the gain
   * grows, whatever w and z see of that.
   */
  effort({ states, inputs, measurements, rate }: Units): Channel {
    const { control, measurement, sampleTime } = this.performance;
    const { left, right } = this.decomposition;
    const { inputSensitivity, outputSensitivity } = this.closed;
    const gain = this.gain.matrix;
    const weights = scaleEntries(identity(inputs.length), (i) => 1 / inputs[i]);
    const noise = scaleEntries(identity(measurements.length), (i) => (NOISE * measurements[i]) / rate);
    const weighted = inputSensitivity ? multiply(weights, inputSensitivity) : weights;
    const measured = outputSensitivity ? multiply(outputSensitivity, noise) : noise;
    const D12 = fromBlocks([[zeros(states.length, inputs.length)], [weighted]]);
    const D21 = fromBlocks([[zeros(measurements.length, states.length), measured]]);
    const direct = (): DenseMatrix =>
      multiply(multiply(fromBlocks([[zeros(states.length, inputs.length)], [weights]]), gain), D21);
    return {
      ...this.performance,
      B: fromBlocks([[scaleEntries(left, (_, j) => states[j]), multiply(control, multiply(gain, noise))]]),
      C: fromBlocks([
        [scaleEntries(right, (i) => 1 / states[i])],
        [multiply(multiply(weights, gain), measurement)],
      ]),
      // In continuous time the noise in the inputs would have infinite power, so it counts through the states only.
      D: sampleTime > 0 ? direct() : zeros(D12.rows, D21.columns),
      D12,
      D21,
    };
  }
}
