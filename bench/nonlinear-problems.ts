import { Random } from '../src/base/random.js';
import { model, type Model } from '../src/index.js';
import { groundStructure, type Truss } from '../src/structural/index.js';

function randomRows(random: Random, rows: number, columns: number, size = 1): number[][] {
  return Array.from({ length: rows }, () => Array.from({ length: columns }, () => size * random.normal()));
}

/** A plant with two inputs and three outputs that a planted gain makes stable. */
export function randomPlant(states: number): { A: number[][]; B: number[][]; C: number[][] } {
  const random = new Random(states);
  const size = 1 / Math.sqrt(states);
  const [B, C] = [randomRows(random, states, 2), randomRows(random, 3, states, size)];
  const spin = randomRows(random, states, states, size);
  const A = spin.map((row, i) =>
    row.map((entry, j) => entry - spin[j][i] - (i === j ? 0.2 : 0) + B[i][0] * C[0][j] + B[i][1] * C[1][j]),
  );
  return { A, B, C };
}

/** Linear-quadratic static output feedback as a bilinear matrix inequality, from P = I and K = 0. */
export function outputFeedback(states: number): Model {
  const { A, B, C } = randomPlant(states);
  return model`
    parameter weight = 1
    variable P(${states}, ${states}) symmetric = eye(${states})
    variable K(2, 3)
    F = ${A} + ${B}*K*${C}
    minimize trace(P)
    subject to
      decay: F'*P + P*F + eye(${states}) + weight*${C}'*K'*K*${C} << 0
      positive: P >> 0`;
}

/** The nearest correlation matrix with a bounded condition number: a convex quadratic SDP. */
export function nearestCorrelation(order: number): Model {
  const noise = randomRows(new Random(order), order, order, 0.3);
  const target = noise.map((row, i) => row.map((entry, j) => (i === j ? 1 : entry + noise[j][i])));
  return model`
    parameter kappa = 10
    variable X(${order}, ${order}) symmetric = eye(${order})
    variable least = 1
    minimize sumsq(X - ${target})
    subject to
      unit: diag(X) == 1
      spectrum: least*eye(${order}) << X << kappa*least*eye(${order})`;
}

/** Rosenbrock's chained valley inside a ball: scalar constraints only. */
export function chainedValley(length: number): Model {
  return model`
    parameter radius = ${Math.sqrt(length) / 2}
    variable x(${length}) = -0.3
    head = x(1:${length - 1})
    minimize 100*sumsq(x(2:${length}) - head.^2) + sumsq(1 - head)
    subject to
      ball: x'*x <= radius^2`;
}

/** Held along its left edge and loaded at its lower right corner. */
export function cantilever(columns: number, rows: number, reach?: number): Truss {
  return {
    ...groundStructure({ counts: [columns, rows], size: [2, 1], reach }),
    supports: Array.from({ length: rows }, (_, node) => ({ node, fixed: [true, true] })),
    loadCases: [[{ node: (columns - 1) * rows, force: [0, -1] }]],
    youngsModulus: 1000,
    maxCompliance: 1,
  };
}

/** Swings a pendulum up from rest with a weak motor, in Euler steps of three variables each. */
export function pendulum(steps: number): string {
  return `N = ${steps}
    h = 6/N
    variable angle(N + 1)
    variable speed(N + 1)
    variable torque(N) >= -4, <= 4
    minimize h*sumsq(torque)
    angle(2:end) == angle(1:N) + h*speed(1:N)
    speed(2:end) == speed(1:N) + h*(torque - 9.81*sin(angle(1:N)) - 0.1*speed(1:N))
    [angle(1); speed(1); angle(end) - pi; speed(end)] == 0`;
}

/** Time-varying state feedback as a chain of bilinear matrix inequalities, of five variables each. */
export function feedbackChain(steps: number): string {
  return `N = ${steps}
    variable P{N + 1}(2, 2) symmetric = eye(2)
    variable K{N}(1, 2)
    minimize sum(trace(P{k}) for k = 1:N)
    for k = 1:N
      F = [0.8 + 0.1*sin(k), 0.2; -0.1, 0.7 + 0.2*cos(2*k)] + [0.5*cos(k); 0.6]*K{k}
      eye(2) + K{k}'*K{k} + F'*P{k+1}*F << P{k}
    end
    P{N + 1} == eye(2)`;
}
