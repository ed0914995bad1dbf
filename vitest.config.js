import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { embeddedModule } from './scripts/embedded-files.js';

const embeddedFiles = { name: 'embedded-files', enforce: 'pre', load: embeddedModule };

const project = (name, test) => ({ plugins: [embeddedFiles], test: { name, testTimeout: 120_000, ...test } });

// These pack and install the package, so they need the npm registry and rebuild dist/.
const installing = { hookTimeout: 600_000, fileParallelism: false };

export default defineConfig({
  test: {
    // The default leaves one core idle, which on two is half of them.
    maxWorkers: Math.min(availableParallelism(), 8),
    projects: [
      project('unit', { include: ['test/**/*.test.{js,ts}'], exclude: ['test/{package,browser}/**'] }),
      project('package', { include: ['test/package/*.test.js'], ...installing }),
      project('browser', { include: ['test/browser/*.test.js'], ...installing }),
    ],
  },
});
