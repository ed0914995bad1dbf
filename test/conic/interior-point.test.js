import fc from 'fast-check';
import createScs from 'scs-solver';
import { describe, expect, test } from 'vitest';
import { heap } from '../../bindings/module.js';
import { Budget } from '../../src/base/budget.js';
import { Random } from '../../src/base/random.js';
import { solveInteriorPoint } from '../../src/conic/interior-point/interior-point.js';
import { solveScs } from '../../src/conic/scs/scs.js';
import {
  conicProblem,
  dualTerms,
  objectiveAt,
  optimalityError,
  planted,
  symmetric,
  times,
  violationAt,
} from './planted.js';

const solve = (data, settings) =>
  solveInteriorPoint(conicProblem(data), { tolerance: 1e-9, budget: new Budget(), ...settings });
const negated = (row) => row.map((value) => -value);
const diagonal = (values) => symmetric(values.length, (i, j) => (i === j ? values[i] : 0));
const distance = (a, b) => Math.max(0, ...a.map((value, i) => Math.abs(value - b[i])));
const MIXED = { variables: 8, equalities: 2, inequalities: 6, bounds: 5, orders: [4, 3] };

function forSeeds(check, numRuns = 6) {
  const property = fc.asyncProperty(fc.nat(), (seed) => check(new Random(seed)));
  return fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
}

async function expectSolved(data, objective, settings) {
  const solution = await solve(data, settings);
  expect(solution.status).toBe('solved');
  expect(optimalityError(data, solution)).toBeLessThan(1e-7);
  expect(Math.abs(objectiveAt(data, [...solution.x]) - objective)).toBeLessThan(
    1e-7 * (1 + Math.abs(objective)),
  );
  return solution;
}

async function expectInfeasible(data) {
  const { status, multipliers } = await solve(data);
  expect(status).toBe('infeasible');
  const { value, adjoint, negativity } = dualTerms(data, multipliers);
  expect(value).toBeCloseTo(1, 8);
  expect(Math.max(negativity, ...adjoint.map(Math.abs))).toBeLessThan(1e-7);
}

async function expectUnbounded(data) {
  const { status, x } = await solve(data);
  expect(status).toBe('unbounded');
  expect(objectiveAt(data, [...x])).toBeCloseTo(-1, 6);
  expect(violationAt(data, x, 0)).toBeLessThan(1e-6);
}

describe('planted solutions', () => {
  test.each([
    ['a linear program', { variables: 12, equalities: 3, inequalities: 20, bounds: 12 }],
    ['dense and sparse rows', { variables: 40, inequalities: 150, density: 0.25, condition: 10 }],
    ['an ill-conditioned quadratic', { variables: 12, equalities: 2, inequalities: 6, condition: 1e10 }],
    ['an ill-conditioned quadratic with blocks', { variables: 20, orders: [5, 3], condition: 1e10 }],
    ['every kind of constraint', MIXED],
    ['more active rows than variables', { variables: 5, inequalities: 90, active: 0.9, condition: 1e6 }],
    ['more equalities than variables', { variables: 4, equalities: 90, inequalities: 3, condition: 10 }],
    ['dependent columns', { variables: 15, inequalities: 3, orders: [3] }],
    ['many small blocks', { variables: 6, orders: times(40, (j) => 1 + (j % 3)), active: 0.03 }],
    ['no constraints', { variables: 5, condition: 1e6 }],
  ])('%s', (_, shape) =>
    forSeeds(async (random) => {
      const { data, objective } = planted(random, shape);
      await expectSolved(data, objective);
    }),
  );

  test('a tiny step is found to several digits', () =>
    forSeeds(async (random) => {
      const { data, x } = planted(random, {
        variables: 8,
        equalities: 2,
        inequalities: 6,
        condition: 10,
        size: 1e-7,
      });
      expect(distance(x, (await solve(data, { tolerance: 1e-12 })).x)).toBeLessThan(1e-10);
    }));

  test.each([
    [
      'dependent equalities',
      ({ equalities: rows }) =>
        rows.push(
          rows[0],
          rows[0].map((v, i) => v / 3 + rows[1][i]),
        ),
    ],
    [
      'opposite inequalities',
      (data) => data.inequalities.push(...data.equalities.splice(0).flatMap((row) => [row, negated(row)])),
    ],
    [
      'a block without interior',
      (data) => data.blocks.push(data.equalities.pop().map((v) => diagonal([v, -v]))),
    ],
    [
      'bounds of 1e20',
      (data) =>
        times(16, (k) =>
          data.inequalities.push([-1e20, ...times(8, (j) => (j === k % 8 ? Math.sign(k - 7.5) : 0))]),
        ),
    ],
  ])('with %s', (_, change) =>
    forSeeds(async (random) => {
      const { data, objective } = planted(random, { ...MIXED, condition: 100 });
      change(data);
      await expectSolved(data, objective);
    }),
  );

  test.each([
    ['large data', () => 1, () => 1e8, 1e8],
    ['small data', () => 1, () => 1e-8, 1e-8],
    ['a large solution', () => 1e-8, () => 1, 1],
    ['mixed units', (random) => 1e5 ** random.normal(), (random) => 1e5 ** random.normal(), 1],
  ])('in other units: %s', (_, variableUnit, constraintUnit, objectiveUnit) =>
    forSeeds(async (random) => {
      const { data, x } = planted(random, { ...MIXED, condition: 10 });
      const units = [1, ...x.map(() => variableUnit(random))];
      const convertRow = (row, unit = constraintUnit(random)) =>
        row.map((value, k) => value * unit * units[k]);
      const solution = await solve({
        quadratic: symmetric(
          x.length,
          (i, j) => data.quadratic[i][j] * units[i + 1] * units[j + 1] * objectiveUnit,
        ),
        linear: convertRow([0, ...data.linear], objectiveUnit).slice(1),
        equalities: data.equalities.map((row) => convertRow(row)),
        inequalities: data.inequalities.map((row) => convertRow(row)),
        blocks: data.blocks.map((block) => {
          const roots = block[0].map(() => Math.sqrt(constraintUnit(random)));
          return block.map((matrix, k) =>
            symmetric(roots.length, (i, j) => matrix[i][j] * roots[i] * roots[j] * units[k]),
          );
        }),
      });
      expect(solution.status).toBe('solved');
      expect(
        distance(
          x,
          solution.x.map((value, i) => value * units[i + 1]),
        ),
      ).toBeLessThan(1e-4);
    }),
  );
});

describe('closed forms', () => {
  const unit = (order, k, value) => diagonal(times(order, (i) => (i === k ? value : 0)));
  const cycleLaplacian = (order, factor) =>
    symmetric(order, (i, j) => factor * (i === j ? 2 : i - j === 1 || i - j === order - 1 ? -1 : 0));

  test('the maximum-cut bound of an odd cycle, a sparse block', async () => {
    const order = 61;
    const data = {
      linear: times(order, () => 1),
      blocks: [[cycleLaplacian(order, 0.25), ...times(order, (k) => unit(order, k, -1))]],
    };
    const cold = await expectSolved(data, (order / 2) * (1 + Math.cos(Math.PI / order)));
    const warm = await expectSolved(data, (order / 2) * (1 + Math.cos(Math.PI / order)), { warmStart: cold });
    expect(warm.iterations).toBeLessThan(cold.iterations / 2);
  });

  test('the bisection bound of a cycle, whose multipliers have no interior', async () => {
    const order = 30;
    const matrices = [
      cycleLaplacian(order, -0.25),
      symmetric(order, () => -1),
      ...times(order, (k) => unit(order, k, -1)),
    ];
    const data = { linear: [0, ...times(order, () => 1)], blocks: [matrices] };
    await expectSolved(data, (-order / 2) * (1 - Math.cos((2 * Math.PI) / order)));
  });

  test('the bisection bound of a path is reached although it is not attained', async () => {
    const order = 20;
    const path = symmetric(order, (i, j) =>
      i === j ? (i === 0 || i === order - 1 ? -1 : -2) : i - j === 1 ? 1 : 0,
    );
    const matrices = [path, symmetric(order, () => -3), ...times(order, (k) => unit(order, k, -1))];
    const data = { linear: [0, ...times(order, () => 1)], blocks: [matrices] };
    expect(optimalityError(data, await solve(data))).toBeLessThan(1e-7);
  });

  test('a chain of springs, whose stiffness is ill-conditioned', async () => {
    // Each spring carries the unit load, so Σ 1/tₖ ≤ 1 and every tₖ is the number of springs.
    const count = 40;
    const load = symmetric(count + 1, (i, j) =>
      i === count ? (j === count ? -1 : j === count - 1 ? 1 : 0) : 0,
    );
    const stretch = (k, i) => (i === k ? 1 : i === k - 1 ? -1 : 0);
    const springs = times(count, (k) => symmetric(count + 1, (i, j) => -stretch(k, i) * stretch(k, j)));
    const { x } = await expectSolved(
      { linear: times(count, () => 1), blocks: [[load, ...springs]] },
      count ** 2,
    );
    expect(
      distance(
        times(count, () => count),
        x,
      ),
    ).toBeLessThan(1e-2);
  });

  test('xy ≥ 1 with y ≤ 1e-7, whose slack spans fourteen orders of magnitude', async () => {
    const block = [symmetric(2, (i, j) => (i === j ? 0 : -1)), diagonal([-1, 0]), diagonal([0, -1])];
    const { status, x } = await solve(
      { linear: [1, 0], inequalities: [[-1e-7, 0, 1]], blocks: [block] },
      { tolerance: 1e-7 },
    );
    expect(status).toBe('solved');
    expect(x[0] / 1e7).toBeCloseTo(1, 5);
  });

  test('elastic slacks give the median', async () => {
    const points = [7, -2, 3, 40, 1];
    const row = (constant, slope, entries) => [constant, slope, ...times(10, (j) => entries[j] ?? 0)];
    const { x } = await expectSolved(
      {
        linear: [0, ...times(10, () => 1)],
        equalities: points.map((point, i) => row(-point, 1, { [i]: -1, [5 + i]: 1 })),
        inequalities: times(10, (j) => row(0, 0, { [j]: -1 })),
      },
      48,
    );
    expect(x[0]).toBeCloseTo(3, 7);
  });

  test('a variable that appears nowhere stays zero', async () => {
    const { x } = await expectSolved({ linear: [1, 0], inequalities: [[2, -1, 0]] }, 2);
    expect(x[1]).toBe(0);
  });

  test.each([
    ['no variables', { linear: [], inequalities: [[-1]], equalities: [[0]], blocks: [[[[-1]]]] }],
    [
      'equalities that differ by rounding',
      {
        linear: [0],
        equalities: [
          [1e-17, 1],
          [-1e-17, 1],
        ],
      },
    ],
    [
      'a bound at the largest number',
      {
        linear: [1],
        inequalities: [
          [1, -1],
          [-Number.MAX_VALUE, 1],
        ],
      },
    ],
    ['nothing at all', { linear: [] }],
    ['a block of order 0', { linear: [0], blocks: [[[], []]] }],
    [
      'constraints that are all zero',
      { linear: [0], inequalities: [[0, 0]], blocks: [times(2, () => diagonal([0, 0]))] },
    ],
  ])('%s', async (_, data) => {
    expect((await solve(data)).status).toBe('solved');
  });
});

describe('certificates', () => {
  const plus = (row, amount) => row.with(0, row[0] + amount);
  const sum = (a, b) => a.map((value, i) => value + b[i]);

  describe.each([undefined, 100])('with condition %s', (condition) => {
    test.each([
      ['inequalities', ({ inequalities: rows }) => rows.push(plus(negated(sum(rows[0], rows[1])), 1e-3))],
      ['equalities', ({ equalities: rows }) => rows.push(plus(sum(rows[0], rows[1]), 1e-3))],
      [
        'a block and a row',
        (data) =>
          data.inequalities.push(
            plus(
              data.blocks[0].map((a) => -a[0][0] - a[1][1]),
              1e-3,
            ),
          ),
      ],
      ['a constant row', (data) => data.inequalities.push([1, ...times(8, () => 0)])],
    ])('conflicting %s', (_, change) =>
      forSeeds(async (random) => {
        const { data } = planted(random, { ...MIXED, condition });
        change(data);
        await expectInfeasible(data);
      }),
    );

    test('a variable that only loosens the constraints', () =>
      forSeeds(async (random) => {
        const { data } = planted(random, { ...MIXED, condition });
        await expectUnbounded({
          quadratic: data.quadratic && symmetric(9, (i, j) => data.quadratic[i]?.[j] ?? 0),
          linear: [...data.linear, -0.1],
          equalities: data.equalities.map((row) => [...row, 0]),
          inequalities: data.inequalities.map((row, i) => [...row, -(i % 2)]),
          blocks: data.blocks.map((block) => [...block, diagonal(block[0].map((_, i) => -i))]),
        });
      }));
  });

  test('a slope without constraints', () => expectUnbounded({ linear: [0, 3] }));

  test('a slope along dependent columns', () => expectUnbounded({ linear: [1, 2], equalities: [[1, 1, 1]] }));

  test('a very flat quadratic is not unbounded', async () => {
    const { status, x } = await solve(
      {
        linear: [1, -1],
        quadratic: [
          [1, 1 - 1e-10],
          [1 - 1e-10, 1],
        ],
      },
      { tolerance: 1e-5 },
    );
    expect(status).toBe('solved');
    expect(x[1] / 1e10).toBeCloseTo(1, 4);
  });

  test('a conflict barely above the tolerance gives the near solution', async () => {
    const { status, x, error } = await solve({
      linear: [1, 1],
      quadratic: diagonal([1, 1]),
      inequalities: [
        [-1, 1, 1],
        [1 + 1e-8, -1, -1],
      ],
    });
    expect(status).toBe('stalled');
    expect(error).toBeLessThan(1e-7);
    expect(distance([0.5, 0.5], x)).toBeLessThan(1e-6);
  });
});

describe('other solvers', () => {
  test.each([undefined, 100])('scs-solver agrees on rows, with condition %s', async (condition) => {
    const scs = await createScs();
    const columnwise = (rows, kept) => {
      const entries = rows[0].map((_, j) =>
        rows.flatMap((row, i) => (row[j] && kept(i, j) ? [[i, row[j]]] : [])),
      );
      const starts = times(entries.length + 1, (j) => entries.slice(0, j).flat().length);
      return [entries.flat().map(([, value]) => value), entries.flat().map(([i]) => i), starts];
    };
    await forSeeds(async (random) => {
      const { data } = planted(random, {
        variables: 6,
        equalities: 2,
        inequalities: 8,
        bounds: 12,
        condition,
      });
      data.linear = data.linear.map(() => random.normal());
      const rows = [...data.equalities, ...data.inequalities];
      const [A_x, A_i, A_p] = columnwise(
        rows.map((row) => row.slice(1)),
        () => true,
      );
      const [P_x, P_i, P_p] = condition ? columnwise(data.quadratic, (i, j) => i <= j) : [];
      const settings = new scs.ScsSettings();
      scs.setDefaultSettings(settings);
      Object.assign(settings, { epsAbs: 1e-10, epsRel: 1e-10, verbose: 0 });
      const theirs = scs.solve(
        {
          m: rows.length,
          n: 6,
          A_x,
          A_i,
          A_p,
          ...(condition && { P_x, P_i, P_p }),
          b: rows.map((row) => -row[0]),
          c: data.linear,
        },
        { z: 2, l: rows.length - 2 },
        settings,
      );
      await expectSolved(data, objectiveAt(data, theirs.x));
    });
  });

  test('the SCS subsolver agrees on blocks', () =>
    forSeeds(async (random) => {
      const { data } = planted(random, { ...MIXED, condition: 10 });
      data.linear = data.linear.map(() => random.normal());
      const theirs = await solveScs(conicProblem(data), { tolerance: 1e-10, budget: new Budget() });
      await expectSolved(data, objectiveAt(data, [...theirs.x]));
    }));
});

describe('settings', () => {
  const { data, objective } = planted(new Random(3), { ...MIXED, condition: 10 });
  const isFinitePair = ({ x, multipliers: { equalities, inequalities, blocks } }) =>
    [x, equalities, inequalities, ...blocks.map((block) => block.data)].every((part) =>
      part.every(Number.isFinite),
    );

  test('a refusal leads to a more accurate pair', async () => {
    const solution = await solve(data, {
      tolerance: 1e-2,
      judge: { isSolution: (pair) => optimalityError(data, pair) < 1e-9 },
    });
    expect(solution.status).toBe('solved');
    expect(optimalityError(data, solution)).toBeLessThan(1e-9);
  });

  test('endless refusals end with the best pair', async () => {
    const solution = await solve(data, { judge: { isSolution: () => false } });
    expect(solution.status).toBe('stalled');
    expect(optimalityError(data, solution)).toBeLessThan(1e-9);
  });

  test('the iteration limit returns the best pair that was reported', async () => {
    const errors = [];
    const onIteration = (progress) =>
      (errors[progress.iteration] = Math.max(progress.primalResidual, progress.dualResidual, progress.gap));
    const solution = await solve(data, { maxIterations: 3, onIteration });
    expect(errors).toHaveLength(4);
    expect(solution).toMatchObject({ status: 'iteration-limit', iterations: 3, error: Math.min(...errors) });
  });

  test('an abort is heard at the next iteration', async () => {
    const controller = new AbortController();
    const onIteration = ({ iteration }) => iteration === 2 && controller.abort();
    const solution = await solve(data, { budget: new Budget(Infinity, controller.signal), onIteration });
    expect(solution).toMatchObject({ status: 'aborted', iterations: 2 });
    expect(isFinitePair(solution)).toBe(true);
  });

  test.each([NaN, Infinity])('data with %s gives a finite pair and no verdict', async (value) => {
    const spoiled = [
      { linear: data.linear.with(0, value) },
      { inequalities: [data.inequalities[0].with(0, value)] },
      { equalities: [data.equalities[0].with(1, value)] },
      { blocks: [data.blocks[0].with(1, diagonal([value, 1, 1, 1]))] },
    ];
    for (const change of spoiled) {
      const solution = await solve({ ...data, ...change });
      expect(solution.status).toBe('stalled');
      expect(isFinitePair(solution)).toBe(true);
    }
  });

  test('a good warm start saves iterations and a bad one does no harm', async () => {
    const cold = await solve(data);
    const nearby = await solve({ ...data, linear: data.linear.map((value) => value * 1.0001) });
    const warm = await expectSolved(data, objective, { warmStart: nearby });
    expect(warm.iterations).toBeLessThan(cold.iterations);
    await expectSolved(data, objective, { warmStart: { ...nearby, x: nearby.x.map(() => 1e9) } });
  });

  test('interleaved solves give the same answers and leave the problem alone', async () => {
    const problem = conicProblem(data);
    const settings = { tolerance: 1e-9, budget: new Budget() };
    const alone = await solveInteriorPoint(problem, settings);
    const large = planted(new Random(4), { variables: 2, orders: [150] }).data;
    const [together] = await Promise.all([solveInteriorPoint(problem, settings), solve(large)]);
    expect(together).toEqual(alone);
    expect(problem).toEqual(conicProblem(data));
  });

  test('a callback that throws leaks no memory', async () => {
    const problem = conicProblem(planted(new Random(5), { variables: 2, orders: [100] }).data);
    const onIteration = () => {
      throw new Error('stop');
    };
    const fail = () =>
      expect(
        solveInteriorPoint(problem, { tolerance: 1e-9, budget: new Budget(), onIteration }),
      ).rejects.toThrow('stop');
    await fail();
    const before = heap.doubles.length;
    for (let round = 0; round < 100; round++) await fail();
    expect(heap.doubles.length).toBe(before);
  });
});
