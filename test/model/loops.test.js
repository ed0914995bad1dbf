import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expression, InputError, model, readModel, solve } from '../../src/index.js';
import { namesIn, problemOf } from './support.js';

const namesOf = (text) => namesIn(problemOf(readModel(text)));
const valueOf = (formula) => readModel(`variable x(3)\nminimize ${formula}`).evaluate([2, 3, 5]).objective;

test('a family of Riccati inequalities gives the recursion', async () => {
  const N = 30;
  const result = await solve(model`
    variable P{${N}}(1, 1) symmetric
    maximize sum(P{k} for k = 1:${N})
    last: P{end} == 1
    for k = 1:${N} - 1
      next = P{k+1}
      step: [1 + 4*next - P{k}, 2*next; 2*next, 1 + next] >> 0
    end`);
  expect(result).toMatchObject({ status: 'optimal', scope: 'global' });
  expect(result.constraints[3].name).toBe('step{3}');
  for (let k = N - 1, p = 1; k >= 0; k--, p = 1 + (4 * p) / (1 + p))
    expect(result.variables.P[k][0][0]).toBeCloseTo(p, 4);
});

test.each([
  ['sum(x(k) for k = 1:3)', 10],
  ['sum(k*x(k) for k = [3; 1])', 17],
  ['sum(x(i)*x(j) for i = 1:3 for j = i+1:3)', 31],
  ['sum(sum(x(j) for j = 1:i) for i = 1:3)', 17],
  ['x(1) + sum(x(99) for k = 1:0)', 2],
  ['sum(sum(x*k for k = 1:2))', 30],
  ['sum([1 -1]*[sum(x(end) for k = 1:2); 1]\n  for j = 1:2\n)', 18],
  ['max(k - x(k) for k = 1:3) + min(x(k) for k = 2:3)', 2],
])('%s', (formula, value) => expect(valueOf(formula)).toBe(value));

test('constraints are named after their pass', () => {
  const text = `variable x(3)
    for i = 1:3
      for j = i+1:3
        for k = 1:0; nothing(end) <= [1; end]; end
        gap: x(j) - x(i) >= 1
      end
    end
    for k = 2:2, x(k) <= 9; box: 0 <= x(1:2) <= 1; end`;
  expect(namesOf(text).slice(0, 5)).toEqual([
    'gap{1,2}',
    'gap{1,3}',
    'gap{2,3}',
    'x(k) <= 9 {2}',
    'box{2}.lower(1)',
  ]);
});

test('members can be data or formulas, and a variable can belong to one pass', async () => {
  const { variables } = await solve(model`
    variable u{2} >= -1
    gain{1} = 1; gain{2} = 2
    x{1} = 5
    for k = 1:2
      x{k+1} = x{k} + gain{k}*u{k}
      variable slack
      slack == x{k+1}
    end
    minimize x{end}`);
  expect(variables.u.map(Math.round)).toEqual([-1, -1]);
  expect(variables['slack{2}']).toBeCloseTo(2, 5);
});

test('an interpolated expression sees each pass', () => {
  const term = expression`k*x(k)`;
  expect(model`variable x(2); minimize sum(${term} for k = 1:2)`.evaluate([1, 10]).objective).toBe(21);
});

test('the new words are still names', () => {
  const text = `for = 2; end = 3; complex = 4; real = 5; i = 1; lambda_max = 6
    variable hermitian
    for*hermitian <= end
    end: end + 0 >= hermitian
    minimize sum([for, end]) + complex*real*i + lambda_max*hermitian`;
  expect(readModel(text).evaluate([1]).objective).toBe(31);
});

test('after a fault in a loop the model is as it was', () => {
  const m = model`variable x(2)`;
  expect(() => m.add`variable y{2}; for k = 1:3; c: x(k) <= 1; end`).toThrow(/no entry 3.*with k = 3/);
  m.add`variable y{1}; for k = 1:2; c: x(k) <= y{1}; end`;
  expect(namesIn(problemOf(m))).toEqual(['c{1}', 'c{2}']);
});

describe('errors', () => {
  test.each([
    ['for k = 1:2', 1, /has no "end"/],
    ['for k = 1:0', 1, /has no "end"/],
    ['end', 1, /has no "for"/],
    ['for x = 1:2; end', 5, /x is already defined/],
    ['for k = x; end', 5, /constant, real vector/],
    ['for k = 1:2; y = k; end; x <= y', 31, /y is not defined/],
    ['y = 0; for k = 1:2; y = y + k; end', 21, /a total as sum/],
    ['for k = 1:2; parameter p = 1; end', 14, /before the loop/],
    ['for k = 1:1e7; end', 1, /over the limit/],
    ['variable Q{1e9}', 10, /over the limit/],
    ['y = P{4}', 5, /no P\{4\}; its members are 1 to 3/],
    ['y = P{1:2}', 5, /one constant number/],
    ['y = P', 5, /P is a family/],
    ['y = x{1}', 5, /not a family/],
    ['P = 1', 1, /already defined/],
    ['variable P', 10, /already defined/],
    ['P{1} = 1', 1, /P\{1\} is already defined.*==/],
    ['A{2} = 1', 1, /the next is A\{1\}/],
    ['y = sum(x x for k = 1:2)', 11, /expected "for"/],
    ['y = max(x for k = 1:0)', 5, /at least one term/],
  ])('%s', (line, column, message) => {
    expect(() => readModel(`variable x; variable P{3}\n${line}`)).toThrow(
      expect.objectContaining({ line: 2, column, message: expect.stringMatching(message) }),
    );
  });

  test('any words give a model or an InputError', () => {
    const words = [
      'for k = 1:2',
      'for j = 2:k',
      'end',
      '\n',
      ';',
      'sum(',
      ')',
      'P{',
      '}',
      'k',
      'x',
      '<=',
      '=',
      '1i',
      ',',
    ];
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...words), { maxLength: 12, size: 'max' }), (list) => {
        try {
          readModel(`variable x; variable P{3}\n${list.join(' ')}`);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { numRuns: 1000 },
    );
  });
});
