import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';

export const HEADERS = {
  'Content-Security-Policy': "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'",
};
export const PATIENCE = 90_000;

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/** Serves a folder on the loopback address under the strict policy. `posted` is the first JSON that a page posts. */
export async function serveFolder(folder) {
  let receive;
  const posted = new Promise((resolve) => (receive = resolve));
  const server = createServer(async (request, response) => {
    if (request.method === 'POST') receive(await json(request));
    const path = new URL(request.url, 'http://localhost').pathname.replace(/\/$/, '/index.html');
    const content = await readFile(join(folder, path)).catch(() => undefined);
    const status = content ? 200 : path === '/favicon.ico' ? 204 : 404;
    response
      .writeHead(status, { ...HEADERS, 'Content-Type': TYPES[extname(path)] ?? 'text/plain' })
      .end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    posted,
    close: () => server.close().closeAllConnections(),
  };
}

export function findBrowser(variable, ...names) {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  const path = process.env[variable] ?? candidates.find(existsSync);
  if (!path) throw new Error(`Put ${names[0]} on the PATH, or its path in the variable ${variable}.`);
  return path;
}

export function launchChromium() {
  const executablePath = findBrowser('CHROMIUM', 'chromium', 'chromium-browser', 'google-chrome');
  const quiet = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'];
  return chromium.launch({
    executablePath,
    args: ['--no-first-run', ...quiet.map((name) => `--disable-${name}`)],
  });
}

/**
 * One browser for a test file. Gives a function that opens a fresh page for the current test, and lists its
 * requests and its complaints: errors, warnings and breaches of the policy.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser?.close());
  return async (url, options) => {
    const page = await browser.newPage(options);
    onTestFinished(() => page.close());
    page.setDefaultTimeout(PATIENCE);
    const [requests, complaints] = [[], []];
    page.on('request', (request) => requests.push(request.url()));
    page.on('pageerror', ({ message }) => complaints.push(message));
    page.on(
      'console',
      (entry) => ['error', 'warning'].includes(entry.type()) && complaints.push(entry.text()),
    );
    await page.goto(url);
    return { page, requests, complaints };
  };
}
