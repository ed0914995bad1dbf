import { addMatrix, blockOf, fromBlocks, innerProducts } from '../../linalg/blocks.js';
import { addToDiagonal, copy, identity, scaledMatrix, transpose, zeros } from '../../linalg/dense.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { multiply } from '../../linalg/product.js';
import { eigenvalues, Lyapunov, schur } from '../../linalg/schur.js';
import { norm2 } from '../../linalg/vector.js';
import { magnitude } from './scalars.js';
import { growth, type System } from './system.js';

export interface RiccatiSolution {
  readonly X: DenseMatrix;
  /** The optimal input is F·x. */
  readonly F: DenseMatrix;
  /** The input's weight: R, or in discrete time R + BᵀXB. */
  readonly weight: DenseMatrix;
  /** The size of X's rounding errors. */
  readonly error: number;
}

// An eigenvalue is on the axis within these shares of its own size and of the largest.
const ON_AXIS = { own: 1e-9, largest: 1e-14 };
const MOST_SIGN_STEPS = 60;
// Both iterations converge quadratically, so a step this small leaves an error that is far smaller.
const CONVERGED = 1e-8;
const MOST_NEWTON_STEPS = 6;

/**
 * The stabilizing solution for the cost |Cx + Du|², with the invertible R in place of DᵀD. It is `none` if the
 * Hamiltonian has an eigenvalue on the axis, and undefined if rounding hides the answer.
 */
export function solveRiccati(system: System, R: DenseMatrix): RiccatiSolution | 'none' | undefined {
  const pencil = hamiltonianOf(system, R);
  const values = pencil && eigenvalues(pencil.hamiltonian);
  if (!values) return undefined;
  const least = ON_AXIS.largest * Math.max(...values.map(magnitude));
  if (values.some(({ re, im }) => Math.abs(re) <= least + ON_AXIS.own * Math.abs(im))) return 'none';
  const sign = matrixSign(pencil.hamiltonian);
  const rough = sign && stableGraph(sign);
  return rough && refined(system, R, scaledMatrix(pencil.scale, rough), pencil.scale);
}

/** For X/scale. In discrete time, the Cayley transform of the symplectic pencil. */
function hamiltonianOf(
  { A, B, C, D, sampleTime }: System,
  R: DenseMatrix,
): { hamiltonian: DenseMatrix; scale: number } | undefined {
  const factors = lu(R);
  if (!factors) return undefined;
  const cross = innerProducts(D, C);
  const feedback = factors.solveMatrix(cross);
  const drift = addMatrix(copy(A), multiply(B, feedback), -1);
  const [reach, seen] = [multiply(B, factors.solveMatrix(transpose(B))), innerProducts(C, C)];
  const scale = Math.sqrt(norm2(seen.data) / norm2(reach.data));
  const G = scaledMatrix(scale, reach);
  const minusQ = scaledMatrix(1 / scale, addMatrix(innerProducts(cross, feedback), seen, -1));
  const order = A.rows;
  if (sampleTime === 0) {
    const bottom = [minusQ, scaledMatrix(-1, transpose(drift))];
    return { hamiltonian: fromBlocks([[drift, scaledMatrix(-1, G)], bottom]), scale };
  }
  const M = fromBlocks([
    [drift, zeros(order)],
    [minusQ, identity(order)],
  ]);
  const L = fromBlocks([
    [identity(order), G],
    [zeros(order), transpose(drift)],
  ]);
  const hamiltonian = lu(addMatrix(copy(M), L))?.solveMatrix(addMatrix(M, L, -1));
  return hamiltonian && { hamiltonian, scale };
}

/** Newton's iteration with the determinant scaling of Byers, "Solving the algebraic Riccati equation with the matrix sign function". */
function matrixSign(matrix: DenseMatrix): DenseMatrix | undefined {
  let sign = matrix;
  for (let step = 0; step < MOST_SIGN_STEPS; step++) {
    const factors = lu(sign);
    if (!factors) return undefined;
    const size = Math.exp(factors.logAbsDeterminant / sign.rows);
    const next = addMatrix(scaledMatrix(0.5 / size, sign), factors.inverse(), 0.5 * size);
    const change = norm2(addMatrix(copy(next), sign, -1).data);
    sign = next;
    if (change <= CONVERGED * norm2(sign.data)) break;
  }
  return sign;
}

/** The X for which [I; X] spans the null space of sign + I. */
function stableGraph(sign: DenseMatrix): DenseMatrix | undefined {
  const order = sign.rows / 2;
  const shifted = addToDiagonal(copy(sign), 1);
  const [left, right] = [0, order].map((column) => blockOf(shifted, 0, column, 2 * order, order));
  const minus = lu(innerProducts(right, right))?.solveMatrix(innerProducts(right, left));
  return minus && scaledMatrix(-0.5, addMatrix(transpose(minus), minus));
}

/** Kleinman's iteration, on the residual. */
function refined(system: System, R: DenseMatrix, X: DenseMatrix, scale: number): RiccatiSolution | undefined {
  const { A, B, C, D, sampleTime } = system;
  const isDiscrete = sampleTime > 0;
  for (let step = 0, error = Infinity; step <= MOST_NEWTON_STEPS; step++) {
    const [XA, XB] = [multiply(X, A), multiply(X, B)];
    const weight = isDiscrete ? addMatrix(innerProducts(B, XB), R) : R;
    const cross = addMatrix(innerProducts(D, C), isDiscrete ? innerProducts(B, XA) : transpose(XB));
    const F = lu(weight)?.solveMatrix(scaledMatrix(-1, cross));
    const loop = F && schur(addMatrix(multiply(B, F), A));
    if (!loop || growth({ A: loop.form, poles: loop.eigenvalues, sampleTime }) >= 0) return undefined;
    const allowed = CONVERGED * (norm2(X.data) + scale);
    if (error <= allowed) return { X, F, weight, error: allowed };
    const residual = isDiscrete ? addMatrix(innerProducts(A, XA), X, -1) : addMatrix(transpose(XA), XA);
    addMatrix(addMatrix(residual, innerProducts(C, C)), innerProducts(cross, F));
    const source = innerProducts(loop.right, multiply(residual, loop.right));
    const change = innerProducts(
      loop.left,
      multiply(new Lyapunov(loop.form, 0, isDiscrete).solve(source), loop.left),
    );
    addMatrix(addMatrix(X, change, 0.5), transpose(change), 0.5);
    error = norm2(change.data);
  }
  return undefined;
}
