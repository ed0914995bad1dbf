import { describe, expect, test } from 'vitest';
import { Budget } from '../../src/base/budget.js';
import { Random } from '../../src/base/random.js';
import { decompositions } from '../../src/conic/chordal/decomposition.js';
import { readModel, readSdpa, solve } from '../../src/index.js';
import { identity } from '../../src/linalg/dense.js';
import { symmetricEigenvalues } from '../../src/linalg/eigen.js';
import { multiply } from '../../src/linalg/product.js';
import { Point } from '../../src/problem/point.js';
import { toProblem } from '../../src/problem/problem.js';
import { linearize } from '../../src/problem/subproblems.js';

const range = (length) => Array.from({ length }, (_, k) => k);
const leastEigenvalue = (rows) =>
  symmetricEigenvalues({ rows: rows.length, columns: rows.length, data: new Float64Array(rows.flat()) })[0];

/** Minimizes Σ xᵢ subject to diag(x) ⪰ L/4 for the Laplacian L of a graph, with further lines of the SDPA format. */
function maxCut(order, edges, { cost = 1, limit } = {}) {
  const degrees = range(order).map((i) => edges.filter((edge) => edge.includes(i)).length);
  const lines = [
    ...range(order).map((i) => `0 1 ${i + 1} ${i + 1} ${degrees[i] / 4}\n${i + 1} 1 ${i + 1} ${i + 1} 1`),
    ...edges.map(([i, j]) => `0 1 ${Math.min(i, j) + 1} ${Math.max(i, j) + 1} -0.25`),
    ...(limit ? [`0 2 1 1 ${-limit}`, ...range(order).map((i) => `${i + 1} 2 1 1 -1`)] : []),
  ];
  const sizes = limit ? `2\n${order} -1` : `1\n${order}`;
  return readSdpa(`${order}\n${sizes}\n${Array(order).fill(cost).join(' ')}\n${lines.join('\n')}\n`);
}
const cycle = (order, first = 0) => range(order).map((i) => [first + i, first + ((i + 1) % order)]);
const cycleValue = (order) => (order * (1 + Math.cos(Math.PI / order))) / 2;
const formsOf = (source) => [...decompositions(linearize(Point.atStart(source[toProblem]()), {}))];

describe('a large sparse block', () => {
  test('is split into overlapping cliques, and its multiplier is completed', async () => {
    const source = maxCut(301, cycle(301));
    expect(formsOf(source)[0].problem.blocks.length).toBeGreaterThan(5);
    const result = await solve(source);
    expect(result).toMatchObject({ status: 'optimal', scope: 'global' });
    expect(result.objective / cycleValue(301)).toBeCloseTo(1, 5);
    const { multiplier } = result.constraints[0];
    expect(leastEigenvalue(multiplier)).toBeGreaterThan(-1e-9);
    // Neighbours are at the angle π − π/301.
    expect(multiplier[7][7]).toBeCloseTo(1, 5);
    expect(multiplier[7][8]).toBeCloseTo(-Math.cos(Math.PI / 301), 4);
  });

  test('falls into its connected components', async () => {
    const source = maxCut(120, [...cycle(51), ...cycle(67, 51), [118, 119]]);
    expect(formsOf(source).at(-1).problem.blocks).toHaveLength(3);
    expect((await solve(source)).objective).toBeCloseTo(cycleValue(51) + cycleValue(67) + 1, 3);
  });

  test('keeps its certificates', async () => {
    const tight = await solve(maxCut(201, cycle(201), { limit: 0.9 * cycleValue(201) }));
    expect(tight).toMatchObject({ status: 'infeasible', scope: 'global' });
    expect((await solve(maxCut(201, cycle(201), { cost: -1 }))).status).toBe('unbounded');
  });
});

describe('second-order cones', () => {
  const distance = (order) =>
    readModel(`variable x(${order})\nvariable t\nminimize t\ncone: norm(x - 2) <= t\nsum(x) == ${order}`);

  test.each(['interior-point', 'scs'])('of any length are solved by %s', async (subsolver) => {
    const result = await solve(distance(4900), { subsolver });
    expect(result).toMatchObject({ status: 'optimal', scope: 'global' });
    expect(result.objective).toBeCloseTo(70, 3);
    expect(result.constraints.find(({ name }) => name === 'cone').multiplier).toHaveLength(4901);
  });

  test('that fit have the multiplier of their arrow matrix', async () => {
    const { multiplier } = (await solve(distance(4))).constraints.find(({ name }) => name === 'cone');
    // ½uuᵀ for u = (1, ½, ½, ½, ½), up to the signs of the tail.
    range(5).forEach((i) =>
      range(5).forEach((j) =>
        expect(Math.abs(multiplier[i][j])).toBeCloseTo((i ? 0.5 : 1) * (j ? 0.25 : 0.5), 4),
      ),
    );
  });

  test('in a long chain give a straight line', async () => {
    const result = await solve(
      readModel(`variable p(2, 2001)
        variable d(2000)
        minimize sum(d)
        p(:, 1) == [0; 0]
        p(:, 2001) == [3000; 4000]
        for k = 1:2000
          norm(p(:, k + 1) - p(:, k)) <= d(k)
        end`),
    );
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(5000, 1);
  });
});

test('a constant that is a rounding error does not have to be matched to six digits', async () => {
  const result = await solve(
    readModel(`variable x(4)
      x >= 0
      minimize x(1) + x(2) + 3*x(3) + x(4)
      x(1) + x(3) + x(2) == 10
      x(4) - x(3) == sin(pi)`),
  );
  expect(result.status).toBe('optimal');
  expect(result.objective).toBeCloseTo(10, 4);
});

test('a tiny constant that sets the objective is matched', async () => {
  const result = await solve(
    readModel('variable c(3)\nc >= 0\nminimize c(1) + 2*c(2)\nc(1) + c(2) == 1e-15\nc(1) + c(3) == 1'),
  );
  expect(result.status === 'stalled' || Math.abs(result.objective / 1e-15 - 1) < 1e-4).toBe(true);
});

test('a time limit ends a kernel, which leaves the module fit for use', () => {
  const matrix = identity(400, 2);
  expect(new Budget(0).within(() => multiply(matrix, matrix))).toBeUndefined();
  expect(new Budget().within(() => multiply(matrix, matrix)).data[0]).toBe(4);
});

describe.each([0, 4])('a sparse linear program whose units span %i decades either way', (decades) => {
  /** Has the minimum `best` at a planted point, and a last row that holds the objective `below` that if it is given. */
  function planted(seed, below) {
    const random = new Random(seed);
    const order = 250;
    const unit = () => 10 ** (decades * (2 * random.uniform() - 1));
    const [units, x, cost] = [unit, () => random.normal(), () => 0].map((make) => range(order).map(make));
    const formula = (row) => row.map(([k, a]) => `${a / units[k]}*x(${k + 1})`).join(' + ');
    const valueOf = (row) => row.reduce((sum, [k, a]) => sum + a * x[k], 0);
    const lines = range(order + 60).map((i) => {
      const row = [0, 2, 5].map((step) => [(i + step) % order, random.normal()]);
      const isActive = random.uniform() < 0.5;
      const multiplier = isActive ? random.uniform() : 0;
      for (const [k, a] of row) cost[k] += multiplier * a;
      return `${unit()}*(${formula(row)} - ${valueOf(row) - (isActive ? 0 : 1)}) >= 0`;
    });
    const objective = [...cost.entries()];
    const best = valueOf(objective);
    if (below) lines.push(`cut: ${formula(objective)} <= ${best - below}`);
    return {
      best,
      source: readModel(`variable x(${order})\nminimize ${formula(objective)}\n${lines.join('\n')}`),
    };
  }

  test.each([1, 2, 3])('has its minimum found, with seed %i', async (seed) => {
    const { best, source } = planted(seed);
    const result = await solve(source);
    expect(result.status).toBe('optimal');
    expect(result.objective / best).toBeCloseTo(1, 4);
  });

  test.each([1, 2, 3])('is proved infeasible below it, with seed %i', async (seed) => {
    const result = await solve(planted(seed, 0.1).source);
    expect(result).toMatchObject({ status: 'infeasible', scope: 'global' });
    expect(result.conflicts).toContain('cut');
  });
});
