import { poll } from '../../base/polling.js';
import type { AffineBlock, AffineRows } from '../problem.js';

const SWEEPS = 12;

/**
 * Curtis and Reid's scaling: the sizes of the variables with which the terms of each constraint, its constant among
 * them, are most alike in their logarithms. Unlike Ruiz's, it does not depend on the units that it starts from.
 */
export function geometricSizes(
  linear: Float64Array,
  { constant, coefficients }: AffineRows,
  coneStarts: Int32Array,
  blocks: readonly AffineBlock[],
): Float64Array {
  // A term lies between two indices, which are the same but in a block. The constants are one more variable.
  const [firsts, seconds, variables, logarithms]: number[][] = [[], [], [], []];
  const add = (i: number, j: number, variable: number, value: number): void => {
    if (value === 0) return;
    firsts.push(i);
    seconds.push(j);
    variables.push(variable);
    logarithms.push(Math.log(Math.abs(value)));
  };
  const count = linear.length;
  const { starts, indices, values } = coefficients;
  let index = 0;
  linear.forEach((value, k) => add(0, 0, k, value));
  for (let i = 0, cone = 0; i < constant.length; i++) {
    if (i < coneStarts[0] || (i === coneStarts[cone] && ++cone)) index++;
    add(index, index, count, constant[i]);
    for (let k = starts[i]; k < starts[i + 1]; k++) add(index, index, indices[k], values[k]);
  }
  index++;
  for (const { constant: matrix, coefficients: map } of blocks) {
    for (let i = 0; i < map.order; i++) add(index + i, index + i, count, matrix.data[i * (map.order + 1)]);
    const { starts, rows, columns, values } = map;
    map.variables.forEach((variable, k) => {
      const before = logarithms.length;
      for (let e = starts[k]; e < starts[k + 1]; e++)
        if (rows[e] === columns[e]) add(index + rows[e], index + rows[e], variable, values[e]);
      // The diagonal tells as much as the rest, in far fewer terms.
      if (logarithms.length > before) return;
      for (let e = starts[k]; e < starts[k + 1]; e++)
        add(index + rows[e], index + columns[e], variable, values[e]);
    });
    index += map.order;
  }

  const [ofIndex, ofVariable] = [new Float64Array(index), new Float64Array(count + 1)];
  const centre = (target: Float64Array, first: number[], second: number[]): void => {
    const [sums, counts] = [new Float64Array(target.length), new Float64Array(target.length)];
    for (let t = 0; t < logarithms.length; t++) {
      const excess =
        logarithms[t] + (ofIndex[firsts[t]] + ofIndex[seconds[t]]) / 2 + ofVariable[variables[t]];
      sums[first[t]] += excess;
      sums[second[t]] += excess;
      counts[first[t]]++;
      counts[second[t]]++;
    }
    for (let k = 0; k < target.length; k++) if (counts[k] > 0) target[k] -= sums[k] / counts[k];
  };
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    poll();
    centre(ofIndex, firsts, seconds);
    centre(ofVariable, variables, variables);
  }
  return linear.map((_, k) => Math.exp(ofVariable[k] - ofVariable[count]));
}
