import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { readMathOptFormat } from '../../src/formats/mof/read.js';
import { writeMathOptFormat } from '../../src/formats/mof/write.js';
import { readModel } from '../../src/model/model.js';
import { solve } from '../../src/solve.js';

const { E, LN2, SQRT2, cbrt, exp, log, sqrt } = Math;

/** The rows are numbers, but for the variable t. */
const fileOf = (set, rows, sense) => ({
  version: { major: 1, minor: 9 },
  variables: [{ name: 't' }],
  objective: { sense, function: { type: 'Variable', name: 't' } },
  constraints: [
    {
      name: 'cone',
      function: {
        type: 'VectorAffineFunction',
        constants: rows.map((row) => (row === 't' ? 0 : row)),
        terms: rows.flatMap((row, k) =>
          row === 't' ? { output_index: k + 1, scalar_term: { coefficient: 1, variable: 't' } } : [],
        ),
      },
      set,
    },
  ],
});
const read = (file) => readMathOptFormat(JSON.stringify(file));
const sized = (type, dimension) => ({ type, dimension });
const side = (type, side_dimension) => ({ type, side_dimension });
const HERMITIAN = 'HermitianPositiveSemidefiniteConeTriangle';

// Each optimum follows from the set's definition in the format's schema.
const CONES = [
  [{ type: 'ExponentialCone' }, [3, 2, 't'], 'min', 2 * exp(1.5)],
  [{ type: 'ExponentialCone' }, ['t', 2, 5], 'max', 2 * log(2.5)],
  [{ type: 'ExponentialCone' }, ['t', 0, 5], 'max', 0],
  [{ type: 'ExponentialCone' }, [-1, 0, 't'], 'min', 0],
  [{ type: 'DualExponentialCone' }, [-2, 3, 't'], 'min', (2 * exp(-1.5)) / E],
  [{ type: 'PowerCone', exponent: 0.25 }, [16, 81, 't'], 'min', -54],
  [{ type: 'PowerCone', exponent: 0.25 }, ['t', 81, -54], 'min', 16],
  [{ type: 'DualPowerCone', exponent: 0.25 }, [4, 60.75, 't'], 'max', 54],
  [sized('GeometricMeanCone', 4), ['t', 2, 4, 27], 'max', 6],
  [sized('DualGeometricMeanCone', 4), ['t', 2, 4, 27], 'min', -18],
  [sized('DualGeometricMeanCone', 4), ['t', 2, 4, 27], 'max', 0],
  [sized('RelativeEntropyCone', 5), ['t', 1, 2, 3, 8], 'min', 3 * log(3) + 8 * log(4)],
  [sized('RelativeEntropyCone', 5), ['t', 0, 2, 0, 8], 'min', 8 * log(4)],
  [sized('DualRelativeEntropyCone', 5), [2, 1, 8, 0, 't'], 'min', 2 * (-2 * LN2 - 1)],
  [side('LogDetConeTriangle', 2), ['t', 2, 5, 1, 3], 'max', 2 * log(14 / 4)],
  [side('LogDetConeSquare', 2), ['t', 2, 5, 1, 1, 3], 'max', 2 * log(14 / 4)],
  [{ type: 'Scaled', set: side('LogDetConeTriangle', 2) }, ['t', 1, 5, SQRT2, 3], 'max', log(14)],
  [side('RootDetConeTriangle', 3), ['t', 5, 1, 3, 0, 0, 2], 'max', cbrt(28)],
  [side('RootDetConeSquare', 2), [2, 't', 1, 1, 5], 'min', 1],
  [sized('NormOneCone', 4), ['t', 3, -4, 0], 'min', 7],
  [sized('NormInfinityCone', 3), ['t', 3, -4], 'min', 4],
  [{ ...sized('NormCone', 4), p: 3 }, ['t', 3, -4, 5], 'min', 6],
  // By columns, [3, 0, 4; 0, 2, 0] has the singular values 5 and 2.
  [{ type: 'NormSpectralCone', row_dim: 2, column_dim: 3 }, ['t', 3, 0, 0, 2, 4, 0], 'min', 5],
  [{ type: 'NormNuclearCone', row_dim: 2, column_dim: 3 }, ['t', 3, 0, 0, 2, 4, 0], 'min', 7],
  [{ type: 'NormNuclearCone', row_dim: 3, column_dim: 2 }, ['t', 3, 0, 4, 0, 2, 0], 'min', 7],
  [side(HERMITIAN, 2), ['t', 3, 't', 4], 'min', 5],
  [{ type: 'Scaled', set: side(HERMITIAN, 2) }, ['t', 3, 't', 4], 'min', 5 / SQRT2],
  // tI plus i times a real antisymmetric matrix, whose eigenvalues are 0 and ±‖(2, 3, 6)‖.
  [side(HERMITIAN, 3), ['t', 0, 't', 0, 0, 't', 2, 3, 6], 'min', 7],
  // Entries (1, 2) = 1, (1, 3) = i and (2, 3) = i multiply to 1 around the cycle: the eigenvalues are 2, −1 and −1.
  [side(HERMITIAN, 3), ['t', 1, 't', 0, 0, 't', 0, 1, 1], 'min', 1],
];

async function expectOptimum(problem, value) {
  const { status, objective } = await solve(problem);
  expect([status, objective]).toEqual(['optimal', expect.closeTo(value, 4)]);
}

test.each(CONES)('%j on %j is read, and written as that cone', async (set, rows, sense, optimum) => {
  const model = read(fileOf(set, rows, sense));
  await expectOptimum(model, optimum);
  const written = JSON.parse(writeMathOptFormat(model));
  const cone = written.constraints.find(({ name }) => name === 'cone');
  expect(cone.set.type).toBe((set.set ?? set).type.replace('Square', 'Triangle'));
  if (cone.set.type === set.type) expect(cone).toEqual(fileOf(set, rows, sense).constraints[0]);
  expect(written.has_scalar_nonlinear).toBeUndefined();
  await expectOptimum(read(written), optimum);
});

describe("a model's functions of matrices", () => {
  test.each([
    ['variable X(2, 2) symmetric; maximize logdet(X); X(1,1) + 2*X(2,2) <= 4', 'LogDetConeTriangle', LN2],
    ['variable t; parameter p = 4; minimize t; logdet([t, 1; 1, t]) >= log(2*p)', 'LogDetConeTriangle', 3],
    ['variable t; minimize lambda_max([t, 2; 2, -t]) + 1', 'PositiveSemidefiniteConeTriangle', 3],
    ['variable t; maximize lambda_min([1 + t, 0; 0, 3 - t])', 'PositiveSemidefiniteConeTriangle', 2],
    ['variable t; maximize t; norm([3, 0, t; 0, 2, 0]) <= 5', 'NormSpectralCone', 4],
    ['variable t; maximize t; norm_nuc([3, 0; 0, 2; t, 0]) <= 7', 'NormNuclearCone', 4],
    ['variable t; minimize t; [t, 3 + 4i; 3 - 4i, t] >> 0', HERMITIAN, 5],
    ['variable X(2, 2) hermitian; maximize imag(X(1,2)); trace(X) == 2; X >> 0', HERMITIAN, 1],
    ['variable t; maximize t; norm([3i, 0, t; 0, 2, 0]) <= 5', 'NormSpectralCone', 4],
    ['variable t; maximize t; norm([3; t]) <= 5', 'SecondOrderCone', 4],
  ])('%s', async (text, type, optimum) => {
    const written = JSON.parse(writeMathOptFormat(readModel(text)));
    expect(written.constraints.at(-1).set.type).toBe(type);
    expect(JSON.stringify(written)).not.toMatch(/nonlinear/i);
    await expectOptimum(read(written), optimum);
  });

  test.each([
    ['variable X(2, 2) symmetric\nminimize logdet(X)', /logdet on line 2: .* a larger value must be better/],
    ['variable X(2, 2) symmetric\nmaximize logdet(X)\nlogdet(X) <= 1', /a larger value/],
    ['variable X(2, 2) symmetric\nlambda_max(X) == 1', /lambda_max on line 2: .* a smaller value/],
    ['variable X(2, 2)\nmaximize logdet(X)', /of a symmetric matrix/],
  ])('%j is refused, since a cone would change its meaning', (text, message) =>
    expect(() => writeMathOptFormat(readModel(text))).toThrow(message),
  );

  test('logsumexp is a formula, of which JuMP is told', async () => {
    const written = JSON.parse(writeMathOptFormat(readModel('variable t; minimize logsumexp([t; -t; 0])')));
    expect(written.has_scalar_nonlinear).toBe(true);
    await expectOptimum(read(written), log(3));
  });
});

test('version 0.4 is read, and version 2 is refused by name', async () => {
  const t = { head: 'SingleVariable', variable: 't' };
  const file = {
    version: { major: 0, minor: 4 },
    variables: [{ name: 't' }],
    objective: { sense: 'min', function: t },
    constraints: [{ function: t, set: { head: 'GreaterThan', lower: sqrt(2) } }],
  };
  await expectOptimum(read(file), SQRT2);
  expect(() => read({ ...file, version: { major: 2, minor: 0 } })).toThrow(
    /MathOptFormat 2 is not supported/,
  );
});

test('any change to a cone gives a file that can be written again, or an InputError', () => {
  const keys = ['type', 'dimension', 'side_dimension', 'row_dim', 'column_dim', 'exponent', 'p', 'set'];
  const values = [
    undefined,
    null,
    'x',
    -1,
    0,
    0.5,
    1,
    2,
    3,
    4,
    1e9,
    1e308,
    ...CONES.flatMap(([set]) => [set, set.type]),
  ];
  const rows = fc.array(fc.constantFrom('t', 0, -1, 2), { maxLength: 9 });
  const change = fc.tuple(fc.constantFrom(...keys), fc.constantFrom(...values));
  fc.assert(
    fc.property(
      fc.constantFrom(...CONES),
      change,
      fc.option(rows, { freq: 2 }),
      ([set, own], [key, value], other) => {
        try {
          const text = writeMathOptFormat(read(fileOf({ ...set, [key]: value }, other ?? own, 'min')));
          expect(readMathOptFormat(text).coordinates).toHaveLength(1);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});
