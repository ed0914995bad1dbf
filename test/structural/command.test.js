import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { builtPackage } from '../support/built-package.js';
import { bracedColumn, expectClose } from './trusses.js';

const { nsdp, write, folder } = builtPackage();
const column = write('column.json', JSON.stringify(bracedColumn));
const designed = (...words) => JSON.parse(nsdp(['truss', ...words, '--json']).stdout);

test("--buckling requires a factor of 1 unless the file has one, and a flag replaces the file's", () => {
  const safer = write('safer.json', JSON.stringify({ ...bracedColumn, minBucklingFactor: 2 }));
  expectClose(designed(column, '--buckling').volumes[1], 0.1, 1e-4);
  expectClose(designed(safer, '--buckling').volumes[1], 0.2, 1e-4);
  expectClose(designed(safer, '--min-buckling-factor', '3').volumes[1], 0.3, 1e-4);
});

test('a small budget names the conflict, and the design is still drawn', () => {
  const picture = join(folder, 'mast.svg');
  const mast = resolve(import.meta.dirname, '../../examples/mast.truss.json');
  const { status, stdout } = nsdp(['truss', mast, '--max-volume', '0.015', '--svg', picture]);
  expect(status).toBe(3);
  // A straight column needs (Ph)²/Ec.
  expect(stdout).toMatch(/for maxCompliance, and a volume of 0\.01828\d+ would do/);
  expect(stdout).toMatch(/maxCompliance +328\.57/);
  expect(readFileSync(picture, 'utf8')).toContain('Steel mast: 6 of 56 bars, volume 0.015');
});

test('bad input names the file and the place', () => {
  const { status, stderr } = nsdp([
    'truss',
    write('bad.json', JSON.stringify({ ...bracedColumn, bars: [[0, 3]] })),
  ]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/bad\.json: bars\[0\] is on the missing node 3/);
});

test('half the compliance takes twice the volume, and a file may describe itself', () => {
  const described = write('described.json', JSON.stringify({ ...bracedColumn, description: 'A column' }));
  const stiffer = designed(described, '--max-compliance', String(bracedColumn.maxCompliance / 2));
  expectClose(stiffer.objective, 2 * designed(column).objective, 1e-5);
});

test('a warm start reaches the design', () => {
  designed(column, '--buckling', '--output', join(folder, 'design.json'));
  expectClose(
    designed(column, '--buckling', '--warm-start', join(folder, 'design.json')).volumes[1],
    0.1,
    1e-4,
  );
  expect(nsdp(['truss', column, '--warm-start', write('short.json', '{"x": [1]}')]).stderr).toMatch(
    /warmStart\.x/,
  );
});

test('there is no flag for the measure of violation', () => {
  expect(nsdp(['truss', column, '--violation-measure', 'l1']).stderr).toMatch(/unknown option/);
});

test('a bar of negligible area is neither listed nor drawn', () => {
  const picture = join(folder, 'sliver.svg');
  const sliver = write(
    'sliver.json',
    JSON.stringify({ ...bracedColumn, minBarVolume: [1e7, 1], maxBarVolume: [2e7, 2] }),
  );
  expect(nsdp(['truss', sliver, '--svg', picture]).stdout).toContain(
    '1 of 2 bars remain (and 1 of negligible area)',
  );
  expect(readFileSync(picture, 'utf8')).toContain('1 of 2 bars');
});

test('the member list keeps a name as text, and the shape is drawn', () => {
  const [list, picture] = ['members.csv', 'shape.svg'].map((name) => join(folder, name));
  const truss = { ...bracedColumn, name: '=1+2,"a"\n', maxStress: { tension: 1, compression: 2 } };
  const file = write('named.json', JSON.stringify(truss));
  const { stdout } = nsdp(['truss', file, '--csv', list, '--svg', picture, '--shape', 'deflection:0']);
  expect(stdout).toMatch(/stress utilization +1 +\(at most 1\)/);
  const [titles, row, end] = readFileSync(list, 'utf8').split('\r\n');
  expect(titles).toBe(
    'truss,bar,from,to,length,area,stress utilization,buckling utilization,force 0,stress 0',
  );
  const name = `"'=1+2,""a"" ",`;
  expect([row.slice(0, name.length), end]).toEqual([name, '']);
  const expected = [0, 0, 1, 4, 5, 1, (10 * 16 * 4) / (Math.PI * 100 * 25), -10, -2];
  expect(row.slice(name.length).split(',').map(Number)).toEqual(
    expected.map((value) => expect.closeTo(value, 5)),
  );
  expect(readFileSync(picture, 'utf8')).toContain('largest displacement 0.08');
  expect(nsdp(['truss', file, '--shape', 'bent']).stderr).toMatch(/Write deflection, buckling/);
});
