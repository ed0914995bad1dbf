import { type Command, Option } from 'commander';
import { InputError } from '../base/errors.js';
import { checkWritable, writeWhole } from './files.js';
import { addProblemFlags, formatOfName, type ProblemFlags, readProblemFile } from './problem-file.js';
import { print } from './terminal.js';

interface ConvertFlags extends ProblemFlags {
  output?: string;
  to?: 'mof' | 'sdpa';
}

export function addConvertCommand(program: Command): void {
  addProblemFlags(program.command('convert'))
    .description('write a problem as MathOptFormat or SDPA, for another solver')
    .option('-o, --output <file>', 'in place of standard output; gzipped if the name ends in .gz')
    .addOption(
      new Option('--to <name>', "by default from the output's extension, or else mof").choices([
        'mof',
        'sdpa',
      ]),
    )
    .action(async (file: string, flags: ConvertFlags) => {
      const { output, to = targetOf(output) } = flags;
      checkWritable(output);
      const write =
        to === 'sdpa'
          ? (await import('../formats/sdpa/write.js')).writeSdpa
          : (await import('../formats/mof/write.js')).writeMathOptFormat;
      const text = write(await readProblemFile(file, flags));
      if (output === undefined) print(text.trimEnd().split('\n'));
      else writeWhole(output, /\.gz$/i.test(output) ? (await import('node:zlib')).gzipSync(text) : text);
    });
}

function targetOf(output = ''): ConvertFlags['to'] {
  if (/\.(cbf|mat)(\.gz)?$/i.test(output))
    throw new InputError(`cannot write ${output}: the formats that can be written are .mof.json and .dat-s`);
  return formatOfName(output)?.startsWith('sdpa') ? 'sdpa' : 'mof';
}
