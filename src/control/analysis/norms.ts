import { InputError } from '../../base/errors.js';
import { describeValue } from '../../base/matrix-input.js';
import { readSampleTime, readStateMatrix } from '../../formats/plant.js';
import { innerProducts, outerProducts } from '../../linalg/blocks.js';
import type { Complex } from '../../linalg/complex.js';
import { zeros } from '../../linalg/dense.js';
import { Lyapunov } from '../../linalg/schur.js';
import { dot, normInf } from '../../linalg/vector.js';
import { findPeaks, POWER_ACCURACY } from './peaks.js';
import { asContinuous, growth, inSchurForm, readSystem, transposed } from './system.js';
import type { SchurSystem, StateSpace } from './system.js';
import { withTransfer } from './transfer.js';

/** The eigenvalues of A, the least stable first. */
export function poles(system: Pick<StateSpace, 'A'> & Partial<StateSpace>): Complex[] {
  if (typeof system !== 'object' || system === null) {
    throw new InputError(`a system must be an object with the matrix A, not ${describeValue(system)}`);
  }
  const A = readStateMatrix(system.A);
  const { poles, sampleTime } = inSchurForm({
    A,
    B: zeros(A.rows, 1),
    C: zeros(1, A.rows),
    D: zeros(1),
    sampleTime: readSampleTime(system.sampleTime),
  });
  const rank = ({ re, im }: Complex): number => (sampleTime > 0 ? Math.hypot(re, im) : re);
  return [...poles].sort((a, b) => rank(b) - rank(a) || b.im - a.im);
}

/** Infinite if the system is not stable, or is in continuous time and has feedthrough. */
export function h2Norm(system: StateSpace): number {
  return h2NormOf(inSchurForm(readSystem(system)));
}

/** The peak of the largest singular value over frequency, rounded up. Infinite if the system is not stable. */
export function hinfNorm(system: StateSpace): number {
  return hinfNormOf(inSchurForm(readSystem(system)));
}

export function h2NormOf(system: SchurSystem): number {
  const { A, B, C, D, sampleTime } = system;
  if (growth(system) >= 0 || (sampleTime === 0 && normInf(D.data) > 0)) return Infinity;
  const gramian = new Lyapunov(A, 0, sampleTime > 0).solve(innerProducts(C, C));
  return Math.sqrt(Math.abs(dot(gramian.data, outerProducts(B, B).data)) + dot(D.data, D.data));
}

export function hinfNormOf(system: SchurSystem): number {
  if (growth(system) >= 0) return Infinity;
  const tall = system.D.columns > system.D.rows ? transposed(system) : system;
  return Math.sqrt(withTransfer(asContinuous(tall), findPeaks).peaks[0].power * (1 + POWER_ACCURACY));
}

/** The largest real part of a pole, or in discrete time the largest magnitude. */
export function slowestPole({ poles, sampleTime }: SchurSystem): number {
  return Math.max(...poles.map(({ re, im }) => (sampleTime > 0 ? Math.hypot(re, im) : re)));
}
