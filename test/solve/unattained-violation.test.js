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
    // A second method could pass by going far enough out.
    { method: 'two-phase', restarts: 0 },
  );
  expect([result.status, result.scope, result.conflicts]).toEqual(['infeasible', 'local', ['impossible']]);
  expect(result.constraints.at(-1).violation / limit).toBeCloseTo(1, 5);
});

test('a heat limit that no gap can meet is named, while the stiffness grows without bound', async () => {
  const { status, conflicts, violation } = await solve(
    model`
      variable gap = 2e-3
      variable stiffness = 1e6
      minimize stiffness/1e6
      force: gap*stiffness == 2e3
      heat: 300 + 4e7*gap^2 <= 290`,
    { method: 'two-phase', restarts: 0 },
  );
  expect([status, conflicts]).toEqual(['infeasible', ['heat']]);
  expect(violation).toBeCloseTo(10, 4);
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
