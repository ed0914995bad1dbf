import { expect, test } from 'vitest';
import { model, solve } from '../../src/index.js';

// The violation falls to x² + limit → limit along x·y = 2, but reaches that only as y grows without bound.
test.each([1, 50])('a conflict of %d is named though no point attains the least violation', async (limit) => {
  const result = await solve(
    model`
      variable x = 2
      variable y = 2
      minimize (x - y)^2
      product: x*y == 2
      impossible: x^2 + ${limit} <= 0`,
    { restarts: 0 },
  );
  expect([result.status, result.scope, result.conflicts]).toEqual(['infeasible', 'local', ['impossible']]);
  expect(result.constraints.at(-1).violation / limit).toBeCloseTo(1, 5);
});

test('feasible points far down the same valley are found', async () => {
  const { status, variables } = await solve(model`
    variable x = 2
    variable y = 2
    minimize y^2
    x*y == 2
    x^2 <= 1e-4`);
  expect(status).toBe('optimal');
  expect(variables.y / 200).toBeCloseTo(1, 4);
});
