import { describe, expect, test } from 'vitest';
import { plainValues } from '../../src/base/plain-values.js';
import { model, readModel, solve } from '../../src/index.js';
import { derivativeError, namesIn, problemOf } from './support.js';

const DATA = { z: '3 + 4i', v: '[1; 2i]', H: '[2, 1i; -1i, 2]' };
const SIZES = { z: ' complex', v: '(2) complex', H: '(2, 2) hermitian' };

function problemWith(kind, statements) {
  const declare = {
    constant: (n) => n,
    parameter: (n) => `parameter ${n}`,
    variable: (n) => `variable ${n}${SIZES[n]}`,
  };
  const head = Object.entries(DATA).map(([name, value]) => `${declare[kind](name)} = ${value}`);
  return problemOf(readModel(`variable unused\n${head.join('\n')}\n${statements}`));
}

// H has the eigenvalues 1 and 3.
const FORMULAS = [
  ['z*z + conj(z)', -4, 20],
  ['25/z + z/2j', 5, -5.5],
  ['z^-2*625', -7, -24],
  ["v'*v + 1i*(v.'*v)", 5, -3],
  ['dot(v, [1; 1]) + sumsq(v)', 6, -2],
  ["v'*H*v", 6, 0],
  ['[1, 0]*(H\\v)', 4 / 3, 0],
  ['[0, 1]*([1, 0; 0, 2]\\v)', 0, 1],
  ['trace(inv(H)) + trace(H^2)', 34 / 3, 0],
  ['abs(z) + 1i*abs(z)^2', 5, 25],
  ['real(z) - imag(z)', -1, 0],
  ['exp(z)', Math.exp(3) * Math.cos(4), Math.exp(3) * Math.sin(4)],
  ['norm(v, 1) + 1i*norm(v, Inf) + norm(v)', 3 + Math.sqrt(5), 2],
  ['lambda_max(H) + 1i*lambda_min(H)', 3, 1],
  ['norm(z*H) + 1i*norm_nuc(H)', 15, 4],
  ["logdet(H) + log(v'*H*v)", Math.log(18), 0],
  ["log(exp(v'*H*v))", 6, 0],
  ['sum(sum(kron(H, v)))', 4, 8],
];

describe.each(['constant', 'parameter', 'variable'])('formulas on a %s', (kind) => {
  test.each(FORMULAS)('%s', (formula, re, im) => {
    const problem = problemWith(kind, `value = ${formula}\n[real(value); imag(value)] == 0`);
    const { equalities } = problem.values(problem.start);
    expect(Array.from(equalities)).toEqual([expect.closeTo(re, 10), expect.closeTo(im, 10)]);
  });
});

test.each(FORMULAS)('the derivatives of %s agree with differences', (formula) => {
  const problem = problemWith('variable', `${formula} == 0`);
  const point = problem.start.map((value, i) => value + 0.1 * Math.sin(i));
  expect(derivativeError(problem, point)).toBeLessThan(1e-6);
});

test('the least of trace(C*X) over density matrices is the least eigenvalue', async () => {
  const C = {
    re: [
      [2, 0],
      [0, 2],
    ],
    im: [
      [0, 1],
      [-1, 0],
    ],
  };
  const result = await solve(model`
    variable X(2, 2) hermitian
    minimize trace(${C}*X)
    unit: trace(X) == 1
    X >> 0`);
  expect(result).toMatchObject({ status: 'optimal', scope: 'global', objective: expect.closeTo(1, 6) });
  expect(result.variables.X.im[0]).toEqual([0, expect.closeTo(-0.5, 6)]);
  expect(result.variables.X.im[1][0]).toBeCloseTo(0.5, 6);
  expect(JSON.parse(JSON.stringify(result.variables))).toEqual(result.variables);
});

test('what rounding leaves of an imaginary part is no constraint', () => {
  const problem = problemOf(model`
    A = [0.1 + 0.7i, 0.3; 1.1i, -0.9 + 0.2i]/3
    variable X(2, 2) hermitian
    variable z complex
    gram: A'*X*A == eye(2)
    sum: trace(A*X*A') == 1
    small: 1e9*real(z) + 1e-9i*imag(z) == 1
    flat: 1i*max(real(z), 50) == 50i`);
  expect(namesIn(problem).join(' ')).toBe(
    'gram.re(1,1) gram.re(2,1) gram.re(2,2) gram.im(2,1) sum small.re small.im flat.im',
  );
});

test.each([
  ['a long recursion', 'x{1} = z; for k = 1:300; x{k+1} = exp(0.8i)*x{k} + z; end; c: x{end} == 1'],
  ['a high power', 'c: (z/3)^200 == 0'],
  ['a solution in mixed units', 'c: [0, 1]*([z, 0; 0, 1e15*z]\\[1; 1]) == 0'],
  ['a value that underflows', 'c: (z/1e5)^200 == 0'],
])('%s keeps both parts', (_, text) => {
  expect(namesIn(problemOf(readModel(`variable z complex = 1\n${text}`)))).toEqual(['c.re', 'c.im']);
});

test('new values of a parameter decide anew what is real', async () => {
  const m = model`
    parameter C = [1, 1i; -1i, 1]
    variable X(2, 2) hermitian
    minimize trace(X)
    X >> 0
    fit: trace(C*X) == 2`;
  const changed = m.with({
    C: {
      re: [
        [1, 0],
        [0, 2],
      ],
      im: [
        [0, 0],
        [0, 1],
      ],
    },
  });
  expect((await solve(m)).objective).toBeCloseTo(1, 5);
  expect(namesIn(problemOf(changed)).slice(0, 2)).toEqual(['fit.re', 'fit.im']);
  expect(() => model`parameter a = 1; variable x`.with({ a: { re: 1, im: 1 } })).toThrow(/a is real/);
});

test('a complex family is a list, and is shown member by member', async () => {
  const { variables } = await solve(model`variable z{2} complex; minimize sum(abs(z{k} - k*1i) for k = 1:2)`);
  expect(plainValues(variables)).toEqual(
    Object.entries({ 'z{1}.re': 0, 'z{1}.im': 1, 'z{2}.re': 0, 'z{2}.im': 2 }).map(([name, value]) => [
      name,
      expect.closeTo(value, 5),
    ]),
  );
});

test.each([
  ['minimize z', 1, /objective must be real/],
  ['z <= 1', 3, /each side of <= must be real/],
  ['minimize log(z)', 10, /argument of log must be real/],
  ['minimize real(z^0.5)', 16, /base of this power must be real/],
  ['y = sqrt(1i)', 5, /must be real/],
  ['c: [1, z; z, 1] >> 0', 17, /"c" is not Hermitian: entry \(\d, \d\)/],
  ['variable w complex >= 0', 20, /no bounds/],
  ['variable w = 1i', 12, /start of w must be real/],
  ['variable W(2, 2) hermitian = [1, 1i; 1i, 1]', 10, /must be Hermitian/],
  ['y = 2*i', 7, /imaginary unit is 1i/],
])('%s is refused', (line, column, message) => {
  expect(() => readModel(`variable z complex\n${line}`)).toThrow(
    expect.objectContaining({ line: 2, column, message: expect.stringMatching(message) }),
  );
});

test.each(['[1, 2i; 2i, 1]', '[1, 2; 3, 1]'])(
  'no Hermitian matrix equals %s, however small',
  async (matrix) => {
    const { status } = await solve(readModel(`variable P(2, 2) hermitian\nP == 1e-15*${matrix}`));
    expect(status).toBe('infeasible');
  },
);
