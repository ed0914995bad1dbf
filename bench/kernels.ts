import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { DenseKernels } from '../bindings/dense.js';
import type { Pointer } from '../bindings/module.js';
import { Random } from '../src/base/random.js';
import { cholesky } from '../src/linalg/cholesky.js';
import { toRows, zeros, type DenseMatrix } from '../src/linalg/dense.js';
import { symmetricEigen } from '../src/linalg/eigen.js';
import { multiply } from '../src/linalg/product.js';
import { duration, fastest, figure, percent, table } from './measure.js';
import { isInstalled, scratchPath } from './processes.js';

/** The kernels, built together with peers.cpp. */
interface Peers extends DenseKernels {
  readonly memory: WebAssembly.Memory;
  _initialize(): void;
  allocate(bytes: number): Pointer;
  vectorCopy(length: number, target: Pointer, source: Pointer): void;
  arithmeticPeak(steps: number, factor: number, term: number): number;
  registerTile(tile: Pointer, rounds: number, steps: number, left: Pointer, right: Pointer): void;
  stockProduct(product: Pointer, matrix: Pointer, order: number): void;
  stockCholesky(matrix: Pointer, order: number): void;
  stockGramEigen(matrix: Pointer, order: number, values: Pointer): void;
  stockLu(matrix: Pointer, order: number): void;
  stockSchur(matrix: Pointer, order: number, basis: Pointer): void;
  stockEigen(matrix: Pointer, order: number, values: Pointer, withVectors: boolean): void;
}

const LARGE_ORDER = 500;
const ORDERS_AGAINST_EIGEN = [4, 20, 100, LARGE_ORDER];
// The tile's data for this many steps fill 29 kB.
const TILE_STEPS = 400;
const TILE_ROUNDS = 50;

export function benchKernels(): void {
  againstMlMatrix();
  if (!isInstalled('em++')) return console.log('\nThe other kernel tables need Emscripten and Eigen.');
  const peers = buildPeers();
  const [source, matrix] = [0, 1].map(() => peers.allocate(8 * LARGE_ORDER ** 2));
  new Float64Array(peers.memory.buffer).set(positiveDefinite(LARGE_ORDER).data, source / 8);
  // These kernels overwrite their input, and restoring it is not their work.
  const restore = (): void => peers.vectorCopy(LARGE_ORDER ** 2, matrix, source);
  const onCopy = (run: () => void): number => fastest(() => (restore(), run()), 1) - fastest(restore, 0.1);

  const steps = TILE_ROUNDS * TILE_STEPS;
  const right = source + 40 * TILE_STEPS;
  const tile =
    (40 * steps) / fastest(() => peers.registerTile(matrix, TILE_ROUNDS, TILE_STEPS, source, right), 1);
  const peak = (48 * steps) / fastest(() => peers.arithmeticPeak(steps, 0.5, 1), 1);
  const rateRow = table(`Order ${LARGE_ORDER}`, 'GFLOP/s', 'Of the register tile', 'Of the arithmetic peak');
  const rate = (name: string, flops: number): void =>
    rateRow(name, figure(flops / 1e9), percent(flops / tile), percent(flops / peak));
  const n = LARGE_ORDER;
  rate('register tile', tile);
  rate(
    'product',
    (2 * n ** 3) / fastest(() => peers.denseMultiply(matrix, source, source, n, n, n, false, false), 1),
  );
  rate('Cholesky', n ** 3 / 3 / onCopy(() => peers.denseCholesky(matrix, n)));

  againstStockEigen(peers);
}

/** Eigen's time over ours. Both include restoring the input. */
function againstStockEigen(peers: Peers): void {
  const [source, a, b, c, d] = [0, 1, 2, 3, 4].map(() => peers.allocate(16 * LARGE_ORDER ** 2));
  type Kernel = (order: number) => unknown;
  const kernels: [name: string, input: (order: number) => DenseMatrix, ours: Kernel, stock: Kernel][] = [
    [
      'product',
      general,
      (n) => peers.denseMultiply(b, a, a, n, n, n, false, false),
      (n) => peers.stockProduct(b, a, n),
    ],
    ['Cholesky', positiveDefinite, (n) => peers.denseCholesky(a, n), (n) => peers.stockCholesky(a, n)],
    [
      'symmetric eigendecomposition',
      positiveDefinite,
      (n) => peers.denseEigen(a, n, b),
      (n) => peers.stockEigen(a, n, b, true),
    ],
    [
      'symmetric eigenvalues',
      positiveDefinite,
      (n) => peers.denseEigenvalues(a, n, b),
      (n) => peers.stockEigen(a, n, b, false),
    ],
    [
      'complex singular vectors',
      (n) => general(n, 2 * n),
      (n) => peers.complexGramEigen(a, n, n, b, c),
      (n) => peers.stockGramEigen(a, n, b),
    ],
    ['LU', general, (n) => peers.denseLu(a, n, b), (n) => peers.stockLu(a, n)],
    ['Schur form', general, (n) => peers.schurForm(a, n, b, c, d), (n) => peers.stockSchur(a, n, d)],
  ];
  const row = table('Speed-up over stock Eigen', ...ORDERS_AGAINST_EIGEN.map((order) => `Order ${order}`));
  for (const [name, input, ours, stock] of kernels) {
    const speedUps = ORDERS_AGAINST_EIGEN.map((order) => {
      const { data } = input(order);
      new Float64Array(peers.memory.buffer).set(data, source / 8);
      const time = (run: Kernel): number =>
        fastest(() => (peers.vectorCopy(data.length, a, source), run(order)));
      return figure(time(stock) / time(ours));
    });
    row(name, ...speedUps);
  }
}

function againstMlMatrix(): void {
  const row = table('Kernel', 'Order', 'nsdp', 'ml-matrix', 'Speed-up');
  const kernels: [string, (a: DenseMatrix) => unknown, (a: Matrix) => unknown][] = [
    ['product', (a) => multiply(a, { ...a }), (a) => a.mmul(a)],
    ['Cholesky', cholesky, (a) => new CholeskyDecomposition(a)],
    ['eigendecomposition', symmetricEigen, (a) => new EigenvalueDecomposition(a, { assumeSymmetric: true })],
  ];
  for (const [name, runOurs, runTheirs] of kernels) {
    for (const order of [5, 50, 200]) {
      const matrix = positiveDefinite(order);
      const peer = new Matrix(toRows(matrix));
      const [ours, theirs] = [fastest(() => runOurs(matrix)), fastest(() => runTheirs(peer))];
      row(name, order, duration(ours), duration(theirs), figure(theirs / ours));
    }
  }
}

function general(rows: number, columns = rows): DenseMatrix {
  const random = new Random(rows);
  return { rows, columns, data: Float64Array.from({ length: rows * columns }, () => random.normal()) };
}

/** Random entries on a dominant diagonal: the eigenvalues are distinct, so nothing deflates early. */
function positiveDefinite(order: number): DenseMatrix {
  const random = new Random(order);
  const matrix = zeros(order);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) matrix.data[i * order + j] = matrix.data[j * order + i] = random.normal();
    matrix.data[i * order + i] += 4 * Math.sqrt(order);
  }
  return matrix;
}

function buildPeers(): Peers {
  const file = scratchPath('peers.wasm');
  execFileSync('bash', ['wasm/build.sh', file, 'bench/peers.cpp'], { stdio: 'pipe' });
  const fail = (): never => {
    throw new Error('a kernel failed');
  };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(file)), {
    env: {
      emscripten_notify_memory_growth: () => undefined,
      outOfMemory: fail,
      interrupt: fail,
      shouldStop: () => false,
    },
    wasi_snapshot_preview1: { proc_exit: fail },
  });
  const peers = exports as unknown as Peers;
  peers._initialize();
  return peers;
}
