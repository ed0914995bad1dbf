import { addMatrix, blockOf, innerProducts } from '../../linalg/blocks.js';
import { multiplyVector, padded, rowOf, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { multiply } from '../../linalg/product.js';
import { once, type MatrixTerm, type Term } from './term.js';

/** How the entries of a gain depend on the variables, at one point. */
export interface Chain {
  /** One row for each entry. */
  jacobian(): DenseMatrix;
  /** The Hessian of a weighted sum of the entries. */
  curvature(weights: Float64Array): DenseMatrix;
}

// A weighted channel holds the gain several times over, so a term's entries are whole copies of the chain's.

export function inVariables(term: Term, chain?: Chain): Term {
  if (!chain) return term;
  const jacobian = once(() => repeatedJacobian(chain, term.gradient().length - 1));
  return {
    value: term.value,
    gradient: once(() => innerProducts(jacobian(), asColumn(term.gradient())).data),
    hessian: once(() => hessianThrough(chain, jacobian(), term.hessian(), term.gradient().subarray(0, -1))),
  };
}

export function matrixInVariables(term: MatrixTerm, chain?: Chain): MatrixTerm {
  if (!chain) return term;
  const jacobian = once(() => repeatedJacobian(chain, term.derivatives().rows));
  return {
    value: term.value,
    derivatives: once(() => {
      const { rows, columns } = jacobian();
      return innerProducts(blockOf(jacobian(), 0, 0, rows - 1, columns - 1), term.derivatives());
    }),
    hessian: (multiplier) =>
      hessianThrough(
        chain,
        jacobian(),
        term.hessian(multiplier),
        multiplyVector(term.derivatives(), multiplier.data),
      ),
  };
}

/** With a last row and column for the program's own variable. */
function repeatedJacobian(chain: Chain, entries: number): DenseMatrix {
  const single = chain.jacobian();
  const result = zeros(entries + 1, single.columns + 1);
  for (let k = 0; k < entries; k++) rowOf(result, k).set(rowOf(single, k % single.rows));
  result.data[result.data.length - 1] = 1;
  return result;
}

function hessianThrough(
  chain: Chain,
  jacobian: DenseMatrix,
  hessian: DenseMatrix,
  slopes: Float64Array,
): DenseMatrix {
  const weights = new Float64Array(chain.jacobian().rows);
  slopes.forEach((slope, k) => (weights[k % weights.length] += slope));
  const throughSlopes = innerProducts(jacobian, multiply(hessian, jacobian));
  return addMatrix(throughSlopes, padded(chain.curvature(weights), jacobian.columns));
}

function asColumn(data: Float64Array): DenseMatrix {
  return { rows: data.length, columns: 1, data };
}
