// Builds the README and all that it links to into the site, so that the manual matches the solver beside it.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Marked } from 'marked';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const TYPES = { '.html': 'text/html', '.css': 'text/css', '.svg': 'image/svg+xml', '.png': 'image/png' };

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pageOf = (path) => (path === 'README.md' ? 'index.html' : `${path.replace(/\.md$/, '')}.html`);

/** A folder becomes a list of links, and any other file a listing. */
function markdownOf(path) {
  if (path.endsWith('.md')) return read(path);
  const body = statSync(join(ROOT, path)).isDirectory()
    ? readdirSync(join(ROOT, path)).map((name) => `- [${name}](${posix.basename(path)}/${name})`)
    : ['~~~~', read(path), '~~~~'];
  return [`# ${path}`, ...body].join('\n');
}

/** As GitHub makes it, so that the same links work in both places. */
function anchorOf(heading) {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}

function addPage(path, files) {
  if (files.has(pageOf(path))) return;
  files.set(pageOf(path), '');
  const folder = posix.dirname(path);
  const addressOf = (file) => posix.relative(`/manual/${folder}`, posix.join('/manual', file));
  const marked = new Marked({
    walkTokens(token) {
      if (!token.href || /^(#|\w+:)/.test(token.href)) return;
      const [file, anchor] = token.href.split('#');
      const target = posix.join(folder, file).replace(/\/$/, '');
      if (token.type === 'image') return void files.set(target, readFileSync(join(ROOT, target)));
      addPage(target, files);
      token.href = addressOf(pageOf(target)) + (anchor ? `#${anchor}` : '');
    },
    renderer: { heading: (html, level, text) => `<h${level} id="${anchorOf(text)}">${html}</h${level}>` },
  });
  const body = marked.parse(markdownOf(path));
  const page = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${/<h1.*?>(.*)<\/h1>/.exec(body)?.[1] ?? path} · manual</title>
<link rel="icon" href="${addressOf('icon.svg')}">
<link rel="stylesheet" href="${addressOf('manual.css')}">
<header><nav><a href="${addressOf('index.html')}">Manual</a><a href="${addressOf('../index.html')}">Playground</a></nav></header>
<article>${body}</article>
</html>`;
  files.set(pageOf(path), page);
}

function manualFiles() {
  const files = new Map([
    ['icon.svg', read('playground/icon.svg')],
    ['manual.css', read('playground/styles/page.css') + read('playground/styles/manual.css')],
  ]);
  addPage('README.md', files);
  return files;
}

export const manual = {
  name: 'manual',
  generateBundle() {
    for (const [path, source] of manualFiles())
      this.emitFile({ type: 'asset', fileName: `manual/${path}`, source });
  },
  configureServer({ middlewares }) {
    middlewares.use('/manual', ({ url }, response, next) => {
      const content = manualFiles().get(url.slice(1));
      if (content) response.setHeader('Content-Type', TYPES[posix.extname(url)]).end(content);
      else next();
    });
  },
};
