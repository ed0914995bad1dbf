import { readdirSync, readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { readSdpa, solve } from '../src/index.js';
import { duration, figure, geometricMean, table, timed } from './measure.js';
import { isInstalled, packageFile, runCommand, runProcess, scratchFile, scratchPath } from './processes.js';
import { chainOfBlocks, commonLyapunov, maxCut, randomInequalities, theta, tube } from './sdpa-problems.js';

const EXTENSION = '.dat-s';
const TURNS = 3;
const SUBSOLVER_SECONDS = 5;

function problemFiles(folder?: string): string[] {
  if (folder !== undefined) {
    const names = readdirSync(folder).filter((name) => name.toLowerCase().endsWith(EXTENSION));
    return names.sort().map((name) => resolve(folder, name));
  }
  return Object.entries({
    'max-cut-250': maxCut(250),
    'theta-150': theta(150),
    'lyapunov-30': commonLyapunov(30),
    'dense-block-60': randomInequalities({ variables: 100, blocks: 1, order: 60 }),
    'small-blocks-300': randomInequalities({ variables: 300, blocks: 300, order: 6, density: 0.01 }),
  }).map(([name, text]) => scratchFile(name + EXTENSION, text));
}

/** Whole processes, so that starting Node, reading the file and printing the result all count. */
export function benchLinear(folder?: string): void {
  const hasPeer = isInstalled('csdp');
  const row = table('Problem', 'Status', 'Objective', "CSDP's objective", 'nsdp', 'CSDP', 'Ratio');
  const ratios = problemFiles(folder).map((file) => {
    const turns = Array.from({ length: TURNS }, () => ({
      ours: runCommand('solve', file),
      theirs: hasPeer ? runProcess('csdp', [file]) : undefined,
    }));
    const ours = Math.min(...turns.map((turn) => turn.ours.seconds));
    const theirs = Math.min(...turns.map((turn) => turn.theirs?.seconds ?? NaN));
    const { status, objective } = turns[0].ours;
    const peerObjective = Number(
      /Dual objective value: (\S+)/.exec(turns[0].theirs?.value.stdout ?? '')?.[1],
    );
    const objectives = [objective, peerObjective].map((value) =>
      Number.isFinite(value) ? value.toPrecision(7) : '–',
    );
    row(
      basename(file, EXTENSION),
      status,
      ...objectives,
      duration(ours),
      duration(theirs),
      figure(ours / theirs),
    );
    return ours / theirs;
  });
  if (!hasPeer) return console.log('\nCSDP is not installed (Debian: coinor-csdp).');
  console.log(`\nGeometric mean ${figure(geometricMean(ratios))}, worst ${figure(Math.max(...ratios))}.`);
}

const SPARSE_PEERS: Record<string, (file: string) => string[]> = {
  csdp: (file) => [file],
  sdpa: (file) => ['-ds', file, '-o', scratchPath('sdpa.out'), '-numThreads', '1'],
  dsdp5: (file) => [file],
};

/** Whole processes, once each. */
export function benchSparseLinear(): void {
  const peers = Object.keys(SPARSE_PEERS).filter(isInstalled);
  const row = table('Problem', 'Status', 'nsdp', ...peers, 'Ratio to the fastest');
  const problems = {
    'max-cut on a tube, order 700': maxCut(700, tube(700, 7)),
    'max-cut on a tube, order 1,400': maxCut(1400, tube(1400, 7)),
    'chain of 500 blocks of order 5': chainOfBlocks(500, 5),
  };
  for (const [name, text] of Object.entries(problems)) {
    const file = scratchFile(`sparse${EXTENSION}`, text);
    const ours = runProcess(process.execPath, [packageFile('cli.js'), 'solve', file, '--quiet']);
    const theirs = peers.map((peer) => runProcess(peer, SPARSE_PEERS[peer](file)).seconds);
    const status = /status +(\S+)/.exec(ours.value.stdout)?.[1] ?? 'failed';
    row(
      name,
      status,
      duration(ours.seconds),
      ...theirs.map(duration),
      figure(ours.seconds / Math.min(...theirs)),
    );
  }
}

export async function benchSubsolvers(folder?: string): Promise<void> {
  const row = table('Problem', 'Interior point', 'Iterations', 'SCS', 'Iterations', 'SCS / interior point');
  const warmUp = readSdpa(theta(40));
  for (const subsolver of ['interior-point', 'scs'] as const) await solve(warmUp, { subsolver });
  for (const file of problemFiles(folder)) {
    const problem = readSdpa(readFileSync(file, 'utf8'));
    const cells: (string | number)[] = [];
    const times: number[] = [];
    for (const subsolver of ['interior-point', 'scs'] as const) {
      const { value, seconds } = await timed(() =>
        solve(problem, { subsolver, timeLimit: SUBSOLVER_SECONDS }),
      );
      cells.push(
        duration(seconds) + (value.status === 'optimal' ? '' : ` (${value.status})`),
        value.iterations,
      );
      times.push(value.scope === null ? NaN : seconds);
    }
    row(basename(file, EXTENSION), ...cells, figure(times[1] / times[0]));
  }
}
