import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { readModel, solve, type Model, type Result } from '../src/index.js';
import { duration, figure, median, table, timed, type Timed } from './measure.js';
import { chainedValley, nearestCorrelation, outputFeedback } from './nonlinear-problems.js';
import { packageFile, runProcess, scratchFile } from './processes.js';

const PAPER_EXAMPLES = ['isolated', 'nactive', 'counterexample', 'cusp', 'rosen-suzuki', 'hs71'];
// The first half of the runs is for the engine to optimize, and is not counted.
const MOST_RUNS = 100;
const SECONDS_PER_PROBLEM = 2;
const STARTS = 15;

export async function benchSmall(): Promise<void> {
  await paperExamples();
  await solvingAgain();
  loading();
}

export async function afterWarmUp(run: () => Promise<Result>, leastRuns = 2): Promise<Timed<Result>> {
  const runs: Timed<Result>[] = [];
  const end = performance.now() + 1000 * SECONDS_PER_PROBLEM;
  while (runs.length < leastRuns || (runs.length < MOST_RUNS && performance.now() < end))
    runs.push(await timed(run));
  return {
    value: runs[0].value,
    seconds: median(runs.slice(runs.length >> 1).map(({ seconds }) => seconds)),
  };
}

async function paperExamples(): Promise<void> {
  const row = table('Example', 'Status', 'Iterations', 'Time');
  const times: number[] = [];
  for (const name of PAPER_EXAMPLES) {
    const example = readModel(readFileSync(`examples/${name}.nsdp`, 'utf8'));
    const { value, seconds } = await afterWarmUp(() => solve(example));
    row(name, value.status, value.iterations, duration(seconds));
    times.push(seconds);
  }
  console.log(`\nMedian ${duration(median(times))}.`);
}

async function solvingAgain(): Promise<void> {
  const row = table('Model', 'First solve', 'Iterations', 'After a 1% change', 'Iterations', 'Ratio');
  const cases: [string, Model, string, number][] = [
    ['output feedback, 4 states', outputFeedback(4), 'weight', 1],
    ['nearest correlation matrix, order 8', nearestCorrelation(8), 'kappa', 10],
    ['chained valley, 10 variables', chainedValley(10), 'radius', 1.5],
  ];
  for (const [name, model, parameter, value] of cases) {
    const first = await afterWarmUp(() => solve(model.with({ [parameter]: value })));
    const again = await afterWarmUp(() =>
      solve(model.with({ [parameter]: 1.01 * value }), { warmStart: first.value }),
    );
    const cells = [first, again].flatMap((run) => [duration(run.seconds), run.value.iterations]);
    row(name, ...cells, figure(again.seconds / first.seconds));
  }
}

function loading(): void {
  const load = `import { solve } from ${JSON.stringify(pathToFileURL(packageFile('index.js')))};`;
  const firstSolve = `await solve({ start: [2], objective: ([x]) => x, matrixInequalities: [([x]) => [[-x, 1], [1, -x]]] });`;
  const programs = Object.entries({
    'bare Node': '',
    'importing nsdp': load,
    'and a first solve': load + firstSolve,
  });
  const files = programs.map(([, text], k) => scratchFile(`load-${k}.mjs`, text));
  const turns = Array.from({ length: STARTS }, () =>
    files.map((file) => runProcess(process.execPath, [file]).seconds),
  );
  const times = files.map((_, k) => median(turns.map((turn) => turn[k])));
  const row = table('Process', 'Time', 'Added');
  programs.forEach(([name], k) => row(name, duration(times[k]), k > 0 ? duration(times[k] - times[0]) : '–'));
}
