import { expect, test } from 'vitest';
import { solve } from '../../../src/index.js';
import { inline } from '../helpers.js';

// At the start each constraint is violated and all but constant, so the violation is stationary there.
test.each([
  ['a radiating wall', 'variable T = 1, >= 0 | minimize T | 5.67e-14*T^4 >= 100', (100 / 5.67e-14) ** 0.25],
  ['the same as a hard constraint', 'variable T = 1, >= 0 | minimize T | 1e-16*T^4 >= 1, hard', 1e4],
  ['a resonance', 'variable f = 1, >= 0 | minimize f | (2*pi*f)^2*1e-21 == 1', 10 ** 10.5 / (2 * Math.PI)],
  ['an area', 'variable a(2) >= 0 | minimize sum(a) | 1e-12*a(1)*a(2) >= 1', 2e6],
  [
    'a point outside the Earth',
    'variable p(2) | minimize sumsq(p - [3; 4]) | sumsq(p/6.4e6) >= 1',
    (6.4e6 - 5) ** 2,
  ],
  ['a negative charge', 'variable q | maximize q | 1e-21*q^3 <= -1', -1e7],
])('%s is found decades from the start', async (_, text, exact) => {
  const { status, objective } = await solve(inline(text));
  expect(status).toBe('optimal');
  expect(objective / exact).toBeCloseTo(1, 5);
});

test('a plateau that ends at a bound is a conflict', async () => {
  const { status, violation } = await solve(
    inline('variable T = 1, >= 0, <= 5e3 | minimize T | 1e-16*T^4 >= 1'),
  );
  expect(status).toBe('infeasible');
  expect(violation).toBeCloseTo(1 - 1 / 16, 6);
});

test('a rate of 1e15 is not called infeasible from a start of 1', async () => {
  const text = 'variable a(2) = 1, >= 0 | minimize log(a(1)/1e-3)^2 | 1/(a(1)*a(2)) == 1e15';
  const { violation } = await solve(inline(text), { restarts: 0 });
  expect(violation / 1e15).toBeLessThan(0.5);
});

// Logical effort: the least delay of a chain has the same ratio at every stage.
test('a chain of buffers that all start at one femtofarad is sized', async () => {
  const { status, objective } = await solve(
    inline(`n = 110 | variable c(n) = 1e-15, >= 1e-17
      minimize 1e-11*(c(1)/1e-15 + sum(c(2:n)./c(1:n-1)) + 1e-9/c(n))`),
  );
  expect(status).toBe('optimal');
  expect(objective / (111e-11 * 1e6 ** (1 / 111))).toBeCloseTo(1, 5);
});

test('a pipeline in squared pascals ends early, and is told what to rescale', async () => {
  const text = `n = 120 | variable p(n + 1) = 5e6, >= 3e6, <= 7e6 | variable q >= 0 | maximize q
    loss: p(1:n).^2 - p(2:n+1).^2 == 1e7*q^2`;
  const { status, message, iterations } = await solve(inline(text), { restarts: 0 });
  expect([status, message]).toEqual(['stalled', expect.stringMatching(/constraint "loss.*rescale it/)]);
  expect(iterations).toBeLessThan(100);
  const rescaled = await solve(
    inline(text.replace(/loss: .*/, '(p(1:n).^2 - p(2:n+1).^2)/1e12 == 1e-5*q^2')),
  );
  expect(rescaled.objective / Math.sqrt(40e12 / 120e7)).toBeCloseTo(1, 5);
});
