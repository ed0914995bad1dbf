import { expect, test } from 'vitest';
import { fromRows } from '../../src/linalg/dense.js';
import { symmetricEigenvalues } from '../../src/linalg/eigen.js';
import { ConePath } from '../../src/methods/penalty-barrier/cone-path.js';
import { lengthInCone } from '../../src/methods/shared/symmetric.js';

test('the curve leaves its matrix in the given direction', () => {
  const matrix = fromRows([
    [4, 1, 0],
    [1, 3, 1],
    [0, 1, 0.5],
  ]);
  const direction = fromRows([
    [1, -2, 3],
    [-2, 0, 1],
    [3, 1, -1],
  ]);
  const path = new ConePath(matrix, direction);
  const [ahead, behind] = [path.at(1e-5).data, path.at(-1e-5).data];
  direction.data.forEach((value, k) => expect((ahead[k] - behind[k]) / 2e-5).toBeCloseTo(value, 6));
});

test('a rotation of a nearly singular matrix stays in the cone, where the straight line does not', () => {
  const matrix = fromRows([
    [1, 0],
    [0, 1e-8],
  ]);
  const direction = fromRows([
    [0, 0.5],
    [0.5, 0],
  ]);
  // The line's determinant, 1e-8 − α²/4, vanishes at 2e-4.
  expect(lengthInCone(matrix, direction, 1, 1) / 2e-4).toBeCloseTo(1, 1);
  const path = new ConePath(matrix, direction);
  expect(path.longest(0.9, 1)).toBe(1);
  const [small, large] = symmetricEigenvalues(path.at(1));
  expect((small * large) / 1e-8).toBeCloseTo(1, 5);
});
