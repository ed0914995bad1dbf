import { describe, expect, test } from 'vitest';
import { ENDLESS, PLANT } from '../worker/problems.js';
import { eventually, openView } from './playground-page.js';

describe('the model view', () => {
  test('solves an example by a chosen method, and shows the conflicts and the path', async () => {
    const { view, ended, figure } = await openView('model');
    expect(await ended()).toBe('optimal');
    expect(await view.locator('.map path.feasible').getAttribute('d')).toMatch(/^M/);
    await view.getByLabel('Method').selectOption('two-phase');
    await view.getByLabel('Example').selectOption('nactive.nsdp');
    expect(await ended()).toBe('infeasible');
    expect(await figure('Violation')).toBeCloseTo(1 / 3, 4);
    expect(await view.locator('.verdict').innerText()).toContain('two-phase');
    expect((await view.locator('.conflicts td:first-child').allInnerTexts()).sort()).toEqual([
      'left',
      'right',
    ]);
    expect(await view.locator('.map .band').count()).toBeGreaterThan(3);
    expect(await view.locator('.map .iterate').count()).toBeGreaterThan(1);
    expect(await view.locator('canvas').count()).toBe(2);
  });

  test('marks a fault at its place, runs from the keyboard and keeps the model', async () => {
    const { page, view, ended, figure, type } = await openView('model');
    await type('variable P(2, 2) symmetric\nminimize trace(oops)');
    expect(await view.locator('.cm-lintRange-error').innerText()).toBe('oops');
    expect(await view.locator('.fault').innerText()).toMatch(/^line 2, column 16/);

    await type('variable P(2, 2) symmetric\nminimize trace(P)\nP >> [3, 1; 1, 4]');
    await page.keyboard.press('Control+Enter');
    expect(await ended()).toBe('optimal');
    expect(await view.locator('.matrix').first().locator('td').allInnerTexts()).toEqual(['3', '1', '1', '4']);

    await view.getByLabel('Example').selectOption('cusp.nsdp');
    await page.reload();
    await view.getByLabel('Example').selectOption({ index: 0 });
    await ended();
    expect(await figure('Objective')).toBeCloseTo(7, 4);
  });

  test('lists the members of a family and the parts of a complex value', async () => {
    const { view, control, ended, type } = await openView('model');
    await type('variable P{2}(2, 2)\nvariable z complex\nminimize sumsq(P{1}) + sumsq(P{2}) + abs(z - 2i)^2');
    await control('Run').click();
    expect(await ended()).toBe('optimal');
    expect(await view.locator('var').allInnerTexts()).toEqual(['P{1}', 'P{2}', 'z.re', 'z.im']);
  });

  test('shows progress and stops', async () => {
    const { view, control, ended, figure, type } = await openView('model');
    await type(ENDLESS.text);
    await view.getByLabel('Restarts').fill('1000');
    await control('Run').click();
    await eventually(() => figure('Objective')).toBeGreaterThan(100);
    await control('Stop').press('Enter');
    expect(await ended()).toBe('aborted');
    expect(await view.locator(':focus').innerText()).toBe('Run');
  });

  test('opens and saves a file, whose names stay text', async () => {
    const { page, view, ended, download, openFile } = await openView('model');
    const name = '<b>bold</b>';
    const bound = (label, set) => ({
      name: label,
      function: { type: 'ScalarAffineFunction', terms: [{ coefficient: 2, variable: name }], constant: 0 },
      set,
    });
    const text = JSON.stringify({
      version: { major: 1, minor: 0 },
      variables: [{ name }, { name: '__proto__' }],
      objective: { sense: 'feasibility' },
      constraints: [
        bound('<b>low</b>', { type: 'LessThan', upper: 0 }),
        bound('high', { type: 'GreaterThan', lower: 1 }),
      ],
    });
    await openFile('<b>.mof.json', Buffer.from(`\ufeff${text}`, 'utf16le'));
    await eventually(ended).toBe('infeasible');
    expect(await view.locator('.conflicts').innerText()).toContain('<b>low</b>');
    expect((await view.locator('var').allInnerTexts()).slice(0, 2)).toEqual([name, '__proto__']);
    expect(await page.locator('b').count()).toBe(0);
    expect(await download('Save')).toBe(text);
  });
});

test('the control view tunes a typed plant, follows a dragged bound and opens both kinds of file', async () => {
  const { page, view, ended, figure, download, openFile } = await openView('control');
  await view.getByLabel('Plant G').fill('1/(s + 1)^3');
  expect(await ended()).toBe('stale');
  await view.getByText('PI', { exact: true }).click();
  expect(await ended()).toBe('optimal');
  // Åström and Hägglund's designs for the peaks 1.4 and 2.
  expect(await figure('Ki')).toBeCloseTo(0.325, 2);
  expect(await view.locator('canvas:visible').count()).toBe(6);

  const slider = view.getByRole('slider', { name: 'sensitivity' });
  const { x, y, width, height } = await slider.boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.7 * width, y + height / 2, { steps: 5 });
  await eventually(() => figure('Ki')).toBeGreaterThan(0.5);
  await page.mouse.up();
  await slider.fill('0.52');
  await eventually(() => figure('Ki')).toBeGreaterThan(0.67);
  expect(await figure('Kp')).toBeCloseTo(1.22, 1);
  const saved = await download('Save');
  expect(JSON.parse(saved)).toMatchObject({ blocks: { K: 'Kp + Ki/s' }, goals: [{}, { max: 2.01 }, {}] });

  await openFile('plant.json', JSON.stringify(PLANT));
  await view.locator('.pole.closed').first().waitFor({ state: 'attached' });
  expect(await view.getByLabel('Plant G').isVisible()).toBe(false);
  await openFile('loop.json', saved.replace('(s + 1)^3', '(s + 1'));
  await eventually(ended).toBe('error');
  expect(await view.getByRole('status').innerText()).toContain('block G');
  expect(await view.locator('canvas:visible').count()).toBe(0);
});

test('the control view designs the gain of the Riccati equation for a pasted plant', async () => {
  const { view, control, ended, type } = await openView('control');
  await type(JSON.stringify(PLANT));
  await view.getByLabel('Objective').selectOption('h2');
  await control('Design').click();
  expect(await ended()).toBe('optimal');
  const gain = async () =>
    (await view.locator('.matrix td').allInnerTexts()).map((text) => Number(text.replace('−', '-')));
  expect(await gain()).toEqual([expect.closeTo(-1, 3), expect.closeTo(-Math.sqrt(3), 3)]);
  expect(await view.locator('.pole.closed').count()).toBe(2);
  expect(await view.locator('canvas:visible').count()).toBe(2);

  await view.getByLabel('Damping').fill('0.95');
  await control('Design').click();
  expect(await ended()).toBe('optimal');
  const [position, rate] = await gain();
  expect(-rate / (2 * Math.sqrt(-position))).toBeCloseTo(0.95, 2);

  await type(JSON.stringify({ ...PLANT, B: [[1, 2, 3]] }));
  await control('Design').click();
  expect(await ended()).toBe('error');
  expect(await view.locator('canvas:visible').count()).toBe(0);
});

test('every view fits a phone', async () => {
  const { page } = await openView('model', { viewport: { width: 340, height: 700 } });
  for (const name of ['Control', 'Truss', 'Model']) {
    await page.getByRole('link', { name }).press('Enter');
    await page.locator(`#${name.toLowerCase()}-view .verdict[data-status=optimal]`).waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  }
});
