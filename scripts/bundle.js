import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { embeddedFiles } from './embedded-files.js';

/** Runs esbuild with the settings that all parts of the package share, and describes the files it wrote. */
export async function bundle(options) {
  const { metafile } = await build({
    bundle: true,
    target: 'es2022',
    // Less text loads faster. By default names and some line breaks stay, for the sake of stack traces.
    minifyWhitespace: true,
    lineLimit: 200,
    logLevel: 'warning',
    metafile: true,
    ...options,
    plugins: [embeddedFiles, ...(options.plugins ?? [])],
  });
  for (const file of Object.keys(metafile.outputs)) writeFileSync(file, toAscii(readFileSync(file, 'utf8')));
  return metafile.outputs;
}

/** esbuild leaves regular expressions unescaped, and one wide character doubles a script's size in memory. */
function toAscii(code) {
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
