import { describe, expect, test } from 'vitest';
import { Budget } from '../../src/base/budget.js';
import { multiStart } from '../../src/solve/multi-start.js';
import { analyzeTruss, designTruss, groundStructure } from '../../src/structural/index.js';
import { TRUSS_RULES, TrussSearch } from '../../src/structural/search.js';
import { expectVolumes, optimum, plasticVolume } from './designs.js';
import {
  bracedColumn,
  cantilever,
  expectClose,
  heldMass,
  pin,
  tenBars,
  twentyFiveBars,
  twoBars,
} from './trusses.js';

const TURN = 2 * Math.PI;
const maxStress = { tension: 3, compression: 2 };
const stressed = { ...twoBars, maxCompliance: undefined, maxStress };
const sinking = [0, 1, 2, 3].map((node) => ({ node, axis: 1, limit: 2 }));

describe('the published benchmarks', () => {
  test.each([
    ['10 bars', { ...tenBars, maxDisplacements: sinking }, 5060.85],
    ['25 bars', twentyFiveBars(), 545.16],
  ])('%s', async (_, truss, pounds) => {
    expect((await optimum(truss, { restarts: 0 })).mass).toBeCloseTo(pounds, 2);
  });

  test('a start that was cut short is finished', async () => {
    const truss = { ...tenBars, maxDisplacements: sinking };
    const search = new TrussSearch(truss, {});
    const hasty = new TrussSearch(truss, { maxIterations: 12 });
    const confirmed = [];
    search.attempt = async (start, context) => {
      const outcome = await hasty.attempt(start, context);
      confirmed.push(outcome.confirmed);
      return outcome;
    };
    const result = await multiStart(TRUSS_RULES, search, { restarts: 0 }, new Budget());
    expect(confirmed).toEqual([false]);
    expect(result.status).toBe('optimal');
    expect(result.mass).toBeCloseTo(5060.85, 2);
  });

  // The best of many starts of SciPy's SLSQP. The barrier method alone ends at 530.57.
  test('the default search passes a poor optimum of three frequencies', async () => {
    const result = await optimum({
      nodes: tenBars.nodes.map((node) => node.map((inches) => 0.0254 * inches)),
      bars: tenBars.bars,
      supports: tenBars.supports,
      youngsModulus: 6.98e10,
      density: 2770,
      pointMasses: [0, 1, 2, 3].map((node) => ({ node, mass: 454 })),
      massMatrix: 'consistent',
      minArea: 6.45e-5,
      minFrequencies: [7, 15, 20],
    });
    expect(result.mass).toBeCloseTo(524.45, 2);
  });
});

describe('limits on a pair of bars that each take a force of 5', () => {
  test.each([
    ['stress', {}, [12.5, 12.5]],
    ['stress bar by bar', { maxStress: { tension: 1, compression: [1, 5] } }, [25, 5]],
    ['a group', { maxStress: { tension: 1, compression: [1, 5] }, groups: [[0, 1]] }, [25, 25]],
    ['a least area', { minArea: [0, 3] }, [12.5, 15]],
    // The apex sinks by Σ Nnl²/Et, with n = 5/8.
    ['a displacement', { maxDisplacements: [{ node: 2, axis: 1, limit: 0.005 }] }, [31.25, 31.25]],
    // π²EκA²/l² = 3N.
    ['the Euler load', { minMemberBucklingFactor: 3, inertiaRatio: 0.015 / Math.PI ** 2 }, [25, 25]],
    // N = (5/8)(8 + ρgt) = σt/5.
    ['self-weight', { density: 0.1, gravity: [0, -3.2] }, [25, 25]],
    [
      "a point mass's weight",
      { loadCases: undefined, pointMasses: [{ node: 2, mass: 2 }], gravity: [0, -4] },
      [12.5, 12.5],
    ],
  ])('%s', async (_, changes, volumes) => {
    expectVolumes(await optimum({ ...stressed, ...changes }, { restarts: 0 }), volumes);
  });

  test('a multiplier is what tightening its limit costs', async () => {
    const { constraints } = await optimum({
      ...stressed,
      minMemberBucklingFactor: 3,
      inertiaRatio: 0.015 / Math.PI ** 2,
    });
    expect(constraints.map(({ multiplier }) => multiplier)).toEqual(
      [0, 0, 25].map((cost) => expect.closeTo(cost, 2)),
    );
  });

  test('the analysis gives mass, stresses, utilization and reactions', () => {
    const { mass, utilization, loadCases } = analyzeTruss(
      { ...stressed, density: 0.1, gravity: [0, -3.2] },
      [25, 25],
    );
    const close = (values) => values.map((value) => expect.closeTo(value, 9));
    expectClose(mass, 5);
    expect(loadCases[0].stresses).toEqual(close([-2, -2]));
    expect(utilization.stress).toEqual(close([1, 1]));
    expectClose(utilization.memberBuckling[0], (10 * 4) / (Math.PI * 1000));
    expect(loadCases[0].reactions).toEqual([close([6, 12]), close([-6, 12])]);
  });

  test('a conflict names the limit and the bar or node', async () => {
    const thin = await designTruss({ ...stressed, maxArea: [9, 2] });
    expect(thin).toMatchObject({ status: 'infeasible', scope: 'global' });
    expect(thin.conflicts).toEqual(
      expect.arrayContaining(['maxStress.compression of bar 1', 'maxArea of bar 1']),
    );
    expect(thin.message).toMatch(/exceeds maxStress.compression of bar 1 by 25%/);
    expect(thin.residuals.relativeFeasibility).toBeCloseTo(1 - 2 / 2.5, 5);
    const maxDisplacements = [{ node: 2, axis: 1, limit: 0.005 }];
    const soft = await designTruss(
      { ...stressed, maxDisplacements, minArea: 1, maxVolume: 50 },
      { restarts: 0 },
    );
    expect(soft.conflicts).toEqual(['maxDisplacements[0] of node 2', 'maxVolume']);
  });
});

describe('frequencies', () => {
  // The bar of length 4 gets the lower one, since a spring k takes the volume kl²/E.
  test('two limits go to the directions where they cost least', async () => {
    const result = await optimum({ ...heldMass, minFrequencies: [2 / TURN, 5 / TURN] });
    expectVolumes(result, [1.92, 3]);
    expect(result.modes.map((mode) => mode[1].map(Math.round).map(Math.abs))).toEqual([
      [0, 1],
      [1, 0],
    ]);
  });

  // Three equal bars at 120° are a spring of 3EA/2l in every direction of their plane.
  test('a repeated frequency above the lowest', async () => {
    const spokes = [0, 1, 2].map((k) => [Math.cos((TURN * k) / 3), Math.sin((TURN * k) / 3), 0]);
    const truss = {
      nodes: [[0, 0, 0], ...spokes, [0, 0, 2]],
      bars: [1, 2, 3, 4].map((node) => [0, node]),
      supports: [1, 2, 3, 4].map((node) => pin(node, 3)),
      youngsModulus: 1,
      pointMasses: [{ node: 0, mass: 1 }],
      minArea: 0.01,
      minFrequencies: [1 / TURN, 3 / TURN],
    };
    const result = await optimum(truss, { restarts: 0 });
    expectVolumes(result, [6, 6, 6, 4]);
    expect(result.frequencies.map((frequency) => TURN * frequency)).toEqual(
      [1, 3, 3].map((value) => expect.closeTo(value, 4)),
    );
  });

  test.each([
    ['lumped', 2],
    ['consistent', 3],
  ])('a %s mass matrix gives a node 1/%i of its bars', (massMatrix, parts) => {
    const { frequency } = analyzeTruss({ ...heldMass, density: 1, massMatrix }, [2, 4]);
    expectClose((TURN * frequency) ** 2, 12.5 / (3 + 6 / parts));
  });
});

describe('a ground structure', () => {
  const grid = (...size) => ({ ...cantilever(...size), maxCompliance: undefined, maxStress });

  test.each([
    ['all bars at once', grid(5, 3)],
    ['by adding members', grid(10, 6)],
  ])('one load case reaches the plastic optimum elastically: %s', async (_, truss) => {
    const result = await optimum(truss);
    expect(result.scope).toBe('global');
    expectClose(result.objective, await plasticVolume(truss), 1e-5);
    const { stresses } = analyzeTruss(truss, result.volumes).loadCases[0];
    expect(Math.max(...stresses)).toBeCloseTo(3, 4);
    expect(Math.min(...stresses)).toBeCloseTo(-2, 4);
  });

  test('several load cases are sized elastically, above the plastic bound', async () => {
    const truss = grid(4, 3);
    truss.loadCases.push([{ node: 11, force: [2, 1] }]);
    const result = await optimum(truss);
    expect(result).toMatchObject({ scope: 'local', message: expect.stringMatching(/same bars.*at most/) });
    for (const { stresses } of analyzeTruss(truss, result.volumes).loadCases)
      expect(stresses.filter((stress) => stress > 3.00001 || stress < -2.00001)).toEqual([]);
  });

  test('a strut gets a brace that carries nothing, by either way of choosing bars', async () => {
    const truss = {
      ...bracedColumn,
      maxStress,
      minMemberBucklingFactor: 1,
      inertiaRatio: 1,
      minBucklingFactor: 2,
    };
    const last = [];
    const onIteration = ({ attempt, objective }) => (last[attempt] = objective);
    expectVolumes(await optimum(truss, { restarts: 1, onIteration }), [20, 0.2]);
    expect(last).toEqual([expect.closeTo(20.2, 3), expect.closeTo(20.2, 3)]);
  });

  test('a design says how it would buckle where that was not forbidden', async () => {
    const warningsOf = async (changes) => (await optimum({ ...bracedColumn, ...changes })).warnings.join();
    expect(await warningsOf({ minBucklingFactor: 3 })).toMatch(
      /solid rounds, one bar buckles before.*bar 0 at 1.96 times/,
    );
    expect(await warningsOf({ minMemberBucklingFactor: 3 })).toMatch(/buckles under its loads as a whole/);
    expect(await warningsOf({ minMemberBucklingFactor: 3, minBucklingFactor: 2 })).toBe('');
  });

  test('units and numbering do not change a design under all limits', async () => {
    const steel = (metre, renumbered) => {
      const { nodes, bars } = groundStructure({ counts: [5, 3], size: [6 * metre, 2 * metre] });
      const number = (node) => (renumbered ? 14 - node : node);
      const order = (list) => (renumbered ? list.toReversed() : list);
      return {
        nodes: order(nodes),
        bars: order(bars.map((ends) => ends.map(number))),
        supports: [0, 2].map((node) => pin(number(node))),
        loadCases: [[{ node: number(12), force: [0, -1e5] }]],
        youngsModulus: 2.1e11 / metre ** 2,
        density: 7850 / metre ** 4,
        gravity: [0, -9.81 * metre],
        maxStress: { tension: 235e6 / metre ** 2, compression: 200e6 / metre ** 2 },
        maxDisplacements: [{ node: number(12), axis: 1, limit: 0.03 * metre }],
        minMemberBucklingFactor: 2,
        inertiaRatio: 0.75,
        minBucklingFactor: 2,
      };
    };
    const [metres, millimetres] = [await optimum(steel(1, false)), await optimum(steel(1000, true))];
    expectClose(1000 * millimetres.mass, metres.mass, 1e-5);
    millimetres.areas
      .toReversed()
      .forEach((area, bar) => expect(area / 1e6).toBeCloseTo(metres.areas[bar], 6));
  });

  test('an abort in the linear program returns a design that meets the limits', async () => {
    const controller = new AbortController();
    const onIteration = ({ iteration }) => iteration === 3 && controller.abort();
    const truss = grid(5, 3);
    const result = await designTruss(truss, { signal: controller.signal, onIteration });
    expect(result.status).toBe('aborted');
    expect(Math.max(...analyzeTruss(truss, result.volumes).utilization.stress)).toBeLessThan(1 + 1e-6);
  });
});

test.each([
  [{ maxStress: { tension: 1, compression: -1 } }, /maxStress.compression must be positive/],
  [{ maxStress: { tension: [1], compression: 1 } }, /maxStress.tension has 1 entries, but there are 2 bars/],
  [{ maxDisplacements: [{ node: 2, axis: 2, limit: 1 }] }, /axis is 2, but axes are numbered 0 to 1/],
  [{ groups: [[0, 1], [1]] }, /groups\[1\] lists bar 1, which is already in groups\[0\]/],
  [{ groups: [[0, 1]], minArea: [2, 0], maxArea: [3, 1] }, /no area suits all of groups\[0\]/],
  [{ gravity: [0, -9.81] }, /gravity needs a mass/],
  [{ density: 1, minFrequencies: [1, 2, 3] }, /3 limits, but the truss has only 2 modes/],
])('refuses input %#', async (changes, message) => {
  await expect(designTruss({ ...stressed, ...changes })).rejects.toThrow(message);
});
