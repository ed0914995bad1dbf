import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { readMathOptFormat } from '../../src/formats/mof/read.js';
import { writeMathOptFormat } from '../../src/formats/mof/write.js';
import { readSdpa } from '../../src/formats/sdpa/read.js';
import { model, readModel } from '../../src/model/model.js';
import { formulas, modelAround } from '../model/random-models.js';
import { namesIn, problemOf } from '../model/support.js';

const fileOf = (parts) => ({
  version: { major: 1, minor: 7 },
  variables: ['x', 'y', 'z'].map((name) => ({ name })),
  objective: { sense: 'feasibility' },
  constraints: [],
  ...parts,
});
const read = (parts) => readMathOptFormat(JSON.stringify(fileOf(parts)));
const withObjective = (f, sense = 'min') => read({ objective: { sense, function: f } });
const withConstraint = (f, set) => read({ constraints: [{ name: 'c', function: f, set }] });

const variable = (name) => ({ type: 'Variable', name });
const vector = (...variables) => ({ type: 'VectorOfVariables', variables });
const nonlinear = (root, node_list = []) => ({ type: 'ScalarNonlinearFunction', root, node_list });
const rowsOf = (...rows) => ({ type: 'VectorNonlinearFunction', rows, node_list: [] });
const node = (index) => ({ type: 'node', index });
const op = (type, ...args) => ({ type, args });
const linear = (coefficient, variable) => ({ coefficient, variable });
const quadratic = (coefficient, variable_1, variable_2) => ({ coefficient, variable_1, variable_2 });
const inRow = (output_index, scalar_term) => ({ output_index, scalar_term });
const triangle = { type: 'PositiveSemidefiniteConeTriangle', side_dimension: 2 };

describe('functions at (2, 3, 5)', () => {
  const valueOf = (f, sense) => withObjective(f, sense).evaluate([2, 3, 5]).objective;

  test('scalar', () => {
    expect(valueOf(variable('y'), 'max')).toBe(3);
    expect(
      valueOf({ type: 'ScalarAffineFunction', constant: 1, terms: [linear(2, 'x'), linear(3, 'x')] }),
    ).toBe(11);
    const quadratic_terms = [quadratic(2, 'x', 'x'), quadratic(1, 'y', 'z'), quadratic(1, 'z', 'y')];
    const affine_terms = [linear(1, 'z')];
    expect(valueOf({ type: 'ScalarQuadraticFunction', constant: 1, affine_terms, quadratic_terms })).toBe(40);
    const older = op('*', { type: 'real', value: 4 }, { type: 'variable', name: 'x' });
    expect(valueOf(nonlinear(node(1), [op('-', node(2), op('-', 'y')), older]))).toBe(11);
  });

  test('vector', () => {
    const terms = [inRow(2, linear(2, 'y')), inRow(1, linear(1, 'x'))];
    const rows = (f) => [
      ...problemOf(withConstraint(f, { type: 'Zeros', dimension: 2 })).values(Float64Array.of(2, 3, 5))
        .equalities,
    ];
    expect(rows({ type: 'VectorAffineFunction', constants: [1, -1], terms })).toEqual([3, 5]);
    const quadratic_terms = [inRow(1, quadratic(2, 'z', 'z'))];
    expect(
      rows({ type: 'VectorQuadraticFunction', constants: [0, 0], affine_terms: terms, quadratic_terms }),
    ).toEqual([27, 6]);
    expect(rows(rowsOf(op('^', 'x', 'y'), 7))).toEqual([8, 7]);
  });

  test.each([
    [op('inv', 'x'), 0.5],
    [op('abs2', 'y'), 9],
    [op('exp2', 'y'), 8],
    [op('max', 'x', 'z', 'y'), 5],
    [op('atan', 'x', 'y'), Math.atan2(2, 3)],
    [op('sec', 'x'), 1 / Math.cos(2)],
    [op('coth', 'x'), 1 / Math.tanh(2)],
    [op('sind', op('*', 15, 'x')), 0.5],
    [op('cscd', op('*', 15, 'x')), 2],
    [op('asecd', 'x'), 60],
    [op('acoth', 'x'), Math.log(3) / 2],
    [op('rad2deg', 'x'), 360 / Math.PI],
  ])('%j', (root, expected) => expect(valueOf(nonlinear(root))).toBeCloseTo(expected, 12));

  test('a chain of 30,000 nodes', () => {
    const nodes = Array.from({ length: 30_000 }, (_, k) => op('+', k === 0 ? 0 : node(k), 'x'));
    expect(valueOf(nonlinear(node(nodes.length), nodes))).toBe(60_000);
  });
});

describe('sets', () => {
  test.each([
    [nonlinear('x'), { type: 'LessThan', upper: 1 }, 'c', 1],
    [nonlinear('x'), { type: 'GreaterThan', lower: 5 }, 'c', 3],
    [nonlinear('x'), { type: 'EqualTo', value: 6 }, 'c', 4],
    [nonlinear('x'), { type: 'Interval', lower: 0, upper: 1.5 }, 'c.lower c.upper', 0.5],
    [rowsOf('x', 'y'), { type: 'Nonpositives', dimension: 2 }, 'c(1) c(2)', 3],
    [rowsOf('x', -1), { type: 'Nonnegatives', dimension: 2 }, 'c(1) c(2)', 1],
    [rowsOf('x', 'y'), { type: 'Reals', dimension: 2 }, '', 0],
    [
      rowsOf('x', 'y'),
      { type: 'HyperRectangle', lower: [2, 4], upper: [2, 9] },
      'c(1) c.lower(2) c.upper(2)',
      1,
    ],
    [rowsOf('x', 'y', 4), { type: 'SecondOrderCone', dimension: 3 }, 'c', 3],
    [rowsOf('x', 'x', 'z'), { type: 'RotatedSecondOrderCone', dimension: 3 }, 'c', 5 - Math.sqrt(8)],
    [vector('x', 'z', 'x'), triangle, 'c', 3],
    [vector('x', 'z', 'x'), { type: 'Scaled', set: triangle }, 'c', 5 / Math.SQRT2 - 2],
    [vector('x', 'z', 'x'), { ...triangle, type: `Scaled${triangle.type}` }, 'c', 5 / Math.SQRT2 - 2],
    [vector('x', 'z', 'z', 'x'), { ...triangle, type: 'PositiveSemidefiniteConeSquare' }, 'c', 3],
    [
      vector('z', 'x', 'y', 'z'),
      { ...triangle, type: 'PositiveSemidefiniteConeSquare' },
      'c.symmetry(1,2) c',
      1,
    ],
  ])('%j in %j', (f, set, names, violation) => {
    const loaded = withConstraint(f, set);
    expect(namesIn(problemOf(loaded)).join(' ')).toBe(names);
    expect(loaded.evaluate([2, 3, 5]).violation).toBeCloseTo(violation, 12);
  });

  test('the triangle goes row by row', () => {
    const loaded = withConstraint(rowsOf(1, 2, 3, 4, 5, 'x'), { ...triangle, side_dimension: 3 });
    const { data } = problemOf(loaded).values(Float64Array.of(6, 0, 0)).blocks[0];
    expect(Array.from(data, (entry) => -entry)).toEqual([1, 2, 4, 2, 3, 5, 4, 5, 6]);
  });

  test('variables in boxes are bounds, unless the boxes do not meet', () => {
    const loaded = read({
      variables: [{ name: '__proto__', primal_start: 4 }, { name: '<b>y[1]' }, { name: 'z' }],
      constraints: [
        { function: vector('__proto__', 'z'), set: { type: 'Nonnegatives', dimension: 2 } },
        { function: variable('__proto__'), set: { type: 'Interval', lower: -1, upper: 7 } },
        { function: variable('<b>y[1]'), set: { type: 'Parameter', value: 2 } },
        { function: variable('z'), set: { type: 'LessThan', upper: -1 } },
      ],
    });
    expect(loaded.coordinates).toEqual([
      { name: '__proto__', start: 4, lower: 0, upper: 7 },
      { name: '<b>y[1]', start: 0, lower: 2, upper: 2 },
      { name: 'z', start: 0, lower: -Infinity, upper: Infinity },
    ]);
    expect(namesIn(problemOf(loaded))).toEqual(['c1(2)', 'c4']);
    expect(Object.keys(problemOf(loaded).namedValues(new Float64Array(3)))).toEqual([
      '__proto__',
      '<b>y[1]',
      'z',
    ]);
  });
});

describe('refusals name the place and the cause', () => {
  test.each([
    [
      () => withConstraint(variable('x'), { type: 'Integer' }),
      /constraints\[0\] \("c"\)\.set: the set Integer/,
    ],
    [() => withConstraint(variable('x'), { type: 'ZeroOne' }), /ZeroOne/],
    [() => withConstraint(vector('x', 'y', 'z'), { type: 'SOS1' }), /SOS1 is not supported/],
    [() => withConstraint(vector('x', 'y'), triangle), /dimension 3, but the function has 2 rows/],
    [() => withConstraint(vector('x'), { ...triangle, side_dimension: 1e9 }), /\("c"\).*over the limit/],
    [
      () => withConstraint(variable('w'), { type: 'LessThan', upper: 1 }),
      /function\.name must be the name.*"w"/,
    ],
    [
      () => withConstraint(variable('x'), { type: 'LessThan', upper: '1,5' }),
      /upper must be a number, not "1,5"/,
    ],
    [() => withConstraint(variable('x'), { type: 'LessThan' }), /set\.upper is missing/],
    [() => withObjective(vector('x', 'y')), /2 objectives/],
    [() => withObjective(variable('x'), 'minimise'), /min, max or feasibility/],
    [() => withObjective(nonlinear(op('floor', 'x'))), /objective\.function\.root: the operator "floor"/],
    [() => withObjective(nonlinear(op('sin', 'x', 'y'))), /cannot take 2/],
    [() => withObjective(nonlinear(node(2), ['x'])), /from 1 to 1, not 2/],
    [() => withObjective(nonlinear(node(1), [op('sin', node(1))])), /node_list: .*refers to itself/],
    [() => read({ variables: [{ name: 'x' }, { name: 'x' }] }), /variables\[1\].*already defined/],
    [() => read({ version: undefined }), /not a MathOptFormat file/],
    [() => readMathOptFormat('{\n"version": }'), /line 2/],
  ])('%#', (attempt, pattern) => {
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(pattern);
  });
});

describe('writing', () => {
  test('uses the simplest type, with the constant in the set', () => {
    const written = writeMathOptFormat(
      model`
      parameter p = 1
      variable x = 2, >= 0
      variable y
      maximize 1 - (x - p)^2 + 3*x*y
      c: p*x + 1 <= y`.with({ p: 4 }),
    );
    expect(JSON.parse(written)).toEqual({
      version: { major: 1, minor: 7 },
      variables: [
        { name: 'x', primal_start: 2 },
        { name: 'y', primal_start: 0 },
      ],
      objective: {
        sense: 'max',
        function: {
          type: 'ScalarQuadraticFunction',
          constant: -15,
          affine_terms: [linear(8, 'x')],
          quadratic_terms: [quadratic(-2, 'x', 'x'), quadratic(3, 'y', 'x')],
        },
      },
      constraints: [
        {
          name: 'c',
          function: { type: 'ScalarAffineFunction', constant: 0, terms: [linear(4, 'x'), linear(-1, 'y')] },
          set: { type: 'LessThan', upper: -1 },
        },
        { function: variable('x'), set: { type: 'GreaterThan', lower: 0 } },
      ],
    });
  });

  test('an SDPA problem', () => {
    const source = readSdpa(
      '2\n2\n2 -1\n3 4\n0 1 1 2 5\n1 1 1 1 1\n2 1 1 2 7\n2 1 2 2 1\n0 2 1 1 6\n2 2 1 1 2\n',
    );
    const problem = problemOf(readMathOptFormat(writeMathOptFormat(source)));
    const { objective, inequalities, blocks } = problem.values(Float64Array.of(1, 10));
    expect([objective, ...inequalities, ...blocks[0].data]).toEqual([43, -14, -1, -65, -65, -10]);
  });

  test('refuses what the format lacks', () => {
    const attempt = () => writeMathOptFormat(model`variable X(2, 2); cost: trace(inv(X)) <= 1`);
    expect(attempt).toThrow(/cannot write cost: .*inverse/);
    expect(() => writeMathOptFormat({ start: [0] })).toThrow(InputError);
  });

  test('random models come back the same', () => {
    const x = Float64Array.from({ length: 12 }, (_, k) => Math.sin(k + 1) / 2);
    const numbersOf = (source) => {
      const { equalities, inequalities, blocks } = problemOf(source).values(x);
      return [source.evaluate(x).objective, ...equalities, ...inequalities, ...blocks[0].data];
    };
    fc.assert(
      fc.property(formulas({ factorizations: false }), (chosen) => {
        const original = readModel(modelAround(chosen));
        const copy = readMathOptFormat(writeMathOptFormat(original));
        expect(numbersOf(copy)).toEqual(numbersOf(original).map((value) => expect.closeTo(value, 9)));
        expect(copy.coordinates).toEqual(original.coordinates);
        expect(namesIn(problemOf(copy))).toEqual(namesIn(problemOf(original)));
      }),
      { seed: 3, numRuns: 100 },
    );
  });
});

test('any change to a file gives a model or an InputError', () => {
  const text = writeMathOptFormat(model`
    variable x(2) >= 0, <= 1
    minimize x'*x
    sin(x(1))/x(2) == 1
    [x(1), 1; 1, x(2)^2] >> 0`);
  const containers = (value) =>
    typeof value === 'object'
      ? Object.keys(value).flatMap((key) => [[value, key], ...containers(value[key])])
      : [];
  const words = [
    'node',
    'x(1)',
    '^',
    'Variable',
    'VectorOfVariables',
    'SecondOrderCone',
    'Scaled',
    'Zeros',
    'toString',
  ];
  const replacement = fc.oneof(
    fc.constantFrom(undefined, 0, 1, 2, 1e300, [], ...words),
    fc.jsonValue({ maxDepth: 1 }),
  );
  fc.assert(
    fc.property(fc.nat(), replacement, (place, value) => {
      const file = JSON.parse(text);
      const places = containers(file);
      const [container, key] = places[place % places.length];
      container[key] = value;
      try {
        const problem = problemOf(readMathOptFormat(JSON.stringify(file)));
        return problem.derivatives(problem.start).gradient.length === 2;
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    { seed: 4, numRuns: 2000 },
  );
});
