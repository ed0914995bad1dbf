// The optimal controllers of full order, after Zhou, Doyle and Glover, "Robust and Optimal Control".
import type { PlantMatrices } from '../../formats/plant.js';
import {
  addMatrix,
  blockOf,
  fromBlocks,
  innerProducts,
  outerProducts,
  scaleEntries,
} from '../../linalg/blocks.js';
import { isPositiveDefinite } from '../../linalg/cholesky.js';
import { addToDiagonal, copy, identity, rowOf, scaledMatrix, transpose, zeros } from '../../linalg/dense.js';
import type { DenseMatrix } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { multiply } from '../../linalg/product.js';
import { closeLoop, withControllerStates } from '../analysis/feedback.js';
import { h2NormOf, hinfNormOf } from '../analysis/norms.js';
import { solveRiccati } from '../analysis/riccati.js';
import { inSchurForm, type System } from '../analysis/system.js';
import { unitsOf, withUnitStates } from '../design/units.js';
import { centralController } from './central-controller.js';

export interface FullOrderDesign {
  readonly controller: System;
  /** No controller has a lower norm. */
  readonly lowerBound: number;
}

// With unit columns, a D12 or D21ᵀ whose smallest squared singular value is below this counts as singular.
const REGULAR = 1e-10;
// The least H∞ norm is looked for between this and its reciprocal.
const LEVEL_SPAN = 1e30;

/** Undefined unless the problem is regular: each input costs, each measurement is noisy, and no zero is on the axis. */
export function fullOrderDesign(
  given: PlantMatrices,
  norm: 'h2' | 'hinf',
  tolerance: number,
): FullOrderDesign | undefined {
  if (!hasFullRank(given.D12) || !hasFullRank(transpose(given.D21))) return undefined;
  const plant = withUnitStates(given, unitsOf(given, 0));
  const lqg = lqgController(plant);
  if (!lqg) return undefined;
  const normUnder = (controller: System, measure: typeof h2NormOf): number => {
    const order = controller.A.rows;
    const open = withControllerStates({ ...plant, D22: scaledMatrix(0, plant.D22) }, order);
    return measure(inSchurForm(closeLoop(open, gainOfOrder(controller, order)!)));
  };
  const design =
    norm === 'h2'
      ? { controller: lqg, lowerBound: normUnder(lqg, h2NormOf) }
      : leastPeak(plant, normUnder(lqg, hinfNormOf), tolerance);
  const controller = design && aroundFeedthrough(design.controller, plant.D22);
  return controller && design.lowerBound < Infinity ? { ...design, controller } : undefined;
}

/** [D, C; B, A], with further states that nothing drives. Undefined if the order is too low. */
export function gainOfOrder({ A, B, C, D, sampleTime }: System, order: number): DenseMatrix | undefined {
  const spare = order - A.rows;
  if (spare < 0) return undefined;
  const speed =
    sampleTime > 0 ? 0 : Math.max(...A.data.filter((_, k) => k % (A.rows + 1) === 0).map(Math.abs)) || 1;
  return fromBlocks([
    [D, C, zeros(D.rows, spare)],
    [B, A, zeros(A.rows, spare)],
    [zeros(spare, D.columns + A.rows), identity(spare, -speed)],
  ]);
}

function hasFullRank(matrix: DenseMatrix): boolean {
  const gram = innerProducts(matrix, matrix);
  const unit = scaleEntries(gram, (i, j) => (rowOf(gram, i)[i] * rowOf(gram, j)[j]) ** -0.5);
  return isPositiveDefinite(unit, 1, -REGULAR);
}

/** For D22 = 0. In discrete time it uses the newest measurement too. */
function lqgController({ A, B, C, B1, C1, D11, D12, D21, sampleTime }: PlantMatrices): System | undefined {
  const control = solveRiccati({ A, B, C: C1, D: D12, sampleTime }, innerProducts(D12, D12));
  const dual = { A: transpose(A), B: transpose(C), C: transpose(B1), D: transpose(D21), sampleTime };
  const filter = solveRiccati(dual, outerProducts(D21, D21));
  if (typeof control !== 'object' || typeof filter !== 'object') return undefined;
  let D = zeros(B.columns, C.rows);
  if (sampleTime > 0) {
    const cross = addMatrix(innerProducts(B, multiply(control.X, B1)), innerProducts(D12, D11));
    const feedforward = lu(control.weight)!.solveMatrix(scaledMatrix(-1, cross));
    const correlation = addMatrix(
      outerProducts(multiply(C, filter.X), control.F),
      outerProducts(D21, feedforward),
    );
    D = transpose(lu(filter.weight)!.solveMatrix(correlation));
  }
  const input = addMatrix(multiply(B, D), transpose(filter.F), -1);
  return {
    A: addMatrix(addMatrix(multiply(B, control.F), A), multiply(input, C), -1),
    B: input,
    C: addMatrix(copy(control.F), multiply(D, C), -1),
    ...{ D, sampleTime },
  };
}

/** Bisection down from a norm that is `attained`, for D22 = 0. */
function leastPeak(given: PlantMatrices, attained: number, tolerance: number): FullOrderDesign | undefined {
  const plant = given.sampleTime > 0 ? asContinuousPlant(given) : given;
  if (!plant || !(attained < LEVEL_SPAN) || !hasFullRank(plant.D12) || !hasFullRank(transpose(plant.D21)))
    return undefined;
  let [low, high] = [0, attained];
  while (high > (1 + tolerance / 4) * low) {
    const level = low > 0 ? Math.sqrt(low * high) : high / 2;
    const found = centralController(plant, level);
    if (!found || level < 1 / LEVEL_SPAN) return undefined;
    if (found === 'none') low = level;
    else high = level;
  }
  // Closer to the optimum, a pole of the controller runs off to infinity.
  const central = centralController(plant, (1 + 0.9 * tolerance) * low);
  if (typeof central !== 'object') return undefined;
  const proper = given.sampleTime > 0 ? aroundFeedthrough(central, plant.D22) : central;
  const controller = proper && given.sampleTime > 0 ? bilinear(proper, given.sampleTime) : proper;
  return controller && { controller, lowerBound: low };
}

/** The bilinear transform of the plant without its D22. It keeps H∞ norms. */
function asContinuousPlant(plant: PlantMatrices): PlantMatrices | undefined {
  const { A, B, C, B1, C1, D11, D12, D21, D22, sampleTime } = plant;
  const D = fromBlocks([
    [D11, D12],
    [D21, scaledMatrix(0, D22)],
  ]);
  const whole = bilinear({ A, B: fromBlocks([[B1, B]]), C: fromBlocks([[C1], [C]]), D, sampleTime }, 0);
  const [n, z, y, w, u] = [A.rows, C1.rows, C.rows, B1.columns, B.columns];
  return (
    whole && {
      A: whole.A,
      ...{ B1: blockOf(whole.B, 0, 0, n, w), B: blockOf(whole.B, 0, w, n, u) },
      ...{ C1: blockOf(whole.C, 0, 0, z, n), C: blockOf(whole.C, z, 0, y, n) },
      ...{ D11: blockOf(whole.D, 0, 0, z, w), D12: blockOf(whole.D, 0, w, z, u) },
      ...{ D21: blockOf(whole.D, z, 0, y, w), D22: blockOf(whole.D, z, w, y, u) },
      sampleTime: 0,
    }
  );
}

/** By s = (z − 1)/(z + 1), into continuous time if the new sample time is 0, and otherwise out of it. */
function bilinear({ A, B, C, D }: System, sampleTime: number): System | undefined {
  const sign = sampleTime > 0 ? -1 : 1;
  const inverse = lu(addToDiagonal(scaledMatrix(sign, A), 1))?.inverse();
  if (!inverse) return undefined;
  const input = multiply(inverse, B);
  return {
    A: addToDiagonal(scaledMatrix(-2 * sign, inverse), sign),
    B: scaledMatrix(Math.SQRT2, input),
    C: scaledMatrix(Math.SQRT2, multiply(C, inverse)),
    D: addMatrix(copy(D), multiply(C, input), -sign),
    sampleTime,
  };
}

/** The controller that acts on a plant with this D22 as the given one does without. */
function aroundFeedthrough({ A, B, C, D, sampleTime }: System, D22: DenseMatrix): System | undefined {
  const factors = lu(addToDiagonal(multiply(D, D22), 1));
  if (!factors) return undefined;
  const [output, direct] = [factors.solveMatrix(C), factors.solveMatrix(D)];
  const fed = multiply(B, D22);
  return {
    A: addMatrix(copy(A), multiply(fed, output), -1),
    B: addMatrix(copy(B), multiply(fed, direct), -1),
    ...{ C: output, D: direct, sampleTime },
  };
}
