import createScs from 'scs-solver';
import { describe, expect, test } from 'vitest';
import { heap } from '../../bindings/module.js';
import { Budget } from '../../src/base/budget.js';
import { Random } from '../../src/base/random.js';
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

const reference = await createScs();
const SEEDS = [1, 2, 3];
const MIXED = { variables: 6, equalities: 1, inequalities: 4, orders: [4, 2], condition: 10 };

const solve = (data, settings) =>
  solveScs(conicProblem(data), { tolerance: 1e-9, budget: new Budget(), ...settings });
const plant = (shape, seed = 1) => planted(new Random(seed), shape);

function solveByReference({ quadratic, linear, equalities, inequalities }) {
  const byColumns = (prefix, columns) => {
    const kept = columns.map((column) => [...column.entries()].filter(([, value]) => value !== 0));
    return {
      [`${prefix}_x`]: kept.flat().map(([, value]) => value),
      [`${prefix}_i`]: kept.flat().map(([row]) => row),
      [`${prefix}_p`]: times(kept.length + 1, (j) => kept.slice(0, j).flat().length),
    };
  };
  const rows = [...equalities, ...inequalities];
  const data = {
    m: rows.length,
    n: linear.length,
    ...byColumns(
      'A',
      linear.map((_, j) => rows.map((row) => row[j + 1])),
    ),
    ...(quadratic &&
      byColumns(
        'P',
        quadratic.map((column, j) => column.slice(0, j + 1)),
      )),
    b: rows.map((row) => -row[0]),
    c: linear,
  };
  const settings = new reference.ScsSettings();
  reference.setDefaultSettings(settings);
  Object.assign(settings, { epsAbs: 1e-9, epsRel: 1e-9, verbose: 0 });
  return reference.solve(data, { z: equalities.length, l: inequalities.length }, settings);
}

describe('against the scs-solver package', () => {
  test.each([
    ['linear programs', { variables: 10, equalities: 3, inequalities: 40 }],
    ['quadratic programs', { variables: 12, equalities: 3, inequalities: 12, bounds: 6, condition: 100 }],
    [
      'sparse quadratic programs',
      { variables: 50, equalities: 8, inequalities: 40, density: 0.1, condition: 10 },
    ],
  ])('%s', async (_, shape) => {
    for (const seed of SEEDS) {
      const { data } = plant(shape, seed);
      const [ours, theirs] = [await solve(data), solveByReference(data)];
      expect(ours.status).toBe('solved');
      expect(objectiveAt(data, [...ours.x])).toBeCloseTo(theirs.info.pobj, 6);
      ours.x.forEach((value, j) => expect(value).toBeCloseTo(theirs.x[j], 5));
      expect(optimalityError(data, ours)).toBeLessThan(1e-7);
      expect(ours.iterations).toBeLessThanOrEqual(2 * theirs.info.iter);
    }
  });
});

describe('planted semidefinite programs', () => {
  test.each([
    ['linear', { variables: 6, orders: [5, 3], active: 0.5 }],
    ['every kind of constraint', MIXED],
    ['blocks of order 1 and 2', { variables: 5, orders: [1, 2, 2, 1, 2], condition: 10 }],
    ['a large block', { variables: 30, orders: [30], density: 0.1, active: 0.7, condition: 10 }],
    ['ill-conditioned', { ...MIXED, condition: 1e7 }],
    ['more active constraints than variables', { ...MIXED, variables: 2, active: 0.8 }],
  ])('%s', async (_, shape) => {
    for (const seed of SEEDS) {
      const { data, objective } = plant(shape, seed);
      const solution = await solve(data);
      expect(solution.status).toBe('solved');
      expect(solution.error).toBeLessThanOrEqual(1e-9);
      expect(optimalityError(data, solution)).toBeLessThan(1e-7);
      expect(objectiveAt(data, [...solution.x])).toBeCloseTo(objective, 6);
    }
  });

  test('a nearly linear objective, with bounds far from the solution', async () => {
    for (const seed of SEEDS) {
      const { data } = plant({ variables: 4, inequalities: 4, orders: [3], active: 0.6 }, seed);
      const far = times(8, (k) => [-1e5, ...times(4, (j) => (j === k % 4 ? (k < 4 ? 1 : -1) : 0))]);
      const boxed = {
        ...data,
        quadratic: symmetric(4, (i, j) => 1e-7 * (i === j)),
        inequalities: [...data.inequalities, ...far],
      };
      const solution = await solve(boxed, { tolerance: 1e-11, maxIterations: 10_000 });
      expect(optimalityError(boxed, solution)).toBeLessThan(1e-5);
    }
  });

  test('the theta number of the pentagon is √5', async () => {
    const edges = times(5, (k) =>
      symmetric(5, (i, j) => Number(i + j === k + ((k + 1) % 5) && [1, 4].includes(i - j))),
    );
    const block = [symmetric(5, () => 1), symmetric(5, (i, j) => -Number(i === j)), ...edges];
    const { x } = await solve({ linear: [1, 0, 0, 0, 0, 0], blocks: [block] });
    expect(x[0]).toBeCloseTo(Math.sqrt(5), 7);
  });

  test('repeated equalities, no constraints and no variables', async () => {
    const { data, objective } = plant(MIXED);
    const repeated = await solve({ ...data, equalities: [...data.equalities, ...data.equalities] });
    expect(objectiveAt(data, [...repeated.x])).toBeCloseTo(objective, 6);
    expect((await solve({ quadratic: [[2]], linear: [-6] })).x[0]).toBeCloseTo(3, 7);
    expect((await solve({ linear: [], inequalities: [[-1]] })).status).toBe('solved');
    expect((await solve({ linear: [], inequalities: [[1]] })).status).toBe('infeasible');
  });
});

describe('certificates', () => {
  const disc = [
    [
      [-1, 0],
      [0, -1],
    ],
    [
      [1, 0],
      [0, -1],
    ],
    [
      [0, 1],
      [1, 0],
    ],
  ];

  test('a line that misses a disc', async () => {
    const data = { linear: [1, 0], equalities: [[-3, 1, 1]], blocks: [disc] };
    const { status, multipliers } = await solve(data);
    const { value, adjoint, negativity } = dualTerms(data, multipliers);
    expect(status).toBe('infeasible');
    expect(value).toBeCloseTo(1, 9);
    expect(Math.max(negativity, ...adjoint.map(Math.abs))).toBeLessThan(1e-7);
  });

  test('a ray in the null space of the quadratic', async () => {
    const data = {
      quadratic: [
        [1, 0],
        [0, 0],
      ],
      linear: [1, -2],
      blocks: [[disc[0], disc[2], disc[0]]],
    };
    const { status, x } = await solve(data);
    expect(status).toBe('unbounded');
    expect(x[0] - 2 * x[1]).toBeCloseTo(-1, 9);
    expect(Math.max(Math.abs(x[0]), violationAt(data, x, 0))).toBeLessThan(1e-7);
  });

  test.each([
    ['far away', { linear: [1], inequalities: [[1e9, -1]] }, 1e9],
    ['under a steep objective', { linear: [-1e9], inequalities: [[-1, 1]] }, 1],
    ['at the bottom of a shallow bowl', { quadratic: [[1e-9]], linear: [-1], inequalities: [[0, -1]] }, 1e9],
  ])('none for a solution %s', async (_, data, x) => {
    const solution = await solve(data);
    expect(solution.status).toBe('solved');
    expect(solution.x[0] / x).toBeCloseTo(1, 6);
  });
});

describe('the reduced system', () => {
  const order = 200;
  // Neighbours in the chain are far apart in the numbering.
  const link = (k) => (77 * k) % (order - 1);
  const row = (...variables) => [-1, ...times(order, (j) => Number(variables.includes(j)))];

  test.each([
    ['diagonal', times(order, (k) => row(k)), order],
    ['a shuffled chain', times(order - 1, (k) => (k ? row(link(k - 1), link(k)) : row(order - 1))), 101],
    ['an arrow', times(order - 1, (k) => row(0, k + 1)), order - 1],
  ])('is solved when it is %s', async (_, inequalities, largestSum) => {
    const bounds = times(order, (k) => [0, ...times(order, (j) => -Number(j === k))]);
    const data = { linear: times(order, () => -1), inequalities: [...inequalities, ...bounds] };
    expect(objectiveAt(data, [...(await solve(data)).x])).toBeCloseTo(-largestSum, 5);
  });
});

describe('settings', () => {
  const { data } = plant(MIXED);

  test('a warm start saves iterations, and one of NaN does no harm', async () => {
    const cold = await solve(data, { tolerance: 1e-11 });
    expect((await solve(data, { warmStart: cold })).iterations).toBe(0);
    const nearby = { ...data, linear: data.linear.map((slope) => slope + 1e-6) };
    expect((await solve(nearby, { warmStart: cold })).iterations).toBeLessThan(
      (await solve(nearby)).iterations,
    );
    expect((await solve(data, { warmStart: { ...cold, x: cold.x.map(() => NaN) } })).status).toBe('solved');
  });

  test('a refused pair leads to a more accurate one', async () => {
    const solution = await solve(data, {
      tolerance: 1e-2,
      judge: { isSolution: (pair) => optimalityError(data, pair) < 1e-9 },
    });
    expect(solution.status).toBe('solved');
    expect(optimalityError(data, solution)).toBeLessThan(1e-9);
    expect((await solve(data, { judge: { isSolution: () => false } })).status).toBe('stalled');
  });

  test('a limit returns the best pair seen', async () => {
    const errors = [];
    const onIteration = ({ primalResidual, dualResidual, gap }) =>
      errors.push(Math.max(primalResidual, dualResidual, gap));
    const solution = await solve(data, { maxIterations: 33, onIteration });
    expect(solution).toMatchObject({ status: 'iteration-limit', iterations: 33, error: Math.min(...errors) });
  });

  test('the time limit and an abort', async () => {
    expect((await solve(data, { budget: new Budget(0) })).status).toBe('time-limit');
    expect((await solve(data, { budget: new Budget(Infinity, AbortSignal.abort()) })).status).toBe('aborted');
  });

  test.each([NaN, Infinity])('data of %d stall at a finite point', async (value) => {
    const solution = await solve({ linear: [1], inequalities: [[1, value]] });
    expect(solution.status).toBe('stalled');
    expect([...solution.x, ...solution.multipliers.inequalities].every(Number.isFinite)).toBe(true);
  });

  test('interleaved solves give the same answers, and leave the problem and the memory as they were', async () => {
    const problems = SEEDS.map((seed) => conicProblem(plant(MIXED, seed).data));
    const before = structuredClone(problems);
    const run = (problem) => solveScs(problem, { tolerance: 1e-9, budget: new Budget() });
    const separate = [];
    for (const problem of problems) separate.push(await run(problem));
    const memory = heap.doubles.length;
    for (let round = 0; round < 100; round++) expect(await Promise.all(problems.map(run))).toEqual(separate);
    expect(problems).toEqual(before);
    expect(heap.doubles.length).toBe(memory);
  });
});
