// The manual's round trips, which need Octave with its control package and Python with SciPy.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT } from '../support/built-package.js';
import { installIn, pack, run } from '../support/packed.js';

const scratch = mkdtempSync(join(tmpdir(), 'nsdp-neighbours-'));
const app = join(scratch, 'app');
const page = readFileSync(join(ROOT, 'docs', 'formats.md'), 'utf8');
const codeIn = (language) => page.split(`\`\`\`${language}\n`)[1].split('```')[0];

beforeAll(() => void installIn(app, pack(scratch)));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('from Octave', () => {
  writeFileSync(join(app, 'trip.m'), `pkg load control\n${codeIn('matlab')}`);
  expect(run(app, 'octave-cli', '--no-init-file', '--no-history', 'trip.m')).toBe('1\n');
});

test('from Python', () => {
  expect(run(app, 'python3', '-c', codeIn('python'))).toBe('optimal 1.0\n');
});
