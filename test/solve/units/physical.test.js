import { expect, test } from 'vitest';
import { solve } from '../../../src/index.js';
import { inline } from '../helpers.js';

const years = "t = (2000:2020)' | y = sin(t/5)";

// The values follow by hand from the active constraints; the cubic's is that of the same fit over centred years.
test.each([
  [
    'a time constant',
    'variable R = 1e3, >= 100, <= 1e6 | variable C = 1e-6, >= 1e-12 | minimize 1e-6*R + 1e6*C | R*C >= 1e-3',
    'optimal',
    2 * Math.sqrt(1e-3),
  ],
  [
    'a time constant without a start',
    'variable R >= 100, <= 1e6 | variable C >= 1e-12 | minimize 1e-6*R + 1e6*C | R*C >= 1e-3',
    'optimal',
    2 * Math.sqrt(1e-3),
  ],
  [
    'a resonance at 100 MHz',
    'variable L = 1e-6, >= 1e-9 | variable C = 1e-9, >= 1e-12 | minimize L + 2500*C | L*C == 1/(2*pi*1e8)^2',
    'optimal',
    (2 * 50) / (2 * Math.PI * 1e8),
  ],
  [
    'a beam under a stress limit',
    'variable b = 0.1, >= 0.001 | variable h = 0.1, >= 0.001 | minimize 7850*b*h*2 | 6*1e4*2/(b*h^2) <= 250e6 | h <= 4*b',
    'optimal',
    7850 * 2 * 4 * Math.cbrt(12e4 / 250e6 / 16) ** 2,
  ],
  [
    'a deflection of 0.1 µm',
    'variable r = 0.01, >= 1e-4 | minimize pi*r^2 | 10*0.1^3/(3*210e9*pi*r^4/4) <= 1e-7',
    'optimal',
    Math.PI * Math.sqrt((10 * 1e-3 * 4) / (3 * 210e9 * Math.PI * 1e-7)),
  ],
  [
    'a micromechanical spring',
    'variable w = 1e-5, >= 1e-7 | variable l = 1e-4, >= 1e-6, <= 1e-3 | minimize w*l | 169e9*2e-6*w^3/(4*l^3) >= 1 | l >= 5e-5',
    'optimal',
    5e-5 * 5e-5 * Math.cbrt(4 / (169e9 * 2e-6)),
  ],
  [
    'a can of one cubic millimetre',
    'variable r = 1, >= 0 | variable h = 1, >= 0 | minimize 2*pi*r^2 + 2*pi*r*h | pi*r^2*h >= 1e-9',
    'optimal',
    3 * Math.cbrt(2 * Math.PI) * 1e-6,
  ],
  [
    'a reservoir',
    'variable r = 1, >= 0 | variable h = 1, >= 0 | minimize 2*pi*r^2 + 2*pi*r*h | pi*r^2*h == 1e6',
    'optimal',
    3 * Math.cbrt(2 * Math.PI) * 1e4,
  ],
  [
    'power dispatch in watts',
    'variable p(2) >= 0, <= 8e8 | minimize 2e-14*p(1)^2 + 4e-14*p(2)^2 + 2e-5*sum(p) | sum(p) == 9e8',
    'optimal',
    2e-14 * 36e16 + 4e-14 * 9e16 + 2e-5 * 9e8,
  ],
  [
    'a demand beyond the capacity',
    'variable p(2) >= 0, <= 4e8 | minimize 2e-14*p(1)^2 + 4e-14*p(2)^2 | sum(p) == 9e8',
    'infeasible',
  ],
  [
    'water filling in picowatts',
    'variable p(2) = 1e-3, >= 0 | maximize 1e6*sum(log(1 + p./[1e-12; 3e-12])) | sum(p) <= 1e-11',
    'optimal',
    1e6 * (Math.log(7) + Math.log(7 / 3)),
  ],
  [
    'a charge that picoamperes cannot deliver',
    'variable q(11) | variable i(10) >= -1e-12, <= 1e-12 | minimize sumsq(i) | q(1) == 1e-9 | q(11) == 2e-9 | q(2:11) == q(1:10) + i',
    'infeasible',
  ],
  [
    'a charge in nanocoulombs',
    'variable q(11) | variable i(10) >= -1e-9, <= 1e-9 | minimize sumsq(i) | q(1) == 1e-9 | q(11) == 2e-9 | q(2:11) == q(1:10) + i',
    'optimal',
    1e-19,
  ],
  [
    'a regulator whose state decays to nothing',
    'variable x(201) | variable u(200) >= -5, <= 5 | minimize sumsq(x) + sumsq(u) | x(1) == 1 | x(2:201) == 0.5*x(1:200) + u',
    'optimal',
    (0.25 + Math.sqrt(0.0625 + 4)) / 2,
  ],
  [
    'a diode',
    'variable v = 0.5 | variable i = 1e-3 | minimize v | i == 1e-14*(exp(v/0.025) - 1) | i >= 1e-9',
    'optimal',
    0.025 * Math.log(1e5 + 1),
  ],
  [
    'a diode held below its current',
    'variable v = 0.1 | variable i | i == 1e-14*(exp(v/0.025) - 1) | i >= 1e-9 | v <= 0.2',
    'infeasible',
  ],
  [
    'the ion product of water',
    'variable h = 1e-3, >= 0 | variable o = 1e-3, >= 0 | minimize h + o | h*o == 1e-14',
    'optimal',
    2e-7,
  ],
  ['a quartic in nanometres', 'variable x | minimize (x - 1e-9)^4 + 1e-36', 'optimal', 1e-36],
  ['a square plus a small constant', 'variable x = 1 | minimize x | x^2 + 1e-9 <= 0', 'infeasible'],
  ['a capacitor between conflicting squares', 'variable C = 1 | C^2 >= 25e-14 | C^2 <= 1e-14', 'infeasible'],
  [
    'a fit to nanoamperes over microseconds',
    "t = (0:10)'*1e-6 | y = 3e-9*exp(-t/4e-6) | variable a = 1e-9 | variable T = 1e-6, >= 1e-9 | minimize sumsq(a*exp(-t/T) - y) + 1e-22",
    'optimal',
    1e-22,
  ],
  [
    'a cubic over years with a constraint',
    years +
      ' | variable c(4) | minimize sumsq(c(1) + c(2)*t + c(3)*t.^2 + c(4)*t.^3 - y) | c(1) + c(2)*2020 + c(3)*2020^2 + c(4)*2020^3 <= 5',
    'optimal',
    0.0029868196198230457,
  ],
  [
    'a quartic over years',
    "t = (2000:2020)' | y = ((t-2010)/10).^4 | variable c(5) | minimize 1 + sumsq(c(1) + c(2)*t + c(3)*t.^2 + c(4)*t.^3 + c(5)*t.^4 - y)",
    'optimal',
    1,
  ],
  [
    'a fit with dependent columns',
    "t = (0:10)'/7 | variable c(3) | minimize sumsq(c(1) + c(2)*t + c(3)*(t+0.3) - [1;zeros(10,1)])",
    'optimal',
    1 - 1 / 11 - 25 / 110,
  ],
  [
    'a slightly indefinite quadratic in a box',
    'variable x(2) >= -1e6, <= 1e6 | minimize (x(1)-x(2))^2 - 1e-12*(x(1)+x(2))^2',
    'optimal',
    -4,
  ],
  [
    'a slightly indefinite quadratic',
    'variable x(2) | minimize (x(1)-x(2))^2 - 1e-12*(x(1)+x(2))^2',
    'unbounded',
  ],
  [
    'a quadratic with a slanted flat ray',
    'variable x(2) | minimize (x(1)-0.3*x(2))^2 - x(2) | x(1) >= 0',
    'unbounded',
  ],
  [
    'a passive circuit',
    "A = [-1e3, -1e6; 1e3, 0] | B = [1e3; 0] | C = [1, 0] | variable P(2,2) symmetric | P >> 1e-9*eye(2) | [A'*P + P*A, P*B - C'; B'*P - C, 0] << 0",
    'optimal',
  ],
  [
    'a circuit that is not passive',
    "A = [-1, -1; 1, 0] | B = [1; 0] | C = [0, 1] | variable P(2,2) symmetric | P >> 1e-9*eye(2) | [A'*P + P*A, P*B - C'; B'*P - C, 0] << 0",
    'infeasible',
  ],
  [
    'an undamped oscillator',
    "A = [0, 1; -1e4, 0] | variable P(2,2) symmetric | P >> eye(2) | A'*P + P*A << 0",
    'optimal',
  ],
  [
    'an undamped oscillator asked to decay',
    "A = [0, 1; -1e4, 0] | variable P(2,2) symmetric | P >> eye(2) | A'*P + P*A << -1e-6*eye(2)",
    'infeasible',
  ],
  [
    'a pole at +1e-7',
    "A = [-0.5, 0.5; 0.5, -0.5] + 1e-7*eye(2) | variable P(2,2) symmetric | P >> eye(2) | A'*P + P*A << 0",
    'infeasible',
  ],
  [
    'a fast sampled stable loop',
    "A = [1, 1e-6; -1e-6, 1 - 1e-6] | variable P(2,2) symmetric | P >> eye(2) | A'*P*A - P << -1e-6*eye(2)",
    'optimal',
  ],
  [
    'a fast sampled unstable loop',
    "A = [1, 1e-6; -1e-6, 1 + 1e-6] | variable P(2,2) symmetric | P >> eye(2) | A'*P*A - P << -1e-9*eye(2)",
    'infeasible',
  ],
  ['an unstable positive system', "A = [-1, 2; 1, -1] | variable v(2) | v >= 1e-6 | A'*v <= 0", 'infeasible'],
  [
    'a fast scalar regulator',
    'variable p = 1 | variable k | minimize p | [2*(1e4 + 1e5*k)*p + 1, k; k, -1] << 0 | p >= 0',
    'optimal',
    (1e4 + Math.sqrt(1e8 + 1e10)) / 1e10,
  ],
  [
    'an uncontrollable pole with a small margin',
    "A = [1, 0; 0, -1] | variable P(2,2) symmetric = eye(2) | variable K(1,2) | F = A + [0;1]*K | P >> 1e-6*eye(2) | F'*P + P*F << 0",
    'infeasible',
  ],
  [
    'a load with a component of rounding size',
    'variable q(2) | variable a(2) >= 0 | minimize sum(a) | q(1) - q(2) == 1e4*cos(pi/2) | q(1) + q(2) == 1e4 | q <= 2e8*a | -q <= 2e8*a',
    'optimal',
    5e-5,
  ],
  [
    'a curved constraint with a constant of rounding size',
    'variable x(2) = 1 | minimize sumsq(x - [3; 1]) | x(1)^2 - x(2)^2 + cos(pi/2) <= 0',
    'optimal',
    2,
  ],
  ['a negligible cost', 'variable x(2) | minimize (x(1)-1)^2 + 1 + 1e-12*x(2) | x(2)^2 <= 1', 'optimal', 1],
  [
    'a small cost that goes far',
    'variable x(3) | minimize x(1) - 1e-8*x(2) | x(1) >= 1 | x(2) <= x(3) | x(3) <= 1e10',
    'optimal',
    -99,
  ],
  [
    'a small optimum under a loose bound',
    'variable g | variable z | minimize g | g >= 1e-12*z | z >= 1 | g <= 5',
    'optimal',
    1e-12,
  ],
  [
    'a perfect fit in a cone',
    "variable x(2) | variable t | minimize t | r = [1,2;3,4;4,6]*x - [1;1;2] | [t, r'; r, t*eye(3)] >> 0",
    'optimal',
    0,
  ],
  [
    'a zero on the diagonal',
    'variable x(2) | minimize x(2) | [x(1), x(2); x(2), 0] >> 0 | x(1) <= 1',
    'optimal',
    0,
  ],
  [
    'constants of 1e12',
    'variable x(2) | minimize x(1) + x(2) | x(1) + 0.3*x(2) >= 1.234e12 | 0.3*x(1) + x(2) >= 1.234e12',
    'optimal',
    (2 * 1.234e12) / 1.3,
  ],
  [
    'a steel bar',
    'variable a(2) >= 0 | minimize 7850*sum(a) | K = 210e9*[a(1)+a(2), -a(2); -a(2), a(2)] | [1e-3, 0, 1e3; [0;1e3], K] >> 0',
    'optimal',
    (7850 * 4e9) / 210e9,
  ],
  [
    'a resonator at 1 MHz',
    'variable k(2) >= 0 | minimize sum(k) | [k(1)+k(2), -k(2); -k(2), k(2)] >> (2*pi*1e6)^2*1e-12*eye(2)',
    'optimal',
    (2 * Math.PI * 1e6) ** 2 * 1e-12 * 5,
  ],
  ['a bound at 1e25', 'variable x = 1 | minimize -x^2 | x <= 1e25 | x >= 0', 'optimal', -1e50],
  [
    'a reaction rate',
    'variable T = 300, >= 200, <= 2000 | minimize T | 1e13*exp(-2e5/(8.314*T)) >= 1e-9',
    'optimal',
    2e5 / 8.314 / Math.log(1e22),
  ],
  [
    'a capacitor, by callbacks',
    { start: [1], objective: ([c]) => c, inequalities: [([c]) => 5e-7 - c, ([c]) => c - 1e-7] },
    'infeasible',
  ],
  [
    'two lags, by callbacks',
    {
      start: [1, 0, 1],
      objective: () => 0,
      matrixInequalities: [
        ([a, b, c]) => [
          [1 - a, -b],
          [-b, 1 - c],
        ],
        ([a, b, c]) => [
          [1 - 0.01 * a, 180 * a - 0.025 * b],
          [180 * a - 0.025 * b, 1 + 360 * b - 0.04 * c],
        ],
      ],
    },
    'optimal',
  ],
  [
    'an unstable system with a small margin, by callbacks',
    {
      start: [1, 0, 1],
      objective: () => 0,
      matrixInequalities: [
        ([a, b, c]) => [
          [1e-6 - a, -b],
          [-b, 1e-6 - c],
        ],
        ([a, b, c]) => [
          [2 * a, a + 3 * b],
          [a + 3 * b, 2 * b + 4 * c],
        ],
      ],
    },
    'infeasible',
  ],
  [
    'a bounded-real inequality at 1e4 rad/s',
    "A = [0, 1; -1e8, -100] | B = [0; 1e8] | variable P(2, 2) symmetric | variable g | minimize g | P >> 0 | [A'*P + P*A, P*B, [1; 0]; B'*P, -g, 0; 1, 0, 0, -g] << 0",
    'optimal',
    100 / Math.sqrt(1 - 0.005 ** 2),
  ],
  [
    'exponentials that could underflow',
    'variable x(2) | minimize sum(x) | [exp(x(1)), 2; 2, exp(x(2))] >> 0',
    'optimal',
    Math.log(4),
  ],
  ['a gap below the tolerance', 'variable x | minimize x | x >= 1.5e-6 | x <= 0', 'infeasible'],
  [
    'a margin beside an equality written twice',
    'variable x(2) | x(1) >= 1 | x(1) <= 0.3*x(2) | x(1) >= 0.3*x(2)',
    'optimal',
  ],
])('%s', async (_, problem, status, objective) => {
  const result = await solve(typeof problem === 'string' ? inline(problem) : problem);
  expect(result.status).toBe(status);
  if (typeof objective === 'number')
    expect(Math.abs(result.objective - objective)).toBeLessThanOrEqual(1e-4 * (Math.abs(objective) || 1e-4));
});

test('a regular point in uneven units has bounded multipliers', async () => {
  const result = await solve(
    inline(
      'variable a = 1e-4, >= 0 | variable c = 1 | minimize c | a <= 1e-4 | [c, 1e3; 1e3, 2e11*a^2] >> 0',
    ),
  );
  expect(result).toMatchObject({ status: 'optimal', stationarity: 'kkt' });
  expect(result.objective).toBeCloseTo(500, 2);
});

test.each([
  [
    'a constraint',
    'variable x(41) | variable u(40) >= -0.1, <= 0.1 | minimize sumsq(u) | x(1) == 1 | plant: x(2:41) == 2.1*x(1:40) + u',
    /terms of constraint "plant.*rescale or centre x\(/,
  ],
  [
    'a variable',
    years +
      ' | variable c(6) | minimize sumsq(c(1) + c(2)*t + c(3)*t.^2 + c(4)*t.^3 + c(5)*t.^4 + c(6)*t.^5 - y)',
    /c\(\d\) changes the objective almost as other variables do, so centre/,
  ],
])('a stall in rounding names %s', async (_, text, advice) => {
  const { status, message } = await solve(inline(text));
  expect(status).toBe('stalled');
  expect(message).toMatch(advice);
});
