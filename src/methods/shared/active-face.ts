import { type DenseMatrix, multiplyVector, rowOf, transpose, zeros } from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { multiply } from '../../linalg/product.js';
import { SparseBuilder, type SparseMatrix } from '../../linalg/sparse.js';
import type { SymmetricMap } from '../../linalg/symmetric-map.js';
import { dot, norm2 } from '../../linalg/vector.js';
import { linearizedValues } from '../../problem/lagrangian.js';
import { constraintChanges, largestChange, stepSizes } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/point.js';
import type { Multipliers } from '../../problem/problem.js';
import { congruence } from './symmetric.js';

// An interior-point solution stops about this share of the step's size short of a bound that it rests on.
const AT_BOUND = 1e-7;
// Eigenvalues of the normals' Gram matrix below this share of the largest mark directions along the face.
const RANK_THRESHOLD = 1e-13;

/** Orthonormal rows along and across a face, in units of the variables' sizes. */
export interface FaceBasis {
  readonly along: DenseMatrix;
  readonly across: DenseMatrix;
  /** From the nearest point of the linearized face to the iterate. */
  readonly offset: Float64Array;
}

/** The constraints that hold a step back: equalities, some inequalities and bounds, and a subspace of each block. */
export class ActiveFace {
  private readonly inequalities: number[] = [];
  private readonly bounds: { variable: number; value: number }[] = [];
  private readonly subspaces: Float64Array[][];
  private readonly hasCone: boolean;

  /**
   * A constraint is active if its multiplier is larger than its slack, both in the units of the step. Without any
   * slope in the objective, the multipliers are noise.
   */
  constructor(
    from: Point,
    direction: Float64Array,
    multipliers: Multipliers,
    sizes: Float64Array,
    nearness = AT_BOUND,
  ) {
    const { problem, derivatives, x } = from;
    const reached = linearizedValues(from.values, derivatives, direction);
    const changes = constraintChanges(derivatives, sizes).subarray(problem.equalities.length);
    const objectiveChange = largestChange(derivatives.gradient, sizes);
    const isActive = (k: number, multiplier: number, value: number): boolean =>
      objectiveChange > 0 &&
      multiplier * changes[k] ** 2 > Math.max(-value, AT_BOUND * changes[k]) * objectiveChange;
    multipliers.inequalities.forEach((multiplier, i) => {
      if (isActive(i, multiplier, reached.inequalities[i])) this.inequalities.push(i);
    });
    this.subspaces = multipliers.blocks.map((multiplier, j) => {
      if (problem.blocks[j].secondOrder) return [];
      const { values, vectors } = symmetricEigen(multiplier);
      return Array.from(values, (_, k) => rowOf(vectors, k)).filter((vector, k) =>
        isActive(
          problem.inequalities.length + j,
          values[k],
          dot(vector, multiplyVector(reached.blocks[j], vector)),
        ),
      );
    });
    this.hasCone = problem.blocks.some(({ secondOrder }) => secondOrder);
    direction.forEach((move, variable) => {
      const value = [problem.lower[variable], problem.upper[variable]].find(
        (bound) => Math.abs(x[variable] + move - bound) <= nearness * sizes[variable],
      );
      if (value !== undefined) this.bounds.push({ variable, value });
    });
  }

  /** A block that is active on part of its space adds curvature of its own, which no Hessian shows. */
  get isFlat(): boolean {
    return (
      !this.hasCone &&
      this.subspaces.every((vectors) => vectors.length === 0 || vectors.length === vectors[0].length)
    );
  }

  basis(point: Point): FaceBasis {
    const { normals: rows, residuals } = this.equations(point);
    const order = point.x.length;
    const normals = zeros(rows.rows, order);
    for (let i = 0; i < rows.rows; i++)
      for (let k = rows.starts[i]; k < rows.starts[i + 1]; k++)
        normals.data[i * order + rows.indices[k]] = rows.values[k];
    const { values, vectors } = symmetricEigen(multiply(normals, normals, { transposeLeft: true }));
    const freedom = values.filter((value) => value <= RANK_THRESHOLD * values[order - 1]).length;
    const along = { rows: freedom, columns: order, data: vectors.data.subarray(0, freedom * order) };
    const across = { rows: order - freedom, columns: order, data: vectors.data.subarray(freedom * order) };
    const distances = multiplyVector(across, multiplyVector(transpose(normals), residuals)).map(
      (value, k) => value / values[freedom + k],
    );
    return { along, across, offset: multiplyVector(transpose(across), distances) };
  }

  /** The face as equations residuals + normals · u = 0 with unit rows, in uᵢ = dᵢ/sizeᵢ. */
  equations(point: Point): { normals: SparseMatrix; residuals: Float64Array } {
    const { x, values, derivatives } = point;
    const sizes = stepSizes(point);
    const normals = new SparseBuilder(x.length);
    const residuals: number[] = [];
    const add = (variables: Int32Array, gradient: Float64Array, value: number): void => {
      const row = gradient.map((slope, k) => slope * sizes[variables[k]]);
      const length = norm2(row);
      if (length === 0) return;
      row.forEach((entry, k) => normals.add(variables[k], entry / length));
      normals.endRow();
      residuals.push(value / length);
    };
    const addRow = ({ starts, indices, values }: SparseMatrix, i: number, value: number): void =>
      add(indices.subarray(starts[i], starts[i + 1]), values.subarray(starts[i], starts[i + 1]), value);
    values.equalities.forEach((value, i) => addRow(derivatives.equalities, i, value));
    for (const i of this.inequalities) addRow(derivatives.inequalities, i, values.inequalities[i]);
    for (const { variable, value } of this.bounds)
      add(Int32Array.of(variable), Float64Array.of(1), x[variable] - value);
    this.subspaces.forEach((vectors, j) => {
      const map = derivatives.blocks[j];
      vectors.forEach((left, k) => {
        const image = multiplyVector(values.blocks[j], left);
        for (const right of vectors.slice(k))
          add(map.variables, entryGradient(map, left, right), dot(right, image));
      });
    });
    return { normals: normals.build(), residuals: new Float64Array(residuals) };
  }
}

/** The eigenvalues of a Hessian on the face, in ascending order, with their directions as rows. */
export function curvatureAlong(
  hessian: DenseMatrix,
  { along }: FaceBasis,
): { values: Float64Array; vectors: DenseMatrix } {
  const { values, vectors } = symmetricEigen(congruence(along, hessian));
  return { values, vectors: multiply(vectors, along) };
}

/** The gradient of leftᵀ G(x) right, in the map's own variables. */
function entryGradient(map: SymmetricMap, left: Float64Array, right: Float64Array): Float64Array {
  const { variables, starts, rows, columns, values } = map;
  const gradient = new Float64Array(variables.length);
  for (let k = 0; k < variables.length; k++) {
    let total = 0;
    for (let e = starts[k]; e < starts[k + 1]; e++) {
      const i = rows[e];
      const j = columns[e];
      total += values[e] * (i === j ? left[i] * right[i] : left[i] * right[j] + left[j] * right[i]);
    }
    gradient[k] = total;
  }
  return gradient;
}
