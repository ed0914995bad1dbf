import { bundle } from './bundle.js';

// Commander needs child processes only for subcommands in other files, and loading them takes milliseconds.
const withoutChildProcesses = {
  name: 'without-child-processes',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /[/\\]commander[/\\]/.test(importer) ? { path, namespace: 'empty' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents: '' }));
  },
};

/** The command is one script, in which a subcommand's modules run only once it imports them, and its launcher. */
export async function buildCommand(outdir) {
  await bundle({
    outdir,
    entryPoints: { command: 'src/cli/main.ts' },
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    platform: 'node',
    supported: { 'dynamic-import': false },
    banner: { js: '"use strict";const moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
    define: { 'import.meta.url': 'moduleUrl' },
    plugins: [withoutChildProcesses],
  });
  await bundle({ outdir, entryPoints: { cli: 'src/cli/launch.ts' }, format: 'esm', platform: 'node' });
}
