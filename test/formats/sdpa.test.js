import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { packSdpa, readSdpa, unpackSdpa } from '../../src/formats/sdpa/read.js';
import { toRows } from '../../src/linalg/dense.js';
import { toProblem } from '../../src/problem/problem.js';

const SPARSE = `2
2
2 -2
10 -0.25
0 1 1 1 1.5
0 1 1 2 -1
0 2 2 2 4
1 1 1 1 1
1 2 1 1 2
2 1 1 2 3
2 1 2 2 0.5
2 2 2 2 -1
`;

const DENSE = `"the same problem"
2 = mDIM
2 = nBLOCK
(2, -2) = bLOCKsTRUCT
{10, -0.25}
{ { {1.5, -1}, {-1, 0} }
  {0, 4} }
{ { {1, 0}, {0, 0} }
  {2, 0} }
{ { {0, 3},
    {3, 0.5} }
  {0, -1} }
`;

function valuesAt(text, x, options) {
  const problem = readSdpa(text, options)[toProblem]();
  const { objective, inequalities, blocks } = problem.values(new Float64Array(x));
  return { objective, inequalities: [...inequalities], blocks: blocks.map(toRows) };
}

// F₀ − 2F₁ − 4F₂, by hand.
// prettier-ignore
const AT_2_4 = { objective: 19, inequalities: [-4, 8], blocks: [[[-0.5, -13], [-13, -2]]] };

describe('forms of one problem', () => {
  const [head, entries] = [SPARSE.split('\n').slice(0, 4), SPARSE.trim().split('\n').slice(4)];
  test.each([
    ['plain', SPARSE],
    ['dense', DENSE],
    ['dense, five numbers a line', `${head.join('\n')}\n1.5 -1 -1 0 0\n4 1 0 0 0\n2 0 0 3 3\n0.5 0 -1`],
    ['no last line end', SPARSE.trim()],
    [
      'a mark, Windows line ends, tabs',
      `\ufeff${SPARSE.replaceAll('\n', '\r\n').replaceAll(' ', '\t')}\r\n\r\n`,
    ],
    ['comments', `"größe 3 4\n  * 5\n${SPARSE.replace('1.5\n', '1.5 * F0\n*between\n')}`],
    ['comments that mention integers', `* integer data, relaxed\n"INTEGER\n${SPARSE}`],
    [
      'text after the header numbers',
      SPARSE.replace('2\n2\n2 -2', '2=mDIM\n2 blocks, 1 dense\n{2,-2} = sizes'),
    ],
    ['commas and plus signs', SPARSE.replace(/ (?=\d)/g, ',+')],
    [
      'Fortran exponents',
      SPARSE.replace('1.5', '0.15D+01').replace('-0.25', '-25.d-2').replace('10', '.1+002'),
    ],
    ['lists over several lines', SPARSE.replace('2 -2\n10 -0.25', '2\n-2\n{\n10,\n\n-0.25\n}')],
    ['the lower triangle', SPARSE.replace('2 1 1 2 3', '2 1 2 1 3')],
    ['indices written as decimals', SPARSE.replace('2 1 1 2 3', '2.0 1.0e+00 1. 2 3')],
    ['typeset minus signs and spaces', SPARSE.replaceAll('-', '−').replaceAll(' ', '\u00a0')],
    ['entries in any order', [...head, ...entries.toReversed()].join('\n')],
    ['an explicit zero', `${SPARSE}1 1 2 2 0.0\n`],
  ])('%s', (_, text) => expect(valuesAt(text, [2, 4])).toEqual(AT_2_4));
});

test('everything is affine, and diagonal blocks are scalar inequalities', () => {
  const problem = readSdpa(SPARSE)[toProblem]();
  expect(problem.objectiveKind).toBe('affine');
  expect(problem.inequalities).toMatchObject([1, 2].map((i) => ({ name: `block2(${i})`, affine: true })));
  expect(problem.blocks).toMatchObject([{ name: 'block1', order: 2, affine: true }]);
  expect(problem.derivatives(problem.start)).toBe(problem.derivatives(new Float64Array([1, 1])));
});

test('survives the trip to a worker', () => {
  const copy = unpackSdpa(structuredClone(packSdpa(readSdpa(DENSE))));
  expect(copy[toProblem]().values(new Float64Array([2, 4])).objective).toBe(AT_2_4.objective);
  expect(packSdpa({})).toBeUndefined();
});

test('numbers are rounded as the language rounds them', () => {
  const decimal = fc.stringMatching(/^-?\d{1,18}\.\d{0,24}(e-?\d{1,2})?$/);
  const exact = (word) =>
    void expect(valuesAt(`1\n1\n1\n${word}\n1 1 1 1 1\n`, [1]).objective).toBe(Number(word) + 0);
  fc.assert(fc.property(decimal, exact), { seed: 3, numRuns: 1000 });
});

test('a file that fits both forms is read only when told which', () => {
  const text = '1\n1\n-5\n1\n0 1 1 1 3\n1 1 2 2 7\n';
  expect(() => readSdpa(text)).toThrow(/line 5: .*both the sparse and the dense form/);
  expect(valuesAt(text, [1], { form: 'sparse' }).inequalities).toEqual([3, -7, 0, 0, 0]);
  expect(valuesAt(text, [1], { form: 'dense' }).inequalities).toEqual([-1, 0, -1, -1, -4]);
});

test.each([
  ['', /empty/],
  [SPARSE.replace('1.5', '1,5'), /line 5: .*has 6.*decimals with a point/],
  [SPARSE.replace('-0.25', '-0,25'), /line 4: expected 2 numbers for the objective.*decimals with a point/],
  [DENSE.replaceAll('.', ','), /line 5: .*decimals with a point/],
  [DENSE.replace('1.5', '1,5'), /line 6: .*needs 18 numbers.*has 19.*decimals with a point/],
  [`${SPARSE}1 1 1 1 1\n`, /line 13: entry \(1, 1\) of block 1 of matrix 1 is already given on line 8/],
  [`${SPARSE}2 1 2 1 3\n`, /line 13: .*already given on line 10/],
  [`${SPARSE}0 2 2 2 1\n`, /line 13: .*already given on line 7/],
  [`${SPARSE}3 1 1 1 1\n`, /line 13: the matrix must be .* 0 to 2, not 3/],
  [`${SPARSE}1 0 1 1 1\n`, /line 13: the block must be .* 1 to 2, not 0/],
  [`${SPARSE}1 1 1.5 1 1\n`, /line 13: the row must be/],
  [`${SPARSE}1 1 1 3 1\n`, /line 13: the column must be/],
  [`${SPARSE}1 2 1 2 1\n`, /line 13: block 2 is diagonal/],
  [`${SPARSE}1 1 2`, /line 13: .*this line has 3/],
  ...[
    '*INTEGER',
    '*INTEGER*',
    '*INTEGERS*',
    '*integer',
    ' *Integer variables: 1',
    '* INTEGERS *',
    '**INTEGER**',
    '*RANK1',
    '*Rank-1*',
  ].map((heading) => [`${SPARSE}${heading}\n*1\n`, /line 13: \*(integer|rank-?1) .*discrete/i]),
  [`*INTEGERS\n${SPARSE}`, /line 1: \*INTEGER .*discrete/],
  [`${DENSE}*INTEGERS\n*1\n`, /line 13: \*INTEGER .*discrete/],
  ...['NaN', 'Infinity', '0x10', '1/2', '1-200', `${'1'.repeat(1e6)}x`, '2*3', '1.2.3', '1e', '.'].map(
    (word) => [SPARSE.replace('1.5', word), /line 5: expected a number/],
  ),
  [SPARSE.replace('1.5', '1e999'), /line 5: 1e999 is too large/],
  [SPARSE.replace('10 -0.25', '10'), /line 5: expected 2 numbers for the objective/],
  [SPARSE.replace('2 -2', '2 0'), /line 3: the size of block 2/],
  [`A title\n${SPARSE}`, /line 1: expected the number of variables, not "A"/],
  ['2\n1\n2\n1 1\n', /line 4: the file ends before the first entry/],
  [DENSE.replace('{-1, 0}', '{-2, 0}'), /line 6: block 1 of matrix 0 is not symmetric/],
  ['1\n1\n1e9\n1\n', /line 3: the order of block 1 is 1000000000, over the limit/],
  ['1\n1\n-1e9\n1\n', /line 3: the number of constraints .* over the limit/],
  ['1\n2\n4000 4000\n1\n', /line 3: the number of entries .* over the limit/],
  ['1e9\n', /line 1: the number of variables .* over the limit/],
  ['1\n1e12\n', /line 2: the number of blocks .* over the limit/],
])('fault %# has its line and cause', (text, message) => expect(() => readSdpa(text)).toThrow(message));

test('any damaged file gives a problem or an InputError', () => {
  const piece = fc.constantFrom(...'0129-+.,eD{}*"\n −\0', '', '1e9', '99', '-0');
  const edit = fc.tuple(fc.nat(SPARSE.length + 80), fc.nat(3), piece);
  const behaves = (original, edits) => {
    const text = edits.reduce((t, [at, cut, add]) => t.slice(0, at) + add + t.slice(at + cut), original);
    let problem;
    try {
      problem = readSdpa(text)[toProblem]();
    } catch (error) {
      return void expect(error).toBeInstanceOf(InputError);
    }
    const { objective, inequalities, blocks } = problem.values(problem.start.map(() => 1));
    expect([objective, ...inequalities, ...blocks.flatMap(({ data }) => [...data])].some(Number.isNaN)).toBe(
      false,
    );
  };
  const inputs = [fc.constantFrom(SPARSE, DENSE), fc.array(edit, { maxLength: 4 })];
  fc.assert(fc.property(...inputs, behaves), { seed: 4, numRuns: 2000 });
});

describe('plain entries', () => {
  const fileOf = (words) =>
    `1\n1\n-${words.length}\n1\n${words.map((word, i) => `0 1 ${i + 1} ${i + 1} ${word}\n`).join('')}`;
  const constantsOf = (text) => readSdpa(text)[toProblem]().values(new Float64Array(1)).inequalities;

  test('have the correctly rounded value of any decimal number', () => {
    const decimal = fc.stringMatching(
      /^[-+]?(\d{1,22}\.?0{0,9}\d{0,22}|\.\d{1,22})0{0,20}([eE][-+]?[012]?\d)?$/,
    );
    const edges = ['9007199254740992', '9007199254740993', '1e22', '1e23', '5e-324', '1.7e308', '0e99', '1.'];
    fc.assert(
      fc.property(fc.array(decimal, { maxLength: 200, size: 'max' }), (random) => {
        const words = [...random, ...edges];
        const wrong = Array.from(constantsOf(fileOf(words))).filter((value, i) => value !== Number(words[i]));
        expect(wrong).toEqual([]);
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  test('keep their lines through a long file with other lines among them', () => {
    const words = Array.from({ length: 9000 }, (_, i) => (i % 4000 === 7 ? `${i} * café` : `${i}`));
    expect(Array.from(constantsOf(fileOf(words)))).toEqual(words.map((_, i) => i));
    expect(() => readSdpa(`${fileOf(words)}0 1 8500 8500 1\n`)).toThrow(/line 9005.*on line 8504/);
  });
});
