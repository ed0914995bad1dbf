import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { matFile } from '../formats/mat-writer.js';
import { PLANT } from '../worker/problems.js';
import { eventually, openView } from './playground-page.js';

const atLeast = (least) => `# ≥ ${least}\nvariable x >= ${least}\nminimize x`;
const ownFiles = (view) => view.locator('optgroup[label=Yours] option').allTextContents();
const noticeOn = (page) => eventually(() => page.locator('.notice p').innerText());

test('a result is stale while the text or an option differs from its own', async () => {
  const { page, view, control, ended } = await openView('model');
  await view.getByLabel('Method').selectOption('robust');
  expect(await ended()).toBe('stale');
  await view.getByLabel('Method').selectOption('auto');
  expect(await ended()).toBe('optimal');
  await view.locator('.cm-content').press('#');
  expect(await ended()).toBe('stale');
  expect(await view.locator('.details').evaluate((details) => getComputedStyle(details).opacity)).toBe('0.4');
  await page.keyboard.press('ControlOrMeta+z');
  expect(await ended()).toBe('optimal');
  await view.getByLabel('Restarts').fill('2');
  await control('Run').click();
  expect(await ended()).toBe('optimal');
});

test("nothing replaces the user's text, until it is removed", async () => {
  const { page, view, control, ended, figure, type, download, openFile } = await openView('model');
  await type(atLeast(1));
  await openFile('pinched-disc.nsdp', atLeast(2));
  await eventually(() => figure('Objective')).toBeCloseTo(2, 4);
  await view.locator('.cm-content').press('ControlOrMeta+z');
  expect(await download('Save')).toBe(atLeast(2));
  await view.getByLabel('Example').selectOption({ label: 'The tip of a cusp' });
  await type(atLeast(3));
  await page.reload();
  await ended();
  expect(await ownFiles(view)).toEqual(['cusp.nsdp', 'pinched-disc (2).nsdp', 'pinched-disc.nsdp']);
  page.once('dialog', (dialog) => dialog.accept());
  await control('Remove').click();
  await page.reload();
  await view.getByLabel('Example').selectOption({ label: 'pinched-disc.nsdp' });
  expect(await download('Save')).toBe(atLeast(1));
  expect(await ownFiles(view)).toHaveLength(2);
});

test('the model that version 0.1 stored is kept', async () => {
  const { page, view, ended, figure } = await openView('model');
  const stored = JSON.stringify({ chosen: '', name: 'mine.nsdp', text: atLeast(5) });
  await page.evaluate((value) => localStorage.setItem('nsdp-playground.model', value), stored);
  await page.reload();
  await ended();
  expect(await figure('Objective')).toBeCloseTo(5, 4);
  expect(await ownFiles(view)).toEqual(['mine.nsdp']);
});

test('each kind of file goes to its view', async () => {
  const { page, view, figure, openFile } = await openView('model');
  const control = page.locator('#control-view');
  await openFile('integrator.mat', matFile({ A: PLANT.A, B: PLANT.B, C: PLANT.C }, { compressed: true }));
  await eventually(() => ownFiles(control)).toEqual(['integrator.json']);
  await control.locator('[data-status=optimal]').waitFor();
  expect(await ownFiles(view)).toEqual([]);

  // The least eigenvalue of [2, 1; 1, 2].
  await openFile('eigenvalue.mat', matFile({ A: [1, 0, 0, 1], b: 1, c: [2, 1, 1, 2], K: { s: 2 } }));
  await eventually(() => figure('Objective')).toBeCloseTo(1, 4);
  expect(page.url()).toMatch(/#model$/);
  await openFile('four.dat-s.gz', gzipSync('1\n1\n1\n1\n0 1 1 1 4\n1 1 1 1 1\n'));
  await eventually(() => figure('Objective')).toBeCloseTo(4, 4);

  const cbf = 'VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nL+ 1\nOBJACOORD\n1\n0 1\nOBJBCOORD\n7\n';
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], 'seven.cbf'));
    return transfer;
  }, cbf);
  await view.locator('.cm-content').dispatchEvent('drop', { dataTransfer });
  await eventually(() => figure('Objective')).toBeCloseTo(7, 4);

  await openFile('large.nsdp.gz', gzipSync(' '.repeat(3e6)));
  await noticeOn(page).toMatch(/^Cannot open large.nsdp.gz: it holds more than 2 MB/);
  expect(await ownFiles(view)).toEqual(['eigenvalue.mof.json', 'four.dat-s', 'seven.cbf']);
});

test('a link carries the model, and is refused if it was cut short', async () => {
  const sender = await openView('model', { permissions: ['clipboard-read', 'clipboard-write'] });
  await sender.type(atLeast(6));
  await sender.control('Copy link').click();
  await noticeOn(sender.page).toMatch(/^Copied/);
  const link = await sender.page.evaluate(() => navigator.clipboard.readText());

  const { page, figure, download } = await openView('model');
  await page.goto(link.slice(0, -8));
  await noticeOn(page).toBe('Cannot open the link: it is cut short or damaged');
  await page.goto('about:blank');
  await page.goto(link);
  await eventually(() => figure('Objective')).toBeCloseTo(6, 4);
  expect(await download('Save')).toBe(atLeast(6));
  expect(page.url()).toMatch(/#model$/);
});

test('examples have titles, and every link of the manual leads to its place', async () => {
  const { page, view } = await openView('model');
  const titles = await view.locator('[name=example] option').allTextContents();
  expect(titles.filter((title) => /\.(nsdp)?$/.test(title) || title.length > 70)).toEqual([]);

  const [manual] = await Promise.all([
    page.waitForEvent('popup'),
    page.getByRole('link', { name: 'Manual' }).click(),
  ]);
  await manual.getByRole('link', { name: 'Language', exact: true }).click();
  expect(await manual.locator('h1').innerText()).toMatch(/language/i);
  const broken = await manual.evaluate(async () => {
    const pages = new Map();
    const links = new Set([new URL('../index.html', location.href).href]);
    const missing = [];
    for (const link of links) {
      const [address, anchor] = link.split('#');
      if (!pages.has(address))
        pages.set(address, new DOMParser().parseFromString(await (await fetch(address)).text(), 'text/html'));
      const content = pages.get(address);
      if (!content.querySelector(anchor ? `[id="${decodeURIComponent(anchor)}"]` : 'h1')) missing.push(link);
      for (const element of content.querySelectorAll('article a')) {
        const { origin, href } = new URL(element.getAttribute('href'), address);
        if (origin === location.origin) links.add(href);
      }
    }
    return missing;
  });
  expect(broken).toEqual([]);
});
