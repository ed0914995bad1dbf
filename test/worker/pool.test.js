import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Matrix } from 'ml-matrix';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { randomPlant } from '../control/plants.js';
import { cantilever } from '../structural/trusses.js';
import { builtPackage, ROOT } from '../support/built-package.js';
import { ENDLESS, PLANT, TRUSS } from './problems.js';

const built = builtPackage();
const load = (name) => import(pathToFileURL(join(built.folder, 'dist', `${name}.js`)).href);
const { InputError, NsdpError, readModel, readMathOptFormat, readSdpa, solve, writeMathOptFormat } =
  await load('index');
const { designController, tune } = await load('control');
const { designTruss } = await load('structural');
const { createPool } = await load('worker-node');

const pool = createPool({ size: 2 });
afterAll(() => pool.close());

function ownPool(options) {
  const own = createPool(options);
  onTestFinished(() => own.close());
  return own;
}

const PID = readFileSync(join(ROOT, 'examples', 'diagrams', 'pid.json'), 'utf8');
const example = (name) => readModel(readFileSync(join(ROOT, 'examples', `${name}.nsdp`), 'utf8'));
const endless = readModel(ENDLESS.text);
// Of its many maxima, the start is near a poor one.
const WAVES = 'variable x(2) = 4, >= -5, <= 5\nmaximize sum(cos(3*x)) - sumsq(x)/10\n[9, x(1); x(1), 9] >> 0';

/** The result without its time, and the iterations on the way. */
async function record(run, input, options) {
  const log = [];
  const { seconds, ...result } = await run(input, { ...options, onIteration: (step) => log.push(step) });
  expect(seconds).toBeGreaterThan(0);
  return { result, log };
}

/** Starts a solve that does not end by itself, and waits until it has taken a step. */
async function occupy(somePool, options) {
  const controller = new AbortController();
  let result;
  await new Promise((resolve, reject) => {
    const onIteration = ({ iteration }) => iteration > 0 && resolve();
    result = somePool.solve(endless, {
      ...ENDLESS.options,
      ...options,
      signal: controller.signal,
      onIteration,
    });
    result.then(() => reject(new Error('it ended')), reject);
  });
  return { result, abort: () => controller.abort() };
}

describe('gives the result and the iterations of the calling thread for', () => {
  test.each([
    ['a model', example('rosen-suzuki').with({ start: 2 }), { method: 'two-phase' }],
    ['an infeasible model', example('nactive'), {}],
    ['MathOptFormat', readMathOptFormat(writeMathOptFormat(example('hs71'))), { tolerance: 1e-8 }],
    ['SDPA', readSdpa('1\n1\n2\n1\n0 1 1 2 -2\n1 1 1 1 1\n1 1 2 2 1\n'), { subsolver: 'scs' }],
    ['a convex problem, which takes no restarts', example('nearest-correlation'), { restarts: 3 }],
  ])('%s', async (_, problem, options) => {
    expect(await record(pool.solve, problem, options)).toEqual(await record(solve, problem, options));
  });

  test('plants and a start made of matrix objects', async () => {
    const plants = [PLANT, { ...PLANT, A: new Matrix(PLANT.A).mul(2) }];
    const options = { objective: 'h2', start: new Matrix([[-1, -1]]) };
    expect(await record(pool.designController, plants, options)).toEqual(
      await record(designController, plants, options),
    );
  });

  test('a truss', async () => {
    expect(await record(pool.designTruss, TRUSS)).toEqual(await record(designTruss, TRUSS));
  });
});

describe('restarts', () => {
  const buckling = { ...cantilever(3, 3, 1), minBucklingFactor: 20 };
  const plant = randomPlant(1, { states: 3 });
  const plain = { solve, designController, designTruss, tune };

  /** A pool whose workers have all started, so that it need not wait for a job to prove long. */
  async function warmPool(size, workerUrl) {
    const warm = ownPool({ size, workerUrl });
    await Promise.all(Array.from({ length: size }, () => warm.designTruss(TRUSS)));
    return warm;
  }

  /** A worker's script that notes each start with its thread, and a function that counts those threads. */
  function spyingScript(name) {
    const notes = join(built.folder, built.write(`${name}.txt`, ''));
    const script = `
      import { appendFileSync } from 'node:fs';
      import { parentPort, threadId } from 'node:worker_threads';
      import './dist/nsdp-worker-node.js';
      parentPort.on('message', ({ step }) => step?.start?.index && appendFileSync(${JSON.stringify(notes)}, threadId + ' '));`;
    const countThreads = () => new Set(readFileSync(notes, 'utf8').match(/\d+/g)).size;
    return [join(built.folder, built.write(`${name}.js`, script)), countThreads];
  }

  test.each([1, 2, 3])('give the answer and the log of one thread with %i workers', async (size) => {
    const { solve: shared } = await warmPool(size);
    for (const problem of [readModel(WAVES), example('hs71'), example('nactive')]) {
      const options = { restarts: 6, seed: 3 };
      expect(await record(shared, problem, options)).toEqual(await record(solve, problem, options));
    }
  });

  test.each([
    ['the default starts of a bilinear problem', 'solve', example('output-feedback'), {}],
    ['an H2 design', 'designController', randomPlant(1, { sampleTime: 1 }), { objective: 'h2' }],
    ['an H∞ design', 'designController', plant, { objective: 'hinf', restarts: 5 }],
    ['a truss against buckling', 'designTruss', buckling, { restarts: 4 }],
    ['a truss over its budget', 'designTruss', { ...buckling, maxVolume: 0.1 }, { restarts: 3 }],
  ])('of %s are shared, with the answer and the log of one thread', async (name, call, input, options) => {
    const [script, countThreads] = spyingScript(name.replace(/\W/g, '-'));
    const warm = await warmPool(3, script);
    expect(await record(warm[call], input, options)).toEqual(await record(plain[call], input, options));
    expect(countThreads()).toBeGreaterThan(1);
  });

  test('improve a maximum', async () => {
    const [one, many] = await Promise.all(
      [0, 12].map((restarts) => pool.solve(readModel(WAVES), { restarts })),
    );
    expect(many.restarts).toBe(12);
    expect(many.objective).toBeGreaterThan(one.objective + 0.1);
  });

  test('share one time limit', async () => {
    const result = await pool.solve(readModel(WAVES), { restarts: 1e9, timeLimit: 0.3 });
    expect(result.restarts).toBeLessThan(1e9);
    expect(result.seconds).toBeGreaterThan(0.25);
  });

  test('do not wait for a worker that another solve holds', async () => {
    const other = await occupy(pool);
    expect((await pool.solve(example('hs71'), { restarts: 3 })).restarts).toBe(3);
    other.abort();
    await other.result;
  });

  test.each([
    ['solve', 'solve', WAVES, readModel(WAVES), { restarts: 400 }],
    ['control', 'designController', JSON.stringify(plant), plant, { objective: 'hinf', restarts: 30 }],
    ['tune', 'tune', PID, JSON.parse(PID), { restarts: 3 }],
    ['truss', 'designTruss', JSON.stringify(buckling), buckling, { restarts: 30 }],
  ])('of nsdp %s give the answer of one thread', async (command, call, text, input, options) => {
    const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, `${value}`]);
    const { stdout, stderr } = built.nsdp([command, '-', ...flags, '--json'], { input: text });
    const { x, iterations, evaluations, message } = await plain[call](input, options);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toMatchObject({ x, iterations, evaluations, message });
  });
});

test('a batch keeps its order and the data of the moment of each call', async () => {
  const truss = structuredClone(TRUSS);
  const limits = [1, 2, 4, 5, 8];
  const designs = await Promise.all(
    limits.map((maxCompliance) => pool.designTruss(Object.assign(truss, { maxCompliance }))),
  );
  designs.forEach(({ objective }, k) => expect(objective).toBeCloseTo(4 / limits[k], 4));
});

describe('an abort', () => {
  test.each([0, 5])('returns the best point so far with %i restarts', async (restarts) => {
    const { result, abort } = await occupy(pool, { restarts });
    abort();
    const { status, objective, x } = await result;
    expect(status).toBe('aborted');
    expect(objective).toBe(endless.evaluate(x).objective);
    expect(objective).toBeLessThan(endless.evaluate(endless.coordinates.map(({ start }) => start)).objective);
  });

  test.each([0, 2])(
    'ends a call with %i restarts that waits for a worker, and no other',
    async (restarts) => {
      const single = ownPool({ size: 1 });
      const other = await occupy(single);
      const controller = new AbortController();
      const waiting = single.solve(example('cusp'), { restarts, signal: controller.signal });
      controller.abort();
      expect(await waiting).toMatchObject({ status: 'aborted', x: [-2, -2] });
      expect(await Promise.race([other.result, 'still running'])).toBe('still running');
      other.abort();
      await other.result;
    },
  );
});

describe('errors', () => {
  const failure = (promise) =>
    promise.then(
      () => expect.unreachable(),
      (error) => error,
    );

  test.each([0, 2])('keep their class, message and position with %i restarts', async (restarts) => {
    const undefinedAtStart = readModel('variable x = -1\n\nminimize log(x)');
    const [theirs, ours] = await Promise.all(
      [pool.solve, solve].map((run) => failure(run(undefinedAtStart, { restarts }))),
    );
    expect(theirs).toBeInstanceOf(InputError);
    expect({ ...theirs, message: theirs.message }).toEqual({ ...ours, message: ours.message });
  });

  test.each([
    [() => pool.solve({ start: [0], objective: ([x]) => x }), /callbacks cannot be sent/],
    [() => pool.solve('minimize x'), /expected a model/],
    [() => pool.solve(endless, { tolerence: 1 }), /tolerence/],
    [() => pool.solve(endless, { signal: true }), /signal/],
    [() => pool.designController({ ...PLANT, B: [[1]] }), /B/],
    [() => pool.designController({ ...PLANT, A: () => 1 }), /the plant must be plain data/],
    [() => pool.designTruss({ ...TRUSS, supports: [] }), /support/],
    [async () => createPool({ size: 0 }), /size/],
  ])('name the cause: %#', async (call, message) => {
    const error = await failure(call());
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test.each([0, 2])('from onIteration end the solve with %i restarts', async (restarts) => {
    const mine = new Error('mine');
    const onIteration = vi.fn().mockImplementation(() => {
      throw mine;
    });
    expect(await failure(pool.solve(endless, { ...ENDLESS.options, restarts, onIteration }))).toBe(mine);
    expect((await pool.solve(example('hs71'))).status).toBe('optimal');
    expect(onIteration).toHaveBeenCalledTimes(1);
  });

  test('end the running, waiting and later calls of a closed pool', async () => {
    const single = ownPool({ size: 1 });
    const { result } = await occupy(single);
    const waiting = single.solve(endless, { restarts: 2 });
    single.close();
    for (const error of await Promise.all([result, waiting, single.solve(endless)].map(failure)))
      expect(error).toEqual(new NsdpError('the pool has been closed'));
  });
});

test('a worker that dies fails its solve, and is replaced', async () => {
  const script = `
    import { parentPort } from 'node:worker_threads';
    import './dist/nsdp-worker-node.js';
    parentPort.on('message', ({ job }) => job?.options.seed === 13 && process.exit(7));`;
  const fragile = ownPool({ size: 1, workerUrl: join(built.folder, built.write('fragile.js', script)) });
  await expect(fragile.solve(example('hs71'), { seed: 13 })).rejects.toThrow('ended with the code 7');
  expect((await fragile.solve(example('hs71'))).status).toBe('optimal');
});

test('without its script a pool solves on the calling thread, and says so once', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const lost = ownPool({ size: 2, workerUrl: join(built.folder, 'missing.js') });
  const { x } = await solve(example('hs71'), { restarts: 2 });
  expect((await lost.solve(example('hs71'), { restarts: 2 })).x).toEqual(x);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('on the calling thread')]]);
});

test('a busy pool keeps Node alive, an idle one does not, and a batch may share a signal', () => {
  const program = `
    import { model } from 'nsdp';
    import { createPool } from 'nsdp/worker';
    const pool = createPool();
    const { signal } = new AbortController();
    const solve = (restarts) => pool.solve(model\`variable x = 1; minimize cos(x)\`, { restarts, signal });
    console.log((await solve(0)).status);
    console.log(...new Set((await Promise.all(Array(30).fill(1).map(solve))).map(({ status }) => status)));`;
  expect(built.node(['--input-type=module', '-e', program], { timeout: 100_000 })).toMatchObject({
    stdout: 'optimal\noptimal\n',
    stderr: '',
    status: 0,
  });
});

describe('data behind proxies', () => {
  const reactive = (value) =>
    typeof value === 'object' && value !== null
      ? new Proxy(value, { get: (target, key, receiver) => reactive(Reflect.get(target, key, receiver)) })
      : value;

  test('a plant and a truss are designed as the plain ones are', async () => {
    const options = { objective: 'h2' };
    const { gain } = await pool.designController(reactive(PLANT), reactive(options));
    expect(gain).toEqual((await designController(PLANT, options)).gain);
    expect((await pool.designTruss(reactive(TRUSS))).volumes).toEqual((await designTruss(TRUSS)).volumes);
  });

  test.each([
    ['the pool', pool.solve],
    ['plain solve', solve],
  ])('a model, a file and options reach %s', async (_, run) => {
    const wells = reactive(readModel('parameter a = 1\nvariable x = 3')).add`minimize (x^2 - a)^2`;
    const options = reactive({ warmStart: { x: [-3], constraints: [] }, restarts: 0 });
    expect((await run(reactive(reactive(wells).with({ a: 4 })), options)).x[0]).toBeCloseTo(-2, 4);
    expect((await run(reactive(readSdpa('1\n1\n1\n1\n0 1 1 1 2\n1 1 1 1 1\n')))).x[0]).toBeCloseTo(2, 4);
  });

  test('data that holds itself is refused', async () => {
    const truss = { ...TRUSS };
    truss.nodes = [truss];
    await expect(pool.designTruss(reactive(truss))).rejects.toThrow(/holds itself/);
  });
});
