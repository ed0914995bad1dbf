import { expect, test } from 'vitest';
import { writeSdpa } from '../../src/formats/index.js';
import { readSdpa } from '../../src/formats/sdpa/read.js';
import { model } from '../../src/model/model.js';
import { solve } from '../../src/solve.js';

test('writes blocks, then rows, equalities and bounds on one diagonal', () => {
  const written = writeSdpa(model`
    variable x <= 4
    variable y
    maximize 3 - x
    [x, 2; 2, y] >> 0
    x >= y
    2*y == 5`);
  expect(written.split('\n')).toEqual([
    `"the model's objective is 3 - c'x`,
    ...['2', '2', '2 -4', '1 0'],
    ...['0 1 1 2 -2', '0 2 2 2 -5', '0 2 3 3 5', '0 2 4 4 -4'],
    ...['1 1 1 1 1', '1 2 1 1 1', '1 2 4 4 -1'],
    ...['2 1 2 2 1', '2 2 1 1 -1', '2 2 2 2 -2', '2 2 3 3 2', ''],
  ]);
});

test('a second-order cone becomes a block', async () => {
  const written = writeSdpa(model`variable x(40); minimize sum(x); norm(x - 1) <= 2`);
  expect((await solve(readSdpa(written))).objective).toBeCloseTo(40 - 2 * Math.sqrt(40), 4);
});

test('an SDPA problem comes back the same', () => {
  const text = '2\n2\n2 -1\n3 4\n0 1 1 2 5\n0 2 1 1 6\n1 1 1 1 1e-7\n2 1 1 2 7\n2 1 2 2 1\n2 2 1 1 2\n';
  expect(writeSdpa(readSdpa(text)).replace(/.*\n/, '')).toBe(text);
});

test.each([
  [model`variable x; minimize x^2; x >= 1`, /cannot write the objective/],
  [model`variable x; minimize x; disc: x^2 <= 1`, /cannot write disc as SDPA, since it is not linear/],
  [model`variable x; minimize x`, /without constraints/],
  [{ start: [0] }, /only a model/],
])('refusal %#', (source, message) => expect(() => writeSdpa(source)).toThrow(message));
