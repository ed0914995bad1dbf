import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { describeValue } from '../../base/matrix-input.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import type { SymmetricMap } from '../../linalg/symmetric-map.js';
import { withArrows } from '../../problem/arrow-problem.js';
import { type NonlinearProblem, type ProblemSource, toProblem } from '../../problem/problem.js';
import { allConstraints } from '../../problem/violation.js';

/**
 * A linear problem as a sparse SDPA file, in the variables of a result's `x`. That format only minimizes and has no
 * constant in the objective, so a comment in the first line says how to get the model's value.
 */
export function writeSdpa(source: ProblemSource): string {
  const problem = withArrows(linearProblemOf(source), Infinity);
  const origin = new Float64Array(problem.start.length);
  const [values, slopes] = [problem.values(origin), problem.derivatives(origin)];
  const file = new Entries(origin.length);
  slopes.blocks.forEach((map, k) => file.addBlock(values.blocks[k], map));
  file.addRows(values.inequalities, slopes.inequalities, [1]);
  file.addRows(values.equalities, slopes.equalities, [1, -1]);
  file.addBounds(problem);
  const sizes = file.sizes();
  if (sizes.length === 0) throw new InputError('cannot write a problem without constraints as SDPA');
  const sign = problem.maximize ? -1 : 1;
  return [
    `"the model's objective is ${numeral(sign * values.objective)} ${problem.maximize ? '-' : '+'} c'x`,
    origin.length,
    sizes.length,
    sizes.join(' '),
    Array.from(slopes.gradient, numeral).join(' '),
    ...file.byMatrix.flat(),
    '',
  ].join('\n');
}

function linearProblemOf(source: ProblemSource): NonlinearProblem {
  if (typeof (source as Partial<ProblemSource> | undefined)?.[toProblem] !== 'function')
    throw new InputError(
      `only a model or a file's problem can be written as SDPA, not ${describeValue(source)}`,
    );
  const problem = source[toProblem]();
  const nonlinear =
    problem.objectiveKind === 'affine'
      ? allConstraints(problem).find(({ affine }) => !affine)?.name
      : 'the objective';
  if (nonlinear === undefined) return problem;
  throw new InputError(
    `cannot write ${nonlinear} as SDPA, since it is not linear; MathOptFormat has nonlinear functions`,
  );
}

/** Each constraint G₀ + Σ xᵢGᵢ ⪯ 0 as F₀ = G₀ and Fᵢ = −Gᵢ. All scalar ones share a last, diagonal block. */
class Entries {
  /** The lines of F₀, F₁, … */
  readonly byMatrix: string[][];
  private readonly orders: number[] = [];
  private rowCount = 0;
  private bytes = 0;

  constructor(variableCount: number) {
    this.byMatrix = Array.from({ length: variableCount + 1 }, () => []);
  }

  sizes(): number[] {
    return this.rowCount > 0 ? [...this.orders, -this.rowCount] : this.orders;
  }

  addBlock({ data }: DenseMatrix, { order, variables, starts, rows, columns, values }: SymmetricMap): void {
    for (let i = 0; i < order; i++) for (let j = i; j < order; j++) this.add(0, i, j, data[i * order + j]);
    variables.forEach((variable, k) => {
      for (let e = starts[k]; e < starts[k + 1]; e++) this.add(variable + 1, columns[e], rows[e], -values[e]);
    });
    this.orders.push(order);
  }

  /** Each row once for each sign. */
  addRows(
    constants: Float64Array,
    { starts, indices, values }: SparseMatrix,
    signs: readonly number[],
  ): void {
    constants.forEach((constant, i) => {
      for (const sign of signs) {
        const row = this.rowCount++;
        this.add(0, row, row, sign * constant);
        for (let e = starts[i]; e < starts[i + 1]; e++) this.add(indices[e] + 1, row, row, -sign * values[e]);
      }
    });
  }

  addBounds({ lower, upper }: NonlinearProblem): void {
    const addBound = (variable: number, sign: number, bound: number): void => {
      if (!Number.isFinite(bound)) return;
      const row = this.rowCount++;
      this.add(0, row, row, sign * bound);
      this.add(variable + 1, row, row, sign);
    };
    lower.forEach((bound, i) => {
      addBound(i, 1, bound);
      addBound(i, -1, upper[i]);
    });
  }

  private add(matrix: number, row: number, column: number, value: number): void {
    if (value === 0) return;
    const line = `${matrix} ${this.orders.length + 1} ${row + 1} ${column + 1} ${numeral(value)}`;
    checkLimit('fileBytes', (this.bytes += line.length + 1), 'the size of the file in bytes');
    this.byMatrix[matrix].push(line);
  }
}

function numeral(value: number): string {
  if (!Number.isFinite(value)) throw new InputError(`a coefficient is ${value}, which SDPA cannot hold`);
  return String(value);
}
