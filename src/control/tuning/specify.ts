import { rowOf, transpose } from '../../linalg/dense.js';
import { dot, normInf } from '../../linalg/vector.js';
import { closePorts } from '../analysis/feedback.js';
import { growthOfDecay } from '../analysis/system.js';
import { dampingGoals, type Goal, type Specification, type TunablePlant } from '../design/specification.js';
import { unitsAt, withUnitStates, type Units } from '../design/units.js';
import type { TuningProblem } from './problem.js';
import { selected, weighted } from './weighted-channel.js';

/** The design problem with Padé approximations of this order, scaled for a loop near x with these speeds. */
export function specify(
  problem: TuningProblem,
  order: number,
  x: Float64Array,
  speeds: readonly number[],
): { specification: Specification; units: Units[] } {
  const { inputs, outputs, decayRate, sampleTime } = problem;
  const open = problem.approximated(order).map((ports, k): TunablePlant => {
    const delays = problem.ports[k].delaysAt(x);
    return { ...ports.plant(inputs, outputs), delay: Math.max(0, ...delays.map((time) => time || 0)) };
  });
  const units = open.map((plant) => unitsNear(plant, x, speeds));
  const norms = problem.goals.map(({ name, norm, max, from, to, weights }): Goal => {
    const selection = {
      inputs: from.map((wire) => inputs.indexOf(wire)),
      outputs: to.map((wire) => outputs.indexOf(wire)),
    };
    return {
      name,
      measure: norm,
      max,
      channel: (loop, k) => weighted(selected(loop, selection), weights[k]),
    };
  });
  return {
    specification: {
      plants: open.map((plant, k) => withUnitStates(plant, units[k])),
      goals: [...norms, ...dampingGoals(problem.diagram.minDamping)],
      decayRate,
      allowedGrowth: growthOfDecay(decayRate, sampleTime),
    },
    units: units.map((each) => ({ ...each, states: each.states.map(() => 1) })),
  };
}

/** Those of the closed loop, since without its tuned gains a diagram falls apart. */
function unitsNear(plant: TunablePlant, x: Float64Array, speeds: readonly number[]): Units {
  const candidate = closePorts(plant, plant.gainAt(x).matrix);
  const closed = candidate && normInf(candidate.A.data) < Infinity ? candidate : plant;
  const units = unitsAt(closed, [...speeds]);
  // A port that reaches no state, or sees none, has no size and takes no part in the barrier.
  const driving = transpose(closed.B);
  const isLive = (row: Float64Array): boolean => dot(row, row) > 0;
  return {
    ...units,
    inputs: units.inputs.map((size, i) => (isLive(rowOf(driving, i)) ? size : Infinity)),
    measurements: units.measurements.map((size, i) => (isLive(rowOf(closed.C, i)) ? size : 0)),
  };
}
