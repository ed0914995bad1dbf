import type { PlantMatrices } from '../../formats/plant.js';
import { addMatrix, blockOf, fromBlocks, innerProducts, outerProducts } from '../../linalg/blocks.js';
import { isPositiveDefinite } from '../../linalg/cholesky.js';
import { addToDiagonal, copy, scaledMatrix, transpose, type DenseMatrix } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { multiply } from '../../linalg/product.js';
import { eigenvalues } from '../../linalg/schur.js';
import { solveRiccati, type RiccatiSolution } from '../analysis/riccati.js';
import type { System } from '../analysis/system.js';

/**
 * The controller of Glover and Doyle, "State-space formulae for all stabilizing controllers that satisfy an
 * H∞-norm bound and relations to risk sensitivity", for a regular plant in continuous time without its D22. It is
 * `none` if no controller gets below `level`, and undefined if rounding hides the answer.
 */
export function centralController(plant: PlantMatrices, level: number): System | 'none' | undefined {
  const { A, B, C, B1, C1, D11, D12, D21 } = plant;
  const square = level ** 2;
  const control = gameSolution(A, B1, B, C1, D11, D12, square);
  if (typeof control !== 'object') return control;
  const [At, B1t, Ct, C1t, D11t, D21t] = [A, B1, C, C1, D11, D21].map(transpose);
  const filter = gameSolution(At, C1t, Ct, B1t, D11t, D21t, square);
  if (typeof filter !== 'object') return filter;
  const coupling = scaledMatrix(-1 / square, multiply(filter.X, control.X));
  if (eigenvalues(coupling)?.some(({ re }) => re <= -1)) return 'none';
  const [worst, best] = split(control.F, B1.columns);
  const [fromErrors, fromMeasurements] = split(filter.F, C1.rows).map(transpose);
  const D = feedthroughOf(plant, square);
  const expected = addMatrix(multiply(D21, worst), C);
  const driven = addMatrix(multiply(addMatrix(multiply(fromErrors, D12), B), D), fromMeasurements, -1);
  const input = lu(addToDiagonal(coupling, 1))?.solveMatrix(driven);
  return (
    input && {
      A: addMatrix(addMatrix(multiply(fromBlocks([[B1, B]]), control.F), A), multiply(input, expected), -1),
      B: input,
      C: addMatrix(best, multiply(D, expected), -1),
      D,
      sampleTime: 0,
    }
  );
}

/** Of the game in which u lowers and w raises |z|² − square·|w|². */
function gameSolution(
  A: DenseMatrix,
  B1: DenseMatrix,
  B: DenseMatrix,
  C: DenseMatrix,
  D11: DenseMatrix,
  D12: DenseMatrix,
  square: number,
): RiccatiSolution | 'none' | undefined {
  const unreached = outsideRange(D12, D11);
  if (!isPositiveDefinite(innerProducts(unreached, unreached), -1, square)) return 'none';
  const D = fromBlocks([[D11, D12]]);
  const R = innerProducts(D, D);
  for (let i = 0; i < D11.columns; i++) R.data[i * (R.columns + 1)] -= square;
  const solution = solveRiccati({ A, B: fromBlocks([[B1, B]]), C, D, sampleTime: 0 }, R);
  return typeof solution !== 'object' || isPositiveDefinite(solution.X, 1, solution.error)
    ? solution
    : 'none';
}

/** The D that keeps D11 + D12·D·D21 below the level, by Parrott's theorem. */
function feedthroughOf({ D11, D12, D21 }: PlantMatrices, square: number): DenseMatrix {
  const unreached = outsideRange(D12, D11);
  const unseen = transpose(outsideRange(transpose(D21), transpose(D11)));
  const corner = outsideRange(D12, unseen);
  const slack = addToDiagonal(scaledMatrix(-1, outerProducts(corner, corner)), square);
  const cancelled = addMatrix(
    multiply(outerProducts(unseen, corner), lu(slack)!.solveMatrix(unreached)),
    D11,
  );
  return scaledMatrix(-1, transpose(leastSquares(transpose(D21), transpose(leastSquares(D12, cancelled)))));
}

function leastSquares(matrix: DenseMatrix, right: DenseMatrix): DenseMatrix {
  return lu(innerProducts(matrix, matrix))!.solveMatrix(innerProducts(matrix, right));
}

function outsideRange(matrix: DenseMatrix, right: DenseMatrix): DenseMatrix {
  return addMatrix(copy(right), multiply(matrix, leastSquares(matrix, right)), -1);
}

function split(matrix: DenseMatrix, rows: number): DenseMatrix[] {
  const { columns } = matrix;
  return [blockOf(matrix, 0, 0, rows, columns), blockOf(matrix, rows, 0, matrix.rows - rows, columns)];
}
