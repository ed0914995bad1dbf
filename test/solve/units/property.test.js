import { describe, expect, test } from 'vitest';
import { readModel, solve } from '../../../src/index.js';
import { certifiesStability } from './exact.js';
import { FAMILIES, generator } from './models.js';

const VERDICTS = ['optimal', 'infeasible', 'unbounded'];

/** Fails on a false verdict, and gives the share of the seeds that have a true one. */
async function shareWithVerdict(make, seeds, decades, options) {
  let count = 0;
  for (let seed = 0; seed < seeds; seed++) {
    const { model, status, objective, A } = make(generator(seed), decades);
    const result = await solve(readModel(model), options);
    if (!VERDICTS.includes(result.status)) continue;
    expect(result.status, model).toBe(status);
    if (objective !== undefined) expect(Math.abs(result.objective / objective - 1), model).toBeLessThan(1e-4);
    if (A && status === 'optimal') expect(certifiesStability(A, result.variables.P), model).toBe(true);
    if (result.stationarity === 'kkt' && status === 'optimal') {
      const { feasibility, relativeFeasibility, stationarity, complementarity } = result.residuals;
      expect(Math.max(feasibility, relativeFeasibility, stationarity, complementarity), model).toBeLessThan(
        1.01e-6,
      );
    }
    count++;
  }
  return count / seeds;
}

describe.each(Object.entries(FAMILIES))('%s in random units', (_, make) => {
  test('get their true verdict', async () => {
    expect(await shareWithVerdict(make, 30, 2)).toBeGreaterThanOrEqual(0.95);
  });

  test('get no false one where rounding may hide it', async () => {
    expect(await shareWithVerdict(make, 12, 3.5, { restarts: 0 })).toBeGreaterThan(0.5);
  });

  test.each([
    { subsolver: 'scs', maxIterations: 5000, restarts: 0 },
    ...['two-phase', 'exact-penalty', 'bi-object', 'steering', 'robust', 'penalty-barrier'].map((method) => ({
      method,
      maxIterations: 100,
      restarts: 0,
    })),
  ])('get only true ones with %j', async (options) => {
    expect(await shareWithVerdict(make, 5, 0.5, options)).toBeGreaterThan(0);
  });
});
