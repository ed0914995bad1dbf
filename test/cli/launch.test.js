import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { builtPackage } from '../support/built-package.js';

const { nsdp, write, folder } = builtPackage();

const installedFiles = () =>
  readdirSync(folder, { recursive: true }).map((name) => [name, statSync(join(folder, name)).mtimeMs]);

test.each([
  ['bound.dat-s', '1\n1\n-1\n1\n0 1 1 1 2\n1 1 1 1 1\n'],
  ['bound.nsdp', 'variable x\nminimize x\nx >= 2\n'],
])('solving %s writes nothing into the installation', (name, text) => {
  write(name, text);
  const before = installedFiles();
  const { status, stdout, stderr } = nsdp(['solve', name, '--json']);
  expect([status, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout).objective).toBeCloseTo(2, 5);
  expect(installedFiles()).toEqual(before);
});
