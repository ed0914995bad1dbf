import { describe, expect, test } from 'vitest';
import { drawGoals, goalResponses, hinfNorm, readDiagram, tune } from '../../src/control/index.js';
import { InputError } from '../../src/index.js';

const LOOP = ['e = r - y', 'u = K*e', 'y = G*(u + d)'];
const REJECTION = { norm: 'hinf', from: 'd', to: 'y', weight: '1/s' };
const robustness = (max) => ({ norm: 'hinf', from: 'r', to: 'e', max, name: 'robustness' });
const pi = (G, goals = [REJECTION, robustness(1.4)], more = {}) => ({
  blocks: { G, K: 'Kp + Ki/s' },
  parameters: { Kp: {}, Ki: {} },
  signals: LOOP,
  goals,
  ...more,
});
const fixed = (G, K, more) => ({ blocks: { G, K }, signals: LOOP, ...more });
const quickly = (diagram, options) => tune(diagram, { restarts: 1, ...options });

const expectClose = (actual, expected, share = 1e-3) =>
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThan(share);

/** The peak of |1/(1 + L)| by a dense sweep, for a loop gain given as [size, angle]. */
function peakSensitivity(loopGain, lowest, highest) {
  let peak = 0;
  for (let w = lowest; w < highest; w *= 1.0002) {
    const [size, angle] = loopGain(w);
    peak = Math.max(peak, 1 / Math.hypot(1 + size * Math.cos(angle), size * Math.sin(angle)));
  }
  return peak;
}

describe('textbook designs', () => {
  // Åström, Panagopoulos and Hägglund, "Design of PI controllers based on non-convex optimization".
  test.each([
    [1, 1],
    [1e5, 12],
    [1e-3, -4e-6],
  ])('the PI controller for three lags at %d rad/s with the gain %d', async (speed, gain) => {
    const { status, variables, goals, blocks } = await quickly(pi(`${gain}/(s/${speed} + 1)^3`));
    expect(status).toBe('optimal');
    expectClose(variables.Kp * gain, 0.633, 0.01);
    expectClose((variables.Ki * gain) / speed, 0.325, 0.003);
    expect(goals[1].value).toBeLessThanOrEqual(1.4);
    expect(blocks.K).toMatchObject({ numerator: [variables.Kp, variables.Ki], denominator: [1, 0] });
  });

  test('a pure delay has the PI controller of the same paper, and its true peak is reported', async () => {
    const { status, variables, goals } = await quickly(pi('exp(-s)'));
    const { Kp, Ki } = variables;
    expect(status).toBe('optimal');
    expectClose(Kp, 0.158, 0.02);
    expectClose(Ki, 0.472, 0.003);
    const peak = peakSensitivity((w) => [Math.hypot(Kp, Ki / w), -Math.atan2(Ki / w, Kp) - w], 0.01, 100);
    expectClose(goals[1].value, peak, 1e-6);
    expect(peak).toBeLessThanOrEqual(1.4);
  });

  test('a multiplier is the fall of the objective for a unit of its bound', async () => {
    const [tight, loose] = await Promise.all(
      [1.4, 1.402].map((max) => quickly(pi('1/(s + 1)^3', [REJECTION, robustness(max)]))),
    );
    const { multiplier } = tight.constraints.find(({ name }) => name === 'robustness');
    expectClose(multiplier, (tight.objective - loose.objective) / 0.002, 0.02);
  });

  test('a vibration absorber in state space reaches the fixed points of Den Hartog', async () => {
    const A = [
      [0, 0, 1, 0],
      [0, 0, 0, 1],
      ['-(4e6 + k)/1000', 'k/1000', '-c/1000', 'c/1000'],
      ['k/50', '-k/50', 'c/50', '-c/50'],
    ];
    const { objective, variables } = await quickly({
      blocks: { G: { A, B: [0, 0, 1e-3, 0], C: [4e6, 0, 0, 0] } },
      parameters: { k: {}, c: {} },
      signals: ['x = G*f'],
      goals: [{ norm: 'hinf', from: 'f', to: 'x' }],
    });
    expectClose(objective, Math.sqrt(1 + 2 / 0.05));
    expectClose(variables.k, (50 * 4000) / 1.05 ** 2);
  });

  test('state feedback through vector signals is the linear-quadratic regulator', async () => {
    const { variables, objective } = await quickly({
      blocks: { G: [['1/s']], K: [['k1', 'k2']] },
      parameters: { k1: {}, k2: {} },
      signals: ['v = G*(u + d)', 'p = G*v', 'x = [p; v]', 'u = -K*x'],
      goals: [{ norm: 'h2', from: 'd', to: ['x(1)', 'u'] }],
    });
    expectClose(variables.k1, 1);
    expectClose(variables.k2, Math.SQRT2);
    expectClose(objective, 2 ** 0.25, 1e-6);
  });

  test('in discrete time the least squared error after a step is deadbeat', async () => {
    const { variables, objective, blocks } = await quickly({
      blocks: { G: '0.2/(z - 0.8)', K: '(b0 + b1*z^-1)/(1 - z^-1)' },
      parameters: { b0: {}, b1: {} },
      signals: LOOP,
      goals: [{ norm: 'h2', from: 'r', to: 'e', weight: 'z/(z - 1)' }],
      sampleTime: 0.01,
    });
    expectClose(objective, 1, 1e-5);
    [5, -4].forEach((value, k) => expectClose(blocks.K.numerator[k], value, 5e-3));
    expect(blocks.K.denominator).toEqual([1, -1]);
    expectClose(variables.b0, 5, 5e-3);
  });

  test('the worst case sets the gain that a damping ratio allows', async () => {
    // The poles of s² + 2s + g·k have the damping ratio 1/√(g·k).
    const { status, variables } = await quickly({
      blocks: { G: 'g/(s*(s + 2))', K: 'k' },
      parameters: { k: {} },
      cases: [{ g: 1 }, { g: 4 }],
      signals: LOOP,
      goals: [{ norm: 'h2', from: 'r', to: 'e', weight: '1/s' }],
      minDamping: 0.5,
    });
    expect(status).toBe('optimal');
    expectClose(variables.k, 1);
  });

  test('a notch finds a resonance that its start is far from', async () => {
    const { variables } = await tune({
      blocks: {
        G: '6400/(s*(s + 3)*(s^2 + 2*s + 6400))',
        K: 'k*(a*s + 1)/(0.005*s + 1)*(s^2 + 2*z*w*s + w^2)/(s^2 + w*s + w^2)',
      },
      parameters: { k: {}, a: {}, z: { min: 0, max: 1 }, w: { start: 20, min: 10, max: 300 } },
      signals: LOOP,
      goals: [{ ...REJECTION, from: 'r', to: 'e' }, robustness(1.5)],
    });
    expectClose(variables.w, 80, 0.05);
  });
});

describe('a diagram without parameters is measured', () => {
  test('margins hold for the true delay', async () => {
    const { margins } = await tune(fixed('exp(-2*s)/s', 0.25, { marginsAt: 'u' }));
    const [{ signal, gain, phase, crossover, delay }] = margins;
    expect([signal, gain[0]]).toEqual(['u', 0]);
    expectClose(gain[1], Math.PI, 1e-6);
    expectClose(crossover, 0.25, 1e-6);
    expectClose(phase, 90 - 90 / Math.PI, 1e-6);
    expectClose(delay, 2 * Math.PI - 2, 1e-6);
  });

  test('an unstable plant has a lower gain margin and no upper one', async () => {
    const [{ gain, phase }] = (await tune(fixed('1/(s - 1)', 2, { marginsAt: 'u' }))).margins;
    expectClose(gain[0], 0.5, 1e-9);
    expect(gain[1]).toBe(null);
    expectClose(phase, 60, 1e-6);
  });

  test.each([
    ['exp(-s)/s', 1.5707, true],
    ['exp(-s)/s', 1.5709, false],
    ['exp(-s)', 0.99, true],
    ['exp(-s)*(s + 1)/(s + 200)', 1.01, false],
    // The delay turns the resonance by 2π·7 or by half a turn more, which no low order of approximation follows.
    ['exp(-s)*s/(s^2 + 0.2*s + (14*pi)^2)', 0.5, true],
    ['exp(-s)*s/(s^2 + 0.2*s + (15*pi)^2)', 0.5, false],
  ])('%s under the gain %d is stable: %s', async (G, K, isStable) => {
    const { status, violation } = await tune(fixed(G, K));
    expect([status === 'optimal', violation === 0]).toEqual([isStable, isStable]);
  });

  test('the H2 norm of a delay equation is that of Küchler and Mensch', async () => {
    const { objective } = await tune(
      fixed('exp(-s)/s', 0.8, { goals: [{ norm: 'h2', from: 'd', to: 'y' }] }),
    );
    expectClose(objective ** 2, (1 + Math.sin(0.8)) / (2 * 0.8 * Math.cos(0.8)), 1e-6);
  });

  test.each([
    ['1/s^2', '(2*s + 1)/s', '1/s', 1],
    ['s/(s^2 + 4)', 's/(s^2 + 4)', 3, 1 / 3],
  ])('the loop cancels the poles of the weight %s', async (weight, K, G, norm) => {
    const goals = [{ norm: 'hinf', from: 'r', to: 'e', weight }];
    expectClose((await tune(fixed(G, K, { goals }))).objective, norm, 1e-7);
  });
});

describe('verdicts', () => {
  test('a bound below what an unstable pole and a delay allow is named', async () => {
    const overshoot = { norm: 'hinf', from: 'r', to: 'y', max: 1.3, name: 'overshoot' };
    const result = await quickly(pi('exp(-0.5*s)/(s - 1)', [REJECTION, overshoot]));
    expect(result).toMatchObject({ status: 'infeasible', conflicts: ['overshoot'] });
    expect(result.goals[1].value).toBeGreaterThan(Math.exp(0.5));
  });

  test('two goals and their least violation', async () => {
    // At rest the two responses add up to 1.
    const goals = ['e', 'y'].map((to) => ({
      norm: 'hinf',
      from: 'r',
      to,
      weight: '1/(s + 1)',
      max: 0.4,
      name: to,
    }));
    const result = await quickly({ ...fixed('1/(0.1*s + 1)', 'k', { goals }), parameters: { k: {} } });
    expect([result.status, result.conflicts.toSorted()]).toEqual(['infeasible', ['e', 'y']]);
    expectClose(result.violation, 0.1);
    expectClose(result.residuals.relativeFeasibility, 0.1 / 0.4);
  });

  test('a pole that a zero hides makes the loop internally unstable', async () => {
    const diagram = pi('1/(s - 2)');
    const result = await quickly({
      ...diagram,
      blocks: { ...diagram.blocks, K: '(Kp + Ki/s)*(s - 2)/(s + 2)' },
    });
    expect(result).toMatchObject({ status: 'infeasible', conflicts: ['stability'], margins: [] });
    expect(result.message).toContain('mode at s = 2 ');
  });

  test('a time limit returns a point, and the log counts every iteration', async () => {
    expect((await tune(pi('1/(s + 1)^3'), { timeLimit: 0 })).status).toBe('time-limit');
    const steps = [];
    const { iterations } = await quickly(pi('exp(-s)'), {
      onIteration: ({ iteration }) => steps.push(iteration),
    });
    expect(steps).toEqual(Array.from({ length: iterations + 1 }, (_, k) => k));
  });
});

test('a tuned block can be pasted back, and the picture shows its goals', async () => {
  const diagram = { ...pi('1/(s + 1)^3'), name: '<b>' };
  const { variables, blocks, objective } = await quickly(diagram);
  const pasted = await tune({ ...fixed(diagram.blocks.G, blocks.K.stateSpace), goals: diagram.goals });
  expectClose(pasted.objective, objective, 1e-8);
  expect(hinfNorm(blocks.K.stateSpace)).toBe(Infinity);
  const [, { gains, limits, steps }] = goalResponses(diagram, variables);
  expectClose(Math.max(...gains[0]), 1.4);
  expect(new Set(limits[0])).toEqual(new Set([1.4]));
  expect(steps[0][0].values[0]).toBe(1);
  expect(Math.abs(steps[0][0].values.at(-1))).toBeLessThan(0.02);
  const svg = drawGoals(diagram, variables);
  expect(svg).toContain('robustness');
  expect(svg).not.toMatch(/<b>|NaN/);
});

const withSignals = (...signals) => pi('1/(s + 1)', [], { signals });
const withGoal = (goal) => pi('1/(s + 1)^2', [{ norm: 'hinf', from: 'r', to: 'e', ...goal }]);

test.each([
  [pi('s + 1'), /^block G: it is improper/],
  [pi('1/(s + T)'), /^block G, column 8: T is not defined/],
  [pi('1/(2s + 1)'), /^block G, column 5: .*a product is written with \*/],
  [pi('exp(2*s)'), /^block G: the delay is negative/],
  [pi('1/sqrt(s)'), /^block G: s may only be/],
  [pi('1/(z - 1)'), /^block G: without a sampleTime/],
  [pi([['1/s', '1/s']]), /^signal \d .*width/],
  [pi({ A: [[-1]], B: [1, 1], C: 's' }), /^block G: C: s cannot be used here/],
  [pi('1/(T*s + 1)', [], { cases: [{ T: 1 }, {}] }), /^case 2 has no T/],
  [pi('1/s', [], { parameters: { Kp: { min: 2, max: 1 }, Ki: {} } }), /^parameter Kp: min is above max/],
  [pi('1/s', [], { marginsAt: 'r' }), /^marginsAt: r is in no loop/],
  [withSignals('a = b + r', 'b = a', 'y = G*K*a'), /algebraic loop through .*\ba\b.* has no solution/],
  [withSignals('u = C*e'), /^signal 1 \(u = C\*e\), column 6: C is not a block/],
  [withSignals('u = K*e', 'u = G*e'), /^signal 2 .*u already has an equation/],
  [withSignals('u = K + e'), /^signal 1 .*a signal can only be added to a signal/],
  [withGoal({ to: 'w' }), /^goal 1: there is no signal w; the signals are/],
  [withGoal({ from: 'u' }), /^goal 1: u has an equation/],
  [withGoal({ weight: '1/s^2' }), /^goal 1: the weight's pole at s = 0 makes the norm infinite/],
  [withGoal({ to: 'y', weight: '1/s' }), /^goal 1: the weight's pole at s = 0/],
  [withGoal({ weight: '1/(s - 1)' }), /^goal 1: weight: its pole at s = 1 is unstable/],
  [withGoal({ weight: 'Kp' }), /^goal 1: weight: it cannot depend on a parameter/],
  [withGoal({ norm: 'h2' }), /^goal 1: the H2 norm is infinite/],
  // The error after a step vanishes for Kp = 1 alone, where the search starts.
  [
    pi('1/(s + 1)', [{ norm: 'hinf', from: 'r', to: 'e', weight: '1/s' }], {
      parameters: { Kp: { start: 1, min: 0, max: 3 }, Ki: {} },
      signals: ['e = r - G*Kp*r'],
    }),
    /^goal 1: the weight's pole at s = 0/,
  ],
  [
    pi('1/(s + 1)^3', [{ norm: 'hinf', from: 'r', to: 'e', weight: '1/s' }, robustness(1.4)], {
      parameters: { Kp: {}, Ki: {}, c: { start: 1 } },
      signals: ['e = r - y', 'y = G*K*(c*r - y)'],
    }),
    /^goal 1: the weight's pole at s = 0/,
  ],
  [
    { blocks: { G: '1 - exp(-s)' }, signals: ['y = G*r'], goals: [{ norm: 'h2', from: 'r', to: 'y' }] },
    /^goal 1: the H2 norm is infinite/,
  ],
  [withGoal({ bound: 2 }), /^goal 1: unknown key "bound"/],
])('ill-posed diagram %# is refused with its place', async (diagram, message) => {
  const error = await tune(diagram).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('a cancelled integrator is said to be on the boundary, whichever way it rounds', async () => {
  const { status, message } = await tune(fixed('0.3*s/(s + 0.7)^2', '1.3 + 0.37/s'));
  expect(status).toBe('infeasible');
  expect(message).not.toMatch(/decays/);
});

test('a plant or a truss is not taken for a diagram', () => {
  expect(() => readDiagram('{"A": 1, "B": 1, "C": 1}')).toThrow(/nsdp control/);
  expect(() => readDiagram('{"nodes": [], "bars": []}')).toThrow(/nsdp truss/);
});

describe('first attempts', () => {
  test('a block may be given by its coefficients', async () => {
    const goals = [{ norm: 'hinf', from: 'r', to: 'y' }];
    // The closed loop 1/(s² + s + 1) peaks at 2/√3.
    const G = { numerator: [0, 0, -2], denominator: [2, '1 + 1 # damping', 0] };
    expectClose((await tune(fixed(G, -1, { goals }))).objective, 2 / Math.sqrt(3));
    // The closed loop 0.25/(z + 0.75) peaks at 1.
    const sampled = { numerator: 0.25, denominator: [1, 0.5] };
    expectClose((await tune(fixed(sampled, 1, { goals, sampleTime: 0.1 }))).objective, 1);
  });

  test('a loop without parameters has its margins measured', async () => {
    const { margins } = await tune(fixed('1/(s + 1)^3', 2));
    expect(margins.map(({ signal }) => signal)).toEqual(['e', 'u', 'y']);
    for (const { gain } of margins) expectClose(gain[1], 4);
  });

  test.each([
    [['e = r - yy', LOOP[1], LOOP[2]], 'yy'],
    [[LOOP[0], 'u = K*err', LOOP[2]], 'err'],
    [[LOOP[0], LOOP[1], 'y = G*(v + d)'], 'v'],
  ])('a misspelling that opens the loop is pointed out: %j', async (signals, name) => {
    const { warnings } = await quickly(pi('1/(s + 1)', undefined, { signals }));
    expect(warnings.join()).toMatch(new RegExp(`u is tuned, but is in no loop.*inputs: .*\\b${name}\\b`));
  });

  test.each([
    [{ parameters: ['Kp', 'Ki'] }, 'such as {"Kp": {}}'],
    [{ parameters: { Kp: 1, Ki: 1 } }, '{"start": 1}'],
    [{ cases: { g: [1, 2] } }, '[{"g": 2}, {"g": 3}]'],
    [{ blocks: { G: 'e^(-s)/s', K: 'Kp' } }, 'exp(x) for e^x'],
    [{ blocks: { G: { num: [1], den: [1, 1] }, K: 'Kp' } }, 'the keys are numerator, denominator'],
    [{ blocks: { G: { numerator: [1] }, K: 'Kp' } }, 'block G: it has no denominator'],
    [{ blocks: { G: { numerator: 1, denominator: [0, 0] }, K: 'Kp' } }, 'block G'],
    [{ blocks: { G: { numerator: [1], denominator: [1, 's'] }, K: 'Kp' } }, 'denominator 2: s cannot'],
  ])('the error for %j shows the form to use', async (changes, message) => {
    await expect(tune(pi('1/s', undefined, changes))).rejects.toThrow(message);
  });
});
