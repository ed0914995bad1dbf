import { Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { closedLoop, designController, h2Norm, hinfNorm, poles } from '../../src/control/index.js';
import { cartPendulum, doubleIntegrator, eye, massChain, matrix } from './plants.js';

/** ẋ = ax + u + w and z = (x, u). Under u = −kx, H2² = (1 + k²)/(2(k − a)) and H∞ = √(1 + k²)/(k − a). */
const scalar = (a, more) => ({ A: [[a]], B: [[1]], C: [[1]], ...more });
const positionOnly = { ...doubleIntegrator, C: [[1, 0]] };
const noisyPosition = {
  ...positionOnly,
  B1: [
    [0, 0],
    [1, 0],
  ],
  D21: [[0, 1]],
  C1: [
    [1, 0],
    [0, 0],
  ],
  D12: [[0], [1]],
};
const design = (plant, options) => designController(plant, { restarts: 1, ...options });
const abscissa = (plant, gain) => poles(closedLoop(plant, gain))[0].re;

function expectOptimum(result, value, gain, digits = 4) {
  expect(result.status).toBe('optimal');
  expect(result.value).toBeCloseTo(value, digits);
  gain?.flat().forEach((entry, k) => expect(result.x[k]).toBeCloseTo(entry, digits - 1));
}

describe('H2', () => {
  test('state feedback is the solution of the Riccati equation', async () => {
    const result = await design(doubleIntegrator, { objective: 'h2' });
    expectOptimum(result, Math.sqrt(2 * Math.sqrt(3)), [[-1, -Math.sqrt(3)]], 6);
    expect(result.warnings).toEqual([]);
    expect(structuredClone(result)).toEqual(result);
  });

  test('the gain for a pendulum is a fixed point of the Riccati equation', async () => {
    const { gain } = await design(cartPendulum, { objective: 'h2' });
    const loop = new Matrix(closedLoop(cartPendulum, gain).A).transpose();
    const weight = Matrix.eye(4).add(new Matrix(gain).transpose().mmul(new Matrix(gain)));
    const operator = loop.kroneckerProduct(Matrix.eye(4)).add(Matrix.eye(4).kroneckerProduct(loop));
    const cost = Matrix.from1DArray(
      4,
      4,
      solve(operator, Matrix.columnVector(weight.to1DArray())).to1DArray(),
    );
    const riccatiGain = new Matrix(cartPendulum.B).transpose().mmul(cost).to1DArray();
    riccatiGain.forEach((entry, k) => expect(gain[0][k] / entry).toBeCloseTo(1, 4));
  });

  test('in discrete time the cost of an integrator is the golden ratio', async () => {
    const golden = (1 + Math.sqrt(5)) / 2;
    expectOptimum(await design(scalar(1, { sampleTime: 0.1 }), { objective: 'h2' }), Math.sqrt(golden), [
      [-1 / golden],
    ]);
  });

  test('a controller of full order is the LQG controller', async () => {
    const result = await design(scalar(0, { B1: [[1, 0]], D21: [[0, 1]] }), { objective: 'h2', order: 1 });
    expectOptimum(result, Math.SQRT2);
    const { A, B, C, D } = result.controller;
    expect([A[0][0], B[0][0] * C[0][0], D[0][0]]).toEqual([expect.closeTo(-2, 3), expect.closeTo(-1, 3), 0]);
  });

  test('a full-order controller for a double integrator has the cost of two Riccati equations', async () => {
    // Both have the solution [√2, 1; 1, √2], so the squared norm is √2 + 5√2.
    expectOptimum(
      await design(noisyPosition, { objective: 'h2', order: 2 }),
      Math.sqrt(6 * Math.SQRT2),
      undefined,
      6,
    );
  });

  test('a decay rate binds, and its multiplier is the slope of the optimal value', async () => {
    const result = await design(scalar(0), { objective: 'h2', decayRate: 3 });
    const value = Math.sqrt(10 / 6);
    expectOptimum(result, value, [[-3]]);
    expect(result.gain[0][0]).toBeLessThan(-3);
    expect(result.constraints[0].multiplier).toBeCloseTo((1 - 1 / 9) / (4 * value), 3);
  });

  test('an H∞ bound binds and holds', async () => {
    const result = await design(scalar(0), { objective: 'h2', hinfBound: 1.1, tolerance: 1e-6 });
    const k = 1 / Math.sqrt(0.21);
    expectOptimum(result, Math.sqrt((1 + k * k) / (2 * k)), [[-k]]);
    expect(hinfNorm(closedLoop(scalar(0), result.gain))).toBeLessThanOrEqual(1.1);
  });

  test.each([1e-4, 1e-6])('a friction of %f does not limit the gain', async (friction) => {
    const plant = {
      ...doubleIntegrator,
      A: [
        [0, 1],
        [0, -friction],
      ],
    };
    const result = await design(plant, { objective: 'h2' });
    expectOptimum(result, Math.sqrt(2 * Math.sqrt(3)), [[-1, -Math.sqrt(3)]], 3);
    expect(result.warnings).toEqual([]);
    // The least H∞ norm is at most that of any one gain.
    const { value } = await design(plant, { objective: 'hinf' });
    expect(value).toBeLessThan(hinfNorm(closedLoop(plant, result.gain)));
  });

  test('a tight H∞ bound takes a high gain, with no warning of a slow pole', async () => {
    // √(1 + k²)/(k − 1) ≤ 1.001 needs k > 1001.
    const result = await designController(scalar(1), { objective: 'h2', hinfBound: 1.001 });
    expect(result.status).toBe('optimal');
    expect(result.gain[0][0]).toBeLessThan(-1001);
    expect(result.warnings.join()).not.toMatch(/pole/);
  });

  test('entries held at zero against feedthrough are not blamed on the option fixed', async () => {
    // No controller gets below the H∞ norm 1 + √3.
    const noisy = scalar(1, { B1: [[1, 0]], C1: [[1], [0]], D12: [[0], [1]], D21: [[0, 1]] });
    const result = await design(noisy, { objective: 'h2', order: 1, hinfBound: 2 });
    expect(result).toMatchObject({ status: 'infeasible', scope: 'global', conflicts: ['hinfBound'] });
    expect(result.message).toContain('the least norm is 2.732');
  });

  test('one gain serves the worst of several plants', async () => {
    const result = await design([scalar(-1), scalar(1), scalar(0)], { objective: 'h2' });
    expectOptimum(result, Math.sqrt(1 + Math.SQRT2), [[-1 - Math.SQRT2]]);
  });

  test('fixed entries stay as given', async () => {
    const result = await design(doubleIntegrator, { objective: 'h2', fixed: [[-2, null]] });
    expect(result.gain[0][0]).toBe(-2);
    const cost = (k) => h2Norm(closedLoop(doubleIntegrator, [[-2, k]]));
    for (const step of [-1e-3, 1e-3]) expect(cost(result.gain[0][1] + step)).toBeGreaterThan(result.value);
  });

  test('the design does not depend on the units of signals and time', async () => {
    // The double integrator in kilometres, microvolts and milliseconds.
    const plant = {
      A: [
        [0, 1e-6],
        [0, 0],
      ],
      B: [[0], [1e-9]],
      C: [
        [1e3, 0],
        [0, 1],
      ],
      B1: [
        [1e-6, 0],
        [0, 1e-3],
      ],
    };
    const weights = {
      C1: [
        [1e3, 0],
        [0, 1],
        [0, 0],
      ],
      D12: [[0], [0], [1e-6]],
    };
    const { gain, status } = await design({ ...plant, ...weights }, { objective: 'h2' });
    expect([status, ...gain[0].map((entry) => entry / 1e6)]).toEqual([
      'optimal',
      expect.closeTo(-1, 4),
      expect.closeTo(-Math.sqrt(3), 4),
    ]);
  });
});

describe('H∞', () => {
  test('a first-order plant, with and without a bound on the gain', async () => {
    expectOptimum(await design(scalar(-1), { objective: 'hinf' }), Math.SQRT1_2, [[-1]], 3);
    expectOptimum(await design(scalar(-1), { objective: 'hinf', maxGain: 0.5 }), Math.sqrt(1.25) / 1.5, [
      [-0.5],
    ]);
  });

  test('equal singular values at the optimum', async () => {
    const plant = { A: matrix(3, 3, (i, j) => -Number(i === j)), B: eye(3), C: eye(3) };
    expectOptimum(await design(plant, { objective: 'hinf' }), Math.SQRT1_2, undefined, 3);
  });

  test('in discrete time two peaks meet at the deadbeat gain', async () => {
    const plant = scalar(0.5, { C1: [[1]], sampleTime: 1 });
    expectOptimum(await design(plant, { objective: 'hinf' }), 1, [[-0.5]], 3);
  });

  test('a vibration absorber reaches the fixed points of Den Hartog', async () => {
    // The gain is the spring and damper that join a mass of 1/10 to an undamped oscillator.
    const plant = {
      A: [
        [0, 0, 1, 0],
        [0, 0, 0, 1],
        [-1, 0, 0, 0],
        [0, 0, 0, 0],
      ],
      B: [[0], [0], [-1], [10]],
      C: [
        [1, -1, 0, 0],
        [0, 0, 1, -1],
      ],
      B1: [[0], [0], [1], [0]],
      C1: [[1, 0, 0, 0]],
    };
    const { status, value } = await design(plant, { objective: 'hinf' });
    const fixedPoints = Math.sqrt(1 + 2 / 0.1);
    expect(status).toBe('optimal');
    expect(value).toBeGreaterThan(fixedPoints);
    expect(value).toBeLessThan(1.002 * fixedPoints);
  });

  test('an infimum at infinite gain gives a finite gain and a warning', async () => {
    const result = await design(scalar(1), { objective: 'hinf' });
    expect(result.value).toBeCloseTo(1, 2);
    expect(-result.gain[0][0]).toBeLessThan(1e5);
    expect(result.warnings).toEqual([expect.stringContaining('maxGain')]);
    expect(result.message).toMatch(/no more control effort/);
  });

  test.each(['h2', 'hinf'])(
    'an infimum of %s with a pole on the axis gives a stable loop and a warning',
    async (objective) => {
      const plant = { A: [[0]], B: [[1]], C: [[1]], B1: [[1]], C1: [[0]], D12: [[1]] };
      // Under H∞ the integrator is not disturbed, and the controller only passes on noise.
      const noisy = { ...plant, B1: [[0]], D21: [[1]] };
      const result = await design(objective === 'h2' ? plant : noisy, { objective });
      expect(result.gain[0][0]).toBeLessThan(-1e-7);
      expect(result.warnings).toEqual([expect.stringContaining('decayRate')]);
      expect(result.message).toMatch(/among controllers that keep the poles/);
    },
  );

  test('a disturbance that can be cancelled gives a norm of zero', async () => {
    const plant = scalar(-2, { C1: [[1]], D12: [[1]] });
    const result = await design(plant, { objective: 'hinf' });
    expectOptimum(result, 0, [[-1]], 7);
    expect(result.scope).toBe('global');
  });
});

describe('stabilization', () => {
  test('an undamped chain of masses reaches a decay rate', async () => {
    const plant = massChain(3);
    const result = await design(plant, { decayRate: 0.03 });
    expect([result.status, result.scope]).toEqual(['optimal', 'global']);
    expect(result.value).toBe(abscissa(plant, result.gain));
    expect(result.value).toBeLessThan(-0.03);
  });

  test('in discrete time the decay rate bounds the spectral radius', async () => {
    const plant = {
      A: [
        [1, 0.1],
        [0, 1],
      ],
      B: [[0.005], [0.1]],
      C: eye(2),
      sampleTime: 0.1,
    };
    expect((await design(plant, { decayRate: 10 })).value).toBeLessThan(Math.exp(-1));
  });

  test('a decay per sample that is lost in rounding is refused, not called infeasible', async () => {
    const plant = scalar(2, { sampleTime: 0.1 });
    expect((await design(plant, { decayRate: 140 })).value).toBeLessThan(Math.exp(-14));
    await expect(design(plant, { decayRate: 200 })).rejects.toThrow(/decayRate 200 .* at most 15/);
  });

  test('position feedback needs a dynamic controller', async () => {
    expect((await design(positionOnly)).status).toBe('infeasible');
    expect((await design({ ...cartPendulum, C: eye(4).slice(0, 2) })).status).toBe('infeasible');
    const { gain } = await designController(positionOnly, { order: 1 });
    expect(abscissa(positionOnly, gain)).toBeLessThan(0);
  });

  test('with negative damping the least abscissa is half the trace', async () => {
    const result = await design(
      {
        ...positionOnly,
        A: [
          [0, 1],
          [0, 1],
        ],
      },
      { objective: 'h2' },
    );
    expect(result).toMatchObject({
      status: 'infeasible',
      scope: 'local',
      conflicts: ['stability'],
      value: null,
    });
    expect(result.violation).toBeCloseTo(0.5, 5);
  });

  test.each([
    [{ decayRate: 3, maxGain: 2 }, ['decayRate', 'maxGain'], 1],
    [{ objective: 'h2', hinfBound: 1, maxGain: 2 }, ['hinfBound', 'maxGain'], Math.sqrt(5) / 2 - 1],
    [{ decayRate: 3, fixed: [[-1]] }, ['decayRate', 'fixed'], 2],
  ])('%o conflicts', async (options, conflicts, violation) => {
    const result = await design(scalar(0), options);
    expect(result).toMatchObject({
      status: 'infeasible',
      conflicts,
      violation: expect.closeTo(violation, 4),
    });
  });

  test('plants that need gains of opposite sign meet at zero', async () => {
    const result = await design([scalar(1), scalar(1, { B: [[-1]] })]);
    expect(result).toMatchObject({ status: 'infeasible', violation: expect.closeTo(1, 4) });
  });
});

describe('limits and progress', () => {
  const plant = massChain(3, { damping: 0.02 });

  test('the same seed gives the same design, and the log counts every iteration', async () => {
    const log = [];
    const first = await design(plant, {
      objective: 'hinf',
      seed: 3,
      onIteration: ({ iteration }) => log.push(iteration),
    });
    expect((await design(plant, { objective: 'hinf', seed: 3 })).gain).toEqual(first.gain);
    expect(log).toEqual([...Array(first.iterations + 1).keys()]);
  });

  test('an abort returns the best gain so far', async () => {
    const controller = new AbortController();
    const norms = [];
    const onIteration = ({ objective }) => norms.push(objective) === 6 && controller.abort();
    const result = await design(plant, { objective: 'hinf', signal: controller.signal, onIteration });
    expect(result.status).toBe('aborted');
    expect(result.value / Math.min(...norms)).toBeCloseTo(1, 8);
  });

  test('no time or no iterations return the start', async () => {
    const start = [[-0.1, -0.2]];
    expect(await design(plant, { objective: 'h2', start, timeLimit: 0 })).toMatchObject({
      status: 'time-limit',
      gain: start,
    });
    const result = await design(plant, { objective: 'h2', start, maxIterations: 0, restarts: 0 });
    expect(result).toMatchObject({ status: 'iteration-limit', gain: start });
  });
});

test.each([
  [scalar(0, { B1: [[1]], C1: [[1]], D11: [[1]] }), { objective: 'h2' }, /H2 norm is infinite.*D11/],
  [scalar(0, { B1: [[1]], D21: [[1]] }), { objective: 'h2' }, /H2 norm is infinite.*entry \(1, 1\)/],
  [[scalar(0), doubleIntegrator], {}, /plant 2 needs a 1 by 2 gain/],
  [[scalar(0), { A: [[1]] }], {}, /plant 2: B is missing/],
  [[], {}, /list of plants is empty/],
  [scalar(0), { fixed: [[null, 0]] }, /fixed is 1 by 2, but needs 1 column/],
  [scalar(0), { start: [[NaN]] }, /start: entry \(1, 1\) is NaN/],
  [scalar(0), { objective: 'h3' }, /objective must be one of/],
  [scalar(0), { decayrate: 1 }, /unknown option "decayrate"/],
  [scalar(0), { order: 1e9 }, /over the limit/],
])('bad input %# is refused with its cause', async (plant, options, cause) => {
  const refusal = designController(plant, options);
  await expect(refusal).rejects.toThrow(InputError);
  await expect(refusal).rejects.toThrow(cause);
});

describe('full order', () => {
  // Both Riccati equations of ẋ = x + w₁ + u, z = (x, u), y = x + w₂ have the root 1 + √2.
  const noisy = (more) =>
    scalar(1, { B1: [[1, 0]], C1: [[1], [0]], D12: [[0], [1]], D21: [[0, 1]], ...more });
  const root = 1 + Math.SQRT2;

  test.each([
    ['h2', Math.sqrt(root + root ** 3), {}],
    ['h2', Math.sqrt(root + root ** 3), { D22: 0.3 }],
    ['hinf', 1 + Math.sqrt(3), {}],
    ['hinf', 1 + Math.sqrt(3), { D22: -2 }],
  ])('%s takes its optimum %d from the Riccati equations, with %j', async (objective, least, more) => {
    const result = await design(noisy(more), { objective, order: 1 });
    expect(result).toMatchObject({ status: 'optimal', scope: 'global', iterations: 0 });
    expect(result.value / least).toBeCloseTo(1, 3);
    expect(result.lowerBound).toBeLessThanOrEqual(least * (1 + 1e-9));
    expect(result.lowerBound / least).toBeCloseTo(1, 4);
  });

  test('a lower order is told what a larger one could reach', async () => {
    const { status, lowerBound } = await design(noisyPosition, { objective: 'h2', order: 1, restarts: 0 });
    // Both equations have the solution [√2, 1; 1, √2], up to the order of the states.
    expect(lowerBound ** 2).toBeCloseTo(6 * Math.SQRT2, 8);
    expect(status).toBe('infeasible');
  });
});

test('a static gain closes the loop through D22', async () => {
  // The best input is u = −(1 + √2)·x, and y = x + u/4.
  const { gain } = await design(scalar(1, { D22: 0.25 }), { objective: 'h2' });
  expect(gain[0][0] / (1 - gain[0][0] / 4)).toBeCloseTo(-1 - Math.SQRT2, 4);
});

test('a damping ratio binds', async () => {
  // Linear-quadratic control of a double integrator's position alone has the damping ratio 1/√2.
  const plant = {
    ...doubleIntegrator,
    B1: [[0], [1]],
    C1: [
      [1, 0],
      [0, 0],
    ],
    D12: [[0], [1]],
  };
  const { status, gain } = await design(plant, { objective: 'h2', minDamping: 0.9 });
  expect(status).toBe('optimal');
  expect(-gain[0][1] / 2 / Math.sqrt(-gain[0][0])).toBeCloseTo(0.9, 3);
});

test("a weight's integrator is named as the mode that no feedback moves", async () => {
  const result = await design({
    A: [
      [-1, 0],
      [1, 0],
    ],
    B: [[1], [0]],
    C: [[1, 0]],
  });
  expect(result).toMatchObject({ status: 'infeasible', conflicts: ['stability'] });
  expect(result.message).toMatch(/mode at s = 0 .* no feedback moves it/);
});
