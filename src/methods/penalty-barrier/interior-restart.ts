import { addToDiagonal, scaledMatrix, zeros } from '../../linalg/dense.js';
import { factorIndefinite } from '../../linalg/ldl.js';
import { addSchurComplement } from '../../linalg/schur-complement.js';
import { addAdjoint, addImage } from '../../linalg/symmetric-map.js';
import { normInf, scaled } from '../../linalg/vector.js';
import type { Point } from '../../problem/point.js';
import { blockSlack } from './subproblem.js';
import { lengthInCone } from '../shared/symmetric.js';

// Holds still the variables that the affine blocks do not determine.
const RIDGE = 1e-12;

/**
 * A point about `factor` times as deep inside the affine blocks that hold strictly, along Newton's direction for
 * their barrier. For X ⪰ 0 that multiplies X. Gives nothing if they have no such room.
 *
 * Near their boundary the constant terms of a nonlinear block outweigh its products, and a ridge of the violation
 * can lie between there and the feasible set.
 */
export function deeperInside(point: Point, factor: number): Point | undefined {
  const size = point.x.length;
  const inside = point.problem.blocks.flatMap(({ affine }, j) => {
    const slack = affine ? blockSlack(point.values.blocks[j], 0) : undefined;
    return slack
      ? [{ map: point.derivatives.blocks[j], matrix: slack.matrix, inverse: slack.factor.inverse() }]
      : [];
  });
  const inverses = inside.map(({ inverse }) => inverse);
  const hessian = addSchurComplement(
    zeros(size),
    inside.map(({ map }) => map),
    inverses,
    inverses,
  );
  const gradient = new Float64Array(size);
  for (const { map, inverse } of inside) addAdjoint(gradient, map, inverse);
  if (normInf(gradient) === 0) return undefined;
  const direction = factorIndefinite(addToDiagonal(hessian, RIDGE * normInf(hessian.data))).solve(
    scaled(-1, gradient),
  );
  const length = inside.reduce((limit, { map, matrix }) => {
    const change = scaledMatrix(-1, addImage(zeros(map.order), map, direction));
    return lengthInCone(matrix, change, 1 / 2, limit);
  }, factor - 1);
  const moved = length >= factor - 1 ? point.moved(direction, length) : undefined;
  return moved?.isDefined && moved.isDifferentiable ? moved : undefined;
}
