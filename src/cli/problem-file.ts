import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../base/errors.js';
import type { ProblemSource } from '../problem/problem.js';
import { readInput } from './files.js';
import { finiteNumber } from './flags.js';

const FORMATS = ['nsdp', 'mof', 'sdpa', 'sdpa-sparse', 'sdpa-dense', 'cbf'] as const;
type Format = (typeof FORMATS)[number];

// Sparse files are often named .dat too, so that extension leaves the form open.
const FORMAT_OF_EXTENSION = new Map<string | undefined, Format>([
  ['nsdp', 'nsdp'],
  ['json', 'mof'],
  ['dat-s', 'sdpa-sparse'],
  ['dat', 'sdpa'],
  ['cbf', 'cbf'],
]);

export interface ProblemFlags {
  format?: Format;
  set?: [name: string, value: number | number[][]][];
}

export function addProblemFlags(command: Command): Command {
  return command
    .argument('<file>', '.nsdp, .dat-s, .dat, .mof.json, .cbf or .mat, gzipped or not; - for standard input')
    .addOption(new Option('--format <name>', 'by default from the extension or the content').choices(FORMATS))
    .option('--set <name=value>', "give a model's parameter another value; may be repeated", addAssignment);
}

function addAssignment(word: string, earlier: ProblemFlags['set'] = []): ProblemFlags['set'] {
  const [, name, value] = /^\s*([^=\s]+)\s*=\s*(\S.*)$/s.exec(word) ?? [];
  if (!name) throw new InvalidArgumentError('Write it like gamma=0.5 or "A=[0, 1; -1, 0]".');
  if (earlier.some(([other]) => other === name)) throw new InvalidArgumentError(`${name} is set twice.`);
  return [...earlier, [name, parseValue(value.trim())]];
}

/** A number, or a matrix of numbers written as in a model or as in JSON. */
function parseValue(text: string): number | number[][] {
  const inner = /^\[(?:\s*\[(.*)\]\s*|(.*))\]$/s.exec(text);
  if (!inner) return finiteNumber(text);
  const rows = (inner[1] ?? inner[2]).trim().split(/\]\s*,\s*\[|;\s*|\n/);
  return rows.map((row) =>
    row
      .trim()
      .split(/\s*,\s*|\s+/)
      .map(finiteNumber),
  );
}

/** Each reader is loaded only when its format turns up. */
export function readProblemFile(path: string, flags: ProblemFlags): Promise<ProblemSource> {
  const refuseParameters = (): void => {
    if (flags.set) throw new InputError('only .nsdp models have parameters for --set');
  };
  const parse = async (text: string): Promise<ProblemSource> => {
    if (!/\S/.test(text)) throw new InputError('the file is empty');
    const format = flags.format ?? formatOfName(path) ?? formatOfContent(text);
    if (format === 'nsdp') {
      const model = (await import('../model/model.js')).readModel(text);
      return flags.set ? model.with(Object.fromEntries(flags.set)) : model;
    }
    refuseParameters();
    if (format === 'mof') return (await import('../formats/mof/read.js')).readMathOptFormat(text);
    if (format === 'cbf') return (await import('../formats/cbf/read.js')).readCbf(text);
    const { readSdpa } = await import('../formats/sdpa/read.js');
    return readSdpa(text, format === 'sdpa' ? {} : { form: format === 'sdpa-dense' ? 'dense' : 'sparse' });
  };
  const parseMatFile = async (bytes: Uint8Array): Promise<ProblemSource> => {
    refuseParameters();
    return (await import('../formats/mat/sedumi.js')).readSedumi(bytes);
  };
  return readInput(path, parse, flags.format ? undefined : parseMatFile);
}

export function formatOfName(path: string): Format | undefined {
  return FORMAT_OF_EXTENSION.get(/\.([^.]+?)(\.gz)?$/.exec(path.toLowerCase())?.[1]);
}

/** JSON opens with a brace, SDPA with a number or its own comment marks, and CBF with a line VER; no model does. */
function formatOfContent(text: string): Format {
  const [, line = ''] = /^[^\S\n]*([^\s#%].*)/m.exec(text) ?? [];
  if (/^VER\s*(#|$)/i.test(line)) return 'cbf';
  return line.startsWith('{') ? 'mof' : /^[\d+"*“]/.test(line) ? 'sdpa' : 'nsdp';
}
