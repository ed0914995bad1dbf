import type { Budget } from '../../base/budget.js';
import { InputError } from '../../base/errors.js';
import { normInf } from '../../linalg/vector.js';
import { variableSizes } from '../magnitudes.js';
import type { UserFunction } from './user-function.js';

// Well above the error of the differences, and well below that of a wrong formula.
const RELATIVE_ERROR = 1e-4;
const SHARE_OF_VALUE = 1e-6;

/** Throws at the first given derivative, or promise of being affine, that finite differences contradict. */
export function checkDerivatives(function_: UserFunction, x: Float64Array, budget: Budget): void {
  const { name, order } = function_;
  const sizes = variableSizes(x);
  const estimates = function_.estimatedPartials(x);
  const magnitude = estimates.reduce(
    (most, partial, i) => Math.max(most, normInf(partial) * sizes[i]),
    normInf(function_.value(x)),
  );
  const compare = (given: number, estimate: number, size: number, what: string): void => {
    const allowed =
      RELATIVE_ERROR * Math.abs(estimate) + (SHARE_OF_VALUE * magnitude) / size + Number.EPSILON ** 0.5;
    if (Math.abs(given - estimate) > allowed) {
      throw new InputError(
        `${name}: ${what} is ${given}, but finite differences give ${Number(estimate.toPrecision(6))}`,
      );
    }
  };

  function_.partials(x).forEach((partial, i) => {
    partial.forEach((given, k) => {
      const entry = order > 1 ? `entry (${Math.floor(k / order) + 1}, ${(k % order) + 1}) of ` : '';
      compare(given, estimates[i][k], sizes[i], `${entry}gradient[${i}]`);
    });
  });
  if (!function_.hasHessian) return;
  // Symmetric, with no two entries alike, so that errors in different entries do not cancel.
  const multiplier = new Float64Array(order * order).map(
    (_, k) => 1 / Math.sqrt(1 + Math.floor(k / order) ** 2 + (k % order) ** 2),
  );
  const hessian = function_.hessian(x, multiplier);
  const estimated = function_.estimatedHessian(x, multiplier);
  // An estimate that was cut short would blame a right Hessian.
  if (budget.interruption) return;
  estimated.forEach((estimate, k) => {
    const [i, j] = [Math.floor(k / x.length), k % x.length];
    const what = function_.affine ? `it is marked affine, so hessian[${i}][${j}]` : `hessian[${i}][${j}]`;
    compare(hessian?.[k] ?? 0, estimate, sizes[i] * sizes[j], what);
  });
}
