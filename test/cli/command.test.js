import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, symlinkSync, truncateSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { builtPackage } from '../support/built-package.js';

const { nsdp, write, folder, command } = builtPackage();
const solved = (words, options) => JSON.parse(nsdp(['solve', ...words, '--json'], options).stdout);
const read = (name) => readFileSync(join(folder, name), 'utf8');

// Each is: minimize x subject to [x, 2; 2, x] ⪰ 0, with the solution 2.
const SDPA = '1\n1\n2\n1\n0 1 1 2 -2\n1 1 1 1 1\n1 1 2 2 1\n';
const DENSE = '1\n1\n2\n1\n{{0, -2}, {-2, 0}}\n{{1, 0}, {0, 1}}\n';
const MODEL = '# größe\nparameter a = 2\nvariable x\nminimize x\nsubject to\n  [x, a; a, x] >> 0\n';
const sdpa = write('small.dat-s', SDPA);
const model = write('small.nsdp', MODEL);

describe('input', () => {
  test.each([
    ['A.DAT-S.GZ', gzipSync(SDPA)],
    ['dense.dat', DENSE],
    ['sparse.dat', SDPA],
    ['model.NSDP', Buffer.from(`\ufeff${MODEL.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['no-extension', MODEL],
  ])('from %s', (name, content) => expect(solved([write(name, content)]).objective).toBeCloseTo(2, 5));

  test('from standard input, gzipped', () => {
    expect(solved(['-'], { input: gzipSync(`"title\n${SDPA}`) }).objective).toBeCloseTo(2, 5);
  });

  test('with another value of a parameter', () => {
    expect(solved([model, '--set', 'a=-3']).objective).toBeCloseTo(3, 5);
  });

  test.each([model, sdpa])('from %s converted to MathOptFormat', (file) => {
    expect(solved(['-'], { input: nsdp(['convert', file]).stdout }).objective).toBeCloseTo(2, 5);
  });

  test('a warm start picks the nearer of two minima', () => {
    const wells = write('wells.nsdp', 'variable x = 3\nminimize (x^2 - 1)^2\n');
    expect(solved([wells, '--warm-start', write('left.json', '{"x": [-1.1]}')]).x[0]).toBeCloseTo(-1, 4);
  });
});

describe('output', () => {
  test('has the summary on standard output and the log on standard error', () => {
    const { status, stdout, stderr } = nsdp(['solve', sdpa]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^status +optimal \(global/);
    expect(stdout).toMatch(/^x = \[2\]$/m);
    expect(stderr).toMatch(/iter +objective +violation/);
  });

  test.each([
    [['--json'], false],
    [['--quiet'], false],
    [['--json', '--log'], true],
  ])('%j decides on the log', (flags, shown) =>
    expect(nsdp(['solve', sdpa, ...flags]).stderr !== '').toBe(shown),
  );

  test('names the conflicts, how far each must move and the scope of the verdict', () => {
    const text = 'variable x\nminimize x\nsubject to\n  floor: x >= 3\n  ceiling: x <= 1\n  idle: x <= 9\n';
    const { status, stdout } = nsdp(['solve', write('conflict.nsdp', text), '-q']);
    expect(status).toBe(3);
    expect(stdout).toMatch(/^ +floor +1$/m);
    expect(stdout).toMatch(/^ +ceiling +1$/m);
    expect(stdout).not.toContain('idle');
    expect(stdout).toContain('This verdict is global');
  });

  test('has an exit code for each kind of ending', () => {
    expect(nsdp(['solve', write('down.dat-s', '1\n1\n1\n-1\n1 1 1 1 1\n')]).status).toBe(4);
    expect(nsdp(['solve', sdpa, '--max-iterations', '1']).status).toBe(5);
  });

  test('keeps names from controlling the terminal', () => {
    const name = 'a\x1b]0;title\x07\x9b2J\n\u202e';
    const function_ = { type: 'ScalarAffineFunction', constant: 1, terms: [] };
    const constraints = [{ name, function: function_, set: { type: 'LessThan', upper: 0 } }];
    const version = { major: 1, minor: 7 };
    const mof = { version, variables: [{ name }], objective: { sense: 'feasibility' }, constraints };
    const file = write('names.mof.json', JSON.stringify(mof));
    const [summary, json, usage] = [['solve', file], ['solve', file, '--json'], [name]].map((words) =>
      nsdp(words),
    );
    expect(summary.stdout).toContain('a\\u001b]0;title');
    expect(JSON.parse(json.stdout).conflicts).toEqual([name]);
    for (const { stdout, stderr } of [summary, json, usage])
      expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });

  describe('of a large result', () => {
    const rows = Array.from(
      { length: 4000 },
      (_, i) => `0 1 ${i + 1} ${i + 1} ${-i}\n1 1 ${i + 1} ${i + 1} 1\n`,
    );
    const file = write('long.dat-s', `1\n1\n-4000\n1\n${rows.join('')}`);

    test('arrives whole through a pipe', () => expect(solved([file]).constraints).toHaveLength(4000));

    test('ends quietly when the reader leaves', async () => {
      const child = spawn(process.execPath, [command, 'solve', file, '--json'], { cwd: folder });
      child.stdout.destroy();
      const [errors, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
      expect([errors.join(''), code]).toEqual(['', 0]);
    });
  });

  test('replaces a file in one step, through a link', () => {
    symlinkSync(write('result.json', 'old'), join(folder, 'link.json'));
    const before = statSync(join(folder, 'result.json')).ino;
    const { stdout } = nsdp(['solve', sdpa, '--json', '--output', 'link.json']);
    expect(read('result.json')).toBe(stdout);
    expect(statSync(join(folder, 'result.json')).ino).not.toBe(before);
    expect(lstatSync(join(folder, 'link.json')).isSymbolicLink()).toBe(true);
    expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });

  test('leaves the file alone after an error', () => {
    expect(nsdp(['solve', write('bad.nsdp', 'minimize ('), '-o', write('kept.json', 'old')]).status).toBe(2);
    expect(read('kept.json')).toBe('old');
  });
});

describe('bad input exits with 2 and a cause', () => {
  truncateSync(join(folder, write('huge.dat-s', '')), 2 ** 28 + 1);
  const packedMegabyte = gzipSync(Buffer.alloc(2 ** 20, ' '));
  test.each([
    [['solve'], /missing required argument/],
    [['solve', 'absent.nsdp'], /absent.nsdp: no such file/],
    [['solve', '.'], /folder/],
    [['solve', write('empty.nsdp', '\n')], /empty/],
    [['solve', write('twice.dat-s', `${SDPA}1 1 2 2 1\n`)], /twice.dat-s: line 8: .*already given on line 7/],
    [['solve', write('cut.dat-s.gz', gzipSync(SDPA).subarray(0, 20))], /gzip data is damaged/],
    [
      ['solve', write('vast.dat-s.gz', Buffer.concat(Array(257).fill(packedMegabyte)))],
      /unpacked.*over the limit/,
    ],
    [['solve', 'huge.dat-s'], /over the limit/],
    [['solve', sdpa, '--tolerance', '0,1'], /--tolerance.*must be a number/],
    [['solve', sdpa, '--method', 'newton'], /two-phase/],
    [['solve', sdpa, '--output', 'absent/result.json'], /^nsdp: cannot write absent.result.json/],
    [['solve', sdpa, '--set', 'a=1'], /only .nsdp/],
    [['solve', model, '--set', 'b=1'], /\bb\b/],
    [['examples', 'absent'], /the names are .*isolated/],
  ])('%j', (words, cause) => {
    const { status, stdout, stderr } = nsdp(words);
    expect(stderr).toMatch(cause);
    expect([status, stdout]).toEqual([2, '']);
  });
});

test.skipIf(process.platform === 'win32')('Ctrl-C prints and saves the best point so far', async () => {
  const file = write('endless.nsdp', 'variable x = 3\nminimize (x^2 - 1)^2\n');
  const flags = ['--restarts', '100000', '--time-limit', '60', '--json', '--log', '-o', 'best.json'];
  const child = spawn(process.execPath, [command, 'solve', file, ...flags], { cwd: folder });
  child.stderr.once('data', () => child.kill('SIGINT'));
  const [output] = await Promise.all([child.stdout.toArray(), once(child, 'close')]);
  const result = JSON.parse(output.join(''));
  expect(result.restarts).toBeLessThan(100_000);
  expect(result.objective).toBeLessThanOrEqual(64);
  expect(JSON.parse(read('best.json'))).toEqual(result);
});

describe('examples', () => {
  test("the two-phase paper's results are matched by its preset, and matched or bettered by default", () => {
    const comparisons = JSON.parse(nsdp(['examples', 'two-phase', '--json']).stdout);
    expect(comparisons).toHaveLength(8);
    for (const { name, published, runs } of comparisons) {
      const [preset, byDefault] = runs.map(({ result }) => result);
      expect(byDefault.status, name).toBe(['isolated', 'nactive'].includes(name) ? 'infeasible' : 'optimal');
      expect(byDefault.objective, name).toBeLessThan(published.objective + 0.01);
      // The paper's path on this one depends on its subsolver's multipliers.
      if (name === 'hs71') continue;
      expect(preset.status, name).toBe(published.status);
      published.x.forEach((value, i) => expect(preset.x[i], name).toBeCloseTo(value, 2));
    }
  });

  test('are printed beside the published result', () => {
    const { status, stdout } = nsdp(['examples', 'nactive']);
    expect(status).toBe(0);
    for (const label of ['paper', 'published preset', 'default'])
      expect(stdout).toMatch(new RegExp(`^ +${label} +infeasible +-0.3333 +0.3333 `, 'm'));
  });
});

test('the log has the first start in full and a line for each restart', () => {
  const wells = write('wells.nsdp', 'variable x = 3\nminimize (x^2 - 1)^2\n');
  const [first, later] = nsdp(['solve', wells, '--restarts', '3']).stderr.split(
    'restarts, each at its end\n',
  );
  expect(first).toMatch(/^ +0 .*\n +1 .*\n +2 /m);
  const lastColumn = later
    .trim()
    .split('\n')
    .map((line) => line.split(' ').at(-1));
  expect(lastColumn).toEqual(['restart', '1', '2', '3']);
});

test.each([
  ['solve', '012345'],
  ['convert', '012'],
  ['examples', '0125'],
])('the help of %s lists the exit codes that it has', (name, codes) => {
  const [, text] = nsdp([name, '--help']).stdout.split('Exit codes');
  expect(text.replace(/\D/g, '')).toBe(codes);
});

test.each([
  ['solve', '1e-6'],
  ['tune', '1e-4'],
  ['control', '1e-4'],
  ['truss', '1e-6'],
])('the help of %s gives its own default tolerance', (name, tolerance) => {
  const help = nsdp([name, '--help']).stdout.replace(/\s+/g, ' ');
  expect(help).toContain(`optimality residuals (default: ${tolerance}`);
});

test.each([
  [{ nodes: [], bars: [] }, 'nsdp truss'],
  [{ A: [[1]], B: [[1]] }, 'nsdp control'],
  [{ blocks: {}, signals: [] }, 'nsdp tune'],
  [{}, 'version is missing'],
])('solving %j says "%s"', (content, hint) => {
  const { status, stderr } = nsdp(['solve', write('other.json', JSON.stringify(content))]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(hint)]);
});

test('a long list of conflicts shows every family', () => {
  const text = 'variable x(30)\nfor k = 1:30\n cap: x(k) <= 1\nend\ntotal: sum(x) >= 61, hard';
  const { stdout } = nsdp(['solve', write('families.nsdp', text), '--quiet']);
  expect(stdout).toMatch(/cap\{\d+\} and 29 like it +up to 1\.0333/);
  expect(stdout).toMatch(/total +0 \(holds/);
});
