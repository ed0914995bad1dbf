import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync, transformSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { ROOT } from '../support/built-package.js';
import { installIn, pack, run } from '../support/packed.js';
import { PLANT, TRUSS } from '../worker/problems.js';

const scratch = mkdtempSync(join(tmpdir(), 'nsdp-install-'));
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const entryPoints = Object.keys(manifest.exports).filter((path) => !path.endsWith('.json'));
const tool = (cwd, name, ...words) => run(cwd, join(ROOT, 'node_modules', '.bin', name), ...words);
const apps = {};
let tarball;

/** Puts failing programs in front of any compiler that this machine has. */
function hideCompilers() {
  const folder = join(scratch, 'no-compilers');
  mkdirSync(folder);
  for (const name of ['emcc', 'em++', 'cc', 'c++', 'gcc', 'g++', 'clang', 'make'])
    writeFileSync(join(folder, name), '#!/bin/sh\nexit 127\n', { mode: 0o755 });
  vi.stubEnv('PATH', folder + delimiter + process.env.PATH);
}

/** A repository of the working tree, so that changes not yet committed are tested too. */
function gitUrl() {
  const folder = join(scratch, 'repository');
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files)
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  run(folder, 'git', 'init');
  run(folder, 'git', 'add', '.');
  run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', 'commit', '-qm', 'Copy');
  return `git+${pathToFileURL(folder)}`;
}

beforeAll(() => {
  hideCompilers();
  tarball = pack(scratch);
  apps.tarball = installIn(join(scratch, 'from-tarball'), tarball);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

describe.each(['tarball', 'git'])('installed from %s', (source) => {
  beforeAll(() => void (apps[source] ??= installIn(join(scratch, 'from-git'), gitUrl())));
  const evaluate = (code) =>
    JSON.parse(run(apps[source], process.execPath, '--input-type=module', '-e', code));

  test('the import solves a problem', () => {
    const result = evaluate(`
      import { solve } from 'nsdp';
      const matrixInequalities = [([x]) => [[-x, 2], [2, -x]]];
      console.log(JSON.stringify(await solve({ start: [0], objective: ([x]) => x, matrixInequalities })));`);
    expect(result.status).toBe('optimal');
    expect(result.x[0]).toBeCloseTo(2, 5);
  });

  test.each(entryPoints)('the entry point %s loads', (path) => {
    expect(evaluate(`console.log(Object.keys(await import('nsdp${path.slice(1)}')).length)`)).toBeGreaterThan(
      0,
    );
  });

  test('the command solves a shipped model', () => {
    const model = 'node_modules/nsdp/examples/rosen-suzuki.nsdp';
    const output = run(apps[source], 'node_modules/.bin/nsdp', 'solve', model, '--json');
    expect(JSON.parse(output).objective).toBeCloseTo(-44, 4);
  });
});

describe.each([
  ['the oldest Node that engines allows', `${manifest.engines.node.replace('>=', '')}.0.0`],
  ['the newest Node', 'latest'],
])('on %s', (_, version) => {
  const folder = join(scratch, `node-${version}`);
  const node = (...words) => run(apps.tarball, join(folder, 'node_modules', '.bin', 'node'), ...words);
  beforeAll(() => void installIn(folder, `node@${version}`));

  test('every entry point works, and `using` closes a pool', () => {
    const program = `
      ${entryPoints.map((path) => `import 'nsdp${path.slice(1)}';`).join('')}
      import { model, solve } from 'nsdp';
      import { designController } from 'nsdp/control';
      import { designTruss } from 'nsdp/structural';
      import { createPool } from 'nsdp/worker';
      const problem = model\`variable x = 1; minimize exp(x); [x, 2; 2, x] >> 0\`;
      const results = [
        await solve(problem),
        await designController(${JSON.stringify(PLANT)}, { objective: 'hinf' }),
        await designTruss(${JSON.stringify(TRUSS)}),
      ];
      let closed;
      {
        using pool = (closed = createPool());
        results.push(await pool.solve(problem));
      }
      console.log(...results.map(({ status }) => status), await closed.solve(problem).catch(String));`;
    const code = version === 'latest' ? program : transformSync(program, { target: 'es2022' }).code;
    writeFileSync(join(apps.tarball, 'everything.js'), code);
    expect(node('everything.js')).toBe(`${'optimal '.repeat(4)}NsdpError: the pool has been closed\n`);
  });

  test('the command converts, and solves with restarts', () => {
    const command = 'node_modules/nsdp/dist/cli.js';
    node(command, 'convert', 'node_modules/nsdp/examples/rosen-suzuki.nsdp', '-o', 'copy.mof.json.gz');
    const output = node(command, 'solve', 'copy.mof.json.gz', '--restarts', '3', '--json');
    expect(JSON.parse(output).objective).toBeCloseTo(-44, 4);
  });
});

// These need Octave with its control package, and Python with SciPy.
describe("the manual's round trip", () => {
  const page = readFileSync(join(ROOT, 'docs', 'formats.md'), 'utf8');
  const codeIn = (language) => page.split(`\`\`\`${language}\n`)[1].split('```')[0];

  test('from Octave', () => {
    writeFileSync(join(apps.tarball, 'trip.m'), `pkg load control\n${codeIn('matlab')}`);
    expect(run(apps.tarball, 'octave-cli', '--no-init-file', '--no-history', 'trip.m')).toBe('1\n');
  });

  test('from Python', () => {
    // Another Python may come before the system's on the PATH.
    const hasScipy = (python) => spawnSync(python, ['-c', 'import scipy.io']).status === 0;
    const python = ['python3', '/usr/bin/python3'].find(hasScipy) ?? 'python3';
    expect(run(apps.tarball, python, '-c', codeIn('python'))).toBe('optimal 1.0\n');
  });
});

describe('the tarball', () => {
  const installed = (...path) => join(apps.tarball, 'node_modules', 'nsdp', ...path);

  test('passes publint', () => {
    expect(tool(ROOT, 'publint', 'run', tarball, '--strict')).toMatch(/All good|Suggestions/);
  });

  test('has types that resolve', () => {
    expect(tool(ROOT, 'attw', tarball, '--profile', 'esm-only', '--no-definitely-typed')).toContain(
      'nsdp/control',
    );
  });

  test('has types that compile strictly without the types of Node', () => {
    const lines = entryPoints.map((path, k) => `export * as entry${k} from 'nsdp${path.slice(1)}';`);
    writeFileSync(join(apps.tarball, 'use.ts'), lines.join('\n'));
    const flags = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022'];
    expect(tool(apps.tarball, 'tsc', ...flags, 'use.ts')).toBe('');
  });

  test('has types that take a constant truss and type the variables of a pool', () => {
    const program = `
      import { model } from 'nsdp';
      import { designTruss } from 'nsdp/structural';
      import { createPool } from 'nsdp/worker';
      const truss = {
        description: 'One bar', nodes: [[0, 0], [1, 0]], bars: [[0, 1]], youngsModulus: 1, maxBarVolume: [1],
        supports: [{ node: 0, fixed: [true, true] }], loadCases: [[{ node: 1, force: [1, 0] }]],
      } as const;
      // @ts-expect-error A truss has no derivatives of the user's.
      designTruss(truss, { checkDerivatives: true });
      designTruss(truss);
      createPool().solve<{ x: number }>(model\`variable x\`).then(({ variables }) => variables.x.toFixed());`;
    writeFileSync(join(apps.tarball, 'typed.ts'), program);
    const flags = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022'];
    expect(tool(apps.tarball, 'tsc', ...flags, 'typed.ts')).toBe('');
  });

  test('has a pool that TypeScript accepts for `using`', () => {
    const program = `import { createPool } from 'nsdp/worker'; using pool = createPool(); pool.close();`;
    writeFileSync(join(apps.tarball, 'using.ts'), program);
    const flags = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'esnext'];
    expect(tool(apps.tarball, 'tsc', ...flags, 'using.ts')).toBe('');
  });

  test('has the public types of the snapshot (npm run snapshot-types renews it)', async () => {
    const files = readdirSync(installed('dist')).filter((name) => name.endsWith('.d.ts'));
    const types = files.sort().map((name) => `// ${name}\n${readFileSync(installed('dist', name), 'utf8')}`);
    await expect(types.join('\n')).toMatchFileSnapshot('public-types.snap');
  });

  test('has a core of at most 250 kB gzipped, with no libraries and nothing from Node', () => {
    const { outputFiles, metafile } = buildSync({
      absWorkingDir: installed(),
      entryPoints: ['dist/index.js'],
      bundle: true,
      format: 'esm',
      write: false,
      metafile: true,
    });
    expect(Object.keys(metafile.inputs).filter((file) => !file.startsWith('dist/'))).toEqual([]);
    expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(250_000);
  });

  test('holds the notices and no sources or tests', () => {
    const names = readdirSync(installed()).filter((name) => name !== 'node_modules');
    expect(names.sort()).toEqual([
      'LICENSE',
      'NOTICE.md',
      'README.md',
      'dist',
      'docs',
      'examples',
      'package.json',
    ]);
  });
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
