import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { ComplexMatrix } from '../../src/linalg/complex.js';
import { fromRows, zeros } from '../../src/linalg/dense.js';
import { eigenvalues, schur } from '../../src/linalg/schur.js';
import { dense, distance, oracle, randomMatrix } from './matrices.js';

const tabulate = (order, entry) =>
  new Matrix(Array.from({ length: order }, (_, i) => Array.from({ length: order }, (_, j) => entry(i, j))));
const cycle = (order) => tabulate(order, (i, j) => +(j === (i + 1) % order));

/** QAQᵀ for a reflection Q, which hides a matrix's shape and keeps its eigenvalues. */
function reflected(a) {
  const v = randomMatrix(a.rows, 1);
  const q = Matrix.eye(a.rows).sub(v.mmul(v.transpose()).mul(2 / v.norm() ** 2));
  return q.mmul(a).mmul(q);
}

/** Swaps in pairs, coupled in a ring: Day, "How the QR algorithm fails to converge and how to fix it". */
const coupledSwaps = (order, coupling) =>
  tabulate(order, (i, j) => (j === (i ^ 1) ? 1 : i % 2 === 0 && (j + 1) % order === i ? coupling : 0));

const HAMILTONIAN = new Matrix([
  [0, 1e4, -9.999999999999999e-6, -1e-3],
  [1e4, 0, -1e-3, 0],
  [9.999999999999999e-6, 0, 0, -1e4],
  [0, 0, -1e4, 0],
]);

describe('the Schur form reproduces the matrix', () => {
  test.each([
    ...[1, 2, 3, 4, 7, 20, 61].map((order) => [`random, order ${order}`, randomMatrix(order)]),
    ...[3, 4, 12].map((order) => [`a cycle of ${order}`, cycle(order)]),
    ...[1e-3, 1e-6, 1e-9, 1e-12].flatMap((coupling) =>
      [4, 8].map((order) => [`${order} swaps coupled by ${coupling}`, coupledSwaps(order, coupling)]),
    ),
    ['a Hamiltonian matrix on which the usual shifts cycle', HAMILTONIAN],
    ['a Jordan block', reflected(tabulate(12, (i, j) => +(j === i + 1)))],
    ['a cluster', randomMatrix(9).mul(1e-14).add(Matrix.eye(9))],
    ['huge entries', randomMatrix(6).mul(1e200)],
    ['tiny entries', randomMatrix(6).mul(1e-200)],
  ])('%s', (_, a) => {
    const { form, left, right } = schur(dense(a));
    const [t, size] = [oracle(form), a.clone().abs().max()];
    expect(distance(oracle(right).mmul(t).mmul(oracle(left)), a) / size).toBeLessThan(1e-12);
    expect(distance(oracle(right).mmul(oracle(left)), Matrix.eye(a.rows))).toBeLessThan(1e-12);
    const outsideBlocks = (i, j) => j < i - 1 || (j === i - 1 && j > 0 && t.get(j, j - 1) !== 0);
    expect(tabulate(a.rows, (i, j) => (outsideBlocks(i, j) ? Math.abs(t.get(i, j)) : 0)).max()).toBe(0);
  });
});

test.each([2, 3, 8, 25])('a cycle of %i has the roots of unity, in any units of its states', (order) => {
  const a = cycle(order);
  const found = eigenvalues(dense(tabulate(order, (i, j) => a.get(i, j) * 1e3 ** ((i % 3) - (j % 3)))));
  for (let k = 0; k < order; k++) {
    const angle = (2 * Math.PI * k) / order;
    const errors = found.map(({ re, im }) => Math.hypot(re - Math.cos(angle), im - Math.sin(angle)));
    expect(Math.min(...errors)).toBeLessThan(1e-12);
  }
});

test('order 0, zeros and entries that are not finite', () => {
  expect(eigenvalues(zeros(0))).toEqual([]);
  expect(eigenvalues(zeros(3))).toEqual(Array(3).fill({ re: 0, im: 0 }));
  for (const value of [NaN, Infinity]) expect(schur(fromRows([[value]]))).toBeUndefined();
});

test.each([1, 2, 5, 30])('the Gram matrix of %i complex columns has AᴴAV = VΛ, descending', (columns) => {
  const a = new ComplexMatrix(4, columns, dense(randomMatrix(4, 2 * columns)).data);
  const { values, vectors } = a.gramEigen();
  expect([...values]).toEqual([...values].sort((p, q) => q - p));
  const image = a.adjoint.times(a.times(vectors));
  expect(distance(image.parts, vectors.scaleColumns((k) => values[k]).parts)).toBeLessThan(1e-12);
  expect(vectors.inner(vectors)).toBeCloseTo(columns, 12);
});
