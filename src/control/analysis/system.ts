import { InputError } from '../../base/errors.js';
import { describeValue, type MatrixInput } from '../../base/matrix-input.js';
import { readFeedthrough, readMatrix, readSampleTime, readStateMatrix } from '../../formats/plant.js';
import { addMatrix } from '../../linalg/blocks.js';
import type { Complex } from '../../linalg/complex.js';
import { addToDiagonal, copy, scaledMatrix, toRows, transpose, zeros } from '../../linalg/dense.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { multiply } from '../../linalg/product.js';
import { reversed, schur, type Schur } from '../../linalg/schur.js';
import { normInf } from '../../linalg/vector.js';

/** ẋ = Ax + Bu, y = Cx + Du. With a positive sample time, x⁺ stands for ẋ. */
export interface StateSpace<Matrix = MatrixInput> {
  A: Matrix;
  B: Matrix;
  C: Matrix;
  /** Default zero. */
  D?: Matrix;
  sampleTime?: number;
}

export type System = Readonly<Required<StateSpace<DenseMatrix>>>;

/** A system whose A is in real Schur form. */
export interface SchurSystem extends System {
  readonly poles: readonly Complex[];
}

// Rounding moves a well-conditioned pole by less than this times the largest entry of the balanced matrix.
const POLE_ROUNDING = 16 * Number.EPSILON;

export function readSystem(input: StateSpace): System {
  if (typeof input !== 'object' || input === null)
    throw new InputError(
      `a system must be an object with the matrices A, B and C, not ${describeValue(input)}`,
    );
  if ('B1' in input || 'C1' in input) {
    throw new InputError(
      'this is a plant, with two kinds of inputs and outputs; pass closedLoop(plant) or closedLoop(plant, gain)',
    );
  }
  const A = readStateMatrix(input.A);
  const states = { count: A.rows, meaning: 'state' };
  const B = readMatrix(input.B, 'B', states);
  const C = readMatrix(input.C, 'C', undefined, states);
  const outputs = { count: C.rows, meaning: 'row of C' };
  const D = readFeedthrough(input.D, 'D', outputs, { count: B.columns, meaning: 'column of B' });
  return { A, B, C, D, sampleTime: readSampleTime(input.sampleTime) };
}

export function toStateSpace({ A, B, C, D, sampleTime }: System): Required<StateSpace<number[][]>> {
  return { A: toRows(A), B: toRows(B), C: toRows(C), D: toRows(D), sampleTime };
}

export function inSchurForm(system: System, decomposition: Schur | undefined = schur(system.A)): SchurSystem {
  if (!decomposition) throw new InputError('the poles cannot be computed, because the entries of A overflow');
  const { form, left, right, eigenvalues } = decomposition;
  const { B, C, D, sampleTime } = system;
  return { A: form, B: multiply(left, B), C: multiply(C, right), D, sampleTime, poles: eigenvalues };
}

/**
 * The least shift at which the Lyapunov equations have a meaning, rounded up: the largest real part of a pole,
 * or in discrete time the largest (|pole|² − 1)/2. It is negative if the system is stable beyond doubt.
 */
export function growth({ A, poles, sampleTime }: Pick<SchurSystem, 'A' | 'poles' | 'sampleTime'>): number {
  const growths = poles.map(({ re, im }) => (sampleTime > 0 ? (re * re + im * im - 1) / 2 : re));
  return Math.max(...growths) + POLE_ROUNDING * normInf(A.data);
}

/** The growth of a pole that decays at this rate per unit of time. */
export function growthOfDecay(rate: number, sampleTime: number): number {
  return sampleTime > 0 ? Math.expm1(-2 * rate * sampleTime) / 2 : -rate;
}

/**
 * The continuous-time system whose response at the frequency tan(θ/2) is that of this stable one at exp(iθ).
 * A continuous-time system is returned as it is.
 */
export function asContinuous(system: SchurSystem): SchurSystem {
  if (system.sampleTime === 0) return system;
  const { A, B, C, D, poles } = system;
  const inverse = lu(addToDiagonal(copy(A), 1))!.inverse();
  const input = multiply(inverse, B);
  return {
    A: addToDiagonal(scaledMatrix(-2, inverse), 1),
    B: scaledMatrix(2, input),
    C: multiply(C, inverse),
    D: addMatrix(copy(D), multiply(C, input), -1),
    sampleTime: 0,
    poles: poles.map(({ re, im }) => {
      const size = (re + 1) ** 2 + im * im;
      return { re: (re * re + im * im - 1) / size, im: (2 * im) / size };
    }),
  };
}

/** The system with the transposed transfer matrix. */
export function transposed(system: SchurSystem): SchurSystem {
  const { A, B, C, D } = system;
  const reversal = zeros(A.rows);
  for (let i = 1; i <= A.rows; i++) reversal.data[i * (A.rows - 1)] = 1;
  return {
    ...system,
    A: reversed(transpose(A)),
    B: multiply(reversal, C, { transposeRight: true }),
    C: multiply(B, reversal, { transposeLeft: true }),
    D: transpose(D),
  };
}
