import { describe, expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { InputError, readModel, solve } from '../../src/index.js';
import { largestViolation } from '../../src/problem/violation.js';
import { problemOf } from './support.js';

const HEAD = 'variable x; variable y; variable p >= 0; variable q >= 0; variable P(2, 2) symmetric\n';
const isConvex = (statements) => problemOf(readModel(HEAD + statements)).formulas.isConvex();

test.each([
  'minimize exp(x^2 + abs(y)) - 3*sqrt(p) + max(x, y)',
  'minimize log(1 + exp(x)) + logsumexp([x; y^2])',
  'minimize p*log(p/q) + x^2/q + 1/p + p^3 + abs(x)^1.5',
  'minimize sqrt([x, y]*[2, 1; 1, 2]*[x; y]) + norm([x; y], 3) + norm(P) + norm_nuc(P)',
  'maximize logdet(P) + lambda_min(P) + log(p*q) + sqrt(p*q) + min(x, log(y))',
  'minimize x^3; x >= 1',
  'norm([exp(x); -y^2]) <= sqrt(p)',
  "variable z{3000}(2); minimize exp(x) + sum(z{k}'*[2, 1; 1, 2]*z{k} for k = 1:3000)",
  'x^2 - x*y + y^2 <= log(p); [-exp(x), y; y, sqrt(q)] >> 0',
])('%s is convex', (statements) => expect(isConvex(statements)).toBe(true));

test.each([
  'minimize x^3',
  'minimize 1/x',
  'minimize 1/x^2',
  'minimize x*y + exp(x)',
  'minimize abs(x^2 - 1)',
  'minimize (exp(x) - 2)^2',
  'minimize sqrt(abs(x))',
  'minimize sqrt(x^2 - 1)',
  'maximize log(x*y)',
  'maximize p*q',
  'maximize logdet([1, x; -x, 1])',
  'minimize lambda_max([0, x^2 - 1; x^2 - 1, 0])',
  'exp(x) == y',
  'norm([x^2 - 1; y]) <= 0.5',
  'norm([sqrt(p); sqrt(q)]) <= x^2',
  'norm([sqrt(p); y]) <= x',
  'abs(x) >= 1',
])('%s is not', (statements) => expect(isConvex(statements)).toBe(false));

test("the parameters' present values decide", () => {
  const m = readModel('parameter a = 1; variable x; minimize a*exp(x) + x^2');
  expect([1, -1].map((a) => problemOf(m.with({ a })).formulas.isConvex())).toEqual([true, false]);
});

const FORMS = [
  ...['abs', 'sqrt', 'exp', 'log', 'log1p', 'log2', 'cbrt', 'tanh', 'cosh', 'sinh', 'acos', 'erfc', '-'].map(
    (name) => `${name}(@)`,
  ),
  ...[2, 2, 3, 4, 0.5, 1.5, -1, -2, -0.5].map((exponent) => `(@)^${exponent}`),
  ...['+', '+', '+', '-', '-', '*', '*', '/', '/'].map((operator) => `(@ ${operator} @)`),
  ...['max(@, @)', 'min(@, @)', 'norm([@; @])', 'norm([@; @], 1)', 'logsumexp([@; @])', '0.5^(@)', '2*@'],
  ...[
    'x*log(@)',
    'sqrt(x^2 + @*y + y^2)',
    'y*log(y/@)',
    'lambda_max([@, x; x, @])',
    'logdet([@, y; y, @])',
    'norm_nuc([@, x; 1, @])',
  ],
];
const LEAVES = ['x', 'y', 'x', 'y', '(x - y)', '(1 - x)', '(y + 0.5)', '0.7', '2'];
const INTERVALS = [
  [-3, 3],
  [0, 3],
  [-3, 0],
  [0.5, 2],
  [-Infinity, Infinity],
  [0, Infinity],
];

/** Models in x and y with a random objective, and a source of points within their bounds. */
function* randomModels(count, seed) {
  const random = new Random(seed);
  const choose = (list) => list[Math.floor(random.uniform() * list.length)];
  const formula = (depth) =>
    depth === 0 || random.uniform() < 0.2
      ? choose(LEAVES)
      : choose(FORMS).replace(/@/g, () => formula(depth - 1));
  for (let k = 0; k < count; k++) {
    const intervals = [choose(INTERVALS), choose(INTERVALS)];
    const declared = intervals.map(([low, high], i) => `variable ${'xy'[i]} >= ${low}, <= ${high}`);
    const objective = `${choose(['minimize', 'maximize'])} ${formula(choose([2, 3, 3, 4]))}`;
    const text = [...declared, objective].join('\n').replaceAll('Infinity', 'Inf');
    const within = ([low, high]) =>
      Math.max(low, -4) + (Math.min(high, 4) - Math.max(low, -4)) * random.uniform();
    try {
      const model = readModel(text);
      yield {
        text,
        model,
        problem: problemOf(model),
        point: () => Float64Array.from(intervals, within),
        random,
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
}

const isModerate = (value) => Math.abs(value) < 1e6;

describe('random formulas', () => {
  test('one that is called convex lies below its chords, on a convex domain', () => {
    const failures = new Set();
    let recognized = 0;
    for (const { text, problem, point } of randomModels(2000, 1)) {
      if (problem.objectiveKind !== 'general' || !problem.formulas.isConvex()) continue;
      recognized++;
      for (let trial = 0; trial < 50; trial++) {
        const [a, b] = [point(), point()];
        const middle = a.map((value, i) => (value + b[i]) / 2);
        const [left, right, value] = [a, b, middle].map((x) => problem.values(x).objective);
        const slack = 1e-9 * (1 + Math.abs(left) + Math.abs(right));
        if ([left, right].every(isModerate) && !(value <= (left + right) / 2 + slack)) failures.add(text);
      }
    }
    expect([...failures]).toEqual([]);
    expect(recognized).toBeGreaterThan(200);
  });

  test('epigraphs reach the objective, and never undercut it', () => {
    const failures = new Set();
    let loosened = 0;
    for (const { text, problem, point, random } of randomModels(1200, 2)) {
      const smooth = problem.formulas.smoothed();
      for (let trial = 0; smooth && trial < 20; trial++) {
        const x = point();
        const { objective } = problem.values(x);
        const tight = smooth.extend(x);
        if (Math.abs(objective) > 1e6 || !tight.every(isModerate)) continue;
        const slack = 1e-8 * (1 + Math.abs(objective) + Math.max(...tight.map(Math.abs)));
        const exact = smooth.problem.values(tight);
        if (Math.abs(exact.objective - objective) > slack || largestViolation(exact) > slack)
          failures.add(text);
        const { lower, upper } = smooth.problem;
        const moved = tight.map((value, i) =>
          i < 2 ? value : Math.min(upper[i], Math.max(lower[i], value + 2 * random.normal())),
        );
        const loose = smooth.problem.values(moved);
        if (largestViolation(loose) !== 0 || !isModerate(loose.objective)) continue;
        loosened++;
        if (!(loose.objective >= objective - slack)) failures.add(text);
      }
    }
    expect([...failures]).toEqual([]);
    expect(loosened).toBeGreaterThan(500);
  });

  test('no point beats a global optimum', async () => {
    const failures = new Set();
    let solved = 0;
    for (const { text, model, problem, point } of randomModels(200, 3)) {
      if (!problem.formulas.isConvex()) continue;
      const result = await solve(model, { restarts: 0, maxIterations: 60 }).catch((error) => error);
      if (result.status !== 'optimal' || result.scope !== 'global') continue;
      solved++;
      const best = problem.maximize ? -result.objective : result.objective;
      for (let trial = 0; trial < 200; trial++)
        if (problem.values(point()).objective < best - 1e-5 * (1 + Math.abs(best))) failures.add(text);
    }
    expect([...failures]).toEqual([]);
    expect(solved).toBeGreaterThan(25);
  });
});
