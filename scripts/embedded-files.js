import { readFileSync } from 'node:fs';

/** The module that stands for a kernel or model file. Hexadecimal digits keep bytes apart, and so compress better than base64. */
export function embeddedModule(path) {
  const encoding = path.endsWith('.wasm') ? 'hex' : path.endsWith('.nsdp') ? 'utf8' : undefined;
  return encoding && `export default ${JSON.stringify(readFileSync(path, encoding))};`;
}

/** The same as a plugin for esbuild. */
export const embeddedFiles = {
  name: 'embedded-files',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.(wasm|nsdp)$/ }, ({ path }) => ({ contents: embeddedModule(path) })),
};
