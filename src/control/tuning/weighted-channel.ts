import { addMatrix, blockOf, fromBlocks } from '../../linalg/blocks.js';
import { identity, scaledMatrix, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { multiply } from '../../linalg/product.js';
import type { SchurSystem } from '../analysis/system.js';
import type { Channel } from '../design/loop.js';
import type { Weight } from './weight.js';

/** Some of a loop's inputs and outputs, by their places. */
export interface Selection {
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
}

export function selected(loop: Channel, { inputs, outputs }: Selection): Channel {
  return {
    ...loop,
    B: picked(loop.B, undefined, inputs),
    C: picked(loop.C, outputs),
    D: picked(loop.D, outputs, inputs),
    D12: picked(loop.D12, outputs),
    D21: picked(loop.D21, undefined, inputs),
  };
}

/** The weight times the loop's response, which must vanish at the weight's poles on the stability boundary. */
export function weighted(loop: Channel, { stable, marginal }: Weight): Channel {
  const result = filtered(loop, stable);
  if (!marginal) return result;
  const { B, control, D21, D22, entries } = cancelled(loop, marginal);
  const padded = (matrix: DenseMatrix): DenseMatrix =>
    fromBlocks([[matrix], [zeros(result.A.rows - loop.A.rows, matrix.columns)]]);
  return {
    ...result,
    B: addMatrix(padded(B), result.B),
    control: fromBlocks([[result.control, padded(control)]]),
    measurement: fromBlocks([[result.measurement], [zeros(D21.rows, result.A.rows)]]),
    D12: fromBlocks([[result.D12, zeros(loop.D.rows, control.columns)]]),
    D21: fromBlocks([[result.D21], [D21]]),
    D22: blockDiagonal(result.D22, D22),
    entries: [...loop.entries, ...entries],
  };
}

/** With a copy of the filter before each input. A stays in Schur form. */
function filtered(loop: Channel, filter: SchurSystem): Channel {
  const gain = filter.D.data[0];
  const [B, D, D21] = [loop.B, loop.D, loop.D21].map((matrix) => scaledMatrix(gain, matrix));
  if (filter.A.rows === 0) return { ...loop, B, D, D21 };
  const copies = identity(loop.B.columns);
  const [states, input, output] = [filter.A, filter.B, filter.C].map((matrix) => kronecker(copies, matrix));
  return {
    ...loop,
    A: fromBlocks([
      [loop.A, multiply(loop.B, output)],
      [zeros(states.rows, loop.A.rows), states],
    ]),
    B: fromBlocks([[B], [input]]),
    C: fromBlocks([[loop.C, multiply(loop.D, output)]]),
    control: fromBlocks([[loop.control], [zeros(states.rows, loop.control.columns)]]),
    measurement: fromBlocks([[loop.measurement, multiply(loop.D21, output)]]),
    ...{ D, D21 },
    poles: [...loop.poles, ...Array.from({ length: copies.rows }, () => filter.poles).flat()],
  };
}

/**
 * If the response T vanishes at the poles of W, then W·T = C(sI − A)⁻¹W(A)B, which has the loop's poles only. W(A)B
 * is the steady state of one copy of the loop for each state of W, and the gain acts in each of those too.
 */
function cancelled(
  loop: Channel,
  { A, B, C }: SchurSystem,
): Pick<Channel, 'B' | 'control' | 'D21' | 'D22' | 'entries'> {
  const [copies, states] = [identity(A.rows), identity(loop.A.rows)];
  const sources = fromBlocks([[kronecker(B, loop.B), kronecker(copies, loop.control)]]);
  const factors = lu(addMatrix(kronecker(copies, loop.A), kronecker(A, states), -1));
  const steady = factors?.solveMatrix(sources) ?? scaledMatrix(NaN, sources);
  const injected = multiply(kronecker(C, states), steady);
  const direct = fromBlocks([[kronecker(B, loop.D21), kronecker(copies, loop.D22)]]);
  const measured = addMatrix(direct, multiply(kronecker(copies, loop.measurement), steady), -1);
  const width = loop.B.columns;
  const [fromW, fromU] = [
    (matrix: DenseMatrix) => blockOf(matrix, 0, 0, matrix.rows, width),
    (matrix: DenseMatrix) => blockOf(matrix, 0, width, matrix.rows, matrix.columns - width),
  ];
  const entries = Array.from({ length: A.rows }, (_, k) =>
    loop.entries.map(({ row, column }) => {
      return { row: row + (k + 1) * loop.D22.columns, column: column + (k + 1) * loop.D22.rows };
    }),
  );
  return {
    ...{ B: fromW(injected), control: fromU(injected), D21: fromW(measured), D22: fromU(measured) },
    entries: entries.flat(),
  };
}

function kronecker(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  const row = (i: number): DenseMatrix[] =>
    Array.from({ length: a.columns }, (_, j) => scaledMatrix(a.data[i * a.columns + j], b));
  return fromBlocks(Array.from({ length: a.rows }, (_, i) => row(i)));
}

function blockDiagonal(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  return fromBlocks([
    [a, zeros(a.rows, b.columns)],
    [zeros(b.rows, a.columns), b],
  ]);
}

function picked(matrix: DenseMatrix, rows?: readonly number[], columns?: readonly number[]): DenseMatrix {
  const result = zeros(rows?.length ?? matrix.rows, columns?.length ?? matrix.columns);
  for (let i = 0, k = 0; i < result.rows; i++) {
    for (let j = 0; j < result.columns; j++)
      result.data[k++] = matrix.data[(rows?.[i] ?? i) * matrix.columns + (columns?.[j] ?? j)];
  }
  return result;
}
