import type { Command } from 'commander';
import type { Diagram, TuningOptions, TuningResult } from '../control/index.js';
import { onAllCores } from './cores.js';
import { checkWritable, readInput, writeWhole } from './files.js';
import { addSolverFlags, type SolverFlags } from './flags.js';
import { runSolver } from './run.js';
import { describeNamed, describeVariables } from './summary.js';
import { formatNumber, formatTable } from './terminal.js';

export function addTuneCommand(program: Command): void {
  const command = program
    .command('tune')
    .description('tune the parameters of a block diagram')
    .argument('<diagram>', 'the diagram and its goals as JSON, or - for standard input')
    .option('--svg <file>', 'plot each goal against its bound, and the step responses');
  addSolverFlags(command, { defaultTolerance: '1e-4' }).action(
    async (file: string, flags: SolverFlags & { svg?: string }) => {
      const { drawGoals, readDiagram } = await import('../control/index.js');
      checkWritable(flags.svg);
      const diagram = await readInput(file, readDiagram);
      const { variables } = await runSolver(
        flags,
        (options) => tuneOnAllCores(diagram, options),
        describeTuning,
      );
      if (flags.svg !== undefined) writeWhole(flags.svg, drawGoals(diagram, variables));
    },
  );
}

async function tuneOnAllCores(diagram: Diagram, options: TuningOptions): Promise<TuningResult> {
  const { CONTROL_RULES } = await import('../control/design/search-rules.js');
  const { TuningSearch } = await import('../control/tuning/search.js');
  return onAllCores(
    CONTROL_RULES,
    () => new TuningSearch(diagram, options),
    ({ packOptions }) => ({ kind: 'diagram', diagram, options: packOptions(options) }),
    options,
  );
}

function describeTuning(result: TuningResult): string[] {
  const blocks = Object.entries(result.blocks).flatMap(([name, { numerator, denominator }]) =>
    numerator && denominator && denominator.length > 1
      ? [
          ...describeNamed(`${name} numerator`, numerator),
          ...describeNamed(`${name} denominator`, denominator),
        ]
      : [],
  );
  return [describeVariables(result), blocks, describeGoals(result), describeMargins(result)]
    .filter((lines) => lines.length > 0)
    .flatMap((lines, k) => (k === 0 ? lines : ['', ...lines]));
}

function describeGoals({ goals, constraints, status }: TuningResult): string[] {
  const rows = goals.map(({ name, value, max }) => {
    const multiplier = constraints.find((constraint) => constraint.name === name)?.multiplier;
    return [
      name,
      value === null ? 'infinite' : formatNumber(value),
      max === null ? 'minimized' : formatNumber(max),
      status === 'optimal' && typeof multiplier === 'number' ? formatNumber(multiplier, 3) : '',
    ];
  });
  return rows.length > 0 ? formatTable([['goal', 'value', 'max', 'multiplier'], ...rows]) : [];
}

function describeMargins({ margins }: TuningResult): string[] {
  const shown = (value: number | null): string => (value === null ? 'no limit' : formatNumber(value, 3));
  const rows = margins.map(({ signal, gain, phase, crossover, delay }) => [
    signal,
    gain.map(shown).join(' to '),
    phase === null ? shown(phase) : `${shown(phase)} degrees at frequency ${shown(crossover)}`,
    shown(delay),
  ]);
  return rows.length > 0 ? formatTable([['margins at', 'gain', 'phase', 'delay'], ...rows]) : [];
}
