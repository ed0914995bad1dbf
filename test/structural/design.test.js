import { describe, expect, test } from 'vitest';
import { analyzeTruss, designTruss, groundStructure } from '../../src/structural/index.js';
import { expectVolumes, optimum, plasticVolume } from './designs.js';
import { bracedColumn, cantilever, expectClose, heldMass, pin, spaceColumn, twoBars } from './trusses.js';

const TURN = 2 * Math.PI;

describe('compliance', () => {
  test('two bars need (Σ l|N|)² / Ec', async () => {
    const result = await optimum(twoBars);
    expectVolumes(result, [2.5, 2.5]);
    expectClose(result.compliance, 0.5, 1e-5);
    expect(result).toMatchObject({ scope: 'global', x: result.volumes, conflicts: [] });
    expect(result.constraints).toEqual([
      { name: 'maxCompliance', violation: expect.closeTo(0, 6), multiplier: expect.closeTo(5, 3) },
    ]);
    expect(JSON.parse(JSON.stringify(result)).loadCases).toEqual(result.loadCases);
  });

  const space = {
    ...cantilever(2, 2),
    ...groundStructure({ counts: [3, 2, 2], size: [4, 1, 2] }),
    supports: [0, 1, 2, 3].map((node) => pin(node, 3)),
    loadCases: [[{ node: 11, force: [0.2, 0.5, -1] }]],
  };
  test.each([
    ['a small grid', cantilever(5, 3)],
    ['a large grid, through the dual', cantilever(12, 5, 1)],
    ['a space truss', space],
  ])('one load case equals the linear program: %s', async (_, truss) => {
    const volume = (await plasticVolume(truss)) ** 2 / truss.youngsModulus / truss.maxCompliance;
    expectClose((await optimum(truss)).objective, volume, 1e-5);
  });

  test('each of two load cases sizes its own bar', async () => {
    const loadCases = [...bracedColumn.loadCases, [{ node: 1, force: [5, 0] }]];
    const result = await optimum({ ...bracedColumn, loadCases });
    expectVolumes(result, [8, 0.5]);
    expect(result.constraints.map(({ name }) => name)).toEqual(['maxCompliance[0]', 'maxCompliance[1]']);
  });

  test('the dual agrees with the problem in the volumes on several load cases', async () => {
    const truss = cantilever(8, 5);
    truss.loadCases.push([{ node: 39, force: [3, 0] }]);
    const [dual, primal] = [await optimum(truss), await optimum({ ...truss, maxBarVolume: 1e3 })];
    expectClose(dual.objective, primal.objective, 1e-5);
  });

  test('a useless bar vanishes, with a warning about buckling', async () => {
    const result = await optimum(bracedColumn);
    expectVolumes(result, [8, 0]);
    expect(result.warnings.join()).toMatch(/buckles/);
  });

  test('bounds: 1/t₀ + 1/t₁ = 0.8', async () => {
    expectVolumes(await optimum({ ...twoBars, maxBarVolume: [2, Infinity] }), [2, 1 / 0.3]);
    expectVolumes(await optimum({ ...twoBars, minBarVolume: [5, 0] }), [5, 1 / 0.6]);
    expectVolumes(await optimum({ ...twoBars, minBarVolume: 4, maxBarVolume: [4, 9] }), [4, 4]);
  });
});

describe('buckling', () => {
  test.each([1, 2.5])('the brace of a column needs λPb²/Eh, with λ = %s', async (minBucklingFactor) => {
    const result = await optimum({ ...bracedColumn, minBucklingFactor });
    expectVolumes(result, [8, 0.1 * minBucklingFactor]);
    expectClose(result.bucklingFactor, minBucklingFactor, 1e-4);
  });

  test('in space both braces are critical at once', async () => {
    expectVolumes(await optimum({ ...spaceColumn, minBucklingFactor: 2 }), [8, 0.2, 0.45]);
  });

  // Winter's bracing rule, the discrete Euler column: n links of length h need springs of 4cos²(π/2n)·P/h.
  test('a column of four links needs the stiffness of its zigzag mode in each brace', async () => {
    const levels = [1, 2, 3];
    const truss = {
      nodes: [...[0, 1, 2, 3, 4].map((y) => [0, y]), ...levels.map((y) => [1, y])],
      bars: [...[0, 1, 2, 3].map((node) => [node, node + 1]), ...levels.map((y) => [y, y + 4])],
      supports: [pin(0), { node: 4, fixed: [true, false] }, pin(5), pin(6), pin(7)],
      loadCases: [[{ node: 4, force: [0, -1] }]],
      youngsModulus: 1,
      maxCompliance: 1,
      minBucklingFactor: 1,
    };
    const spring = 4 * Math.cos(Math.PI / 8) ** 2;
    expectClose(analyzeTruss(truss, [4, 4, 4, 4, spring, spring, spring]).bucklingFactor, 1);
    // Unequal springs do better: diag(3, 4, 3) − tridiag(−1, 2, −1) is the Laplacian of a path, up to signs.
    expectClose((await optimum(truss)).objective, 26, 1e-6);
    // On a curved boundary, single volumes are only as accurate as the root of the tolerance.
    expectVolumes(await optimum(truss, { tolerance: 1e-8 }), [4, 4, 4, 4, 3, 4, 3]);
  });

  test('most bars of a full ground structure end at exactly zero', async () => {
    const { volumes } = await optimum({
      ...cantilever(4, 4),
      maxCompliance: 0.01,
      youngsModulus: 1,
      minBucklingFactor: 30,
    });
    expect(volumes.filter((volume) => volume === 0).length).toBeGreaterThan(volumes.length / 2);
  });

  test('restarts are seeded and never do worse', async () => {
    const truss = { ...cantilever(3, 3, 1), minBucklingFactor: 20 };
    const several = await optimum(truss, { restarts: 2, seed: 1 });
    expect(several.restarts).toBe(2);
    expect(several.objective).toBeLessThanOrEqual((await optimum(truss)).objective);
    expect((await optimum(truss, { restarts: 2, seed: 1 })).volumes).toEqual(several.volumes);
  });
});

describe('vibration', () => {
  test('a held mass has the required frequency in both directions', async () => {
    const result = await optimum({ ...heldMass, minFrequency: 2 / TURN });
    expectVolumes(result, [(4 * 3 * 16) / 100, (4 * 3 * 4) / 100]);
    expectClose(result.frequency, 2 / TURN, 1e-5);
  });

  // Each spring is ω² times the whole mass m = 3 + ρV/2, so V = 0.2ω²m.
  test('the bars must carry their own mass too', async () => {
    expectClose((await optimum({ ...heldMass, density: 1, minFrequency: 2 / TURN })).objective, 4, 1e-5);
  });

  test('no volume reaches a frequency beyond ω² = 10/ρ', async () => {
    const result = await designTruss({ ...heldMass, density: 1, minFrequency: Math.sqrt(20) / TURN });
    expect(result).toMatchObject({ status: 'infeasible', scope: 'global', conflicts: ['minFrequency'] });
    expect(result.violation).toBeCloseTo(0.5, 1);
  });
});

test('metres and millimetres give one design under all three requirements', async () => {
  const steel = (metre) => ({
    ...cantilever(4, 3),
    ...groundStructure({ counts: [4, 3], size: [6 * metre, 2 * metre] }),
    loadCases: [[{ node: 9, force: [0, -1e5] }]],
    youngsModulus: 2.1e11 / metre ** 2,
    density: 7850 / metre ** 4,
    pointMasses: [{ node: 10, mass: 500 / metre }],
    maxCompliance: 2000 * metre,
    minBucklingFactor: 3,
    minFrequency: 15,
  });
  const [metres, millimetres] = [await optimum(steel(1)), await optimum(steel(1000))];
  metres.volumes.forEach((volume, bar) => expect(millimetres.volumes[bar] / 1e9).toBeCloseTo(volume, 7));
  const analysis = analyzeTruss(steel(1), metres.volumes);
  expect(analysis.compliance).toBeLessThan(2000 * (1 + 1e-6));
  expect(analysis.bucklingFactor).toBeGreaterThan(3 * (1 - 1e-6));
  expect(analysis.frequency).toBeGreaterThan(15 * (1 - 1e-6));
});

describe('limits that are too tight', () => {
  test('a budget that suffices changes nothing', async () => {
    expectVolumes(await optimum({ ...twoBars, maxVolume: 5 }), [2.5, 2.5]);
  });

  test('a budget of 80% gives 80% of the stiffness', async () => {
    const result = await designTruss({ ...twoBars, maxVolume: 4 });
    expect(result).toMatchObject({
      status: 'infeasible',
      scope: 'global',
      conflicts: ['maxCompliance', 'maxVolume'],
    });
    expectVolumes(result, [2, 2]);
    expectClose(result.violation, 0.2, 1e-5);
    expect(result.message).toMatch(/maxVolume.*20%.*maxCompliance.*a volume of 5/);
    expectClose(result.constraints[0].violation, twoBars.maxCompliance / 4, 1e-5);
  });

  test('a thin brace fails buckling and not compliance', async () => {
    const result = await designTruss({
      ...bracedColumn,
      minBucklingFactor: 2,
      minBarVolume: [9, 0],
      maxBarVolume: [20, 0.05],
    });
    expect(result).toMatchObject({ status: 'infeasible', conflicts: ['minBucklingFactor', 'maxBarVolume'] });
    expectClose(result.bucklingFactor, 0.5, 1e-4);
    expect(result.constraints.map(({ name, violation }) => [name, violation])).toEqual([
      ['maxCompliance', 0],
      ['minBucklingFactor', expect.closeTo(1.5, 3)],
      ['maxBarVolume', 0],
    ]);
  });

  test('bounds that are a billion times too small still give the stiffest design', async () => {
    const result = await designTruss({ ...twoBars, maxBarVolume: [2e-9, 1e-8], maxVolume: 5e-9 });
    expect(result).toMatchObject({
      status: 'infeasible',
      conflicts: ['maxCompliance', 'maxVolume', 'maxBarVolume'],
    });
    expectVolumes(result, [2e-9, 3e-9]);
  });

  test('a budget with vibration: ω² = 5V/(3 + V/2)', async () => {
    const result = await designTruss({ ...heldMass, density: 1, minFrequency: 2 / TURN, maxVolume: 2 });
    expect(result).toMatchObject({ status: 'infeasible', conflicts: ['minFrequency', 'maxVolume'] });
    expectClose(result.frequency, Math.sqrt(2.5) / TURN, 1e-5);
    expectClose(result.constraints[0].violation, (2 - Math.sqrt(2.5)) / TURN, 1e-4);
    expect(result.objective).toBeLessThanOrEqual(2 * (1 + 1e-6));
  });
});

describe('progress', () => {
  const truss = { ...cantilever(4, 3), minBucklingFactor: 10 };

  test("iterations hold volumes in the user's units, and the input is left alone", async () => {
    const seen = [];
    const before = structuredClone(truss);
    const result = await optimum(truss, { onIteration: (iteration) => seen.push(iteration) });
    expect(seen.map(({ iteration }) => iteration)).toEqual([...Array(result.iterations + 1).keys()]);
    expect(seen[0].x).toHaveLength(truss.bars.length);
    expectClose(seen.at(-1).objective, result.objective, 1e-4);
    expect(truss).toEqual(before);
  });

  test.each([
    ['buckling', truss],
    ['compliance', cantilever(4, 3)],
    ['the dual', cantilever(9, 5)],
  ])('an abort returns a design that meets the requirements: %s', async (_, given) => {
    const controller = new AbortController();
    const onIteration = ({ iteration }) => iteration === 3 && controller.abort();
    const result = await designTruss(given, { signal: controller.signal, onIteration });
    expect(result.status).toBe('aborted');
    expectClose(analyzeTruss(given, result.volumes).compliance, result.compliance, 1e-6);
    expect(result.compliance).toBeLessThan(0.5 * (1 + 1e-6));
    expect(result.violation).toBeLessThan(1e-6);
  });
});

test.each([
  [0.007, 0.091, 'optimal'],
  [0.0001, 0.0013, 'infeasible'],
])(
  '13 bars of at least %f fit a budget of %f in spite of rounding',
  async (minBarVolume, maxVolume, status) => {
    const result = await designTruss({
      ...groundStructure({ counts: [3, 2], size: [4, 2] }),
      supports: [0, 1].map((node) => ({ node, fixed: [true, true] })),
      loadCases: [[{ node: 5, force: [0, -1e5] }]],
      youngsModulus: 2.1e11,
      maxCompliance: 2000,
      minBarVolume,
      maxVolume,
    });
    expect(result.status).toBe(status);
    expectVolumes(result, Array(13).fill(minBarVolume));
  },
);

test.each([
  [{ maxCompliance: undefined }, {}, /maxCompliance is missing/],
  [{ loadCases: [[{ node: 0, force: [1, 1] }]] }, {}, /nothing to carry/],
  [{ minFrequency: 1 }, {}, /minFrequency needs a mass/],
  [{ minBarVolume: 2, maxVolume: 3 }, {}, /adds up to 4, over the maxVolume of 3/],
  [{ bars: [[0, 2]] }, {}, /mechanism: node 2 can move along \(0.8, -0.6\)/],
  [{ ...cantilever(10, 10), minBucklingFactor: 1 }, {}, /with buckling, the number of bars.*over the limit/],
  [{}, { tolerence: 1 }, /tolerence/],
  [{}, { restarts: -1 }, /restarts/],
  [{}, { violationMeasure: 'l2' }, /largest shortfall/],
])('refuses input %#', async (changes, options, message) => {
  await expect(designTruss({ ...twoBars, ...changes }, options)).rejects.toThrow(message);
});

test('a large design is abandoned inside its derivatives, and still meets the requirements', async () => {
  const truss = { ...cantilever(9, 5), minBucklingFactor: 1 };
  const controller = new AbortController();
  const onIteration = ({ iteration }) => iteration === 1 && controller.abort();
  const result = await designTruss(truss, { signal: controller.signal, onIteration });
  expect(result).toMatchObject({ status: 'aborted', iterations: 1, evaluations: { hessians: 1 } });
  const { compliance, bucklingFactor } = analyzeTruss(truss, result.volumes);
  expect(Math.max(compliance / 0.5, 1 / bucklingFactor)).toBeCloseTo(1, 6);
  expect((await designTruss(truss, { timeLimit: 1e-9 })).status).toBe('time-limit');
});
