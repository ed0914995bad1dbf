import { normInf } from '../../linalg/vector.js';
import type { Point } from '../point.js';
import { termsByIndex } from '../terms.js';
import { inherit, resolution } from './resolution.js';

// At the default tolerance, such an equality must hold to a few hundred roundings of its span.
const SHARE_OF_SPAN = 1e-7;

/**
 * An equality's constant may be a rounding error of the data, such as sin(π), which no solve can match to six digits.
 * So unless the objective's value depends on it, it counts as no less than a small share of what its variables amount
 * to in other constraints. Overwrites the constants' sizes.
 */
export function raiseNoise(point: Point, constants: Float64Array, terms: Float64Array): Float64Array {
  const { x, derivatives, values } = point;
  const { rows, starts, indices, values: coefficients } = derivatives.equalities;
  const largest = normInf(x);
  const isSuspect = (i: number): boolean => {
    let [span, cost] = [0, 0];
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const size = Math.abs(coefficients[k]);
      span += size * largest;
      if (size > 0) cost = Math.max(cost, Math.abs(derivatives.gradient[indices[k]]) / size);
    }
    return (
      constants[i] < SHARE_OF_SPAN * span &&
      cost * constants[i] < SHARE_OF_SPAN ** 2 * Math.abs(values.objective)
    );
  };
  const suspects: number[] = [];
  for (let i = 0; i < rows; i++) if (constants[i] > 0 && isSuspect(i)) suspects.push(i);
  if (suspects.length === 0) return constants;
  // A constraint that is far from its limit says nothing of its variables' sizes.
  const amounts = terms.map((sum, i) => (constants[i] > 0 && 2 * sum > constants[i] ? sum : Infinity));
  for (const i of suspects) amounts[i] = Infinity;
  const sizes = inherit(point, resolution(point, amounts)).map((size, k) =>
    Math.max(Math.abs(x[k]), size < Infinity ? size : 0),
  );
  const spans = termsByIndex(derivatives, sizes);
  for (const i of suspects) constants[i] = Math.max(constants[i], SHARE_OF_SPAN * spans[i]);
  return constants;
}
