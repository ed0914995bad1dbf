// Runs a TypeScript file that imports the sources directly: node scripts/run.js FILE [ARGUMENT...]
import { mkdirSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { embeddedFiles } from './embedded-files.js';

const [entry] = process.argv.splice(2, 1);
const outfile = resolve('.scratch', `${basename(entry)}.bundle.mjs`);
mkdirSync('.scratch', { recursive: true });
await build({
  entryPoints: [entry],
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  plugins: [embeddedFiles],
});
await import(pathToFileURL(outfile).href);
