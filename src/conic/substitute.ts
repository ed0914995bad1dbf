import { type DenseMatrix, multiplyVector, transpose, zeros } from '../linalg/dense.js';
import { SparseBuilder } from '../linalg/sparse.js';
import { addImage, SymmetricMapBuilder } from '../linalg/symmetric-map.js';
import { scaledSymmetric, withDiagonalAdded } from '../linalg/symmetric.js';
import type { AffineBlock, AffineRows, ConicProblem } from './problem.js';

/** New directions for some of the variables, which the objective couples with no others. */
export interface Basis {
  /** Ascending. */
  readonly variables: readonly number[];
  /** By rows, in those variables. They are conjugate in the objective's Hessian, with these curvatures. */
  readonly directions: DenseMatrix;
  readonly curvatures: Float64Array;
}

/** The problem in which each of the basis's variables stands for a move along its direction. */
export function substitute(problem: ConicProblem, basis: Basis): ConicProblem {
  const { variables, directions, curvatures } = basis;
  const count = problem.linear.length;
  const places = new Map(variables.map((k, j) => [k, j]));
  const isKept = problem.linear.map((_, k) => Number(!places.has(k)));
  const diagonal = transform(new Float64Array(count), variables, () => curvatures);
  const quadratic =
    problem.quadratic && withDiagonalAdded(scaledSymmetric(problem.quadratic, isKept), diagonal);
  const rows = ({ constant, coefficients: { starts, indices, values } }: AffineRows): AffineRows => {
    const builder = new SparseBuilder(count);
    for (let i = 0; i < constant.length; i++) {
      let part: Float64Array | undefined;
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const place = places.get(indices[k]);
        if (place === undefined) builder.add(indices[k], values[k]);
        else (part ??= new Float64Array(variables.length))[place] = values[k];
      }
      if (part) multiplyVector(directions, part).forEach((value, j) => builder.add(variables[j], value));
      builder.endRow();
    }
    return { constant, coefficients: builder.build() };
  };
  const block = ({ constant, coefficients: map }: AffineBlock): AffineBlock => {
    if (map.variables.every((k) => isKept[k])) return { constant, coefficients: map };
    const builder = new SymmetricMapBuilder(map.order);
    for (const k of Int32Array.from(new Set([...map.variables, ...variables])).sort()) {
      const move = substituteBack(
        isKept.map((_, i) => Number(i === k)),
        basis,
      );
      const { rows, columns, data } = addImage(zeros(constant.rows, constant.columns), map, move);
      for (let i = 0; i < rows; i++)
        for (let j = 0; j <= Math.min(i, columns - 1); j++) builder.add(k, i, j, data[i * columns + j]);
    }
    return { constant, coefficients: { ...builder.build(), secondOrder: map.secondOrder } };
  };
  return {
    quadratic,
    linear: transform(problem.linear, variables, (part) => multiplyVector(directions, part)),
    equalities: rows(problem.equalities),
    inequalities: rows(problem.inequalities),
    blocks: problem.blocks.map(block),
  };
}

/** A point of the substituted problem in the original's variables. */
export function substituteBack(z: Float64Array, { variables, directions }: Basis): Float64Array {
  return transform(z, variables, (part) => multiplyVector(transpose(directions), part));
}

/** Changes the part of a vector that belongs to these variables. */
function transform(
  vector: Float64Array,
  variables: readonly number[],
  change: (part: Float64Array) => Float64Array,
): Float64Array {
  const result = vector.slice();
  change(Float64Array.from(variables, (k) => vector[k])).forEach(
    (value, j) => (result[variables[j]] = value),
  );
  return result;
}
