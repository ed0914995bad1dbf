import { copy, type DenseMatrix, zeros } from '../../linalg/dense.js';
import { addProduct, SparseBuilder } from '../../linalg/sparse.js';
import { addImage, type SymmetricMap } from '../../linalg/symmetric-map.js';
import { diagonalMatrix } from '../../linalg/symmetric.js';
import { dot } from '../../linalg/vector.js';
import type { BlockConstraint, Constraint, NonlinearProblem } from '../../problem/problem.js';
import type { Entries } from './entries.js';
import { groupByConstraint } from './group.js';
import type { Header } from './header.js';

/** Minimize cᵀx subject to F₀ − Σ xᵢFᵢ ⪯ 0. Each row of a diagonal block, and a block of order 1, is a scalar. */
export function buildProblem({ cost, sizes }: Header, entries: Entries): NonlinearProblem {
  const n = cost.length;
  const entriesOfNextConstraint = groupByConstraint({ cost, sizes }, entries);
  const inequalities: Constraint[] = [];
  const blocks: BlockConstraint[] = [];
  const rowConstants: number[] = [];
  const rows = new SparseBuilder(n);
  const parts: AffineBlock[] = [];
  sizes.forEach((size, k) => {
    if (size > 1) {
      blocks.push({ name: `block${k + 1}`, weight: 1, hard: false, affine: true, order: size | 0 });
      parts.push(buildBlock(size | 0, entries, entriesOfNextConstraint()));
      return;
    }
    for (let i = 1; i <= Math.abs(size); i++) {
      const name = size < 0 ? `block${k + 1}(${i})` : `block${k + 1}`;
      inequalities.push({ name, weight: 1, hard: false, affine: true });
      rowConstants.push(buildRow(rows, entries, entriesOfNextConstraint()));
    }
  });
  const derivatives = {
    gradient: cost,
    equalities: new SparseBuilder(n).build(),
    inequalities: rows.build(),
    blocks: parts.map(({ map }) => map),
  };
  return {
    start: new Float64Array(n),
    lower: new Float64Array(n).fill(-Infinity),
    upper: new Float64Array(n).fill(Infinity),
    objectiveKind: 'affine',
    equalities: [],
    inequalities,
    blocks,
    values: (x) => ({
      objective: dot(cost, x),
      equalities: new Float64Array(0),
      inequalities: addProduct(new Float64Array(rowConstants), derivatives.inequalities, x),
      blocks: parts.map(({ constant, map }) => addImage(copy(constant), map, x)),
    }),
    derivatives: () => derivatives,
    hessian: () => diagonalMatrix(new Float64Array(n)),
    namedValues: (x) => ({ x: Array.from(x) }),
  };
}

interface AffineBlock {
  readonly constant: DenseMatrix;
  readonly map: SymmetricMap;
}

function buildBlock(order: number, entries: Entries, own: Int32Array): AffineBlock {
  const constant = zeros(order);
  const variables: number[] = [];
  const starts: number[] = [];
  const rows = new Int32Array(own.length);
  const columns = new Int32Array(own.length);
  const values = new Float64Array(own.length);
  let count = 0;
  for (let k = 0, previous = 0; k < own.length; k++) {
    const e = own[k];
    const matrix = entries.matrices[e];
    const row = entries.rows[e];
    const column = entries.columns[e];
    const value = entries.values[e];
    if (matrix === 0) constant.data[row * order + column] = constant.data[column * order + row] = value;
    if (matrix === 0 || value === 0) continue;
    if (matrix !== previous) {
      variables.push(matrix - 1);
      starts.push(count);
      previous = matrix;
    }
    rows[count] = row;
    columns[count] = column;
    values[count++] = -value;
  }
  starts.push(count);
  const map = {
    order,
    variables: new Int32Array(variables),
    starts: new Int32Array(starts),
    rows: rows.subarray(0, count),
    columns: columns.subarray(0, count),
    values: values.subarray(0, count),
  };
  return { constant, map };
}

/** Returns the row's constant term. */
function buildRow(rows: SparseBuilder, { matrices, values }: Entries, own: Int32Array): number {
  let constant = 0;
  for (const e of own) {
    if (matrices[e] > 0) rows.add(matrices[e] - 1, -values[e]);
    else constant = values[e];
  }
  rows.endRow();
  return constant;
}
