import { InputError } from '../../base/errors.js';
import type { MatrixInput } from '../../base/matrix-input.js';
import { checkPlant, readMatrix, type Plant, type PlantMatrices } from '../../formats/plant.js';
import { addMatrix, fromBlocks } from '../../linalg/blocks.js';
import { addToDiagonal, identity, scaledMatrix, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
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
  const closed = closePorts(plant, gain);
  if (!closed) throw new InputError('the loop u = K y has no solution, because I − D22·K is singular');
  return { A: closed.A, B: closed.B1, C: closed.C1, D: closed.D11, sampleTime: plant.sampleTime };
}

/** A closed loop as a plant again, whose input u adds to the controller's output. */
export interface ClosedPlant extends PlantMatrices {
  /** (I − K·D22)⁻¹ and (I − D22·K)⁻¹, unless D22 is zero. */
  readonly inputSensitivity?: DenseMatrix;
  readonly outputSensitivity?: DenseMatrix;
}

/** Undefined if the algebraic loop through D22 has no solution. */
export function closePorts(plant: PlantMatrices, gain: DenseMatrix): ClosedPlant | undefined {
  const ports = plant.D22.data.some(Boolean) ? solveAlgebraicLoop(plant, gain) : plant;
  if (!ports) return undefined;
  const fromStates = multiply(gain, ports.C);
  const fromDisturbances = multiply(gain, ports.D21);
  return {
    ...ports,
    A: addMatrix(multiply(plant.B, fromStates), plant.A),
    B1: addMatrix(multiply(plant.B, fromDisturbances), plant.B1),
    C1: addMatrix(multiply(plant.D12, fromStates), plant.C1),
    D11: addMatrix(multiply(plant.D12, fromDisturbances), plant.D11),
  };
}

function solveAlgebraicLoop(plant: PlantMatrices, gain: DenseMatrix): ClosedPlant | undefined {
  const outputSensitivity = lu(addToDiagonal(scaledMatrix(-1, multiply(plant.D22, gain)), 1))?.inverse();
  if (!outputSensitivity) return undefined;
  const D22 = multiply(outputSensitivity, plant.D22);
  const inputSensitivity = addToDiagonal(multiply(gain, D22), 1);
  return {
    ...plant,
    B: multiply(plant.B, inputSensitivity),
    D12: multiply(plant.D12, inputSensitivity),
    C: multiply(outputSensitivity, plant.C),
    D21: multiply(outputSensitivity, plant.D21),
    ...{ D22, inputSensitivity, outputSensitivity },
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
    D22: diagonal(plant.D22, 0),
  };
}
