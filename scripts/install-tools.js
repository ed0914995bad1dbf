// Installs the locked development tools in a checkout that has none, so that its scripts need nothing run before them.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// npm writes this file last, so an interrupted installation is repeated.
if (!existsSync('node_modules/.package-lock.json')) {
  console.error('Installing the development tools, once.');
  // The shell finds npm on Windows too. Without scripts npm leaves out the build, which the caller may not need.
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', {
    shell: true,
    stdio: ['ignore', process.stderr, process.stderr],
  });
  process.exitCode = status ?? 1;
}
