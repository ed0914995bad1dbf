import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { METHODS } from '../../src/options.js';
import { expectNear, inline, rosenbrock } from './helpers.js';

// By the inequality of the means, a product under a bound on a sum is largest where the sum's terms are equal.
const PARCEL = 'variable x(3) >= 0 | maximize x(1)*x(2)*x(3) | x(1) + 2*x(2) + 2*x(3) <= 6';
const PRODUCT = 'x(1)*x(2)*x(3)';

describe.each(METHODS)('%s leaves a stationary start:', (method) => {
  test.each([
    ['a product of zeros', PARCEL, 2],
    ['a product of free variables', `variable x(3) | minimize ${PRODUCT} | sumsq(x) <= 3`, -1],
    ['an inflection', 'variable x >= -2, <= 1 | minimize x^3', -8],
    ['a maximum of fourth order', 'variable x | minimize x^6/6 - x^4/4', -1 / 12],
    ['a plateau', 'variable x = 8, >= -1, <= 8 | minimize 1 - exp(-x^2)', 0],
    [
      'a product in a constraint, while the level moves',
      `variable x(3) >= 0 | variable t = -1 | maximize t | t <= ${PRODUCT} | sum(x) <= 6`,
      8,
    ],
    [
      'a product beside variables that move or are at their best',
      `variable x(3) >= 0, <= 1 | variable y | variable z(4) | minimize (y - 2)^2 + 50*sumsq(z) - ${PRODUCT}`,
      -1,
    ],
    [
      'a product under a matrix inequality',
      `variable x(3) >= 0 | maximize ${PRODUCT} | [12, x'; x, eye(3)] >> 0`,
      8,
    ],
  ])('%s', async (_, text, best) => {
    const { status, objective } = await solve(inline(text), { method });
    expect(status).toBe('optimal');
    expectNear(objective, best, 1e-4);
  });
});

test('an inflection with nothing below it is unbounded', async () => {
  expect((await solve(inline('variable x | minimize x^3'))).status).toBe('unbounded');
});

test('callbacks leave a stationary start too', async () => {
  const cube = { start: [0, 0, 0], lower: [0, 0, 0], upper: [1, 2, 3], objective: ([a, b, c]) => -a * b * c };
  expectNear((await solve(cube)).objective, -6, 1e-5);
});

test('a warm start is left if it is no minimum', async () => {
  const warmStart = { x: [0, 0, 0], constraints: [] };
  expectNear((await solve(inline(PARCEL), { warmStart })).objective, 2, 1e-5);
});

test('a start that is the minimum is kept', async () => {
  const { status, x } = await solve(inline('variable x(2) | minimize sumsq(x) + x(1)^4'));
  expect([status, x]).toEqual(['optimal', [0, 0]]);
});

describe('no further start follows', () => {
  test.each([
    ['a parcel', inline(PARCEL)],
    ['a valley', rosenbrock],
    ['the higher of two wells', inline('variable x = 1 | minimize (x^2 - 1)^2 + x/4')],
  ])('a warm start from the solution of %s', async (_, problem) => {
    const { status, restarts } = await solve(problem, { warmStart: await solve(problem) });
    expect([status, restarts]).toEqual(['optimal', 0]);
  });

  test.each([
    ['restarts: 0', PARCEL, { restarts: 0 }],
    ['the published preset', PARCEL, { preset: 'published' }],
    ['a feasible start with no objective', 'variable x(2) | x(1)*x(2) <= 1', {}],
    [
      'variables that start at their best',
      'variable x | variable z(3) | minimize cosh(x - 1) + sumsq(z)',
      {},
    ],
  ])('%s', async (_, text, options) => {
    expect((await solve(inline(text), options)).restarts).toBe(0);
  });
});
