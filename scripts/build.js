// Builds the package: node scripts/build.js [--no-types] [--outdir FOLDER]
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildCommand } from './build-command.js';
import { buildPool, SHARED_WITH_POOL } from './build-pool.js';
import { bundle } from './bundle.js';

const { values: flags } = parseArgs({
  options: { 'no-types': { type: 'boolean' }, outdir: { type: 'string' } },
});
const outdir = join(flags.outdir ?? '.', 'dist');

const LIBRARIES = {
  index: 'src/index.ts',
  control: 'src/control/index.ts',
  structural: 'src/structural/index.ts',
  formats: 'src/formats/index.ts',
};
const POOLS = { worker: 'src/worker/index.ts', 'worker-node': 'src/worker/node.ts' };
const WORKER_SCRIPTS = {
  'nsdp-worker': 'src/worker/browser-script.ts',
  'nsdp-worker-node': 'src/worker/node-script.ts',
};

rmSync(outdir, { recursive: true, force: true });

// One build with shared chunks, so that all entry points use the same kernels and error classes.
const outputs = await bundle({
  outdir,
  entryPoints: { ...LIBRARIES, ...WORKER_SCRIPTS, ...SHARED_WITH_POOL },
  splitting: true,
  // Pages download these. The command keeps its names, so a fault can be traced there.
  minify: true,
  format: 'esm',
  platform: 'neutral',
  // Libraries are bundled, since a plain module script and a worker cannot import a package by its name.
  external: ['node:*'],
});

Object.assign(outputs, await buildPool(outdir, POOLS));
await buildCommand(outdir);

if (!flags['no-types']) {
  const { writeDeclarations } = await import('./declarations.js');
  const valuesOf = (file) => Object.values(outputs).find((output) => output.entryPoint === file).exports;
  writeDeclarations(
    Object.entries({ ...LIBRARIES, worker: POOLS.worker }).map(([name, file]) => ({
      name,
      file,
      values: valuesOf(file),
    })),
    outdir,
  );
}
