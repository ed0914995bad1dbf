import { describe, expect, test } from 'vitest';
import { model, solve } from '../../../src/index.js';

// Each objective levels off far from the start, where a barrier made for variables of size 1 would send the iterates.
describe.each([1e-3, 1e-6, 1e-9])('a start of size %d beside a bound', (unit) => {
  test('a series circuit is tuned to resonance, where its impedance is its resistance', async () => {
    const { status, objective } = await solve(model`
      variable C = ${unit}, >= ${unit / 1000}
      minimize abs(50 + 62.8i + ${159 * unit}/(1i*C))`);
    expect(status).toBe('optimal');
    expect(objective).toBeCloseTo(50, 3);
  });

  test('and so are 120 of them', async () => {
    const { status, objective } = await solve(model`
      variable C(120) = ${unit}, >= ${unit / 1000}
      minimize sum(sqrt(50^2 + (62.8 - ${159 * unit}./C).^2))`);
    expect(status).toBe('optimal');
    expect(objective / 120).toBeCloseTo(50, 3);
  });

  test('120 variables climb the bell curves that they start on', async () => {
    const { status, objective } = await solve(model`
      variable v(120) = ${2 * unit}
      maximize sum(exp(-(v/${unit} - 3).^2))
      v >= 0`);
    expect(status).toBe('optimal');
    expect(objective).toBeCloseTo(120, 3);
  });
});
