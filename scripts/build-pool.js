import { bundle } from './bundle.js';

/** The pool imports these from the libraries' build: its errors, and the solver if no worker will start. */
export const SHARED_WITH_POOL = { errors: 'src/base/errors.ts', serve: 'src/worker/serve.ts' };

const sharedModules = {
  name: 'shared-modules',
  setup(bundler) {
    bundler.onResolve({ filter: /(^\.\/serve|[/.]\/base\/errors|^\.\/errors)\.js$/ }, ({ path }) => ({
      path: `.${path.slice(path.lastIndexOf('/'))}`,
      external: true,
    }));
  },
};

/**
 * The pool needs a few small functions from files that also hold the solver. Shared chunks are made of whole files,
 * so it has a build of its own, or a page would load all that its workers load.
 */
export function buildPool(outdir, entryPoints) {
  return bundle({
    outdir,
    entryPoints,
    format: 'esm',
    platform: 'neutral',
    external: ['node:*'],
    plugins: [sharedModules],
  });
}
