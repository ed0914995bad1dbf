import type { Command } from 'commander';
import type { Truss, TrussOptions, TrussResult } from '../structural/index.js';
import { NEGLIGIBLE_AREA } from '../structural/negligible.js';
import { onAllCores } from './cores.js';
import { checkWritable, readInput, writeWhole } from './files.js';
import { addSolverFlags, positiveNumber, type SolverFlags } from './flags.js';
import { runSolver } from './run.js';
import { formatNumber, formatTable, indent } from './terminal.js';
import { addWarmStartFlag, readWarmStart, type WarmStartFlag } from './warm-start.js';

interface TrussFlags
  extends
    SolverFlags,
    WarmStartFlag,
    Pick<Truss, 'maxCompliance' | 'minBucklingFactor' | 'minFrequency' | 'maxVolume'> {
  buckling?: boolean;
  svg?: string;
}

const MOST_BARS_SHOWN = 20;

export function addTrussCommand(program: Command): void {
  const command = program
    .command('truss')
    .description('find the lightest truss on a ground structure')
    .argument('<file>', 'the structure as JSON, or - for standard input')
    .option('--max-compliance <number>', 'the limit on force times displacement', positiveNumber)
    .option('--buckling', "require a buckling factor of 1, or the file's minBucklingFactor")
    .option('--min-buckling-factor <number>', 'require this safety factor against buckling', positiveNumber)
    .option('--min-frequency <hertz>', 'require this lowest natural frequency', positiveNumber)
    .option('--max-volume <number>', 'a budget for all bars together', positiveNumber)
    .option('--svg <file>', 'draw the design');
  addSolverFlags(addWarmStartFlag(command), ['violationMeasure']);
  command.action(async (file: string, flags: TrussFlags) => {
    const { drawTruss, readTruss } = await import('../structural/index.js');
    checkWritable(flags.svg);
    const truss = withFlags(await readInput(file, readTruss), flags);
    const warmStart = await readWarmStart(flags);
    const { volumes } = await runSolver(
      flags,
      (options) => designOnAllCores(truss, { ...options, warmStart }),
      (result) => describeDesign(truss, result),
    );
    if (flags.svg !== undefined) writeWhole(flags.svg, drawTruss(truss, volumes));
  });
}

async function designOnAllCores(truss: Truss, options: TrussOptions): Promise<TrussResult> {
  const { TRUSS_RULES, TrussSearch } = await import('../structural/search.js');
  return onAllCores(
    TRUSS_RULES,
    () => new TrussSearch(truss, options),
    ({ packOptions }) => ({ kind: 'truss', truss, options: packOptions(options) }),
    options,
  );
}

function withFlags(truss: Truss, flags: TrussFlags): Truss {
  return {
    ...truss,
    maxCompliance: flags.maxCompliance ?? truss.maxCompliance,
    minBucklingFactor: flags.minBucklingFactor ?? truss.minBucklingFactor ?? (flags.buckling ? 1 : undefined),
    minFrequency: flags.minFrequency ?? truss.minFrequency,
    maxVolume: flags.maxVolume ?? truss.maxVolume,
  };
}

function describeDesign(truss: Truss, result: TrussResult): string[] {
  const row = (name: string, value: number | null, side = '', limit?: number): string[][] =>
    value === null ? [] : [[name, formatNumber(value), limit ? `(${side} ${formatNumber(limit)})` : '']];
  const figures = formatTable([
    ...row('volume', result.objective, 'at most', truss.maxVolume),
    ...row('mass', truss.density ? truss.density * result.objective : null),
    ...row(
      'compliance',
      result.loadCases.length > 0 ? result.compliance : null,
      'at most',
      truss.maxCompliance,
    ),
    ...row('buckling factor', result.bucklingFactor, 'at least', truss.minBucklingFactor),
    ...row('frequency', result.frequency, 'at least', truss.minFrequency),
  ]);
  return [...figures, '', ...describeBars(truss, result)];
}

/** With several load cases, a bar's force is the largest in size. */
function describeBars({ bars }: Truss, { volumes, areas, loadCases }: TrussResult): string[] {
  const least = NEGLIGIBLE_AREA * areas.reduce((a, b) => Math.max(a, b));
  const slivers = areas.filter((area) => area > 0 && area < least).length;
  const aside = slivers > 0 ? ` (and ${slivers} of negligible area)` : '';
  const used = [...bars.keys()].filter((bar) => areas[bar] >= least).sort((a, b) => areas[b] - areas[a]);
  const rows = used.slice(0, MOST_BARS_SHOWN).map((bar) => {
    const force = loadCases
      .map(({ forces }) => forces[bar])
      .reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a), 0);
    return [
      String(bar),
      bars[bar].join('-'),
      ...[volumes[bar], areas[bar], force].map((value) => formatNumber(value, 5)),
    ];
  });
  const rest = used.length - rows.length;
  return [
    `${used.length} of ${bars.length} bars remain${aside}, the thickest first:`,
    ...indent(formatTable([['bar', 'nodes', 'volume', 'area', 'force'], ...rows], 'r')),
    ...(rest > 0 ? [`  ... and ${rest} more; --json shows all`] : []),
  ];
}
