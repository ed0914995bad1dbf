import { spawnSync } from 'node:child_process';
import { duration, figure, table } from './measure.js';
import { pendulum } from './nonlinear-problems.js';
import { runCommand, runProcess, scratchFile, scratchPath } from './processes.js';

const STEPS = [300, 3000, 30_000];

/** The command, which also reads and differentiates the model, against a C program that calls Ipopt. */
export function benchSparseNonlinear(): void {
  const peer = scratchPath('pendulum');
  if (spawnSync('cc', ['-O2', 'bench/pendulum.c', '-o', peer, '-lipopt', '-lm']).status !== 0)
    return console.log('\nThis section needs a C compiler and coinor-libipopt-dev.');
  const row = table('Steps', 'Statuses', 'Objectives', 'Iterations', 'nsdp', 'Ipopt', 'Ratio');
  for (const steps of STEPS) {
    const ours = runCommand('solve', scratchFile('pendulum.nsdp', pendulum(steps)));
    const theirs = runProcess(peer, [String(steps)]);
    const [status = 'failed', iterations, objective] = theirs.value.stdout.match(/\S+/g) ?? [];
    row(
      steps,
      `${ours.status}, ${status}`,
      `${figure(ours.objective)}, ${figure(Number(objective))}`,
      `${ours.iterations}, ${figure(Number(iterations))}`,
      duration(ours.seconds),
      duration(theirs.seconds),
      figure(ours.seconds / theirs.seconds),
    );
  }
}
