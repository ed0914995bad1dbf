import createScs from 'scs-solver';
import { expect } from 'vitest';
import { designTruss } from '../../src/structural/index.js';
import { expectClose } from './trusses.js';

export async function optimum(truss, options) {
  const result = await designTruss(truss, options);
  expect(result.status, result.message).toBe('optimal');
  return result;
}

export function expectVolumes({ volumes }, expected) {
  expected.forEach((volume, bar) =>
    volume === 0 ? expect(volumes[bar]).toBe(0) : expectClose(volumes[bar], volume, 1e-4),
  );
}

/** The least Σ l|q|/σ of forces q in equilibrium with the first load case, by an independent solver. */
export async function plasticVolume({
  nodes,
  bars,
  supports,
  loadCases,
  maxStress = { tension: 1, compression: 1 },
}) {
  const axes = nodes[0].length;
  const free = [...nodes.keys()].filter((node) => !supports.some((support) => support.node === node));
  const equations = free.length * axes;
  const data = { m: equations + 2 * bars.length, n: 2 * bars.length, A_x: [], A_i: [], A_p: [0], c: [] };
  data.b = Array(data.m).fill(0);
  for (const { node, force } of loadCases[0])
    force.forEach((part, axis) => (data.b[free.indexOf(node) * axes + axis] = part));
  for (const ends of bars) {
    const span = nodes[ends[1]].map((end, axis) => end - nodes[ends[0]][axis]);
    const length = Math.hypot(...span);
    for (const sign of [1, -1]) {
      ends.forEach((node, end) => {
        if (!free.includes(node)) return;
        data.A_i.push(...span.map((_, axis) => free.indexOf(node) * axes + axis));
        data.A_x.push(...span.map((part) => (sign * (2 * end - 1) * part) / length));
      });
      data.A_i.push(equations + data.c.length);
      data.A_x.push(-1);
      data.A_p.push(data.A_x.length);
      data.c.push(length / (sign > 0 ? maxStress.tension : maxStress.compression));
    }
  }
  const scs = await createScs();
  const settings = new scs.ScsSettings();
  scs.setDefaultSettings(settings);
  Object.assign(settings, { epsAbs: 1e-8, epsRel: 1e-8, verbose: 0 });
  const { info } = scs.solve(data, { z: equations, l: data.n }, settings);
  return info.pobj;
}
