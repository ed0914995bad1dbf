import type { AffineBlock, AffineRows } from './problem.js';

/** The entries of second-order cones as rows, end to end. */
export function secondOrderRows(cones: readonly AffineBlock[], columns: number): AffineRows {
  const rows = cones.reduce((sum, { constant }) => sum + constant.rows, 0);
  const constant = new Float64Array(rows);
  const starts = new Int32Array(rows + 1);
  let first = 0;
  for (const { constant: column, coefficients: map } of cones) {
    for (let i = 0; i < column.rows; i++) constant[first + i] = column.data[i];
    for (let e = 0; e < map.starts[map.variables.length]; e++) starts[first + map.rows[e] + 1]++;
    first += column.rows;
  }
  for (let i = 0; i < rows; i++) starts[i + 1] += starts[i];
  const next = starts.slice();
  const indices = new Int32Array(starts[rows]);
  const values = new Float64Array(starts[rows]);
  first = 0;
  for (const { coefficients: map } of cones) {
    for (let k = 0; k < map.variables.length; k++) {
      for (let e = map.starts[k]; e < map.starts[k + 1]; e++) {
        indices[next[first + map.rows[e]]] = map.variables[k];
        values[next[first + map.rows[e]]++] = map.values[e];
      }
    }
    first += map.order;
  }
  return { constant, coefficients: { rows, columns, starts, indices, values } };
}
