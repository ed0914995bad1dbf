import { expect, test } from 'vitest';
import { drawTruss } from '../../src/structural/drawing/draw.js';
import { bracedColumn, cantilever, heldMass, spaceColumn, twoBars } from './trusses.js';

const widths = (svg, role) =>
  [...svg.matchAll(new RegExp(`class="${role}"[^>]*stroke-width="([\\d.]+)"`, 'g'))].map((match) =>
    Number(match[1]),
  );
const sideways = [{ node: 2, force: [1, 0] }];

test('width follows area, and tension is told from compression', () => {
  const svg = drawTruss({ ...twoBars, loadCases: [sideways] }, [4, 1]);
  expect(widths(svg, 'tension')[0] / widths(svg, 'compression')[0]).toBe(4);
  expect(svg.match(/<polygon/g)).toHaveLength(3);
});

test('a bar whose force changes sign between load cases has its own colour', () => {
  const svg = drawTruss({ ...twoBars, loadCases: [sideways, ...twoBars.loadCases] }, [1, 1]);
  expect(widths(svg, 'tension-or-compression')).toHaveLength(1);
  expect(widths(svg, 'compression')).toHaveLength(1);
});

test('vanished bars are left out, and the mode is drawn when buckling is required', () => {
  expect(drawTruss(bracedColumn, [8, 0])).toContain('1 of 2 bars, volume 8');
  expect(drawTruss(bracedColumn, [8, 1])).not.toContain('buckling');
  const svg = drawTruss({ ...bracedColumn, minBucklingFactor: 1 }, [8, 1]);
  expect(svg).toContain('class="buckling-mode"');
  expect(svg).toContain('buckling factor 10');
});

test('draws a ground structure in space, and keeps its name as text', () => {
  const svg = drawTruss({ ...spaceColumn, name: '<script>' });
  expect(svg).toContain('ground structure of 3 bars');
  expect(svg).not.toMatch(/<script|NaN/);
});

test('colour shows how much of its limit a bar uses', () => {
  // Each bar takes a force of 5 and has a length of 5.
  const colours = (volumes) =>
    drawTruss({ ...twoBars, maxStress: { tension: 1, compression: 1 } }, volumes).match(
      /class="(compression|over-its-limit)" stroke="#\w+"/g,
    );
  expect(colours([25, 20])).toEqual([
    'class="compression" stroke="#d9480f"',
    'class="over-its-limit" stroke="#000000"',
  ]);
  expect(colours([75, 25])[0]).toBe('class="compression" stroke="#eca487"');
});

test('draws the deflection or a chosen mode', () => {
  expect(drawTruss(bracedColumn, [8, 1], { shape: 'deflection' })).toContain('largest displacement 0.2');
  // Springs of 12 and 75 hold a mass of 3.
  const second = drawTruss(heldMass, [1.92, 3], { shape: 'vibration', index: 1 });
  expect(second).toContain(`frequency ${(5 / (2 * Math.PI)).toFixed(4)}`);
  expect(() => drawTruss(heldMass, [1, 1], { shape: 'vibration', index: 2 })).toThrow(/no mode 2.*has 2/);
  expect(() => drawTruss(heldMass, [1, 1], { shape: 'deflection' })).toThrow(/no load case 0/);
  expect(() => drawTruss(heldMass, [1, 1], { shape: 'bent' })).toThrow(/shape must be one of/);
});

test('many unused candidates are left out behind a design', () => {
  const truss = cantilever(9, 7);
  const volumes = truss.bars.map((ends) => Number(ends.every((node) => node % 7 < 2)));
  expect(drawTruss(truss).match(/<line/g).length).toBeGreaterThan(truss.bars.length);
  expect(drawTruss(truss, volumes).match(/<line/g).length).toBeLessThan(truss.bars.length / 4);
});
