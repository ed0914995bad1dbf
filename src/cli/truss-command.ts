import { type Command, InvalidArgumentError } from 'commander';
import type { Truss, TrussDrawing, TrussOptions, TrussResult } from '../structural/index.js';
import { NEGLIGIBLE_AREA } from '../structural/negligible.js';
import { onAllCores } from './cores.js';
import { checkWritable, readInput, writeWhole } from './files.js';
import { addSolverFlags, positiveNumber, type SolverFlags } from './flags.js';
import { memberList } from './member-list.js';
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
  shape?: TrussDrawing;
  csv?: string;
}

const MOST_BARS_SHOWN = 20;

export function addTrussCommand(program: Command): void {
  const command = program
    .command('truss')
    .description('size a truss, or choose its bars from a ground structure')
    .argument('<file>', 'the structure as JSON, or - for standard input')
    .option('--max-compliance <number>', 'the limit on force times displacement', positiveNumber)
    .option('--buckling', "require a buckling factor of 1, or the file's minBucklingFactor")
    .option('--min-buckling-factor <number>', 'require this safety factor against buckling', positiveNumber)
    .option('--min-frequency <hertz>', 'require this lowest natural frequency', positiveNumber)
    .option('--max-volume <number>', 'a budget for all bars together', positiveNumber)
    .option('--svg <file>', 'draw the design')
    .option(
      '--shape <kind>',
      'draw deflection, buckling, vibration or none over it; vibration:2 picks a mode or case',
      parseShape,
    )
    .option('--csv <file>', 'list the members');
  addSolverFlags(addWarmStartFlag(command), { without: ['violationMeasure'] });
  command.action(async (file: string, flags: TrussFlags) => {
    const { drawTruss, readTruss } = await import('../structural/index.js');
    checkWritable(flags.svg);
    checkWritable(flags.csv);
    const truss = withFlags(await readInput(file, readTruss), flags);
    const warmStart = await readWarmStart(flags);
    const design = await runSolver(
      flags,
      (options) => designOnAllCores(truss, { ...options, warmStart }),
      (result) => describeDesign(truss, result),
    );
    if (flags.csv !== undefined) writeWhole(flags.csv, memberList(truss, design));
    if (flags.svg !== undefined) writeWhole(flags.svg, drawTruss(truss, design.volumes, flags.shape));
  });
}

function parseShape(text: string): TrussDrawing {
  const [, shape, index] = /^(deflection|buckling|vibration|none)(?::(\d+))?$/.exec(text) ?? [];
  if (!shape)
    throw new InvalidArgumentError(
      'Write deflection, buckling, vibration or none, with an optional :number.',
    );
  return { shape: shape as TrussDrawing['shape'], index: index === undefined ? undefined : Number(index) };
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
  const { stress, memberBuckling } = result.utilization;
  const least = NEGLIGIBLE_AREA * largest(result.areas);
  const slenderest = largest(memberBuckling.filter((_, bar) => result.areas[bar] >= least));
  const [lowest = 0, ...higher] = truss.minFrequencies ?? [];
  const limits = [Math.max(lowest, truss.minFrequency ?? 0), ...higher];
  const figures = formatTable([
    ...row('volume', result.objective, 'at most', truss.maxVolume),
    ...row('mass', result.mass),
    ...row(
      'compliance',
      result.loadCases.length > 0 ? result.compliance : null,
      'at most',
      truss.maxCompliance,
    ),
    ...row('buckling factor', result.bucklingFactor, 'at least', truss.minBucklingFactor),
    ...row('stress utilization', stress && largest(stress), 'at most', 1),
    ...row(
      'member buckling factor',
      slenderest > 0 ? (truss.minMemberBucklingFactor ?? 1) / slenderest : null,
      'at least',
      truss.minMemberBucklingFactor,
    ),
    ...row('displacement utilization', displacementUse(truss, result), 'at most', 1),
    ...limits.flatMap((limit, k) =>
      row(
        limits.length > 1 ? `frequency ${k}` : 'frequency',
        result.frequencies[k] ?? null,
        'at least',
        limit,
      ),
    ),
  ]);
  return [...figures, '', ...describeBars(truss, result)];
}

function largest(values: readonly number[]): number {
  return values.reduce((a, b) => Math.max(a, b), 0);
}

function displacementUse({ maxDisplacements = [] }: Truss, { loadCases }: TrussResult): number | null {
  const uses = loadCases.flatMap(({ displacements }) =>
    maxDisplacements.map(({ node, axis, limit }) => Math.abs(displacements[node][axis]) / limit),
  );
  return uses.length > 0 ? largest(uses) : null;
}

/** With several load cases, a bar's force is the largest in size. */
function describeBars(truss: Truss, { volumes, areas, loadCases, utilization }: TrussResult): string[] {
  const { bars, minMemberBucklingFactor } = truss;
  const uses = Object.entries({
    stress: utilization.stress,
    buckling: minMemberBucklingFactor ? utilization.memberBuckling : null,
  }).flatMap(([title, shares]) => (shares ? [{ title, shares }] : []));
  const least = NEGLIGIBLE_AREA * largest(areas);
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
      ...uses.map(({ shares }) => `${(100 * shares[bar]).toFixed(0)}%`),
    ];
  });
  const rest = used.length - rows.length;
  return [
    `${used.length} of ${bars.length} bars remain${aside}, the thickest first:`,
    ...indent(
      formatTable(
        [['bar', 'nodes', 'volume', 'area', 'force', ...uses.map(({ title }) => title)], ...rows],
        'r',
      ),
    ),
    ...(rest > 0 ? [`  ... and ${rest} more; --csv lists all`] : []),
  ];
}
