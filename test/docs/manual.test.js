import { cpSync, readdirSync, readFileSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { builtPackage, ROOT } from '../support/built-package.js';

const built = builtPackage();
cpSync(join(ROOT, 'examples'), join(built.folder, 'examples'), { recursive: true });

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder, pattern) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));
const pages = [...filesIn('.', /\.md$/), ...filesIn('docs', /\.md$/)];

function blocks(language) {
  const fenced = new RegExp(`^( *)\`\`\`${language}\\r?\\n([^]*?)^\\1\`\`\``, 'gm');
  return pages.flatMap((page) =>
    [...read(page).matchAll(fenced)].map(({ 2: code, index, input }) => [
      `${page}:${input.slice(0, index).split('\n').length}`,
      code,
    ]),
  );
}

describe('programs run', () => {
  const examples = filesIn('examples', /\.m?js$/).map((file) => [file, read(file)]);
  test.each([...blocks('js'), ...examples])('%s', (_, code) => {
    const { status, stderr } = built.node([built.write('examples/program.js', code)]);
    expect(stderr).toBe('');
    expect(status).toBe(0);
  });
});

describe('models reach a verdict', () => {
  const examples = filesIn('examples', /\.nsdp$/).map((file) => [file, read(file)]);
  test.each([...blocks('nsdp'), ...examples])('%s', (_, text) => {
    const { stdout, stderr } = built.nsdp(['solve', built.write('model.nsdp', text), '--json']);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout).status).toMatch(/^(optimal|infeasible|unbounded)$/);
  });
});

test('links lead to files that exist', () => {
  const broken = pages.flatMap((page) =>
    [
      ...read(page)
        .replace(/```[^]*?```|`[^`\n]*`/g, '')
        .matchAll(/\]\((?!\w+:|#)([^)#\s]+)/g),
    ]
      .filter(([, target]) => !existsSync(join(ROOT, dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`),
  );
  expect(broken).toEqual([]);
});

test('links to sections lead to headings that exist', () => {
  const prose = (page) => read(page).replace(/```[^]*?```/g, '');
  const anchors = (page) =>
    [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...prose(page).matchAll(/\]\(([\w./-]+\.md)?#([^)\s]+)\)/g)]
      .filter(([, file, anchor]) => !anchors(file ? join(dirname(page), file) : page).includes(anchor))
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
