import { type Command, Option } from 'commander';
import { InputError } from '../base/errors.js';
import type { ControlOptions, ControlResult, Plant } from '../control/index.js';
import { onAllCores } from './cores.js';
import { checkWritable, writeWhole } from './files.js';
import { addSolverFlags, nonnegativeNumber, positiveNumber, wholeNumber, type SolverFlags } from './flags.js';
import { readPlantFile } from './plant-file.js';
import { runSolver } from './run.js';
import { describeNamed } from './summary.js';
import { formatNumber } from './terminal.js';

interface ControlFlags
  extends
    SolverFlags,
    Pick<ControlOptions, 'objective' | 'decayRate' | 'minDamping' | 'order' | 'maxGain' | 'hinfBound'> {
  fixed?: string;
  start?: string;
  svg?: string;
}

export function addControlCommand(program: Command): void {
  const command = program
    .command('control')
    .description('design an output feedback controller')
    .argument(
      '<plants...>',
      'the plant as JSON or a MAT-file, or - for standard input; several share one controller',
    )
    .addOption(
      new Option('--objective <name>', 'what to design for')
        .choices(['stabilize', 'h2', 'hinf'])
        .default('stabilize'),
    )
    .option('--decay-rate <number>', 'every mode must decay faster than this', nonnegativeNumber)
    .option('--min-damping <ratio>', 'every pole must have this damping ratio', nonnegativeNumber)
    .option('--order <count>', "the controller's number of states (default: 0, a static gain)", wholeNumber)
    .option('--fixed <matrix>', 'entries to hold, with null for free ones: [[null,0],[0,null]]')
    .option('--max-gain <number>', 'a bound on each free entry of the gain', positiveNumber)
    .option('--hinf-bound <number>', 'a bound on the H-infinity norm', positiveNumber)
    .option('--start <matrix>', 'the first gain to try, as JSON: [[1,0],[0,1]]')
    .option('--svg <file>', 'plot the poles and singular values');
  const defaultTolerance = '1e-4 with an H-infinity norm or damping, else 1e-6';
  addSolverFlags(command, { defaultTolerance }).action(async (files: string[], flags: ControlFlags) => {
    const { drawLoop } = await import('../control/index.js');
    checkWritable(flags.svg);
    const { objective, decayRate, minDamping, order, maxGain, hinfBound } = flags;
    const fixed = await parseMatrix('--fixed', flags.fixed);
    const start = await parseMatrix('--start', flags.start);
    const plants: Plant[] = [];
    for (const file of files) plants.push(await readPlantFile(file));
    const { gain } = await runSolver(
      flags,
      (options) =>
        designOnAllCores(plants, {
          ...options,
          objective,
          decayRate,
          minDamping,
          order,
          maxGain,
          hinfBound,
          fixed,
          start,
        }),
      (result) => describeDesign(flags, plants[0], result),
    );
    if (flags.svg !== undefined) writeWhole(flags.svg, drawLoop(plants, gain));
  });
}

async function designOnAllCores(plant: Plant[], options: ControlOptions): Promise<ControlResult> {
  const { CONTROL_RULES } = await import('../control/design/search-rules.js');
  const { ControlSearch } = await import('../control/controller/search.js');
  return onAllCores(
    CONTROL_RULES,
    () => new ControlSearch(plant, options),
    ({ packOptions }) => ({ kind: 'plant', plant, options: packOptions(options) }),
    options,
  );
}

/** The design checks the shape and the entries. */
async function parseMatrix(flag: string, text?: string): Promise<number[][] | undefined> {
  if (text === undefined) return undefined;
  const { parseJson } = await import('../formats/json.js');
  try {
    return parseJson(text) as number[][];
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(`${flag} must be a matrix in JSON: ${error.message}`)
      : error;
  }
}

function describeDesign(
  { objective = 'stabilize' }: ControlFlags,
  plant: Plant,
  result: ControlResult,
): string[] {
  const { gain, controller, value, lowerBound } = result;
  const poleMeasure = plant.sampleTime ? 'largest magnitude of a pole' : 'largest real part of a pole';
  const measure = { stabilize: poleMeasure, h2: 'H2 norm', hinf: 'H-infinity norm' }[objective];
  const matrices = controller
    ? (['A', 'B', 'C', 'D'] as const).flatMap((name) => describeNamed(`controller ${name}`, controller[name]))
    : describeNamed('K', gain);
  return [
    `${measure} = ${value === null ? 'infinite (the loop is not stable)' : formatNumber(value)}`,
    ...(lowerBound === null ? [] : [`least ${measure} of any controller = ${formatNumber(lowerBound)}`]),
    ...matrices,
  ];
}
