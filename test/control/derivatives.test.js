import { describe, expect, test } from 'vitest';
import { Damping } from '../../src/control/design/damping.js';
import { Loop } from '../../src/control/design/loop.js';
import { PeakTracker, Response } from '../../src/control/design/peak-tracker.js';
import { QuadraticCost } from '../../src/control/design/quadratic-cost.js';
import { specify } from '../../src/control/controller/specify.js';
import { logarithm } from '../../src/control/design/term.js';
import { unitsOf } from '../../src/control/design/units.js';
import { fromRows, identity, multiplyVector } from '../../src/linalg/dense.js';
import { dot } from '../../src/linalg/vector.js';
import { randomMatrices, randomPlant } from './plants.js';

const STEP = 1e-5;

function setUp(plant) {
  const { plants } = specify({ ...plant, D22: randomMatrices(4)(3, 2, 1) }, {});
  const units = unitsOf(plants[0], 0);
  const loopAt = (x) => Loop.close(plants[0], x.slice(0, 6));
  return { units, loopAt, x: fromRows(randomMatrices(9)(1, 7, 0.01)).data };
}

function expectDerivatives(termAt, x, count = x.length) {
  const term = termAt(x);
  for (let i = 0; i < count; i++) {
    const [after, before] = [STEP, -STEP].map((step) =>
      termAt(x.map((value, k) => value + (k === i) * step)),
    );
    const close = (exact, change) =>
      expect(Math.abs(exact - change / (2 * STEP))).toBeLessThan(2e-3 * (1 + Math.abs(exact)));
    close(term.gradient()[i], after.value - before.value);
    for (let j = 0; j < count; j++)
      close(term.hessian().data[i * x.length + j], after.gradient()[j] - before.gradient()[j]);
  }
}

describe.each([0, 0.1])('with the sample time %d', (sampleTime) => {
  test('the squared H2 norm has exact derivatives in the gain and the shift', () => {
    const plant = randomPlant(1, { sampleTime });
    // In continuous time each input is either unweighted or fed by no noise.
    const variants = sampleTime
      ? [plant]
      : [
          { ...plant, D11: 0, D12: 0 },
          { ...plant, D11: 0, D21: 0 },
        ];
    for (const variant of variants) {
      const { units, loopAt, x } = setUp(variant);
      expectDerivatives((at) => new QuadraticCost(loopAt(at).performance, at[6], true), x);
      expectDerivatives((at) => logarithm(new QuadraticCost(loopAt(at).effort(units), at[6], true)), x);
    }
  });

  test('the damping of a pole has exact derivatives', () => {
    const { loopAt, x } = setUp(randomPlant(2, { sampleTime }));
    const dampingAt = (at) => new Damping(loopAt(at).performance, 2);
    const termsAt = dampingAt(x).tracker(0);
    expect(termsAt(dampingAt(x))[0].value).toBeGreaterThan(1);
    expectDerivatives((at) => termsAt(dampingAt(at))[0], x, 6);
  });

  test.each([
    { w: 3, z: 4, rankOne: true },
    { w: 4, z: 2, rankOne: true },
    { w: 1, z: 1, rankOne: true },
    { w: 6, z: 6, rankOne: false },
  ])('the peak constraints have exact derivatives for %o', ({ w, z, rankOne }) => {
    const { loopAt, x } = setUp(randomPlant(2, { sampleTime, w, z }));
    const responseAt = (at) => new Response(loopAt(at).performance);
    const anchor = responseAt(x);
    const tracker = new PeakTracker(anchor, anchor.power * (rankOne ? 2 : 0.2));
    const terms = tracker.terms(anchor);
    expect(terms.some(({ value }) => value.rows > 1)).toBe(!rankOne);
    terms.forEach(({ value }, slot) => {
      // The multiplier of an active constraint lies on the largest eigenvalue, which is first at the anchor.
      const multiplier = identity(value.rows, 0);
      multiplier.data[0] = 1;
      const termAt = (at) => {
        const term = tracker.terms(responseAt(at))[slot];
        return {
          value: dot(term.value.data, multiplier.data),
          gradient: () => multiplyVector(term.derivatives(), multiplier.data),
          hessian: () => term.hessian(multiplier),
        };
      };
      if (rankOne) return expectDerivatives(termAt, x, 6);
      // Within a block the basis may turn, which leaves only the gradient exact.
      const moved = termAt(x.map((entry, k) => entry + (k === 0) * 1e-7));
      expect((moved.value - termAt(x).value) / 1e-7 / termAt(x).gradient()[0]).toBeCloseTo(1, 3);
    });
  });
});
