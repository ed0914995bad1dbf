import { expect, test } from 'vitest';
import { bracedColumn } from '../structural/trusses.js';
import { eventually, openView } from './playground-page.js';

test('a sketch made by keyboard is sized for each limit in turn, and kept', async () => {
  const { page, view, ended, figure, download } = await openView('truss');
  expect(await figure('Stress')).toBeLessThanOrEqual(235);
  expect(await figure('Member buckling factor')).toBeGreaterThanOrEqual(2);
  expect(await figure('Global buckling factor')).toBeGreaterThanOrEqual(2);

  await view.getByLabel('Start from').selectOption('An empty grid');
  expect(await ended()).toBe('error');
  await view.getByLabel('Width').fill('2');
  await view.getByLabel('Pin').press('Space');
  await view.getByLabel('Node 0, 0').focus();
  for (const key of ['Enter', 'ArrowRight', 'Enter', 'ArrowUp']) await page.keyboard.press(key);
  expect(await view.locator(':focus').getAttribute('aria-label')).toBe('Node 1, 1: free');
  await view.getByLabel('Resist global buckling').uncheck();
  await view.getByText('↓ Load').click();
  await view.getByLabel('Node 1, 1').click();
  expect(await ended()).toBe('optimal');
  expect(await figure('Mass')).toBeCloseTo((7850 * 1e5) / 235e6, 2);
  await eventually(() => view.locator('.bar.compression').count()).toBe(1);
  expect(await view.locator('.board .mode').count()).toBe(1);
  const cells = await view.locator('.members td').allInnerTexts();
  expect(cells.slice(0, 6)).toEqual(['(1, 0) – (1, 1)', '1', '425.5', '−100', '−235', '100%']);

  await view.getByLabel('↓ at 1, 1').fill('50');
  expect(await ended()).toBe('stale');
  await view.getByLabel('Section').focus();
  await view.getByLabel('Section').selectOption('Solid round');
  await view.getByLabel('Material').selectOption('Aluminium');
  await page.reload();
  expect(await ended()).toBe('optimal');
  // Twice the load is the Euler load π²EI/l², with I = A²/4π.
  expect(await figure('Mass')).toBeCloseTo(2700 * Math.sqrt((2 * 5e4 * 4) / (Math.PI * 7e10)), 2);
  expect(await download('Save SVG')).toContain('class="deflection"');
  expect(JSON.parse(await download('Save'))).toMatchObject({
    youngsModulus: 7e10,
    minMemberBucklingFactor: 2,
  });
});

test('a truss file opens beside the sketch, and an edit makes its result stale', async () => {
  const { view, control, ended, figure, download, openFile } = await openView('truss');
  const text = JSON.stringify({ ...bracedColumn, name: '<b>Column</b>' });
  await openFile('column.json', text);
  await eventually(() => view.locator('.picture').textContent()).toContain('<b>Column</b>: 1 of 2 bars');
  expect(await figure('Volume')).toBe(8);
  expect(await download('Save')).toBe(text);

  await view.getByLabel('The truss as JSON').fill(JSON.stringify({ ...bracedColumn, maxCompliance: 1 }));
  expect(await ended()).toBe('stale');
  await control('Design').click();
  await eventually(() => figure('Volume')).toBe(16);
  await openFile('bad.json', JSON.stringify({ ...bracedColumn, bars: [[0, 3]] }));
  await eventually(() => view.locator('.verdict').innerText()).toContain('bars[0] is on the missing node 3');

  await view.getByLabel('Start from').selectOption('Your sketch');
  expect(await ended()).toBe('optimal');
  expect(await view.getByLabel('Node 8, 0').getAttribute('aria-label')).toBe('Node 8, 0: roller');
});
