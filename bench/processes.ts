import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Result } from '../src/index.js';
import type { Timed } from './measure.js';

const SCRATCH = resolve('.scratch', 'bench');
const TIME_LIMIT_SECONDS = 60;
const ONE_THREAD = { OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };
// In kB. On Linux maxRSS starts at the parent's size, while VmHWM counts this program alone.
const PRINT_PEAK_MEMORY = `process.on('exit', () => {
  const status = process.platform === 'linux' ? require('node:fs').readFileSync('/proc/self/status', 'utf8') : '';
  console.error(/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
});`;

export function scratchPath(name: string): string {
  mkdirSync(SCRATCH, { recursive: true });
  return join(SCRATCH, name);
}

export function scratchFile(name: string, text: string): string {
  writeFileSync(scratchPath(name), text);
  return scratchPath(name);
}

let built = false;

/** A file of the package as users get it, built from the current sources. */
export function packageFile(name: string): string {
  if (!built) execFileSync(process.execPath, ['scripts/build.js', '--no-types', '--outdir', SCRATCH]);
  built = true;
  return join(SCRATCH, 'dist', name);
}

export function isInstalled(command: string): boolean {
  return spawnSync(command, ['--version'], { stdio: 'ignore' }).error === undefined;
}

export function runProcess(command: string, words: string[]): Timed<{ stdout: string; stderr: string }> {
  const start = performance.now();
  const value = spawnSync(command, words, {
    // Some peers leave a file of results behind.
    cwd: scratchPath(''),
    encoding: 'utf8',
    env: { ...process.env, ...ONE_THREAD },
    maxBuffer: 2 ** 30,
    timeout: 2000 * TIME_LIMIT_SECONDS,
  });
  return { value, seconds: (performance.now() - start) / 1000 };
}

export interface CommandRun {
  readonly status: Result['status'] | 'failed';
  readonly iterations: number;
  readonly objective: number;
  readonly seconds: number;
  /** The peak resident memory. */
  readonly megabytes: number;
}

/** Runs the `nsdp` command in a process of its own. */
export function runCommand(...words: string[]): CommandRun {
  const { value, seconds } = runProcess(process.execPath, [
    ...['--require', scratchFile('peak-memory.cjs', PRINT_PEAK_MEMORY), packageFile('cli.js')],
    ...[...words, '--json', '--time-limit', String(TIME_LIMIT_SECONDS)],
  ]);
  const megabytes = Number(value.stderr.trimEnd().split('\n').at(-1)) / 1024;
  if (!value.stdout) return { status: 'failed', iterations: NaN, objective: NaN, seconds: NaN, megabytes };
  const { status, iterations, objective } = JSON.parse(value.stdout) as Result;
  return { status, iterations, objective, seconds, megabytes };
}
