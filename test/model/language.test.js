import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { readModel } from '../../src/model/model.js';
import { namesIn, problemOf } from './support.js';

/** The entries of a formula row by row, with A = [1, 2; 3, 4], v = [5; 6] and a = 2 declared as `kind`. */
function entriesOf(formula, kind) {
  const data = {
    constant: 'A = [1, 2; 3, 4]; v = [5; 6]; a = 2',
    parameter: 'parameter A = [1, 2; 3, 4]; parameter v = [5; 6]; parameter a = 2',
    variable: 'variable A(2, 2) = [1, 2; 3, 4]; variable v(2) = [5; 6]; variable a = 2',
  }[kind];
  const problem = problemOf(readModel(`variable unused\n${data}\nvalue = (${formula})'\nvalue(:) == 0`));
  return Array.from(problem.values(problem.start).equalities);
}

describe.each(['constant', 'parameter', 'variable'])('formulas on a %s', (kind) => {
  test.each([
    ['-a^2', [-4]],
    ['a^-1 + 2*-a', [-3.5]],
    ['8/a/2 - 1 - a', [-1]],
    ["A'", [1, 3, 2, 4]],
    ['A*v', [17, 39]],
    ["v'*A'*v", [319]],
    ['A.*A + 1', [2, 5, 10, 17]],
    ['12./A', [12, 6, 4, 3]],
    ['2.^A', [2, 4, 8, 16]],
    ['A^3', [37, 54, 81, 118]],
    ["[norm(v, 1), norm(-v', Inf), norm(v - 2, 3)^3, norm(v)^2, abs(-a)^2]", [11, 6, 91, 61, 4]],
    ["[norm(A, 1), norm(A, Inf), norm(A, 'fro')^2]", [6, 7, 30]],
    ['[norm(A)^2, norm_nuc(A)^2]', [15 + Math.sqrt(221), 34]],
    ["[lambda_max(A + A'), lambda_min(A + A')]", [5 + Math.sqrt(34), 5 - Math.sqrt(34)]],
    ['[max(A), min(v), logsumexp(log(v))]', [3, 4, 5, Math.log(11)]],
    ['A^0', [1, 0, 0, 1]],
    ['A^-1', [-2, 1, 1.5, -0.5]],
    ['inv(A)', [-2, 1, 1.5, -0.5]],
    ['A\\v', [-4, 4.5]],
    ['solve(A, v)', [-4, 4.5]],
    ["v'/A", [-1, 2]],
    ["logdet(A'*A)", [Math.log(4)]],
    ['[trace(A), trace(A*A), sumsq(A), dot(v, v), norm(v - 2)]', [5, 29, 30, 61, 5]],
    ["[sum(A), sum(A, 2)', sum(v), sum(v'), sum(A(:))]", [4, 6, 3, 7, 11, 11, 10]],
    ['[diag(v), diag(A)]', [5, 0, 1, 0, 6, 4]],
    ["kron(v', A)", [5, 10, 6, 12, 15, 20, 18, 24]],
    ["blkdiag(a, v')", [2, 0, 0, 0, 5, 6]],
    ['[reshape(A, 1, 4); repmat(A(1, :), 1, 2)]', [1, 3, 2, 4, 1, 2, 1, 2]],
    ['[A(2), A(end), A(end, 1), A(1, end), v(end - 1)]', [3, 4, 3, 2, 5]],
    ['A(end:-1:1, [2, 1])', [4, 3, 2, 1]],
    ['[v([2, 1]), A(:, size(v, 1))]', [6, 2, 5, 4]],
    ['[a -1, a - 1, a-1, a (1)]', [2, -1, 1, 1, 2, 1]],
    ["[v' v']", [5, 6, 5, 6]],
    ['[a 1 % a comment\n 3 ...\n 4;]', [2, 1, 3, 4]],
    ['[A, 0; 0, a]', [1, 2, 0, 3, 4, 0, 0, 0, 2]],
    ["[0, v'; v', 0]", [0, 5, 6, 5, 6, 0]],
    ['[eye(1, 2); zeros(1, 2); ones(1, 2)]*a', [2, 0, 0, 0, 2, 2]],
    ['(0:0.1:0.3)*a', [0, 0.2, 0.4, 0.6]],
    ['a +\n 1 + (a\n * 2)', [7]],
    ['[min(v, 5.5); max(a, pi)]', [5, 5.5, Math.PI]],
    ['−a·v’ × Aᵀ + 1e−1', [-33.9, -77.9]],
  ])('%s', (formula, expected) => {
    expect(entriesOf(formula, kind)).toEqual(expected.map((value) => expect.closeTo(value, 11)));
  });
});

describe('declarations', () => {
  const problem = problemOf(
    readModel(`
      variable s = 1, >= 0, <= 2
      variable v(2) >= [-1, -Inf] = [2, 3]
      variable K(1, 1) = 4
      variable M(2, 2) = [5, 6; 7, 8]
      variable S(2, 2) symmetric = [9, 10; 10, 11], <= 20
      variable D(2, 2) diagonal = [12, 13], >= 1
      maximize s + sum(v) + K + sumsq(M + S + D)`),
  );

  test('lay out x in their order', () => {
    expect(Array.from(problem.start)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]);
    expect(Array.from(problem.lower)).toEqual([0, -1, ...Array(9).fill(-Infinity), 1, 1]);
    expect(Array.from(problem.upper)).toEqual([
      2,
      ...Array(7).fill(Infinity),
      20,
      20,
      20,
      Infinity,
      Infinity,
    ]);
  });

  test('give each value its form', () => {
    expect(JSON.stringify(problem.namedValues(problem.start))).toBe(
      '{"s":1,"v":[2,3],"K":[[4]],"M":[[5,6],[7,8]],"S":[[9,10],[10,11]],"D":[[12,0],[0,13]]}',
    );
  });

  test('maximize negates the objective', () => {
    expect(problem.maximize).toBe(true);
    expect(problem.values(problem.start).objective).toBe(-(10 + 26 ** 2 + 16 ** 2 + 17 ** 2 + 32 ** 2));
  });

  test('any word is a name', () => {
    const named = problemOf(
      readModel(
        'variable __proto__ = 1\nvariable γ₁ = 2\nvariable trace\nconstructor: __proto__ <= γ₁ + trace',
      ),
    );
    expect(Object.entries(named.namedValues(named.start))).toEqual([
      ['__proto__', 1],
      ['γ₁', 2],
      ['trace', 0],
    ]);
    expect(namesIn(named)).toEqual(['constructor']);
  });
});

describe('constraints', () => {
  test('have names, signs and options', () => {
    const problem = problemOf(
      readModel(`
        variable x(2) = [3, 4]
        subject to
          one: x(1) == 1, hard
          limit: x >= 1, weight 10
          grid: [x, x, x]' <= 5
          band: 2 >= x(1) >= 1
          x(1) + x(2) <= 1   # goes by its text
          x(1) + x(2) <= 1
          cone: norm(x) <= 6, weight = 2, hard
          step(3): diag(x) >> 0`),
    );
    expect(namesIn(problem).join('|')).toBe(
      'one|limit(1)|limit(2)|grid(1,1)|grid(1,2)|grid(2,1)|grid(2,2)|grid(3,1)|grid(3,2)|band.upper|band.lower|' +
        'x(1) + x(2) <= 1|x(1) + x(2) <= 1 #7|cone|step(3)',
    );
    const { equalities, inequalities, blocks } = problem.values(problem.start);
    expect([...equalities, ...inequalities]).toEqual([2, -2, -3, -2, -1, -2, -1, -2, -1, 1, -2, 6, 6]);
    expect(blocks.map(({ data }) => [...data])).toEqual([
      [-6, -3, -4],
      [-3, 0, 0, -4],
    ]);
    expect(problem.equalities[0]).toMatchObject({ hard: true, weight: 1 });
    expect(problem.inequalities[1]).toMatchObject({ hard: false, weight: 10 });
    expect(problem.blocks[0]).toMatchObject({ hard: true, weight: 2, affine: true });
  });

  test.each([
    "B'*P*B << 0",
    "H = 1./((1:9)'*ones(1, 9) + ones(9, 1)*(0:8)); G = inv(H); G(8:9, 8:9) << P",
    "B'*inv(P + 3*eye(2))*B << 0",
    "1e8*B'*(P*B) << [1e-8, 0.1 + 0.2; 0.3, 0]",
    '[log(P(1, 1)), P(2, 1); P(1, 2), sqrt(-P(2, 2))] << 0',
  ])('symmetric up to rounding: %s', (constraint) => {
    const problem = problemOf(
      readModel(`B = [0.1, 0.7; 1.3, -0.9]\nvariable P(2, 2) symmetric\n${constraint}`),
    );
    const { data } = problem.values(Float64Array.of(0.3, 0.4, -0.5)).blocks[0];
    expect(data[1]).toBe(data[2]);
    expect(problem.warnings).toEqual([]);
  });
});

describe('warnings', () => {
  test.each([
    ['beside a large block', 'blkdiag(2e12, [1, x; 2*x, 1]) >> 0', '(2, 3)'],
    ['in small constants', 'x*eye(2) >> 1e-12*[4, 1; 2, 4]', '(1, 2)'],
  ])('an asymmetry %s is not passed over in silence', (_, constraint, entry) => {
    expect(readModel(`variable x\nlmi: ${constraint}`).warnings).toEqual([
      expect.stringContaining(`"lmi" is not symmetric: entry ${entry}`),
    ]);
  });

  test.each([
    [
      'variable P(2, 2) symmetric\nP >= 0',
      /^line 2: "P >= 0" compares a symmetric matrix entry by entry.*<</,
    ],
    ['variable P(2, 2) symmetric\nc: P - 1 >> 0', /^line 2: "c" adds a scalar to every entry.*eye/],
    ['variable x\nvariable y\nminimize x', /^line 2: y affects neither/],
    ['variable x(4)\nminimize x(1)', /^line 1: x\(2\) and 2 more of its entries/],
  ])('%j', (text, pattern) => {
    expect(readModel(text).warnings).toEqual([expect.stringMatching(pattern)]);
  });

  test('none for an elementwise bound on a general matrix', () => {
    expect(readModel('variable K(2, 2)\n-1 <= K <= 1').warnings).toEqual([]);
  });

  test('an unused variable is held at its start', () => {
    const { lower, upper } = problemOf(readModel('variable x\nvariable y = 3, >= 0\nminimize x'));
    expect([lower[1], upper[1]]).toEqual([3, 3]);
  });
});

describe('errors give the place and the cause', () => {
  const head = 'A = [1, 2, 3; 4, 5, 6]\nvariable x; variable X(2, 2); variable P(2, 2) symmetric\n';
  test.each([
    ['y = A*A', 6, /multiply a 2×3 by a 2×3/],
    ["y = A(1, :) + A(1, :)'", 13, /add a 1×3 and a 3×1/],
    ['y = [A; X]', 9, /row 2 .* is 2 wide, but row 1 is 3/],
    ['y = [A, x]', 6, /2×3 and 1×1/],
    ['y = [X, 0; 0, 0]', 6, /side by side/],
    ['y = A(3, 1)', 6, /2×3 matrix has no row 3/],
    ['y = A(0)', 6, /start at 1/],
    ['y = A(x)', 6, /index must be constant/],
    ['y = A[1]', 6, /round brackets and start at 1, as in A\(1\)/],
    ['y = trace(A)', 5, /square matrix, not a 2×3/],
    ['y = kron(A)', 5, /takes 2 arguments, not 1/],
    ['y = norm(X, 3)', 5, /1, 2, Inf or 'fro'/],
    ['y = norm(X(:), 0.5)', 5, /from 1 to Inf/],
    ["y = sin('fro')", 5, /belongs in norm/],
    ['minimize lambda_max(X)', 10, /argument of lambda_max is not symmetric.*variable X\(2, 2\) symmetric/],
    ['y = quad_form(x, 1)', 5, /write x'\*P\*x/],
    ['y = X^0.5', 6, /\.\^/],
    ['y = x^2^3', 8, /ambiguous/],
    ['y = x**2', 6, /x\^2/],
    ['y = 2x', 6, /product is written with \*/],
    ['y = X^T', 7, /transpose is A'/],
    ['y = a', 5, /a is not defined; did you mean A/],
    ['y = x/0', 6, /division by zero/],
    ['y = sqrt(-1)', 5, /undefined/],
    ['y = inv([1, 1; 1, 1])', 5, /singular/],
    ['y = (x + 1', 11, /to close the bracket of line 3, column 5/],
    ['y = [1, 2', 5, /never closed/],
    ['y = 1,5', 6, /decimals are written with a point/],
    ['y = [1,5 2,5]', 7, /decimal comma/],
    ['y = [1\u00a0000]', 6, /without spaces/],
    ['y = [1.2.3]', 9, /expected ","/],
    ['y = [[1, 2], [3, 4]]', 5, /semicolons/],
    ['y = 1e999', 5, /too large/],
    ['y = \u0007', 5, /U\+0007/],
    ['x = 1', 1, /already defined.*==/],
    ['x + 1 = 2', 7, /==/],
    ['x + 1', 6, /expected a comparison/],
    ['x <= 1,5', 7, /decimals/],
    ['x <= Inf', 3, /infinite/],
    ['0 <= x >= 1', 8, /chain/],
    ['P > 0', 3, /strict.*P >> eye\(n\).*homogeneous.*tiny margin/],
    ['P < 0', 3, /strict.*P << -eye\(n\)/],
    ['P ≺ 0', 3, /strict/],
    ['P >> 1', 3, /multiply it by eye\(2\)/],
    ['A << 0', 3, /square matrix, not a 2×3/],
    ['P << eye(3)', 3, /2×2 and a 3×3/],
    ['lmi: X >> 0', 8, /"lmi" is not symmetric: entry \(1, 2\)/],
    ['[1e8, x; 0, 1e8] >> 0', 18, /not symmetric/],
    ['[x, 1e-9*x; 0, x]*1e-9 >> 0', 24, /not symmetric/],
    ['c: x <= 1; c: x <= 2', 12, /already a constraint named c/],
    ['x <= 1, weight 0', 9, /positive/],
    ['minimize P', 1, /scalar, not a 2×2/],
    ['minimize x; maximize x', 13, /already has an objective/],
    ['variable y, z', 11, /statement of its own/],
    ['variable y(1.5)', 10, /whole number/],
    ['variable y(2) symmetric', 10, /square/],
    ['variable y(2) = A', 15, /scalar or 2×1, not 2×3/],
    ['variable y <= x', 12, /cannot depend on a variable/],
    ['variable y >= 2, <= 1', 10, /bounds of y, 2 and 1/],
    ['variable Y(2, 2) symmetric = [1, 2; 3, 4]', 10, /Y\(2,1\).*symmetric/],
    ['variable Y(2, 2) diagonal = ones(2)', 10, /Y\(1,2\).*diagonal/],
    ['variable Y(2, 2) symmetric >> 0', 28, /is a constraint/],
    ['parameter q = x', 11, /must be constant/],
    ['y = eye(1e6)', 5, /1000000×1000000 matrix .* over the limit/],
    ['y = 1:1e12', 6, /over the limit/],
    ['y = kron(ones(100), ones(100))', 5, /over the limit/],
    ['y = ones(1e4, 1)*ones(1, 1e4)', 17, /over the limit/],
    ['variable Y(1e9, 1e9)', 10, /number of variables/],
  ])('%s', (line, column, pattern) => {
    const error = errorOf(head + line);
    expect(error).toBeInstanceOf(InputError);
    expect(error).toMatchObject({ line: 3, column, message: expect.stringMatching(pattern) });
  });

  test('an endless name', () => expect(errorOf('a'.repeat(2e7))).toBeInstanceOf(InputError));

  test('no variables', () => expect(() => readModel('# nothing\n')).toThrow(/no variables/));

  test('a product too long to evaluate is refused before it is written out', () => {
    expect(() => readModel('variable x\nminimize sumsq((x*ones(400))*ones(400))')).toThrow(
      /operations is \d+, over/,
    );
  });

  test.each(['(@)', '[@]', 'sin(@)', '-[1*sin(@)]'])('nesting of %s', (pattern) => {
    const [before, after] = pattern.split('@');
    const nested = (depth) => `variable x\nminimize ${before.repeat(depth)}x${after.repeat(depth)}`;
    expect(errorOf(nested(pattern.length > 6 ? 249 : 499))).toBeUndefined();
    expect(errorOf(nested(20_000)).message).toMatch(/depth of brackets/);
  });
});

function errorOf(text) {
  try {
    readModel(text);
  } catch (error) {
    return error;
  }
}

const SAMPLE = `# Größe
A = [0, 1
     -1, 0.5]
parameter w = 2
variable P(2, 2) symmetric = eye(2)
variable k(2) >= -1, <= [1; 2]
minimize trace(P) + w*k(end)^2 - logdet(P)
subject to
  decay: A'*P + P*A << -diag(k), weight 3
  norm(P\\k) <= sum(A(:, 1:2)*k)
`;

test.each([
  ['a byte-order mark', `\ufeff${SAMPLE}`],
  ['Windows line ends', SAMPLE.replaceAll('\n', '\r\n')],
  ['old Mac line ends', SAMPLE.replaceAll('\n', '\r')],
  ['tabs', SAMPLE.replaceAll(' ', '\t')],
  ['non-breaking spaces', SAMPLE.replaceAll(' ', '\u00a0')],
  ['blank lines', `\n \n${SAMPLE}\n\t\n`],
  ['no last line end', SAMPLE.trim()],
  [
    'typeset signs',
    SAMPLE.replaceAll('-', '−').replaceAll("'", '’').replace('<<', '⪯').replaceAll('<=', '≤'),
  ],
])('%s changes nothing', (_, text) => {
  const x = [2, 0.5, 3, 0.25, 0.75];
  expect(readModel(text).evaluate(x)).toEqual(readModel(SAMPLE).evaluate(x));
  expect(errorOf(text.replace('logdet', 'what')).line).toBe(text.startsWith('\n') ? 9 : 7);
});

test('any text gives a model or an InputError', () => {
  const words = SAMPLE.match(/\w+|[<>]=|<<|[^]/g);
  const extra = [
    'end',
    'Inf',
    '0',
    '1e300',
    '...',
    '.*',
    '==',
    'diagonal',
    'hard',
    'kron',
    '__proto__',
    '\ufffc',
  ];
  const word = fc.oneof(fc.constantFrom(...words, ...extra), fc.string({ unit: 'binary', maxLength: 1 }));
  const edits = fc.array(fc.tuple(fc.nat(words.length), fc.nat(2), word), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(edits, (chosen) => {
      const text = chosen.reduce((list, edit) => list.toSpliced(...edit), words).join('');
      const error = errorOf(text);
      if (error) return error instanceof InputError;
      const problem = problemOf(readModel(text));
      return problem.derivatives(problem.start).gradient.length === problem.start.length;
    }),
    { seed: 2, numRuns: 3000 },
  );
});

test('a matrix inequality suggests a symmetric variable only if that would mend it', () => {
  const declared = 'variable K(2, 2)\nvariable P(2, 2)\n';
  expect(() => readModel(`${declared}P + K + K' >> 0`)).toThrow('declare "variable P(2, 2) symmetric"');
  expect(() => readModel(`${declared}[1, 2; 3, 4]*P >> 0`)).toThrow(/\(2, 1\); if its symmetric part/);
});

test('an equality of symmetric matrices keeps one triangle', () => {
  const names = (constraint) => namesIn(problemOf(readModel(`variable P(2, 2) symmetric\nc: ${constraint}`)));
  expect(names('P == [2, 1; 1, 3]')).toEqual(['c(1,1)', 'c(2,1)', 'c(2,2)']);
  expect(names('P == [2, 1; 0, 3]')).toHaveLength(4);
});

test.each([
  ['variable P(2, 2) semidefinite', /P >> 0 is a constraint, on a line of its own$/],
  ['variables x y', /"variable x"/],
  ['variable x(3)\nminimize norm(diff(x))', /v\(2:end\) - v\(1:end-1\)/],
])('a habit from another language gets its translation: %s', (text, message) => {
  expect(() => readModel(text)).toThrow(message);
});
