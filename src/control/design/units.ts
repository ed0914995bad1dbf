import type { Random } from '../../base/random.js';
import type { PlantMatrices } from '../../formats/plant.js';
import { fromBlocks, innerProducts, outerProducts, scaleEntries } from '../../linalg/blocks.js';
import { addToDiagonal, copy, rowOf, scaledMatrix, transpose, type DenseMatrix } from '../../linalg/dense.js';
import { eigenvalues } from '../../linalg/schur.js';
import { norm2, normInf } from '../../linalg/vector.js';
import { SAMPLING } from './parameters.js';

/** Typical sizes in a plant, so that a design does not depend on the units of time and of the signals. */
export interface Units {
  /** The speeds of the slowest pole, a middling one and the fastest; in discrete time, per sample. */
  readonly slowest: number;
  readonly rate: number;
  readonly fastest: number;
  readonly states: Float64Array;
  /** An input of this size moves the states by their size at the typical rate. */
  readonly inputs: Float64Array;
  readonly measurements: Float64Array;
}

type Dynamics = Pick<PlantMatrices, 'A' | 'B' | 'C' | 'sampleTime'>;

// A pole this much slower than the fastest is taken for an integrator.
const INTEGRATOR_SPEED = 1e-6;
// Only the orders of magnitude matter.
const BALANCING_SWEEPS = 20;

/** `leastRate` is how fast the closed loop has to be. */
export function unitsOf(plant: Dynamics, leastRate: number): Units {
  return unitsAt(
    plant,
    poleSpeeds(plant).map((speed) => Math.max(speed, leastRate)),
  );
}

/** For a plant whose dynamics have these speeds. */
export function unitsAt(plant: Dynamics, speeds: number[]): Units {
  const rate = speeds.sort((a, b) => a - b)[Math.floor(speeds.length / 2)];
  const states = new Float64Array(plant.A.rows).fill(1);
  for (let sweep = 0; sweep < BALANCING_SWEEPS; sweep++) balance(plant, rate, states);
  const [slowest, fastest] = [Math.min(...speeds), Math.max(...speeds)];
  return { slowest, rate, fastest, states, ...signalSizes(plant, rate, states) };
}

/** The same plant or system, with each state measured in its typical size. */
export function withUnitStates<Given extends Dynamics & Partial<PlantMatrices>>(
  given: Given,
  { states }: Pick<Units, 'states'>,
): Given {
  const driving = (matrix: DenseMatrix): DenseMatrix => scaleEntries(matrix, (i) => 1 / states[i]);
  const seeing = (matrix: DenseMatrix): DenseMatrix => scaleEntries(matrix, (_, j) => states[j]);
  const { A, B, C, B1, C1 } = given;
  return {
    ...given,
    ...{ A: scaleEntries(A, (i, j) => states[j] / states[i]), B: driving(B), C: seeing(C) },
    ...(B1 && C1 && { B1: driving(B1), C1: seeing(C1) }),
  };
}

/** With random weights on the states and inputs. Other weights lead to other gains. */
export function reweighted(units: Units, random: Random): Units {
  const factor = SAMPLING.inputWeightSpan ** (random.uniform() - SAMPLING.heavierShare);
  return {
    ...units,
    states: units.states.map((size) => size * Math.exp(random.normal())),
    inputs: units.inputs.map((size) => factor * size * Math.exp(random.normal())),
  };
}

/**
 * How fast z asks the loop to be: the fastest pole of a linear-quadratic design on the inputs that z
 * weighs. In discrete time it is an estimate, and at most 1.
 */
export function wantedSpeed({ A, B, C1, D12, sampleTime }: PlantMatrices): number {
  const weights = transpose(D12);
  const weighted = scaleEntries(B, (_, j) => 1 / (norm2(rowOf(weights, j)) || Infinity));
  const drift = addToDiagonal(copy(A), sampleTime > 0 ? -1 : 0);
  const hamiltonian = fromBlocks([
    [drift, outerProducts(weighted, weighted)],
    [innerProducts(C1, C1), scaledMatrix(-1, transpose(drift))],
  ]);
  const speeds = (eigenvalues(hamiltonian) ?? []).map(({ re, im }) => Math.hypot(re, im));
  return Math.min(Math.max(0, ...speeds), sampleTime > 0 ? 1 : Infinity);
}

function poleSpeeds({ A, sampleTime }: Dynamics): number[] {
  const rest = sampleTime > 0 ? 1 : 0;
  const speeds = (eigenvalues(A) ?? []).map(({ re, im }) => Math.hypot(re - rest, im));
  const least = Math.max(INTEGRATOR_SPEED * Math.max(...speeds), 1e3 * Number.EPSILON * normInf(A.data));
  const moving = speeds.filter((speed) => speed > least);
  return moving.length > 0 ? moving : [Math.min(1, sampleTime) || 1];
}

function signalSizes(
  { B, C }: Dynamics,
  rate: number,
  states: Float64Array,
): Pick<Units, 'inputs' | 'measurements'> {
  return {
    inputs: rowNorms(transpose(scaleEntries(B, (i) => 1 / states[i]))).map((norm) => rate / norm),
    measurements: rowNorms(scaleEntries(C, (_, j) => states[j])),
  };
}

function rowNorms(matrix: DenseMatrix): Float64Array {
  return new Float64Array(matrix.rows).map((_, i) => norm2(rowOf(matrix, i)) || 1);
}

/** One sweep of Osborne's balancing, in which the inputs and measurements act on a state as other states do. */
function balance(plant: Dynamics, rate: number, states: Float64Array): void {
  const { A, B, C } = plant;
  const { inputs, measurements } = signalSizes(plant, rate, states);
  const at = (matrix: DenseMatrix, i: number, j: number): number =>
    Math.abs(matrix.data[i * matrix.columns + j]);
  for (let i = 0; i < A.rows; i++) {
    let incoming = 0;
    let outgoing = 0;
    for (let j = 0; j < A.rows; j++) {
      if (j === i) continue;
      incoming += at(A, i, j) * states[j];
      outgoing += at(A, j, i) / states[j];
    }
    inputs.forEach((size, j) => (incoming += at(B, i, j) * size));
    measurements.forEach((size, j) => (outgoing += (rate * at(C, j, i)) / size));
    states[i] *= Math.sqrt((incoming / states[i] + rate) / (outgoing * states[i] + rate));
  }
}
