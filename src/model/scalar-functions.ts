/** ∂/∂a and ∂²/∂a², then for a function of two arguments ∂/∂b, ∂²/∂a∂b and ∂²/∂b². */
type Partials = readonly [number, number] | readonly [number, number, number, number, number];

export interface ScalarFunction {
  value(a: number, b: number): number;
  partials(a: number, value: number, b: number): Partials;
}

const ERF_SLOPE = 2 / Math.sqrt(Math.PI);
// Below this the series for erf is used, above it the continued fraction for erfc.
const ERF_CROSSOVER = 1.5;
// Enough for either to reach rounding error at the crossover, where both are slowest.
const ERF_TERMS = 100;

/** The functions of one argument, under their names in the language and in MathOptFormat. */
export const UNARY = {
  // At a kink the slope is that of one side. A slope of zero would pass a peak off as a minimum.
  abs: { value: Math.abs, partials: (a) => [a < 0 ? -1 : 1, 0] },
  sqrt: { value: Math.sqrt, partials: (a, v) => [0.5 / v, -0.25 / (v * a)] },
  cbrt: { value: Math.cbrt, partials: (a, v) => [1 / (3 * v * v), -2 / (9 * v * v * a)] },
  exp: { value: Math.exp, partials: (_, v) => [v, v] },
  expm1: { value: Math.expm1, partials: (a) => [Math.exp(a), Math.exp(a)] },
  log: { value: Math.log, partials: (a) => logarithmPartials(a, 1) },
  log2: { value: Math.log2, partials: (a) => logarithmPartials(a, Math.LOG2E) },
  log10: { value: Math.log10, partials: (a) => logarithmPartials(a, Math.LOG10E) },
  log1p: { value: Math.log1p, partials: (a) => logarithmPartials(1 + a, 1) },
  sin: { value: Math.sin, partials: (a, v) => [Math.cos(a), -v] },
  cos: { value: Math.cos, partials: (a, v) => [-Math.sin(a), -v] },
  tan: { value: Math.tan, partials: (_, v) => [1 + v * v, 2 * v * (1 + v * v)] },
  asin: { value: Math.asin, partials: (a) => [(1 - a * a) ** -0.5, a * (1 - a * a) ** -1.5] },
  acos: { value: Math.acos, partials: (a) => [-((1 - a * a) ** -0.5), -a * (1 - a * a) ** -1.5] },
  atan: { value: Math.atan, partials: (a) => [1 / (1 + a * a), (-2 * a) / (1 + a * a) ** 2] },
  sinh: { value: Math.sinh, partials: (a, v) => [Math.cosh(a), v] },
  cosh: { value: Math.cosh, partials: (a, v) => [Math.sinh(a), v] },
  tanh: { value: Math.tanh, partials: (a, v) => [Math.cosh(a) ** -2, -2 * v * Math.cosh(a) ** -2] },
  asinh: { value: Math.asinh, partials: (a) => [(a * a + 1) ** -0.5, -a * (a * a + 1) ** -1.5] },
  acosh: { value: Math.acosh, partials: (a) => [(a * a - 1) ** -0.5, -a * (a * a - 1) ** -1.5] },
  atanh: { value: Math.atanh, partials: (a) => [1 / (1 - a * a), (2 * a) / (1 - a * a) ** 2] },
  erf: { value: erf, partials: (a) => erfPartials(a, ERF_SLOPE) },
  erfc: { value: erfc, partials: (a) => erfPartials(a, -ERF_SLOPE) },
} satisfies Record<string, ScalarFunction>;

const BINARY = {
  divide: {
    value: (a, b) => a / b,
    partials: (_, v, b) => [1 / b, 0, -v / b, -1 / (b * b), (2 * v) / (b * b)],
  },
  power: { value: Math.pow, partials: powerPartials },
  atan2: { value: Math.atan2, partials: atan2Partials },
  min: { value: Math.min, partials: (a, v) => (a === v ? [1, 0, 0, 0, 0] : [0, 0, 1, 0, 0]) },
  max: { value: Math.max, partials: (a, v) => (a === v ? [1, 0, 0, 0, 0] : [0, 0, 1, 0, 0]) },
  // log(exp a + exp b), which does not overflow.
  logAddExp: {
    value: (a, b) => Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b))),
    partials: logAddExpPartials,
  },
  relativeEntropy: {
    value: (a, b) => (a > 0 && b > 0 ? a * Math.log(a / b) : NaN),
    partials: (a, _, b) => [Math.log(a / b) + 1, 1 / a, -a / b, -1 / b, a / b / b],
  },
} satisfies Record<string, ScalarFunction>;

export type UnaryName = keyof typeof UNARY;
export type FunctionName = UnaryName | keyof typeof BINARY;

export const FUNCTIONS: Record<FunctionName, ScalarFunction> = { ...UNARY, ...BINARY };

export function isUnary(name: string): name is UnaryName {
  return Object.hasOwn(UNARY, name);
}

function logarithmPartials(a: number, factor: number): Partials {
  return [factor / a, -factor / (a * a)];
}

function powerPartials(a: number, value: number, b: number): Partials {
  const slope = b === 0 ? 0 : b * a ** (b - 1);
  const curvature = b === 0 || b === 1 ? 0 : b * (b - 1) * a ** (b - 2);
  if (a === 0) return [slope, curvature, 0, b > 1 ? 0 : NaN, 0];
  const logarithm = Math.log(a);
  return [slope, curvature, value * logarithm, (value / a) * (1 + b * logarithm), value * logarithm ** 2];
}

function atan2Partials(a: number, _: number, b: number): Partials {
  const square = a * a + b * b;
  const curvature = (2 * a * b) / square ** 2;
  return [b / square, -curvature, -a / square, (a * a - b * b) / square ** 2, curvature];
}

function logAddExpPartials(a: number, _: number, b: number): Partials {
  const [p, q] = [1 / (1 + Math.exp(b - a)), 1 / (1 + Math.exp(a - b))];
  return [p, p * q, q, -p * q, p * q];
}

function erfPartials(a: number, factor: number): Partials {
  const slope = factor * Math.exp(-a * a);
  return [slope, -2 * a * slope];
}

function erf(a: number): number {
  if (Math.abs(a) >= ERF_CROSSOVER) return Math.sign(a) * (1 - erfc(Math.abs(a)));
  let series = 1;
  for (let k = ERF_TERMS; k >= 1; k--) series = 1 + (2 * a * a * series) / (2 * k + 1);
  return ERF_SLOPE * a * Math.exp(-a * a) * series;
}

function erfc(a: number): number {
  if (!(a >= ERF_CROSSOVER)) return 1 - erf(a);
  let fraction = a;
  for (let k = ERF_TERMS; k >= 1; k--) fraction = a + k / 2 / fraction;
  return (ERF_SLOPE * Math.exp(-a * a)) / (2 * fraction);
}
