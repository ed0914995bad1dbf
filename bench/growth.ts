import { duration, figure, table } from './measure.js';
import { cantilever, feedbackChain, pendulum } from './nonlinear-problems.js';
import { runCommand, scratchFile, type CommandRun } from './processes.js';
import { randomInequalities, type RandomShape } from './sdpa-problems.js';

interface Case {
  readonly size: string;
  readonly run: CommandRun;
}

/** Each takes 1 or 10. */
const GROWING: Record<string, (times: number) => Case> = {
  'blocks of order 4': (times) =>
    linear({ variables: 20, blocks: 500 * times, order: 4, density: 0.2 }, 'blocks'),
  'scalar constraints': (times) => linear({ variables: 20, scalars: 5000 * times, density: 0.2 }, 'scalars'),
  'variables of a quadratic horizon': (times) =>
    fromModel(
      `N = ${3334 * times}
      variable x(2, N + 1)
      variable u(1, N)
      minimize sum(u.^2) + sum(x(1, :).^2)
      x(:, 1) == [10; 0]
      x(:, 2:N + 1) == [1, 0.1; 0, 1]*x(:, 1:N) + [0; 0.1]*u
      u >= -1
      u <= 1`,
      10_000 * times,
    ),
  'cones of a path': (times) =>
    fromModel(
      `N = ${2000 * times}
      variable p(2, N + 1)
      minimize sum(norm(p(:, k + 1) - p(:, k)) for k = 1:N)
      p(:, 1) == [0; 0]
      p(:, N + 1) == [N; 0]
      p(2, N/2) >= N/4`,
      2000 * times,
    ),
  'variables of a pendulum swing-up': (times) => fromModel(pendulum(3334 * times), 10_000 * times),
  'variables of a bilinear chain': (times) => fromModel(feedbackChain(2000 * times), 10_000 * times),
  // The same nodes, joined to their neighbours or to those up to seven steps away.
  bars: (times) => {
    const truss = cantilever(21, 11, times === 1 ? 1 : 7);
    const file = scratchFile('growth.json', JSON.stringify(truss));
    return { size: String(truss.bars.length), run: runCommand('truss', file) };
  },
  // The same variables and block, with more of the coefficients filled in.
  'file size': (times) => linear({ variables: 300, blocks: 1, order: 60, density: times / 10 }),
};

function linear(shape: RandomShape, counted?: keyof RandomShape): Case {
  const text = randomInequalities(shape);
  const size = counted ? String(shape[counted]) : figure(text.length / 1e6, ' MB');
  return { size, run: runCommand('solve', scratchFile('growth.dat-s', text)) };
}

function fromModel(text: string, size: number): Case {
  return { size: String(size), run: runCommand('solve', scratchFile('growth.nsdp', text)) };
}

export function benchGrowth(): void {
  const base = linear({ variables: 1, blocks: 1, order: 2 }).run;
  console.log(`\nA trivial problem takes ${cost(base)}, which the ratios leave out.`);
  const row = table(
    'What grows',
    'Sizes',
    'Statuses',
    'Iterations',
    'Small',
    'Large',
    'Time ratio',
    'Memory ratio',
  );
  for (const [name, make] of Object.entries(GROWING)) {
    const [small, large] = [make(1), make(10)];
    const both = (cell: (of: Case) => string | number): string => `${cell(small)}, ${cell(large)}`;
    const ratio = (key: 'seconds' | 'megabytes'): string =>
      figure((large.run[key] - base[key]) / (small.run[key] - base[key]));
    const facts = [
      both(({ size }) => size),
      both(({ run }) => run.status),
      both(({ run }) => run.iterations),
    ];
    row(name, ...facts, cost(small.run), cost(large.run), ratio('seconds'), ratio('megabytes'));
  }
  const { run } = linear({ variables: 1000, blocks: 1, order: 200, density: 0.002 });
  console.log(`\n1,000 variables and a block of order 200: ${run.status} in ${cost(run)}.`);
}

function cost({ seconds, megabytes }: CommandRun): string {
  return `${duration(seconds)} and ${figure(megabytes, ' MB')}`;
}
