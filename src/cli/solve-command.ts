import type { Command } from 'commander';
import { toProblem } from '../problem/problem.js';
import { onAllCores } from './cores.js';
import { addSolverFlags, type SolverFlags } from './flags.js';
import { addProblemFlags, type ProblemFlags, readProblemFile } from './problem-file.js';
import { runSolver } from './run.js';
import { addWarmStartFlag, readWarmStart, type WarmStartFlag } from './warm-start.js';

type SolveFlags = SolverFlags & ProblemFlags & WarmStartFlag;

export function addSolveCommand(program: Command): void {
  const command = addProblemFlags(program.command('solve')).description(
    'solve a model, or an SDPA, MathOptFormat, CBF or SeDuMi file',
  );
  addSolverFlags(addWarmStartFlag(command)).action(async (file: string, flags: SolveFlags) => {
    const problem = await readProblemFile(file, flags);
    const warmStart = await readWarmStart(flags);
    const { PROBLEM_RULES, ProblemSearch } = await import('../solve/search.js');
    await runSolver(flags, (given) => {
      const options = { ...given, warmStart };
      return onAllCores(
        PROBLEM_RULES,
        () => new ProblemSearch(problem[toProblem](), options),
        ({ packSource, packOptions }) => ({
          kind: 'problem',
          source: packSource(problem),
          options: packOptions(options),
        }),
        options,
      );
    });
  });
}
