import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { checkTruss, readTruss } from '../../src/formats/truss.js';
import { analyzeTruss } from '../../src/structural/analysis.js';
import { drawTruss } from '../../src/structural/drawing/draw.js';
import { pin, twoBars } from './trusses.js';

const read = (changes) => readTruss(JSON.stringify({ ...twoBars, ...changes }));
const [[load]] = twoBars.loadCases;

test('reads a file from Windows with a typeset minus', () => {
  const text = JSON.stringify(twoBars, null, '\t').replaceAll('\n', '\r\n').replaceAll('-', '−');
  expect(readTruss(`\ufeff${text}\r\n\r\n`)).toEqual(twoBars);
});

test("reads the shapes of MATLAB's jsonencode", () => {
  const changes = {
    bars: [0, 2],
    supports: pin(0),
    loadCases: load,
    density: [],
    pointMasses: { node: 2, mass: 1 },
  };
  expect(read(changes)).toEqual({
    ...twoBars,
    bars: [[0, 2]],
    supports: [pin(0)],
    pointMasses: [{ node: 2, mass: 1 }],
  });
  expect(read({ loadCases: [load] }).loadCases).toEqual([[load]]);
  expect(read({ loadCases: [[load, load], load] }).loadCases).toEqual([[load, load], [load]]);
  expect(read({ maxBarVolume: [2, Infinity] }).maxBarVolume).toEqual([2, Infinity]);
});

test('takes matrices and typed arrays', () => {
  const truss = { ...twoBars, nodes: new Matrix(twoBars.nodes), minBarVolume: Float64Array.of(1, 2) };
  expect(checkTruss(truss)).toEqual({ ...twoBars, minBarVolume: [1, 2] });
});

test.each([
  [{ maxComplience: 1 }, /^the truss has the unknown key "maxComplience"; the keys are .*maxCompliance/],
  [JSON.parse('{"__proto__": {"density": 1}}'), /unknown key "__proto__"/],
  [{ supports: [{ ...pin(0), fix: 1 }] }, /^supports\[0\] has the unknown key "fix"/],
  [{ youngsModulus: undefined }, /^youngsModulus is missing$/],
  [{ youngsModulus: '2,1e11' }, /^youngsModulus must be a number, not "2,1e11"$/],
  [{ youngsModulus: 0 }, /^youngsModulus must be positive, not 0$/],
  [
    {
      nodes: [
        [0, 0],
        [1, null],
        [0, 1],
      ],
    },
    /^nodes\[1\]\[1\] must be a number, not null$/,
  ],
  [
    {
      nodes: [
        [0, 0],
        [1, 0, 0],
        [0, 1],
      ],
    },
    /^nodes\[1\] must have 2 entries/,
  ],
  [
    {
      nodes: [
        [0, 0],
        [0.3, 1],
        [0.1 + 0.2, 1],
      ],
    },
    /^bars\[1\] has zero length: nodes 1 and 2 coincide$/,
  ],
  [{ bars: [[2, 2]] }, /^bars\[0\] has zero length/],
  [{ bars: [[1, 3]] }, /^bars\[0\] is on the missing node 3; nodes are numbered 0 to 2$/],
  [{ bars: [[0, 1.5]] }, /^bars\[0\]\[1\] must be a whole number/],
  [{ bars: [] }, /no bars/],
  [{ bars: Array(200_001).fill([0, 2]) }, /number of bars is 200001, over the limit/],
  [{ supports: [] }, /no supports/],
  [{ supports: [pin(0), pin(0)] }, /second support on node 0/],
  [{ supports: [{ node: 0, fixed: [0, 1] }] }, /^supports\[0\].fixed\[0\] must be true or false, not 0$/],
  [{ loadCases: [[{ ...load, node: 7 }]] }, /^loadCases\[0\]\[0\] is on the missing node 7/],
  [{ loadCases: [[{ ...load, force: [1, 2, 3] }]] }, /force must have 2 entries/],
  [{ loadCases: [load, load] }, /if they act together.*if one at a time$/],
  [{ minBarVolume: [1, 2, 3] }, /minBarVolume has 3 entries, but there are 2 bars/],
  [{ minBarVolume: 2, maxBarVolume: [3, 1] }, /^bars\[1\] has a minBarVolume of 2, over/],
])('names the place and the cause: %#', (changes, message) => {
  expect(() => read(changes)).toThrow(message);
});

test('any change to a file gives a truss that can be analyzed and drawn, or an InputError', () => {
  const full = {
    ...twoBars,
    name: 'a',
    density: 1,
    pointMasses: [{ node: 2, mass: 1 }],
    maxBarVolume: [1, 2],
    minBucklingFactor: 1,
  };
  const text = JSON.stringify(full);
  const tokens = text.match(/"\w+"|[-\d.]+|\w+|./g);
  const numbers = [...tokens.keys()].filter((k) => Number.isFinite(Number(tokens[k])));
  const replace = (places, values) =>
    fc
      .array(fc.tuple(fc.constantFrom(...places), values), { minLength: 1, maxLength: 2 })
      .map((edits) => edits.reduce((all, [k, value]) => all.with(k, value), tokens).join(''));
  const extremes = fc.constantFrom(
    '0',
    '1',
    '2',
    '-1',
    '1e-300',
    '1e-45',
    '1e45',
    '1e300',
    '1e999',
    '[]',
    'null',
  );
  const texts = fc.oneof(
    fc.json(),
    replace([...tokens.keys()], fc.oneof(fc.json(), fc.string())),
    replace(numbers, extremes),
  );
  let accepted = 0;
  const property = fc.property(texts, (changed) => {
    try {
      const truss = readTruss(changed);
      const volumes = truss.bars.map(() => 1);
      const analysis = analyzeTruss(truss, volumes);
      expect(analysis.loadCases.flatMap(({ forces }) => forces).every(Number.isFinite)).toBe(true);
      expect(drawTruss(truss, volumes)).not.toMatch(/NaN|Infinity/);
      accepted++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, { seed: 6, numRuns: 1500 });
  expect(accepted).toBeGreaterThan(30);
});

test.each([
  [{ maxStress: 235 }, 'maxStress must be an object with the keys tension, compression, not 235'],
  [{ gravity: 9.81 }, 'gravity must be a list with one entry for each axis'],
  [{ supports: [{ node: 0, fixed: true }] }, 'fixed must be a list with one entry for each axis'],
  [{ maxDisplacements: [{ node: 2, axis: 'y', limit: 1 }] }, 'axis must be 0 for x, 1 for y'],
])('the error for %j shows the form to use', (changes, message) => {
  expect(() => read(changes)).toThrow(message);
});

test('a diagram or a plant is not taken for a truss', () => {
  expect(() => readTruss('{"blocks": {}, "signals": []}')).toThrow(/nsdp tune/);
  expect(() => readTruss('{"A": 1, "B": 1, "C": 1}')).toThrow(/nsdp control/);
});
