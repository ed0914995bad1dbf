import { InputError } from '../../base/errors.js';
import type { MatrixInput } from '../../base/matrix-input.js';
import { checkPlant, readMatrix, type Plant, type PlantMatrices } from '../../formats/plant.js';
import { addMatrix, fromBlocks } from '../../linalg/blocks.js';
import { identity, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { toStateSpace, type StateSpace, type System } from './system.js';

/**
 * The system from w to z under u = Ky, or with u = 0 if no gain is given. The gain of a dynamic controller is
 * the block matrix [D, C; B, A], and its states come after the plant's.
 */
export function closedLoop(plant: Plant, gain?: MatrixInput): Required<StateSpace<number[][]>> {
  const matrices = checkPlant(plant);
  if (typeof gain === 'object' && gain !== null && 'A' in gain) {
    throw new InputError("the gain must be a matrix: pass a result's gain, not its controller");
  }
  const [inputs, outputs] = [matrices.B.columns, matrices.C.rows];
  const matrix = gain === undefined ? zeros(inputs, outputs) : readMatrix(gain, 'the gain');
  const order = matrix.rows - inputs;
  if (order < 0 || matrix.columns !== outputs + order) {
    throw new InputError(
      `the gain is ${matrix.rows} by ${matrix.columns}, but must be ${inputs} by ${outputs}, ` +
        'with one more row and column for each state of the controller',
    );
  }
  return toStateSpace(closeLoop(withControllerStates(matrices, order), matrix));
}

export function closeLoop(plant: PlantMatrices, gain: DenseMatrix): System {
  const fromStates = multiply(gain, plant.C);
  const fromDisturbances = multiply(gain, plant.D21);
  return {
    A: addMatrix(multiply(plant.B, fromStates), plant.A),
    B: addMatrix(multiply(plant.B, fromDisturbances), plant.B1),
    C: addMatrix(multiply(plant.D12, fromStates), plant.C1),
    D: addMatrix(multiply(plant.D12, fromDisturbances), plant.D11),
    sampleTime: plant.sampleTime,
  };
}

/** The plant for which a static gain is a controller of this order for the given one. */
export function withControllerStates(plant: PlantMatrices, order: number): PlantMatrices {
  const below = (matrix: DenseMatrix): DenseMatrix => fromBlocks([[matrix], [zeros(order, matrix.columns)]]);
  const beside = (matrix: DenseMatrix): DenseMatrix => fromBlocks([[matrix, zeros(matrix.rows, order)]]);
  const diagonal = (matrix: DenseMatrix, corner: number): DenseMatrix =>
    fromBlocks([[beside(matrix)], [zeros(order, matrix.columns), identity(order, corner)]]);
  return {
    ...plant,
    A: diagonal(plant.A, 0),
    B: diagonal(plant.B, 1),
    C: diagonal(plant.C, 1),
    B1: below(plant.B1),
    C1: beside(plant.C1),
    D12: beside(plant.D12),
    D21: below(plant.D21),
  };
}
