import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { readCbf } from '../../src/formats/index.js';
import { solve } from '../../src/solve.js';
import { namesIn, problemOf } from '../model/support.js';

const fileOf = (sections) => `VER|3|${sections}|`.replaceAll('|', '\n');
const read = (sections) => readCbf(fileOf(sections));

// Maximize 10 − x₀ − x₁ − ⟨S, X⟩ with S = [2, 1; 1, 2], trace X = 1, x₀ ≥ ‖(3, 4)‖ and [x₁, 2; 2, x₁] ⪰ 0.
const MIXED = `OBJSENSE|MAX|PSDVAR|1|2|VAR|2 2|F 1|L+ 1|PSDCON|1|2|CON|4 2|L= 1|Q 3
OBJFCOORD|3|0 0 0 -2|0 1 0 -1|0 1 1 -2|OBJACOORD|2|0 -1|1 -1|OBJBCOORD|10
FCOORD|2|0 0 0 0 1|0 0 1 1 1|ACOORD|1|1 0 1|BCOORD|3|0 -1|2 3|3 4e0
HCOORD|2|0 1 0 0 1|0 1 1 1 1|DCOORD|1|0 0 1 2`;

test('every section', async () => {
  const { status, objective, variables, constraints } = await solve(read(MIXED));
  expect([status, objective]).toEqual(['optimal', expect.closeTo(10 - 5 - 2 - 1, 5)]);
  expect([...variables.x, ...variables.X1.flat()]).toEqual(
    [5, 2, 0.5, -0.5, -0.5, 0.5].map((v) => expect.closeTo(v, 4)),
  );
  expect(constraints.map(({ name }) => name)).toEqual(['con(1)', 'X1', 'con(2:4)', 'psdcon1']);
});

test('comments, blank lines, tabs, Windows line ends and typeset signs', () => {
  const untidy = `\ufeff# A title\n${fileOf(MIXED)}`
    .replaceAll('\n', ' # note\r\n\r\n')
    .replaceAll(' -', '\t−');
  const x = [1, 2, 3, 4, 5];
  expect(readCbf(untidy).evaluate(x)).toEqual(read(MIXED).evaluate(x));
});

describe('cones', () => {
  const POWERS = 'POWCONES|1 2|2|1|3|POW*CONES|1 2|2|1|3';
  const violation = (cone, x) =>
    read(`OBJSENSE|MIN|${POWERS}|VAR|${x.length} 1|${cone} ${x.length}`).evaluate(x).violation;
  const dualMean = 4 ** 0.25 * (4 / 3) ** 0.75;

  // Each point is on the boundary, and the step leads out.
  test.each([
    ['Q', [5, 3, 4], [-1, 0, 0]],
    ['QR', [9, 2, 6], [0, 0, 1]],
    ['EXP', [2 * Math.exp(1.5), 2, 3], [0, 0, 1]],
    ['EXP*', [2 * Math.exp(-2.5), 3, -2], [0, -1, 0]],
    ['@0:POW', [16, 81, -54], [0, 0, -1]],
    ['@0:POW', [16, 81, 0.6 * 54, 0.8 * 54], [0, 0, 1, 0]],
    ['@0:POW*', [16, 81, 54 * dualMean], [0, 0, 1]],
    ['GMEANABS', [1, 2, 4, -2], [0, 0, 0, -1]],
    ['GMEANABS*', [1, 2, 4, 6], [0, 0, 0, 1]],
    ['SVECPSD', [1, 0, 2 * Math.SQRT2, 7, 0, 4], [0, 0, 1, 0, 0, 0]],
  ])('%s at %j', (cone, point, step) => {
    const moved = (length) => point.map((value, k) => value + length * step[k]);
    expect(violation(cone, moved(-1e-6))).toBe(0);
    expect(violation(cone, moved(1e-6))).toBeGreaterThan(1e-8);
  });

  test('linear ones are bounds on variables, and rows otherwise', () => {
    const domains = '4 4|F 1|L+ 1|L- 1|L= 1';
    const model = read(`OBJSENSE|MIN|VAR|${domains}|CON|${domains}|BCOORD|3|1 1|2 2|3 3`);
    expect(model.coordinates.flatMap(({ lower, upper }) => [lower, upper])).toEqual([
      -Infinity,
      Infinity,
      0,
      Infinity,
      -Infinity,
      0,
      0,
      0,
    ]);
    const { equalities, inequalities } = problemOf(model).values(new Float64Array(4));
    expect(namesIn(problemOf(model))).toEqual(['con(4)', 'con(2)', 'con(3)']);
    expect([...equalities, ...inequalities]).toEqual([3, -1, 2]);
  });
});

const START = 'OBJSENSE|MIN|VAR|2 1|F 2';

test.each([
  [fileOf(`${START}|INT|1|0`), /line 8: integer variables \(INT\).*remove this section/],
  [fileOf(`${START}|CHANGE`), /line 8: .*CHANGE/],
  ['VER\n5\n', /CBF 5 is not supported/],
  ['OBJSENSE\nMIN\n', /starts with VER/],
  ['# nothing\n', /empty/],
  [fileOf('VAR|1 1|F 1'), /OBJSENSE is missing/],
  [fileOf('OBJSENSE|MIN|VAR|3 1|F 2'), /line 6: .*add up to 2, not 3/],
  [fileOf('OBJSENSE|MIN|VAR|2 1|EXP 2'), /line 7: the cone "EXP" needs the size 3/],
  [fileOf('OBJSENSE|MIN|VAR|3 1|@1:POW 3'), /not listed under POWCONES/],
  [fileOf('OBJSENSE|MIN|VAR|3 1|POWH 3'), /"POWH" is not supported/],
  [fileOf('OBJSENSE|MIN|VAR|9999999999 1|F 9999999999'), /line 6: .*over the limit/],
  [fileOf(`${START}|PSDCON|1|99999`), /over the limit/],
  [fileOf(`${START}|OBJACOORD|1|2 1`), /line 10: there is no variable 2/],
  [fileOf(`${START}|OBJACOORD|1|0 1,5`), /line 10: .*"1,5"/],
  [fileOf(`${START}|OBJACOORD|2|0 1`), /the file ends here/],
  [fileOf(`${START}|OBJACOORD|1|0 1|1 1`), /line 11: .*OBJACOORD may have more lines/],
  [fileOf(`${START}|OBJBCOORD|1|CON|1 1|F 1`), /CON must come before/],
  [fileOf(`${START}|PSDCON|1|2|DCOORD|2|0 0 1 1|0 1 0 1`), /line 14: .*already given on line 13/],
])('refusal %#', (text, message) => expect(() => readCbf(text)).toThrow(message));

test('any change to a file gives a model or an InputError', () => {
  const pieces = fileOf(`POWCONES|1 2|2|1|3|${MIXED}`).split(/(\s)/);
  const word = fc.constantFrom(
    '',
    '\n',
    ...'0 1 2 3 -1 1e308 1e999 4000000000 x VAR QR EXP* @0:POW GMEANABS SVECPSD'.split(' '),
  );
  const behaves = (changes) => {
    const changed = [...pieces];
    for (const [place, replacement] of changes) changed[place % pieces.length] = replacement;
    try {
      problemOf(readCbf(changed.join('')));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  };
  fc.assert(fc.property(fc.array(fc.tuple(fc.nat(), word), { minLength: 1, maxLength: 3 }), behaves), {
    seed: 6,
    numRuns: 2000,
  });
});
