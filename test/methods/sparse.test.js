import { describe, expect, test } from 'vitest';
import { InputError, model, solve } from '../../src/index.js';
import { Stagnation } from '../../src/solve/stagnation.js';
import { expectNear } from '../solve/helpers.js';

const range = (length) => Array.from({ length }, (_, k) => k);

/** Of length 2 between (0, 0) and (1, 0), in equal links. */
const hangingChain = (links) => model`
  parameter span = 1
  t = (0:${links})'/${links}
  variable x(${links + 1}) = t
  variable y(${links + 1}) = 2*t.*(t - 1)
  minimize sum(y)/${links}
  links: ${links}*((x(2:end) - x(1:end-1)).^2 + (y(2:end) - y(1:end-1)).^2) == 4/${links}
  [x(1); y(1); x(end) - span; y(end)] == 0`;

/** The mean height of the catenary of length 2, whose parameter a solves a·sinh(span/2a) = 1. */
function catenaryHeight(span) {
  let a = 1;
  for (let k = 0; k < 200; k++) a = span / 2 / Math.asinh(1 / a);
  return span * (a / 4) - (a / 2) * Math.cosh(span / 2 / a);
}

describe('large problems', () => {
  test('a chain of 10,000 links hangs as the catenary', async () => {
    const { status, method, objective, iterations } = await solve(hangingChain(10_000));
    expect([status, method]).toEqual(['optimal', 'penalty-barrier']);
    expect(objective).toBeCloseTo(catenaryHeight(1), 6);
    expect(iterations).toBeLessThan(60);
  });

  test('a warm start follows a small change in few steps', async () => {
    const chain = hangingChain(1000);
    const first = await solve(chain);
    const next = await solve(chain.with({ span: 1.01 }), { warmStart: first });
    expect(next.objective).toBeCloseTo(catenaryHeight(1.01), 5);
    expect(next.iterations).toBeLessThan(6);
  });

  test.each(['two-phase', 'exact-penalty', 'robust'])(
    '%s takes a sparse, indefinite Hessian',
    async (method) => {
      // The objective is at most |x||y| = 1 at each place, and the coupling vanishes where all are alike.
      const { status, objective } = await solve(
        model`
        variable x(400) = 1 + sin((1:400)')/2
        variable y(400) = 0.5
        maximize sum(x.*y) - sumsq(x(2:end) - x(1:end-1))
        x.^2 + y.^2/4 <= 1`,
        { method, restarts: 0 },
      );
      expect(status).toBe('optimal');
      expect(objective).toBeCloseTo(400, 3);
    },
  );

  test('a chain of bilinear matrix inequalities gives the solution of the Riccati recursion', async () => {
    const steps = 200;
    const { status, objective } = await solve(model`
      variable P{${steps + 1}}(2, 2) symmetric = eye(2)
      variable K{${steps}}(1, 2)
      minimize sum(trace(P{k}) for k = 1:${steps})
      for k = 1:${steps}
        F = [0.8, 0.3*sin(k); 0, 0.7] + [cos(k); 0.5]*K{k}
        eye(2) + K{k}'*K{k} + F'*P{k+1}*F << P{k}
      end
      P{${steps + 1}} == eye(2)`);
    let [p, q, r, total] = [1, 0, 1, 0];
    const form = ([a, b], [c, d]) => p * a * c + q * (a * d + b * c) + r * b * d;
    for (let k = steps; k > 0; k--) {
      const [first, second, input] = [
        [0.8, 0],
        [0.3 * Math.sin(k), 0.7],
        [Math.cos(k), 0.5],
      ];
      const entry = (u, v) => form(u, v) - (form(u, input) * form(v, input)) / (1 + form(input, input));
      [p, q, r] = [1 + entry(first, first), entry(first, second), 1 + entry(second, second)];
      total += p + r;
    }
    expect(status).toBe('optimal');
    expect(objective / total).toBeCloseTo(1, 5);
  });

  test('dependent equalities, fixed variables and a tiny objective do no harm', async () => {
    const { status, variables } = await solve(model`
      variable x(200) = 2
      variable y(200) = 0.5
      variable radius = 5, >= 5, <= 5
      minimize 1e-9*sum(3*x + 4*y)
      x.^2 + y.^2 == radius^2
      2*x.^2 + 2*y.^2 == 50`);
    expect(status).toBe('optimal');
    expectNear([variables.x, variables.y], [Array(200).fill(-3), Array(200).fill(-4)], 1e-4);
  });

  test.each([Infinity, 2])('a symmetric start within ±%f does not end at its saddle', async (bound) => {
    const { objective } = await solve(
      model`
        variable x(400) >= ${-bound}, <= ${bound}
        variable z
        minimize sumsq(x.^2 - 1)/1000 + (z - 1)^2`,
      { restarts: 0 },
    );
    expect(objective).toBeCloseTo(0, 6);
  });

  test('a horizon that cannot be met is infeasible, by what full thrust leaves', async () => {
    const { status, violation } = await solve(
      model`
        variable v(151)
        variable u(150) >= -1, <= 1
        minimize sumsq(u)
        v(2:end) == v(1:end-1) + (u - v(1:end-1).^2)/150, hard
        v(1) == 0, hard
        v(end) == 2`,
      { restarts: 0 },
    );
    expect(status).toBe('infeasible');
    expect(violation).toBeCloseTo(2 - range(150).reduce((v) => v + (1 - v * v) / 150, 0), 5);
  });

  test('an unbounded problem is found to be so', async () => {
    const { status } = await solve(model`
      variable x(100) = 1
      variable y(100) = 1
      maximize sum(x)
      x.^2 <= y`);
    expect(status).toBe('unbounded');
  });

  test('an abort ends the run at the next iterate', async () => {
    const controller = new AbortController();
    const onIteration = ({ iteration }) => iteration === 2 && controller.abort();
    const result = await solve(hangingChain(500), { signal: controller.signal, onIteration });
    expect([result.status, result.iterations]).toEqual(['aborted', 2]);
  });
});

describe('callbacks that list their variables', () => {
  test('6,000 variables need no derivatives', async () => {
    const links = 3000;
    const node = (k) => [2 * k, 2 * k + 1];
    const ends = (value) =>
      range(2 * links + 2).map((i) => (i < 2 || i > 2 * links ? 0 : i === 2 * links ? 1 : value));
    const { status, objective } = await solve({
      start: range(links + 1).flatMap((k) => [k / links, 2 * (k / links) * (k / links - 1)]),
      lower: ends(-Infinity),
      upper: ends(Infinity),
      objective: range(links).map((k) => ({
        variables: [2 * k + 1],
        value: ([y]) => y / links,
        affine: true,
      })),
      equalities: range(links).map((k) => ({
        variables: [...node(k), ...node(k + 1)],
        value: ([x, y, nextX, nextY]) => links * ((nextX - x) ** 2 + (nextY - y) ** 2) - 4 / links,
      })),
    });
    expect(status).toBe('optimal');
    expect(objective).toBeCloseTo(catenaryHeight(1), 5);
  });

  test('derivatives are by the listed variables, in their order', async () => {
    const { x, status } = await solve(
      {
        start: [3, 0, 2],
        objective: [
          { variables: [2, 0], value: ([b, a]) => a + 4 * b, gradient: () => [4, 1] },
          {
            variables: [1],
            value: ([c]) => (c - 7) ** 2,
            gradient: ([c]) => [2 * (c - 7)],
            hessian: () => [[2]],
          },
        ],
        matrixInequalities: [
          {
            variables: [2, 0],
            value: ([b, a]) => [
              [-a, 1],
              [1, -b],
            ],
            gradient: () => [
              [
                [0, 0],
                [0, -1],
              ],
              [
                [-1, 0],
                [0, 0],
              ],
            ],
          },
        ],
      },
      { checkDerivatives: true },
    );
    expect(status).toBe('optimal');
    expectNear(x, [2, 7, 0.5], 1e-4);
  });

  test.each([
    [[0, 2], /variables\[1\] of objective must be a whole number from 0 to 1, not 2/],
    [[0.5], /variables\[0\] of objective must be a whole number/],
    [[1, 1], /variables\[1\] of objective repeats the index 1/],
    [3, /variables.* a list of indices/],
  ])('the list %j is refused', async (variables, message) => {
    const solving = solve({ start: [0, 0], objective: { variables, value: () => 0 } });
    await expect(solving).rejects.toThrow(InputError);
    await expect(solving).rejects.toThrow(message);
  });
});

describe('a second method', () => {
  const lasts = (iterate) => {
    const stagnation = new Stagnation(50, 1e-6);
    return range(600).findIndex((k) => (stagnation.note(...iterate(k)), stagnation.isFinal));
  };

  test('is given up when only the objective falls, further and further from feasibility', () => {
    expect(lasts((k) => [-k, 1 + k])).toBe(51);
  });

  test('goes on while the violation falls, or the objective at nearly feasible points', () => {
    expect(lasts((k) => [k, 0.99 ** k])).toBe(-1);
    expect(lasts((k) => [-k, k % 2 ? 1e-4 : 0])).toBe(-1);
  });
});
