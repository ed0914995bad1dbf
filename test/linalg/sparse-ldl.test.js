import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { withWorkspace, Workspace } from '../../bindings/workspace.js';
import { Budget } from '../../src/base/budget.js';
import { Random } from '../../src/base/random.js';
import { SparseAnalysis, SparseLdl } from '../../src/linalg/sparse-ldl.js';

function load(workspace, order, entries) {
  const [rows, columns] = [0, 1].map((part) => Int32Array.from(entries, (entry) => entry[part]));
  const ldl = new SparseLdl(workspace, new SparseAnalysis({ order, rows, columns }));
  ldl.values.view.set(entries.map((entry) => entry[2]));
  return ldl;
}

function product(entries, x) {
  const image = new Float64Array(x.length);
  for (const [i, j, value] of entries) {
    image[i] += value * x[j];
    if (i !== j) image[j] += value * x[i];
  }
  return image;
}

function expectSolves(ldl, entries, x, accuracy) {
  const found = ldl.solveAccurately(product(entries, x));
  expect(found.reduce((most, value, i) => Math.max(most, Math.abs(value - x[i])), 0)).toBeLessThan(accuracy);
}

function grid(side) {
  return Array.from({ length: side * side }).flatMap((_, k) => [
    [k, k, 4],
    ...(k % side > 0 ? [[k, k - 1, -1]] : []),
    ...(k >= side ? [[k - side, k, -1]] : []),
  ]);
}

test.each([1, 2, 3, 7, 20, 45, 90, 150].flatMap((order) => [1, 3, 12].map((perRow) => [order, perRow])))(
  'a random indefinite matrix of order %i with %i entries a row has the inertia of its eigenvalues',
  (order, perRow) => {
    const random = new Random(order + perRow);
    const index = () => Math.floor(order * random.uniform());
    // A zero diagonal forces pivots of order 2 and delays. The pairs keep the matrix regular.
    const entries = Array.from({ length: order * perRow }, () => [index(), index(), random.normal()]);
    for (let i = 0; i < order; i += 2) entries.push([i, Math.min(i + 1, order - 1), 1 + random.uniform()]);
    const dense = Matrix.zeros(order, order);
    for (const [i, j, value] of entries) dense.set(j, i, dense.get(i, j) + value).set(i, j, dense.get(j, i));
    const { realEigenvalues } = new EigenvalueDecomposition(dense, { assumeSymmetric: true });
    const positive = realEigenvalues.filter((value) => value > 0).length;
    for (const threshold of [1e-8, 0.1]) {
      withWorkspace((workspace) => {
        const ldl = Object.assign(load(workspace, order, entries), { threshold });
        expect(ldl.factor()).toEqual({ positive, negative: order - positive, zero: 0 });
        expectSolves(
          ldl,
          entries,
          Float64Array.from({ length: order }, () => random.normal()),
          1e-8,
        );
      });
    }
  },
);

test('a shifted grid has as many negative pivots as it has modes below the shift', () => {
  const [side, shift] = [60, 1.2345];
  const modes = Array.from({ length: side }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (side + 1)));
  const entries = [...grid(side), ...Array.from({ length: side * side }, (_, k) => [k, k, -shift])];
  withWorkspace((workspace) => {
    const ldl = load(workspace, side * side, entries);
    expect(ldl.factor().negative).toBe(modes.flatMap((a) => modes.filter((b) => a + b < shift)).length);
    expectSolves(
      ldl,
      entries,
      new Float64Array(side * side).map((_, k) => Math.sin(k)),
      1e-9,
    );
  });
});

test('the optimality system of a long horizon needs no regularization, and its fill is linear', () => {
  const steps = 20_000;
  const entries = Array.from({ length: steps }).flatMap((_, k) => [
    [3 * k, 3 * k, 1],
    [3 * k + 2, 3 * k, 1e-3],
    [3 * k + 2, 3 * k + 1, -1],
    ...(k > 0 ? [[3 * k + 2, 3 * k - 2, 1]] : []),
  ]);
  withWorkspace((workspace) => {
    const ldl = load(workspace, 3 * steps, entries);
    expect(ldl.factor()).toEqual({ positive: 2 * steps, negative: steps, zero: 0 });
    expectSolves(
      ldl,
      entries,
      new Float64Array(3 * steps).map((_, k) => Math.cos(k)),
      1e-8,
    );
    expect(ldl.analysis.numbers).toBeLessThan(20 * steps);
  });
});

test('a repeated row gives a zero pivot, and a consistent system is still solved', () => {
  const entries = [
    [0, 0, 1],
    [1, 0, 2],
    [2, 0, 2],
  ];
  withWorkspace((workspace) => {
    const ldl = load(workspace, 3, entries);
    expect(ldl.factor()).toEqual({ positive: 1, negative: 1, zero: 1 });
    expect(Array.from(product(entries, ldl.solveAccurately(Float64Array.of(3, 2, 2))))).toEqual(
      [3, 2, 2].map((value) => expect.closeTo(value, 12)),
    );
  });
});

test('a value that is not finite gives no pivots', () => {
  withWorkspace((workspace) => {
    const ldl = load(workspace, 1, [[0, 0, NaN]]);
    expect(ldl.factor().zero).toBe(1);
    expect(ldl.solve(Float64Array.of(1))[0]).toBeNaN();
  });
});

test('an abort is heard inside a factorization', async () => {
  const workspace = new Workspace();
  const ldl = load(workspace, 200 * 200, grid(200));
  expect(await ldl.factorWithin(new Budget(Infinity, AbortSignal.abort()))).toBe('aborted');
  expect(await ldl.factorWithin(new Budget())).toBeUndefined();
  expect(ldl.inertia.positive).toBe(200 * 200);
  workspace.release();
});

test('a factorization that would not fit is refused before it is allocated', () => {
  const [random, order] = [new Random(0), 100_000];
  const entries = Array.from({ length: 4 * order }, (_, k) => [
    k % order,
    Math.floor(order * random.uniform()),
    1,
  ]);
  expect(() => withWorkspace((workspace) => load(workspace, order, entries))).toThrow(
    /would take .* over the limit/,
  );
});
