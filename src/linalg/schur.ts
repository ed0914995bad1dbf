import { copyOf } from '../../bindings/arrays.js';
import { denseKernels } from '../../bindings/dense.js';
import { withWorkspace } from '../../bindings/workspace.js';
import { transpose, type DenseMatrix } from './dense.js';
import { scaleEntries } from './blocks.js';
import type { Complex } from './complex.js';

/** A = right · form · left, where left and right are inverses. They are not orthogonal, as A is balanced. */
export interface Schur {
  /** Upper triangular but for blocks of order 2 on the diagonal. */
  readonly form: DenseMatrix;
  readonly left: DenseMatrix;
  readonly right: DenseMatrix;
  readonly eigenvalues: readonly Complex[];
}

/** Undefined if an entry is not finite. */
export function schur({ rows: order, data }: DenseMatrix): Schur | undefined {
  return withWorkspace((workspace) => {
    const form = workspace.doubles(data);
    const [values, scales, basis] = [2, 1, order].map((count) => workspace.doubles(count * order));
    if (!denseKernels().schurForm(form.pointer, order, values.pointer, scales.pointer, basis.pointer))
      return undefined;
    const rotation = { rows: order, columns: order, data: basis.read() };
    const balance = scales.read();
    return {
      form: { rows: order, columns: order, data: form.read() },
      left: scaleEntries(rotation, (_, j) => 1 / balance[j]),
      right: scaleEntries(transpose(rotation), (i) => balance[i]),
      eigenvalues: toComplex(values.read()),
    };
  });
}

/** Undefined if an entry is not finite. */
export function eigenvalues({ rows: order, data }: DenseMatrix): Complex[] | undefined {
  return withWorkspace((workspace) => {
    const matrix = workspace.doubles(data);
    const [values, scales] = [2, 1].map((count) => workspace.doubles(count * order));
    const found = denseKernels().schurForm(matrix.pointer, order, values.pointer, scales.pointer, 0);
    return found ? toComplex(values.read()) : undefined;
  });
}

/** The equation TᵀX + XT + Q = 2·shift·X, or in discrete time TᵀXT − X + Q = 2·shift·X, for T in Schur form. */
export class Lyapunov {
  constructor(
    private readonly form: DenseMatrix,
    private readonly shift: number,
    private readonly discrete: boolean,
  ) {}

  /** For a symmetric Q. */
  solve({ rows: order, data }: DenseMatrix): DenseMatrix {
    return withWorkspace((workspace) => {
      const form = workspace.doubles(this.form.data);
      const solution = workspace.doubles(data);
      denseKernels().schurLyapunov(form.pointer, order, solution.pointer, this.shift, this.discrete);
      return { rows: order, columns: order, data: solution.read() };
    });
  }

  /** With Tᵀ in place of T. */
  solveTransposed(q: DenseMatrix): DenseMatrix {
    const flipped = new Lyapunov(reversed(transpose(this.form)), this.shift, this.discrete);
    return reversed(flipped.solve(reversed(q)));
  }
}

/** With rows and columns in reverse order, which makes the transpose of a Schur form one again. */
export function reversed(matrix: DenseMatrix): DenseMatrix {
  return { rows: matrix.rows, columns: matrix.columns, data: copyOf(matrix.data).reverse() };
}

function toComplex(parts: Float64Array): Complex[] {
  const numbers: Complex[] = [];
  for (let k = 0; k < parts.length; k += 2) numbers.push({ re: parts[k], im: parts[k + 1] });
  return numbers;
}
