import { type Command, InvalidArgumentError, Option } from 'commander';
import { METHODS, type SolveOptions, SUBSOLVERS, VIOLATION_MEASURES } from '../options.js';

const OPTIONS_WITH_FLAGS = [
  'method',
  'subsolver',
  'preset',
  'violationMeasure',
  'tolerance',
  'maxIterations',
  'timeLimit',
  'restarts',
  'seed',
  'initialPenalty',
] as const;

export interface SolverFlags extends Pick<SolveOptions, (typeof OPTIONS_WITH_FLAGS)[number]> {
  json?: boolean;
  quiet?: boolean;
  log?: boolean;
  output?: string;
}

/** How a command's options differ from those of `solve`. */
interface Differences {
  without?: readonly (keyof SolveOptions)[];
  /** As its help states it. */
  defaultTolerance?: string;
}

/** The flags that every solving command has. Add the command's own first, so that they lead its help. */
export function addSolverFlags(
  command: Command,
  { without = [], defaultTolerance = '1e-6' }: Differences = {},
): Command {
  command.optionsGroup('Solver:');
  for (const flag of optionFlags(defaultTolerance))
    if (!without.some((name) => name === flag.attributeName())) command.addOption(flag);
  return command
    .optionsGroup('Output:')
    .option('--json', 'print the result as JSON, and no log')
    .option('-o, --output <file>', 'also write the result to this file as JSON')
    .option('-q, --quiet', 'show no iteration log')
    .addOption(new Option('--log', 'show the iteration log even with --json').conflicts('quiet'));
}

/** The flags that stand for options of `solve`. */
function optionFlags(defaultTolerance: string): Option[] {
  const choice = (flag: string, meaning: string, choices: readonly string[]): Option =>
    new Option(flag, meaning).choices(choices);
  const number = (flag: string, meaning: string, parse: (word: string) => number): Option =>
    new Option(flag, meaning).argParser(parse);
  return [
    choice('--method <name>', 'the nonlinear method', METHODS),
    choice('--subsolver <name>', 'the solver of convex problems and subproblems', SUBSOLVERS),
    choice('--preset <name>', 'run the method as its paper gives it', ['published']),
    choice('--violation-measure <name>', 'what an infeasible problem minimizes', VIOLATION_MEASURES),
    number(
      '--tolerance <number>',
      `on violations and optimality residuals (default: ${defaultTolerance})`,
      positiveNumber,
    ),
    number('--max-iterations <count>', 'for each start', wholeNumber),
    number('--time-limit <seconds>', 'stop then with the best point so far', nonnegativeNumber),
    number('--restarts <count>', 'further starts, keeping the best answer', wholeNumber),
    number('--seed <integer>', 'for the restarts (default: 0)', wholeNumber),
    number('--initial-penalty <number>', 'the first weight of the violation', positiveNumber),
  ];
}

/** Only the options that were given, so that each caller keeps its own defaults. */
export function solveOptions(flags: SolverFlags): SolveOptions {
  const given = OPTIONS_WITH_FLAGS.filter((name) => flags[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, flags[name]]));
}

export function finiteNumber(word: string): number {
  const plain = word.trim().replaceAll('−', '-');
  if (/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain)))
    return Number(plain);
  throw new InvalidArgumentError('It must be a number such as 0.5 or 1e-8.');
}

export function positiveNumber(word: string): number {
  if (finiteNumber(word) <= 0) throw new InvalidArgumentError('It must be greater than 0.');
  return finiteNumber(word);
}

export function nonnegativeNumber(word: string): number {
  if (finiteNumber(word) < 0) throw new InvalidArgumentError('It must not be negative.');
  return finiteNumber(word);
}

export function wholeNumber(word: string): number {
  if (!Number.isSafeInteger(Number(word)) || word.trim() === '')
    throw new InvalidArgumentError('It must be a whole number.');
  return nonnegativeNumber(word);
}
