import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { builtPackage, ROOT } from '../support/built-package.js';
import { PATIENCE, serveFolder, useBrowser } from './support.js';

const { folder } = builtPackage();
const open = useBrowser();
let site, complaints;

beforeAll(async () => {
  for (const name of ['playground', 'examples', 'docs', 'README.md', 'NOTICE.md', 'LICENSE'])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  await build({ root: join(folder, 'playground'), logLevel: 'error' });
  site = await serveFolder(join(folder, 'playground'));
});
afterAll(() => site?.close());
afterEach(() => expect(complaints).toEqual([]));

export const eventually = (read) => expect.poll(read, { timeout: PATIENCE });

/** Importing this file builds and serves the playground for the tests of the importing one. */
export async function openView(name, options) {
  const opened = await open(`${site.url}dist/#${name}`, options);
  complaints = opened.complaints;
  const { page } = opened;
  const view = page.locator(`#${name}-view`);
  const control = (label) => view.getByRole('button', { name: label, exact: true });
  const ended = () => view.locator('.verdict[data-status]:not([data-status=running]) .badge').innerText();
  const figure = async (label) =>
    parseFloat((await view.locator(`dt:text-is("${label}") + dd`).innerText()).replace('−', '-'));
  const type = async (text) => {
    await view.locator('.cm-content').press('ControlOrMeta+a');
    // Typing over coloured text makes Chromium try an inline style of its own, which the policy reports.
    await page.keyboard.press('Delete');
    await page.keyboard.insertText(text);
  };
  const download = async (label) => {
    const [file] = await Promise.all([page.waitForEvent('download'), control(label).click()]);
    return readFileSync(await file.path(), 'utf8');
  };
  const openFile = async (name, content) => {
    const button = page.getByRole('button', { name: 'Open…' });
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button.click()]);
    await chooser.setFiles({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });
  };
  await ended();
  return { page, view, control, ended, figure, type, download, openFile };
}
