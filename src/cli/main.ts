import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { InputError, NsdpError } from '../base/errors.js';
import { addControlCommand } from './control-command.js';
import { addConvertCommand } from './convert-command.js';
import { addExamplesCommand } from './examples-command.js';
import { addSolveCommand } from './solve-command.js';
import { note, print } from './terminal.js';
import { addTrussCommand } from './truss-command.js';
import { addTuneCommand } from './tune-command.js';

const BAD_INPUT = 2;
const FAILURE = 1;

/** Each adds one command, and imports the solver inside its action so that the others start quickly. */
const COMMANDS: ((program: Command) => void)[] = [
  addSolveCommand,
  addConvertCommand,
  addExamplesCommand,
  addTuneCommand,
  addControlCommand,
  addTrussCommand,
];

const program = new Command('nsdp')
  .description('Solve nonlinear semidefinite programs.')
  .version(version)
  .exitOverride()
  .configureOutput({ writeOut: (text) => print(text.trimEnd().split('\n')), outputError: noteUsageError })
  .addHelpText('afterAll', ({ command }) => describeExitCodes(command.name()));
for (const add of COMMANDS) add(program);

program
  .parseAsync()
  .catch((error: unknown) => (process.exitCode = report(error)))
  .then(exitOnceWritten);

/** Left to itself, Node would first finish optimizing code that will never run again. */
async function exitOnceWritten(): Promise<void> {
  for (const stream of [process.stdout, process.stderr])
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  // By then a failed write has been reported.
  setImmediate(() => process.exit());
}

function describeExitCodes(command: string): string {
  const faults = '1 out of memory or an internal fault, 2 bad input or usage';
  if (command === 'convert') return `\nExit codes: 0 written, ${faults}.`;
  if (command === 'examples') return `\nExit codes: 0 whatever the statuses,\n${faults}, 5 interrupted.`;
  return `\nExit codes: 0 optimal, ${faults},\n3 infeasible, 4 unbounded, 5 any other status.`;
}

function noteUsageError(message: string): void {
  const text = message.trimEnd().replace(/^error/, 'nsdp');
  note(...text.split('\n'));
}

/** Returns the exit code. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof NsdpError) note(`nsdp: ${error.message}`);
  else note('nsdp: internal error', ...String((error as Error)?.stack ?? error).split('\n'));
  return error instanceof InputError ? BAD_INPUT : FAILURE;
}
