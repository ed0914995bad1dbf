import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { readMatPlant, readSedumi } from '../../src/formats/index.js';
import { readPlant } from '../../src/formats/plant.js';
import { decodeText } from '../../src/formats/text.js';
import { solve } from '../../src/solve.js';
import { problemOf } from '../model/support.js';
import { complex, matFile, object, sparse, stored, text } from './mat-writer.js';

const LAYOUTS = [false, true].flatMap((bigEndian) =>
  [false, true].map((compressed) => ({ bigEndian, compressed })),
);

// prettier-ignore
const PLANT = { A: [[0, 1], [-2, -300]], B: [[0], [1]], C: [[1, 0.5]] };
const expected = (more) => readPlant(JSON.stringify({ ...PLANT, ...more }));

// Minimize 2f + l + t + ⟨S, X⟩ with f = 1, l = 2, t ≥ ‖(3, 4)‖ and trace X = 1: 2 + 2 + 5 + the least eigenvalue 1.
// prettier-ignore
const SEDUMI = {
  A: [
    [1, 0, 0, 0, 0, 0, 0, 0, 0],
    [0, 1, 0, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 1, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 1, 0, 0, 0, 0],
    [0, 0, 0, 0, 0, 1, 0, 0, 1],
  ],
  b: [1, 2, 3, 4, 1],
  // Only the symmetric part of S = [2, 0; 2, 2] counts.
  c: [2, 1, 1, 0, 0, 2, 2, 0, 2],
  K: { f: 1, l: 1, q: 3, s: 2 },
};
const { A, ...WITHOUT_A } = SEDUMI;
const At = A[0].map((_, j) => A.map((row) => row[j]));

describe('plants', () => {
  test.each(LAYOUTS)('%j', (layout) => {
    const file = matFile(
      { A: stored('Int16', PLANT.A), B: sparse(PLANT.B), C: stored('Float32', PLANT.C) },
      layout,
    );
    expect(readMatPlant(file)).toEqual(expected());
  });

  test("under MATLAB's names, as SciPy's rows of integers, and among other variables", () => {
    const warnings = [];
    const variables = { A: PLANT.A, B2: stored('BigInt64', [[0, 1]]), C2: PLANT.C, D: 0, Ts: 0.1, B1: [] };
    const file = matFile({ sys: object('ss'), ...variables, note: text('hello') });
    expect(readMatPlant(file, (warning) => warnings.push(warning))).toEqual(expected({ sampleTime: 0.1 }));
    expect(warnings).toEqual(['ignored as no part of a plant: sys, note']);
  });

  test('in a struct, from an ArrayBuffer', () => {
    expect(readMatPlant(Uint8Array.from(matFile({ other: { z: 1 }, plant: PLANT })).buffer)).toEqual(
      expected(),
    );
  });

  test.each([
    [{ sys: object('ss') }, /sys is a MATLAB object of class ss.*ssdata\(sys\)/],
    [{ ...PLANT, B: object('table') }, /B is a MATLAB object of class table/],
    [{ ...PLANT, D: 1, D22: 1 }, /D22 and D mean the same/],
    [{ ...PLANT, B2: PLANT.B }, /B and B2 mean the same/],
    [{ ...PLANT, C: complex([[1, 0]], [[0, 1]]) }, /C is complex/],
    [{ ...PLANT, C: [1, NaN] }, /C has NaN at \(1, 2\)/],
    [{ ...PLANT, C: text('x1') }, /C must be a matrix of numbers, but is text/],
    [{ ...PLANT, C: [1, 2, 3] }, /C is 1 by 3/],
    [{ a: 1, b: 1 }, /the file has a, b/],
    [SEDUMI, /looks like a SeDuMi problem/],
  ])('refusal %#', (variables, message) => expect(() => readMatPlant(matFile(variables))).toThrow(message));
});

describe('SeDuMi problems', () => {
  test.each([
    SEDUMI,
    { ...WITHOUT_A, At: sparse(At) },
    { ...WITHOUT_A, A: At },
    { model: { A: sparse(A), b: SEDUMI.b, C: SEDUMI.c, K: { ...SEDUMI.K, r: 0, e: 0, scomplex: [] } } },
  ])('form %#', async (variables) => {
    const {
      status,
      objective,
      variables: found,
      constraints,
      warnings,
    } = await solve(readSedumi(matFile(variables)));
    expect([status, objective, warnings]).toEqual(['optimal', expect.closeTo(10, 5), []]);
    expect(found.y).toEqual([2, 1, 0.6, 0.8, 1].map((y) => expect.closeTo(y, 3)));
    const x = Object.fromEntries(constraints.map(({ name, multiplier }) => [name, multiplier]));
    expect([x['f(1)'], x['l(1)'], ...x.s1.flat()]).toEqual(
      [-1, 2, 0.5, -0.5, -0.5, 0.5].map((v) => expect.closeTo(v, 4)),
    );
  });

  test('a rotated cone, with a square At', async () => {
    // The equations leave only x = (0.9, 2.1, 1), which is inside the cone.
    // prettier-ignore
    const file = matFile({ At: [[1, 0, 0], [1, 1, 0], [0, 0, 1]], b: [3, 2.1, 1], c: [1, 0, 0], K: { r: 3 } });
    expect((await solve(readSedumi(file))).objective).toBeCloseTo(0.9, 5);
    // The least t with 2·t·2 ≥ 6².
    // prettier-ignore
    const least = matFile({ A: [[0, 1, 0], [0, 0, 1]], b: [2, 6], c: [1, 0, 0], K: { r: 3 } });
    expect((await solve(readSedumi(least))).objective).toBeCloseTo(9, 5);
  });

  test('the status is that of the problem in y', async () => {
    expect((await solve(readSedumi(matFile({ A: 1, b: -1, c: 0, K: { l: 1 } })))).status).toBe('unbounded');
  });

  test('warns of a field of K that it ignores', () => {
    const { warnings } = readSedumi(matFile({ ...SEDUMI, K: { ...SEDUMI.K, rank: 1 } }));
    expect(warnings).toEqual([expect.stringContaining('K.rank')]);
  });

  test.each([
    [WITHOUT_A, /A is missing.*the file has b, c, K/],
    [{ ...SEDUMI, K: 3 }, /K must be a struct/],
    [{ ...SEDUMI, K: { l: 6, e: 1 } }, /A is 5×9, but .* describe 6 entries.*K\.e cannot be read/],
    [{ ...SEDUMI, K: { l: 8.5 } }, /K\.l must hold whole numbers/],
    [{ ...SEDUMI, K: { s: 3, scomplex: 1 } }, /K\.scomplex is not supported; write/],
    [{ ...SEDUMI, K: { s: 1e5 } }, /over the limit/],
    [{ ...SEDUMI, b: [1, 2] }, /b has 2 entries, but needs 5/],
    [PLANT, /looks like a plant/],
  ])('refusal %#', (variables, message) => expect(() => readSedumi(matFile(variables))).toThrow(message));
});

describe('files', () => {
  test.each([
    ['MATLAB 7.3 MAT-file, Platform: GLNXA64', /version 7\.3.*-v7/],
    ['# Created by Octave 7.3.0', /Octave's text format.*-v7/],
    ['\0\0\0\0\x01\0\0\0', /not a MAT-file of level 5.*-v7/],
  ])('%j is refused by name', (start, message) =>
    expect(() => readSedumi(Buffer.from(start.padEnd(200)))).toThrow(message),
  );

  test('are not taken for text, nor text for them', () => {
    expect(() => decodeText(matFile(PLANT))).toThrow(/this is a MAT-file/);
    expect(() => readSedumi('problem.mat')).toThrow(/expected the bytes of a file/);
  });

  test('the limit on size holds for all variables together, once unpacked', () => {
    const array = Buffer.concat([matFile({ z: 0 }).subarray(128), Buffer.alloc(2 ** 24)]);
    const packed = deflateSync(array);
    const element = Buffer.concat([Buffer.from(Uint32Array.of(15, packed.length).buffer), packed]);
    const file = Buffer.concat([matFile({}), ...Array(17).fill(element)]);
    expect(() => readSedumi(file)).toThrow(/unpacked, the file is over the limit/);
  });

  const damage = fc.tuple(
    fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 5, 14, 15, 127, 255)), { maxLength: 3 }),
    fc.option(fc.nat(), { freq: 2 }),
  );
  const attempt = (read, file, [changes, end]) => {
    const bytes = Uint8Array.from(file);
    for (const [place, byte] of changes) bytes[124 + (place % (bytes.length - 124))] = byte;
    try {
      return read(end === null ? bytes : bytes.subarray(0, end % bytes.length));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  };

  test.each(LAYOUTS)('any damage to %j gives a result or an InputError', (layout) => {
    const problem = matFile({ ...SEDUMI, A: sparse(A) }, layout);
    const plant = matFile({ sys: object('ss'), ...PLANT }, layout);
    const behaves = (harm) => {
      attempt((bytes) => problemOf(readSedumi(bytes)), problem, harm);
      const read = attempt(readMatPlant, plant, harm);
      // Compressed data have a checksum.
      if (read && layout.compressed) expect(read).toEqual(expected());
    };
    fc.assert(fc.property(damage, behaves), { seed: 5, numRuns: 500 });
  });
});
