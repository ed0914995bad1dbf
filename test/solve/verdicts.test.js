import { describe, expect, test } from 'vitest';
import { Budget } from '../../src/base/budget.js';
import { solveInteriorPoint } from '../../src/conic/interior-point/interior-point.js';
import { solve } from '../../src/index.js';
import { Point } from '../../src/problem/point.js';
import { toProblem } from '../../src/problem/problem.js';
import { Verifier } from '../../src/problem/verify/verifier.js';
import { expectNear, inline } from './helpers.js';

const MEASURES = ['shared-shift', 'l1', 'l2', 'max'];

describe('the verifier', () => {
  function judge(text, x, multipliers) {
    const point = new Point(inline(text)[toProblem](), Float64Array.from(x));
    const subsolver = {
      solveConic: (problem, settings) => solveInteriorPoint(problem, { ...settings, budget: new Budget() }),
    };
    const given = multipliers && {
      equalities: new Float64Array(0),
      inequalities: Float64Array.from(multipliers),
      blocks: [],
    };
    return new Verifier(point, 'shared-shift', 1e-6, subsolver).judge(point, given);
  }

  test.each([
    ['a slope in small units', 'variable x | minimize 1e-9*(x - 1)^2', [0]],
    ['a slope beside a large constant', 'variable x | minimize 1e7 + (x - 1)^2', [0]],
    ['a slope beside a steep bound', 'variable x(2) >= 0 | minimize 1e8*x(1) + (x(2) - 1)^2', [0, 0]],
    ['a slope along a valley', 'variable p(2) | minimize (p(1) - 3*p(2))^2 + cosh(p(1)/1e8 - 1)', [0, 0]],
    [
      'a slope along a valley inside a curved constraint',
      'variable p(2) | minimize (p(1) - p(2))^2 - 1e-8*p(1) + 2 | (p(1)/1e8)^2 <= 1',
      [0, 0],
    ],
    ['a point on its way to infinity', 'variable x | minimize -log(x)', [1e9]],
    ['a multiplier of the wrong sign', 'variable x | minimize x | x <= 0', [0], [-1]],
    ['a multiplier on an inactive constraint', 'variable x | minimize x | x >= 0', [1], [1]],
    [
      'a mere Fritz John point',
      'variable x(2) | minimize sum(x) | sumsq(x) <= 1 | sumsq(x) >= 1',
      [1, 0],
      [1e12, 1e12],
    ],
    [
      'a gradient that is rounding error',
      'variable x(2) >= 0 | minimize x(1) + (x(2) - 1)^2 | x(1)*x(2) <= 0',
      [1e-14, 0],
      [2e14],
    ],
    ['a violation that falls slowly', 'variable x | minimize x^2 | 1e-9*x >= 1', [0]],
    [
      'a violation that one weak variable can remove',
      'variable x(2) | x(1) + 1e-8*x(2) >= 1 | x(1) <= 0',
      [0.5, 0],
    ],
    ['a small violation that is still falling', 'variable x | x^10 <= 0', [0.3]],
    ['a negative eigenvalue', 'variable x | minimize x | [x, 1; 1, x] >> 0', [0.999]],
  ])('refuses %s', async (_, text, x, multipliers) => {
    expect(await judge(text, x, multipliers)).toBeUndefined();
  });

  test('finds the scale of a function that is defined on a narrow interval only', async () => {
    expect(await judge('variable x | minimize -log(1e-4 - x^2)', [1e-13])).toMatchObject({
      status: 'optimal',
    });
  });

  test('finds multipliers of its own', async () => {
    const verdict = await judge('variable x | minimize x | [x, 1; 1, x] >> 0', [1]);
    expect(verdict).toMatchObject({ status: 'optimal', kind: 'kkt' });
    expectNear([...verdict.multipliers.blocks[0].data], [0.5, -0.5, -0.5, 0.5], 1e-5);
  });

  test('tells the best point of least violation from the others', async () => {
    const text = 'variable x | minimize x | x == 1 | x == -1';
    expect(await judge(text, [-1])).toMatchObject({ status: 'infeasible', kind: 'kkt' });
    expect(await judge(text, [-0.5])).toMatchObject({ status: 'infeasible', kind: 'fritz-john' });
  });
});

describe.each(['auto', 'two-phase'])('infeasibility with %s', (method) => {
  // x + y ≤ 1 and x + y ≥ 2, nearest to the origin: the l1 violation is 1 on the whole band between them.
  test.each([
    ['shared-shift', 0.75, 0.5],
    ['max', 0.75, 0.5],
    ['l2', 0.75, Math.SQRT1_2],
    ['l1', 0.5, 1],
  ])('%s picks the best point of least violation', async (violationMeasure, entry, violation) => {
    const model = inline(
      'variable x(2) = [3; -1] | minimize sumsq(x) | low: sum(x) <= 1 | high: sum(x) >= 2 | idle: x(1) <= 9',
    );
    const result = await solve(model, { method, violationMeasure });
    expect(result).toMatchObject({ status: 'infeasible', scope: 'global' });
    expectNear([...result.x, result.violation], [entry, entry, violation], 1e-3);
    expect(result.conflicts.toSorted()).toEqual(['high', 'low']);
  });

  test('weights move the least violation', async () => {
    const model = inline('variable x | low: x <= 0, weight 3 | high: x >= 1');
    expectNear((await solve(model, { method, violationMeasure: 'max' })).x, [1 / 4], 1e-5);
    expectNear((await solve(model, { method, violationMeasure: 'l2' })).x, [1 / 10], 1e-5);
    expectNear((await solve(model, { method, violationMeasure: 'l1' })).x, [0], 1e-5);
  });

  test.each(MEASURES)('a hard constraint does not give way under %s', async (violationMeasure) => {
    const model = inline(
      'variable x(2) = 5 | minimize x(1) | disc: sumsq(x) <= 1, hard | far: x(1) >= 3, weight 2',
    );
    const result = await solve(model, { method, violationMeasure });
    expect(result).toMatchObject({ status: 'infeasible', scope: 'local', conflicts: ['far', 'disc'] });
    expectNear(
      [result.x[0], result.violation, ...result.constraints.map(({ violation }) => violation)],
      [1, 4, 0, 2],
      1e-4,
    );
  });

  test('hard constraints that conflict are named alone', async () => {
    const result = await solve(
      inline('variable x(2) | a: x(1) <= 0, hard | b: x(1) >= 1, hard | c: x(2)^2 + 5 <= 0'),
      { method },
    );
    expect(result.conflicts.toSorted()).toEqual(['a', 'b']);
    expect(result.message).toMatch(/^The hard constraints/);
  });

  test.each([
    ['unbounded', 'variable x(2) | minimize x(2) | x(1)^2 + 1 <= 0'],
    ['unbounded and linear', 'variable x(2) | minimize x(2) | x(1) >= 1 | x(1) <= -1'],
    ['undefined', 'variable x = 3 | minimize log(x) | (x + 2)^2 + 1 <= 0'],
  ])('the status holds where the objective is %s', async (kind, text) => {
    const result = await solve(inline(text), { method });
    expect(result.status).toBe('infeasible');
    expectNear(result.violation, 1, 1e-6);
    expect(Math.max(...result.x.map(Math.abs))).toBeLessThan(1e3);
    expect(result.warnings).toHaveLength(kind === 'undefined' ? 0 : 1);
  });

  test('the objective is minimized along a degenerate least-violation set', async () => {
    const result = await solve(
      inline('variable x(2) = [3; 5] | minimize x(1) + (x(2) - 2)^2 | x(1)^2 + 1 <= 0'),
      { method },
    );
    expect(result).toMatchObject({ status: 'infeasible', stationarity: 'fritz-john' });
    expectNear(result.x, [0, 2], 1e-3);
  });
});

test('the penalty-barrier method also goes on to the best point of least violation', async () => {
  const result = await solve(inline('variable x(2) | minimize (x(2) - 3)^2 | x(1)^2 + 1 <= 0'), {
    method: 'penalty-barrier',
    restarts: 0,
  });
  expect(result.status).toBe('infeasible');
  expectNear(result.x, [0, 3], 1e-2);
});

test('a long valley is followed to its end', async () => {
  const result = await solve(inline('variable p(2) | minimize (p(1) - 3*p(2) - 5)^2 + cosh(p(1)/1e7 - 1)'));
  expect(result.status).toBe('optimal');
  expectNear(result.objective, 1, 1e-5);
});

describe('unboundedness', () => {
  test.each([
    'variable x | minimize x | x <= 1',
    'variable x(2) | maximize x(1) | [x(1), 1; 1, x(2)] >> 0',
    'variable x(2) = 1 | minimize -x(1) | x(1)*x(2) >= 1',
    'variable x = 1 | minimize -log(x)',
    'variable x = -1 | minimize x^3',
    'variable x | minimize -exp(x)',
    'variable x(2) | minimize x(1)^2 - x(2) | x(1) + x(2) >= 1',
    'variable x(2) | maximize x(1) | x(1)^2 <= x(2)',
    'variable x(2) | maximize x(1) | exp(x(1)) <= x(2)',
  ])('%s', async (text) => {
    const result = await solve(inline(text));
    expect(result.status).toBe('unbounded');
    expect(result.violation).toBeLessThanOrEqual(1e-6);
  });

  test.each([
    ['variable x = 1, >= 0.5 | minimize 1/x', 0, 1e-6],
    ['variable x = 1 | minimize -x^2 | x^2 <= 1e14', -1e14, 1e9],
    ['variable N >= 0 | maximize N | (N/6e23)^2 <= 1', 6e23, 6e18],
    ['variable N(2) >= 0 | maximize 3*N(1) + 4*N(2) | sumsq(N/1e23) <= 1', 5e23, 5e18],
    ['variable n >= 0 | variable T >= 1, <= 10 | maximize n | 1e-23*n*T <= 1e5', 1e28, 1e23],
    ['variable N >= 0 | variable y | maximize N*exp(-N/1e23) + y | y^2 <= 1', 1e23 / Math.E, 1e18],
  ])('%s is bounded', async (text, objective, within) => {
    const result = await solve(inline(text));
    expect(result.status).not.toBe('unbounded');
    expectNear(result.objective, objective, within);
  });

  test.each([
    ['falls for ever to a limit', 'variable x = 3, >= 2 | variable y | minimize 1/log(x) + y | y^2 <= 1'],
    ['ends far away', 'variable x | minimize -x - 1e-9*sqrt(1e25 - x)'],
  ])('an objective that %s is bounded', async (_, text) => {
    const result = await solve(inline(text), { maxIterations: 150, restarts: 0 });
    expect(result.status).not.toBe('unbounded');
  });
});

describe('extreme but bounded problems get no false verdict', () => {
  const affine = (value) => ({ value, affine: true });
  const cases = [
    ['variable x = 1, >= 0, <= 1e7 | maximize x^3', 1e21],
    ['variable x | minimize -exp(x) | x <= 50', -Math.exp(50)],
    ['variable x | minimize 1e24*(x^4 - x)', -0.75e24 * Math.cbrt(1 / 4)],
    ['variable x(2) | minimize 1e8*x(1)^2 + 1e-8*x(2)^2 - x(2)', -2.5e7],
    ['variable x(2) | minimize x(1) + 1e-8*x(2) | [1, x(1); x(1), x(2)] >> 0', -2.5e7],
    ['variable x(2) | minimize -x(1) | 1e-8*x(1) + x(2) <= 1 | x(2) >= 0', -1e8],
    ['variable x | minimize -x | [1 + x, 0; 0, 1 - 1e-8*x] >> 0', -1e8],
    ['variable x = 1, >= 1 | variable y >= 0, <= 1e9 | minimize 1e7*x^3 - y', -9.9e8],
    ['variable x(2) | minimize (x(1) - 1)^4 + (x(1) - 1)^2 + (1 - x(2)/1e8)^2', 0],
    ['variable x(2) | minimize (x(1) - 1)^2 + (1e-8*x(2) - 1)^2', 0],
    ['variable x(2) | minimize x(1) - 1e-8*x(2) | x(1) >= 1 | 1e-10*x(2) <= 1 | x(2) >= 0', -99],
    ['variable x = 1e12 | minimize x | x == 0.1', 0.1],
    [{ start: [0], objective: affine(([x]) => x), inequalities: [affine(([x]) => 2e11 - x)] }, 2e11],
    [{ start: [0], objective: ([x]) => x, inequalities: [([x]) => 1 - 1e-12 * x] }, 1e12],
    [{ start: [0], objective: ([x]) => (x / 1e6 - 1e6) ** 2 }, 0],
    [
      {
        start: [0, 0],
        lower: [0, 0],
        objective: affine(([x, y]) => x + y),
        equalities: [affine(([x, y]) => 1000 - 0.3 * x - 0.7 * y)],
      },
      1000 / 0.7,
    ],
    [{ start: [0], objective: ([x]) => Math.exp(1e3 * x) - 2e3 * x }, 2 - 2 * Math.LN2],
    [{ start: [1e3], objective: ([x]) => Math.exp(x - 1e3) - 2 * (x - 1e3) }, 2 - 2 * Math.LN2],
  ];

  test.each(cases)('%#: %s', async (problem, objective) => {
    const solveWith = (subsolver) =>
      solve(typeof problem === 'string' ? inline(problem) : problem, { subsolver, restarts: 0 });
    const within = 1e-4 * Math.max(1, Math.abs(objective));
    const [usual, withScs] = [await solveWith('auto'), await solveWith('scs')];
    expect(usual.status).toBe('optimal');
    expectNear(usual.objective, objective, within);
    expect(['optimal', 'stalled', 'iteration-limit']).toContain(withScs.status);
    if (withScs.status === 'optimal') expectNear(withScs.objective, objective, within);
  });

  test.each(['interior-point', 'scs'])('a duality gap gives no false value with %s', async (subsolver) => {
    // Exactly feasible points have x(1) = 0. Within an absolute tolerance, x(1) = −1 is reached as x(2) grows.
    const model = inline('variable x(2) | minimize x(1) | [0, x(1), 0; x(1), x(2), 0; 0, 0, 1 + x(1)] >> 0');
    const { status, objective } = await solve(model, { subsolver });
    expect(['optimal', 'stalled', 'iteration-limit']).toContain(status);
    if (status === 'optimal') expectNear(objective, 0, 1e-3);
  });

  test('a large constant hides nothing', async () => {
    const result = await solve(
      inline('variable x(2) = [-1.2; 1] | minimize 1e12 + 100*(x(2) - x(1)^2)^2 + (1 - x(1))^2'),
    );
    expectNear(result.x, [1, 1], 2e-2);
  });
});
