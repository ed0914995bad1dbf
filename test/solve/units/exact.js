// Every double is an integer times 2⁻¹⁰⁷⁴, so these tests round nothing.
function toInteger(value) {
  const [bits] = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer);
  const [exponent, fraction] = [bits >> 52n, bits & (2n ** 52n - 1n)];
  return BigInt(Math.sign(value)) * (exponent === 0n ? fraction : (fraction + 2n ** 52n) << (exponent - 1n));
}

/** By elimination without division, which keeps the signs of the pivots. */
function isDefinite([first, ...others]) {
  if (!first) return true;
  const rest = others.map((row) => row.slice(1).map((entry, j) => first[0] * entry - row[0] * first[j + 1]));
  return first[0] > 0n && isDefinite(rest);
}

/** Whether P ≻ 0 and AᵀP + PA ≺ 0. */
export function certifiesStability(A, P) {
  const [a, p] = [A, P].map((matrix) => matrix.map((row) => row.map(toInteger)));
  const product = (i, j) => p[i].reduce((sum, entry, k) => sum + entry * a[k][j], 0n);
  return isDefinite(p) && isDefinite(p.map((row, i) => row.map((_, j) => -product(i, j) - product(j, i))));
}
