import type { PlantMatrices } from '../../formats/plant.js';
import { fromBlocks, scaleEntries } from '../../linalg/blocks.js';
import { identity, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { schur, type Schur } from '../../linalg/schur.js';
import { closeLoop } from '../analysis/feedback.js';
import { growth, inSchurForm, type SchurSystem, type System } from '../analysis/system.js';
import type { Units } from './units.js';

/** A closed loop in Schur form, with the matrices through which a change of the gain acts on it. */
export interface Channel extends SchurSystem {
  /** The plant's B and C. */
  readonly control: DenseMatrix;
  readonly measurement: DenseMatrix;
  readonly D12: DenseMatrix;
  readonly D21: DenseMatrix;
}

// Too little to shape a design, but it stops huge gains on nearly equal measurements, which would cancel.
const NOISE = 0.01;

/** One plant under one gain. */
export class Loop {
  readonly growth: number;
  /** From w to z. */
  readonly performance: Channel;

  /** Undefined if the closed loop overflows. */
  static close(plant: PlantMatrices, units: Units, gain: DenseMatrix): Loop | undefined {
    const system = closeLoop(plant, gain);
    const decomposition = schur(system.A);
    return decomposition && new Loop(plant, system, decomposition, units, gain);
  }

  private constructor(
    { B, C, D12, D21 }: PlantMatrices,
    system: System,
    private readonly decomposition: Schur,
    private readonly units: Units,
    private readonly gain: DenseMatrix,
  ) {
    const control = multiply(decomposition.left, B);
    const measurement = multiply(C, decomposition.right);
    this.performance = { ...inSchurForm(system, decomposition), control, measurement, D12, D21 };
    this.growth = growth(this.performance);
  }

  /**
   * From a disturbance on every state and a little noise on every measurement to all states and inputs, each in
   * its typical size. The H2 norm of this channel grows without bound as a pole nears the axis or the gain
   * grows, whatever w and z see of that.
   */
  get effort(): Channel {
    const { states, inputs, measurements, rate } = this.units;
    const { control, measurement, sampleTime } = this.performance;
    const { left, right } = this.decomposition;
    const weights = scaleEntries(identity(inputs.length), (i) => 1 / inputs[i]);
    const noise = scaleEntries(identity(measurements.length), (i) => (NOISE * measurements[i]) / rate);
    const D12 = fromBlocks([[zeros(states.length, inputs.length)], [weights]]);
    const D21 = fromBlocks([[zeros(measurements.length, states.length), noise]]);
    const noisyInputs = multiply(this.gain, noise);
    return {
      ...this.performance,
      B: fromBlocks([[scaleEntries(left, (_, j) => states[j]), multiply(control, noisyInputs)]]),
      C: fromBlocks([
        [scaleEntries(right, (i) => 1 / states[i])],
        [multiply(multiply(weights, this.gain), measurement)],
      ]),
      // In continuous time the noise in the inputs would have infinite power, so it counts through the states only.
      D: sampleTime > 0 ? multiply(multiply(D12, this.gain), D21) : zeros(D12.rows, D21.columns),
      D12,
      D21,
    };
  }
}
