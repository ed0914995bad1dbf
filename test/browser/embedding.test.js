import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as vite from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { ROOT } from '../support/built-package.js';
import { installIn, pack, run } from '../support/packed.js';
import { ENDLESS, PLANT, TRUSS } from '../worker/problems.js';
import { openInFirefox } from './firefox.js';
import { HEADERS, PATIENCE, serveFolder, useBrowser } from './support.js';

const PAPER = ['isolated', 'nactive', 'counterexample', 'cusp', 'rosen-suzuki', 'hs71'];
const models = PAPER.map((name) => readFileSync(join(ROOT, 'examples', `${name}.nsdp`), 'utf8'));
const problems = { models, plant: PLANT, truss: TRUSS };

const scratch = mkdtempSync(join(tmpdir(), 'nsdp-browser-'));
const app = join(scratch, 'app');
const open = useBrowser();
let inNode;

function writePage(folder, script) {
  mkdirSync(join(app, folder), { recursive: true });
  const head = '<!doctype html><meta charset="utf-8"><link rel="icon" href="/favicon.ico">';
  writeFileSync(join(app, folder, 'index.html'), `${head}<script type="module" src="${script}"></script>`);
  return join(app, folder);
}

beforeAll(() => {
  installIn(app, pack(scratch));
  copyFileSync(join(import.meta.dirname, 'app.js'), join(app, 'app.js'));
  writePage('.', './app.js');
  const program = `await import('./app.js'); console.log(JSON.stringify(await app.here(${JSON.stringify(problems)})));`;
  inNode = JSON.parse(run(app, process.execPath, '--input-type=module', '-e', program));
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const esbuild = (...words) =>
  run(app, join(ROOT, 'node_modules', '.bin', 'esbuild'), 'app.js', '--bundle', ...words);

const SITES = {
  async 'a plain module script'() {
    const text = readFileSync(join(app, 'app.js'), 'utf8');
    const byPath = text.replace(
      /'nsdp\/?(\w*)'/g,
      (_, entry) => `'../node_modules/nsdp/dist/${entry || 'index'}.js'`,
    );
    writeFileSync(join(writePage('plain', 'app.js'), 'app.js'), byPath);
    const server = await serveFolder(app);
    return { ...server, url: `${server.url}plain/` };
  },
  async "Vite's build"() {
    await vite.build({ root: app, logLevel: 'error' });
    return serveFolder(join(app, 'dist'));
  },
  async "Vite's development server"() {
    mkdirSync(join(app, 'public'), { recursive: true });
    writeFileSync(join(app, 'public', 'favicon.ico'), '');
    const server = await vite.createServer({
      root: app,
      logLevel: 'error',
      server: { host: '127.0.0.1', headers: HEADERS },
    });
    await server.listen();
    return { url: server.resolvedUrls.local[0], close: () => server.close() };
  },
  async webpack() {
    const path = writePage('webpack', 'main.js');
    const stats = await promisify(webpack)({
      mode: 'production',
      context: app,
      entry: './app.js',
      output: { path },
      performance: false,
    });
    expect(stats.toString('errors-warnings')).not.toMatch(/ERROR|WARNING/);
    return serveFolder(path);
  },
  'esbuild, given the script of the workers'() {
    esbuild('nsdp-worker=node_modules/nsdp/dist/nsdp-worker.js', '--format=esm', '--outdir=esbuild');
    return serveFolder(writePage('esbuild', 'app.js'));
  },
};

async function visit(site) {
  const { url, close } = await site;
  onTestFinished(close);
  const visited = await open(url);
  const call = (name, argument) =>
    visited.page.evaluate(([name, argument]) => globalThis.app[name](argument), [name, argument]);
  return { ...visited, url, call };
}

// The engines may round their elementary functions differently.
const nodesAnswers = () =>
  inNode.map(({ status, numbers }) => ({
    status,
    numbers: numbers.map((value) => expect.closeTo(value, 4)),
  }));

// No start makes this objective defined.
const FAULTY = 'variable x = -1, <= -1; minimize log(x)';

async function expectNodesAnswers({ call, requests, url }) {
  const expected = nodesAnswers();
  const loaded = requests.length;
  expect(await call('here', problems)).toEqual(expected);
  expect(requests.slice(loaded).filter((address) => !address.endsWith('favicon.ico'))).toEqual([]);
  expect(await call('inWorkers', problems)).toEqual(expected);
  expect(await call('abort', ENDLESS)).toEqual({ status: 'aborted', hasImproved: true });
  expect(await call('throwsInputError', FAULTY)).toBe(true);
  expect(requests.filter((address) => new URL(address).origin !== new URL(url).origin)).toEqual([]);
}

test("Node reaches the paper's verdicts", () => {
  expect(inNode.map(({ status }) => status)).toEqual([
    ...Array(2).fill('infeasible'),
    ...Array(6).fill('optimal'),
  ]);
});

test.each(Object.keys(SITES))(
  "%s gives Node's answers, also in workers",
  { timeout: 400_000 },
  async (name) => {
    const visited = await visit(SITES[name]());
    await expectNodesAnswers(visited);
    expect(visited.complaints).toEqual([]);
    expect(visited.page.workers()).toHaveLength(2);
  },
);

test.each(['iife', 'esm'])(
  "esbuild's %s alone gives Node's answers, and says that it has no workers",
  async (format) => {
    esbuild(`--format=${format}`, `--outdir=${format}`);
    const visited = await visit(serveFolder(writePage(format, 'app.js')));
    await expectNodesAnswers(visited);
    expect(visited.complaints.filter((text) => !text.includes('404'))).toEqual([
      expect.stringContaining('on the calling thread'),
    ]);
  },
);

test("Firefox gives Node's answers, also in workers", { timeout: 400_000 }, async () => {
  esbuild('nsdp-worker=node_modules/nsdp/dist/nsdp-worker.js', '--format=esm', '--outdir=firefox');
  const folder = writePage('firefox', 'report.js');
  const calls = { here: problems, inWorkers: problems, abort: ENDLESS, throwsInputError: FAULTY };
  const program = `
    const report = { complaints: [] };
    console.warn = (warning) => report.complaints.push(warning);
    try {
      await import('./app.js');
      for (const [name, argument] of Object.entries(${JSON.stringify(calls)})) report[name] = await app[name](argument);
    } catch (error) {
      report.complaints.push(String(error));
    }
    fetch('/', { method: 'POST', body: JSON.stringify(report) });`;
  writeFileSync(join(folder, 'report.js'), program);
  const { url, posted, close } = await serveFolder(folder);
  onTestFinished(close);
  expect(await Promise.race([posted, openInFirefox(url)])).toEqual({
    complaints: [],
    here: nodesAnswers(),
    inWorkers: nodesAnswers(),
    abort: { status: 'aborted', hasImproved: true },
    throwsInputError: true,
  });
});

// Text that outlasts minifying: a key of the methods' registry, and the start of a WebAssembly module.
const PARTS = { methods: 'publishedTolerance', kernels: '0061736d' };

test.each([
  ['design', `pool.designTruss(${JSON.stringify(TRUSS)})`, []],
  // Reading a model computes with its constant matrices.
  ['model', `pool.solve(readModel(${JSON.stringify(models[4])}))`, ['kernels']],
])(
  'with Vite, a page that gives a %s to the pool leaves the solver to the worker',
  async (name, call, inPage) => {
    const root = writePage(name, './pool.js');
    const program = `
    import { readModel } from 'nsdp';
    import { createPool } from 'nsdp/worker';
    globalThis.app = { async run() { using pool = createPool({ size: 1 }); return (await ${call}).status; } };`;
    writeFileSync(join(root, 'pool.js'), program);
    await vite.build({ root, logLevel: 'error' });
    const visited = await visit(serveFolder(join(root, 'dist')));
    expect(await visited.call('run')).toBe('optimal');
    await expect.poll(() => visited.page.workers(), { timeout: PATIENCE }).toEqual([]);
    const partsLoaded = (byWorker) => {
      const scripts = visited.requests.filter(
        (url) => url.endsWith('.js') && url.includes('nsdp-worker') === byWorker,
      );
      const code = scripts
        .map((url) => readFileSync(join(root, 'dist', new URL(url).pathname), 'utf8'))
        .join();
      return Object.keys(PARTS).filter((part) => code.includes(PARTS[part]));
    };
    expect([partsLoaded(false), partsLoaded(true)]).toEqual([inPage, ['methods', 'kernels']]);
  },
);
