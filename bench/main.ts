// npm run bench -- [SECTION...] [--folder FOLDER]. docs/performance.md gives the method.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { benchGrowth } from './growth.js';
import { benchKernels } from './kernels.js';
import { benchLinear, benchSparseLinear, benchSubsolvers } from './linear.js';
import { benchSmall } from './small.js';
import { benchSparseNonlinear } from './sparse-nonlinear.js';
import { benchTuning } from './tuning.js';
import { benchWorkloads } from './workloads.js';

const SECTIONS = new Map<string, (folder?: string) => void | Promise<void>>([
  ['kernels', benchKernels],
  ['linear', benchLinear],
  ['sparse-linear', benchSparseLinear],
  ['subsolvers', benchSubsolvers],
  ['workloads', benchWorkloads],
  ['sparse-nonlinear', benchSparseNonlinear],
  ['tuning', benchTuning],
  ['small', benchSmall],
  ['growth', benchGrowth],
]);

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { folder: { type: 'string' } },
});
const unknown = positionals.find((name) => !SECTIONS.has(name));
if (unknown !== undefined) {
  console.error(`There is no section ${unknown}. The sections are ${[...SECTIONS.keys()].join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.versions.node}`);
for (const [name, run] of SECTIONS) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  console.log(`\n## ${name}`);
  await run(values.folder);
}
