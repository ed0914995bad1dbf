import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { describeValue, isList } from '../../base/matrix-input.js';
import { addMatrix, fromBlocks } from '../../linalg/blocks.js';
import type { Complex } from '../../linalg/complex.js';
import { addToDiagonal, copy, identity, scaledMatrix, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { norm2 } from '../../linalg/vector.js';
import { frequencyRange, RESONANT_DAMPING } from './peaks.js';
import { continuousPole } from './scalars.js';
import { inSchurForm, readSystem, type SchurSystem, type StateSpace } from './system.js';
import { withTransfer } from './transfer.js';

export interface SingularValues {
  /** In radians per unit of time. */
  frequencies: number[];
  /** One curve over the frequencies for each singular value, the largest first. */
  values: number[][];
}

export interface StepResponse {
  times: number[];
  /** `outputs[i][j]` is output i over time, after a unit step on input j from rest. */
  outputs: number[][][];
}

const PLOT_POINTS = 400;
// Across a resonance, in units of the pole's distance from the axis.
const RESONANCE_OFFSETS = [-6, -3, -1.5, -0.7, 0, 0.7, 1.5, 3, 6];
// An undamped pole is drawn as if it had this damping, since its peak is infinite.
const LEAST_DAMPING = 1e-6;
// A pole this much slower than the fastest is an integrator but for rounding.
const INTEGRATOR_SPEED = 1e-8;
// After this many time constants a transient is under 1% of its size.
const SETTLING_TIME_CONSTANTS = 5;
// More periods than this could not be told apart in a plot.
const MOST_PERIODS = 40;
// At a norm of 1/2 the Taylor series of the exponential is then exact to rounding.
const TAYLOR_TERMS = 14;

/** The singular values of the frequency response. The default frequencies suit a logarithmic plot. */
export function singularValues(system: StateSpace, frequencies?: ArrayLike<number>): SingularValues {
  const checked = inSchurForm(readSystem(system));
  if (frequencies !== undefined && !(isList(frequencies) && Array.from(frequencies).every(Number.isFinite)))
    throw new InputError('frequencies must be a list of finite numbers');
  const grid = frequencies ? Array.from(frequencies) : plotFrequencies([checked]);
  return { frequencies: grid, values: singularValuesOf(checked, grid) };
}

export function singularValuesOf(system: SchurSystem, frequencies: readonly number[]): number[][] {
  const { D, sampleTime } = system;
  const values = Array.from({ length: Math.min(D.rows, D.columns) }, (): number[] => []);
  withTransfer(system, (transfer) => {
    for (const frequency of frequencies) {
      const angle = frequency * sampleTime;
      const z = sampleTime > 0 ? { re: Math.cos(angle), im: Math.sin(angle) } : { re: 0, im: frequency };
      const squares = transfer.at(z)[0].gramEigen().values;
      values.forEach((curve, k) => curve.push(Number.isNaN(squares[k]) ? Infinity : Math.sqrt(squares[k])));
    }
  });
  return values;
}

/** A logarithmic grid over the dynamics of all the systems, made finer at their resonances. */
export function plotFrequencies(systems: readonly SchurSystem[]): number[] {
  const poles = systems.flatMap(movingPoles);
  const nyquist = Math.PI / systems[0].sampleTime;
  const [slowest, fastest] = frequencyRange({ poles });
  const highest = nyquist < Infinity ? nyquist : 2 * fastest;
  const lowest = Math.min(slowest / 2, highest / 100);
  const grid = Array.from(
    { length: PLOT_POINTS + 1 },
    (_, k) => highest * (lowest / highest) ** (k / PLOT_POINTS),
  );
  for (const { re, im } of poles) {
    if (Math.abs(re) >= RESONANT_DAMPING * im) continue;
    const width = Math.max(Math.abs(re), LEAST_DAMPING * im);
    grid.push(...RESONANCE_OFFSETS.map((offset) => im + offset * width));
  }
  const isAtPole = (value: number): boolean =>
    poles.some(({ re, im }) => Math.hypot(re, value - im) < (LEAST_DAMPING * value) / 2);
  return [...new Set(grid)]
    .filter((value) => !isAtPole(value))
    .filter((value) => value >= lowest && value <= highest)
    .sort((a, b) => a - b);
}

/** The default duration lets the slowest transient die out. */
export function stepResponse(system: StateSpace, duration?: number): StepResponse {
  const checked = readSystem(system);
  if (duration !== undefined && !(Number.isFinite(duration) && duration > 0))
    throw new InputError(`duration must be a positive number, not ${describeValue(duration)}`);
  const { A, B, C, D, sampleTime } = checked;
  checkLimit('matrixEntries', PLOT_POINTS * D.data.length, 'the number of values in the step response');
  const span = duration ?? settlingTime(inSchurForm(checked));
  const samples = Math.ceil(span / sampleTime / PLOT_POINTS);
  const interval = sampleTime > 0 ? samples * sampleTime : span / PLOT_POINTS;
  // The inputs are further states that stay constant.
  const held = identity(B.columns, sampleTime > 0 ? 1 : 0);
  const dynamics = fromBlocks([
    [A, B],
    [zeros(B.columns, A.rows), held],
  ]);
  const advance = sampleTime > 0 ? power(dynamics, samples) : exponential(scaledMatrix(interval, dynamics));
  const readout = fromBlocks([[C, D]]);
  const times = Array.from({ length: Math.round(span / interval) + 1 }, (_, k) => k * interval);
  const outputs = Array.from({ length: D.rows }, () => Array.from({ length: D.columns }, (): number[] => []));
  const curves = outputs.flat();
  let state = fromBlocks([[zeros(A.rows, B.columns)], [identity(B.columns)]]);
  for (let k = 0; k < times.length; k++, state = multiply(advance, state))
    multiply(readout, state).data.forEach((value, entry) => curves[entry].push(value));
  return { times, outputs };
}

/** The poles in continuous time, without integrators and pure delays. Never empty. */
function movingPoles({ poles, sampleTime }: SchurSystem): Complex[] {
  const finite = poles
    .map((pole) => continuousPole(pole, sampleTime))
    .filter(({ re }) => Number.isFinite(re));
  const speeds = finite.map(({ re, im }) => Math.hypot(re, im));
  const least = INTEGRATOR_SPEED * (sampleTime > 0 ? 1 / sampleTime : Math.max(...speeds));
  const moving = finite.filter((_, k) => speeds[k] > least);
  return moving.length > 0 ? moving : [{ re: -1 / (sampleTime || 1), im: 0 }];
}

export function settlingTime(system: SchurSystem): number {
  const poles = movingPoles(system);
  const { re, im } = poles.reduce((slowest, pole) => (pole.re > slowest.re ? pole : slowest));
  const time = Math.min(SETTLING_TIME_CONSTANTS / Math.abs(re), (MOST_PERIODS * 2 * Math.PI) / Math.abs(im));
  return Math.max(time, 2 * system.A.rows * system.sampleTime);
}

function exponential(matrix: DenseMatrix): DenseMatrix {
  const parts = 2 ** Math.max(0, Math.ceil(Math.log2(2 * norm2(matrix.data))));
  if (!Number.isFinite(parts)) throw new InputError('the duration is too long for this system');
  // Squaring exp(X) − I, not exp(X), keeps the slow modes of a stiff system from being rounded away.
  let excess = zeros(matrix.rows);
  for (let k = TAYLOR_TERMS; k > 0; k--)
    excess = scaledMatrix(1 / (k * parts), multiply(matrix, addToDiagonal(excess, 1)));
  for (let left = parts; left > 1; left /= 2) excess = addMatrix(multiply(excess, excess), excess, 2);
  return addToDiagonal(excess, 1);
}

function power(matrix: DenseMatrix, exponent: number): DenseMatrix {
  if (!Number.isFinite(exponent)) throw new InputError('the duration is too long for this system');
  if (exponent <= 1) return copy(matrix);
  const half = power(multiply(matrix, matrix), Math.floor(exponent / 2));
  return exponent % 2 === 1 ? multiply(half, matrix) : half;
}
