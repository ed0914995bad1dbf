import { describe, expect, test } from 'vitest';
import { readModel, solve } from '../../src/index.js';
import { derivativeError, problemOf } from './support.js';

const solved = (text, options) => solve(readModel(text), options);

describe('a kink that is pushed in its convex direction is solved', () => {
  test.each([
    // Soft thresholding of entries, of a whole vector, and of singular values.
    ['variable x(3); minimize sumsq(x - [3; 0.2; -2]) + 2*norm(x, 1)', 8.04],
    ['variable x(2); minimize sumsq(x - [0.3; 0.4]) + 2*norm(x)', 0.25],
    ['variable X(2, 2); minimize sumsq(X - [0, 3; 0.5, 0]) + 2*norm_nuc(X)', 5.25],
    // Chebyshev: t² − 1/2 is the least monic quadratic on [−1, 1].
    ["t = (-10:10)'/10; variable c(2); minimize norm(t.^2 + c(1)*t + c(2), Inf)", 0.5],
    ['variable x(3); maximize min(x); [1, 2, 3]*x <= 12', 2],
    ['variable x; maximize lambda_min([x, 1; 1, -x]) + 3', 2],
    ['variable x; minimize norm([1, 0; 0, 5] - x*eye(2))', 2],
    ['variable z complex; minimize max(abs(z - [1; 1i; -1]))', 1],
    ['variable x(3); maximize sum(x); norm([norm(x(1:2), Inf); max(x(3), 0)]) <= 1', Math.sqrt(5)],
    // With Q = [2, 1; 1, 2], the largest x₁ on the ellipse is √(Q⁻¹)₁₁, which is below 1.
    ["variable x(2); maximize x(1); sqrt(x'*[2, 1; 1, 2]*x) <= 1", Math.sqrt(2 / 3)],
    ["variable x(2) = 1; minimize sqrt(x'*[2, 1; 1, 2]*x) - x(1) + 1", 1],
    ['variable x; minimize max(exp(x), exp(2 - x))', Math.E],
    ['variable x(2); maximize log(2 - norm(x - 1, 1))', Math.LN2],
  ])('%s', async (text, objective) => {
    expect(await solved(text)).toMatchObject({
      status: 'optimal',
      scope: 'global',
      restarts: 0,
      objective: expect.closeTo(objective, 4),
    });
  });

  test('also around a nonlinear argument', async () => {
    const result = await solved('variable x = 1; minimize abs(x^2 - 2)');
    expect(result).toMatchObject({ status: 'optimal', scope: 'local', x: [expect.closeTo(Math.SQRT2, 6)] });
  });
});

describe("the result is in the user's terms", () => {
  const text = 'variable x(2); minimize max(x); ball: norm(x - 3, 1) <= 2';

  test('point, constraints, log and warm start', async () => {
    const lengths = new Set();
    const result = await solved(text, { onIteration: ({ x }) => void lengths.add(x.length) });
    expect(result.x).toEqual([expect.closeTo(2, 5), expect.closeTo(2, 5)]);
    expect(result.constraints).toEqual([
      { name: 'ball', violation: expect.closeTo(0, 6), multiplier: expect.closeTo(0.5, 5) },
    ]);
    expect([...lengths]).toEqual([2]);
    expect((await solved(text, { warmStart: result })).objective).toBeCloseTo(2, 5);
  });

  // The two balls are 4 apart, and each gives way by half of that.
  test('conflicts', async () => {
    const result = await solved(`${text}; origin: sum(abs(x)) <= 0`);
    expect(result).toMatchObject({ status: 'infeasible', scope: 'global', violation: expect.closeTo(2, 4) });
    expect(result.conflicts.toSorted()).toEqual(['ball', 'origin']);
  });
});

test('a stall at a kink that cannot be rewritten names it', async () => {
  const result = await solved('variable x = 1; variable y\nminimize y + x/3\ny == abs(x)', {
    restarts: 0,
    maxIterations: 60,
  });
  expect(result.status).not.toBe('optimal');
  expect(result.message).toMatch(/kink of abs on line 3/);
});

test('no epigraph hides that a function is undefined', async () => {
  const result = await solved('variable x = 3; minimize (abs(x) - 1)^1.5 + x^2');
  expect(Math.abs(result.x[0])).toBeGreaterThanOrEqual(1);
});

describe('no start is needed', () => {
  test.each([
    ['variable Z(3, 3) symmetric; maximize logdet(Z); trace(Z) <= 6', 3 * Math.LN2],
    ['variable p(4); minimize sum(p.*log(p)); sum(p) == 1', -Math.log(4)],
    ['variable x; maximize log(x - 1e6) + log(1e6 + 4 - x)', Math.log(4)],
    ['variable x >= 0; minimize x + 4/x', 4],
    ['variable x(2) >= 0; maximize log(x(1)*x(2)); sum(x) <= 4', Math.log(4)],
  ])('%s', async (text, objective) => {
    expect(await solved(text)).toMatchObject({
      status: 'optimal',
      scope: 'global',
      objective: expect.closeTo(objective, 4),
    });
  });

  test.each([
    ['variable x = -1\nminimize x - log(x)', /line 2, column 14: log is undefined for -1/],
    ['variable x = 900\nminimize exp(x)', /line 2, column 10: exp overflows for 900/],
    ['variable x\nminimize x\nlogdet([x, 1; 1, -x]) >= 0', /line 3.*logdet is undefined/],
  ])('%s is refused', (text, message) => expect(solved(text)).rejects.toThrow(message));
});

test.each([
  'norm(X, 1)',
  'norm(X, Inf)',
  "norm(X, 'fro')",
  'norm(X(:), 3)',
  'norm(X)',
  'norm_nuc(X)',
  "lambda_min(X + X')",
  "lambda_max(X*X')",
  'max(min(X))',
  'logsumexp(X(:))',
])('the derivatives of %s agree with differences', (formula) => {
  const problem = problemOf(readModel(`variable Y(2, 2); X = sin(Y); minimize exp(${formula})`));
  expect(derivativeError(problem, [0.3, -1.7, 0.5, 0.9])).toBeLessThan(1e-6);
});
