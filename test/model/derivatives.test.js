import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { toDense } from '../../src/linalg/symmetric.js';
import { model, readModel } from '../../src/model/model.js';
import { UNARY } from '../../src/model/scalar-functions.js';
import { derivativeError, problemOf, randomMatrix, randomMultipliers } from './support.js';
import { formulas, modelAround } from './random-models.js';

const TOLERANCE = 1e-6;
const at = (...x) => Float64Array.from(x);
const noMultipliers = { equalities: at(), inequalities: at(), blocks: [] };

describe('derivatives agree with finite differences', () => {
  test.each(Object.keys(UNARY))('%s', (name) => {
    const shift = name === 'acosh' ? 1.5 : 0;
    const problem = problemOf(readModel(`variable x(2)\nminimize ${name}(x(1)*x(2) + ${shift})`));
    expect(derivativeError(problem, [0.6, 0.7])).toBeLessThan(TOLERANCE);
  });

  test.each(['a/b', 'a^b', '2^a', '(-a)^3', 'a^-2.5', 'atan2(a, -b)', 'min(a, b)', 'max(a, b)', 'abs(-a)'])(
    '%s',
    (formula) => {
      const text = `variable x(2)\na = x(1)^2 + x(2)\nb = x(1)*x(2)\nminimize sin(${formula})`;
      expect(derivativeError(problemOf(readModel(text)), [0.6, 0.7])).toBeLessThan(TOLERANCE);
    },
  );

  test('random matrix formulas in every kind of constraint', () => {
    const point = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 12, maxLength: 12 });
    fc.assert(
      fc.property(formulas({ factorizations: true }), point, (chosen, x) => {
        const problem = problemOf(readModel(modelAround(chosen)));
        const inside = x.map((value) => value / 100);
        expect(derivativeError(problem, inside)).toBeLessThan(TOLERANCE);
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  test('a Lyapunov inequality of order 40 has the derivatives of the matrix formula', () => {
    const random = new Random(2);
    const [A, B, C] = [
      randomMatrix(40, 40, random),
      randomMatrix(40, 1, random),
      randomMatrix(1, 40, random),
    ];
    const problem = problemOf(model`
      variable k
      variable P(40, 40) symmetric
      F = ${A} + ${B}*k*${C}
      F'*P + P*F << 0`);
    const x = problem.start.map(() => random.normal());
    const multipliers = randomMultipliers(problem, random);
    const hessian = toDense(problem.hessian(x, 1, multipliers));
    // ⟨Y, FᵀP + PF⟩ = 2⟨P, FY⟩, so the mixed derivative by k and P is the symmetric part of 2·B·C·Y.
    const Y = multipliers.blocks[0].data;
    const BCY = (i, j) => B[i][0] * C[0].reduce((sum, c, k) => sum + c * Y[k * 40 + j], 0);
    for (let i = 0, place = 1; i < 40; i++) {
      for (let j = 0; j <= i; j++, place++) {
        expect(hessian.data[place]).toBeCloseTo(2 * (i === j ? BCY(i, i) : BCY(i, j) + BCY(j, i)), 9);
      }
    }
    expect(hessian.data.filter((entry) => entry !== 0)).toHaveLength(2 * 820);
    // An entry of P reaches one or two rows and columns, not the whole matrix.
    const { starts } = problem.derivatives(x).blocks[0];
    expect(starts.subarray(2).every((end, k) => end - starts[k + 1] < 80)).toBe(true);
  });
});

describe('structure', () => {
  test.each([
    ['3*x(1) - sum(A*x)/p + sin(p)', 'affine'],
    ['sum(inv(p*A)*x) + sum(A\\x) + x(1)^1', 'affine'],
    ["x'*A*x + (x(1) - p)^2/p", 'quadratic'],
    ['sumsq(A*x - 1)', 'quadratic'],
    ['x(1)^3', 'general'],
    ['x(1)^p', 'general'],
    ['1/x(1)', 'general'],
  ])('%s is %s', (formula, kind) => {
    const text = `parameter p = 2\nA = [1, 2; 3, 4]\nvariable x(2)\nminimize ${formula}`;
    expect(problemOf(readModel(text)).objectiveKind).toBe(kind);
  });

  test('each row is affine or not by itself', () => {
    const problem = problemOf(
      model`variable x(2); [1, 0; 1, 1]*[x(1); x(2)^2] <= 1; diag(x) >> 0; x*x' << eye(2)`,
    );
    expect(problem.inequalities.map(({ affine }) => affine)).toEqual([true, false]);
    expect(problem.blocks.map(({ affine }) => affine)).toEqual([true, false]);
  });

  test('constant derivatives are shared, and nothing handed out changes later', () => {
    const problem = problemOf(model`variable x(2); minimize x'*x; diag(x) >> 0; x.^2 <= 1`);
    const [values, first] = [problem.values(at(1, 2)), problem.derivatives(at(1, 2))];
    const second = problem.derivatives(at(3, 4));
    expect(second.blocks[0]).toBe(first.blocks[0]);
    expect([values.inequalities, first.gradient, first.inequalities.values]).toEqual([
      at(0, 3),
      at(2, 4),
      at(2, 4),
    ]);
    expect(second.gradient).toEqual(at(6, 8));
  });

  test('a point that is changed in place is evaluated again', () => {
    const problem = problemOf(model`variable x; minimize x^3`);
    const x = at(1);
    problem.derivatives(x);
    x[0] = 2;
    expect(problem.derivatives(x).gradient).toEqual(at(12));
  });
});

describe('where a function is undefined', () => {
  test.each([
    'log(x)',
    'sqrt(x)',
    'x^0.5',
    'logdet(x*eye(2))',
    'trace(inv([x, 1; 1, x]))',
    'sum([x, 1; 1, x]\\[1; x])',
  ])('%s gives NaN, and recovers', (formula) => {
    const problem = problemOf(readModel(`variable x\nminimize ${formula}`));
    expect(problem.values(at(-1)).objective).toBeNaN();
    expect(problem.derivatives(at(-1)).gradient).toHaveLength(1);
    expect(problem.hessian(at(-1), 1, noMultipliers).rows).toBe(1);
    expect(derivativeError(problem, [2])).toBeLessThan(TOLERANCE);
  });

  test('an objective of weight zero leaves the Hessian finite', () => {
    const problem = problemOf(model`variable x; minimize sqrt(x)*x + logdet(x*eye(2)); x^2 <= 1`);
    expect(problem.hessian(at(-1), 0, { ...noMultipliers, inequalities: at(3) }).data).toEqual(at(6));
  });

  test('a peak at a kink is not stationary', () => {
    expect(problemOf(model`variable x; minimize -abs(x)`).derivatives(at(0)).gradient).toEqual(at(-1));
  });
});

// Values from the C library's erf and erfc.
test.each([
  ['erf(x)', 0.5, 0.5204998778130465],
  ['erf(x)', -1.5, -0.9661051464753108],
  ['erfc(x)', 1.49, 0.03510213515679578],
  ['erfc(x)', -2, 1.9953222650189528],
  ['erfc(x)', 10, 2.088487583762545e-45],
])('%s at %d', (formula, x, expected) => {
  expect(readModel(`variable x\nminimize ${formula}`).evaluate([x]).objective / expected).toBeCloseTo(1, 12);
});
