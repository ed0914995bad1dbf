import { readFileSync } from 'node:fs';
import { readDiagram, tune, type Diagram } from '../src/control/index.js';
import { duration, table } from './measure.js';
import { afterWarmUp } from './small.js';

const LEAST_RUNS = 6;

/** The best rejection of a load at a sensitivity peak of 1.4. */
function singleLoop(G: string, K: string, names: string[]): Diagram {
  return {
    blocks: { G, K },
    parameters: Object.fromEntries(names.map((name) => [name, {}])),
    signals: ['e = r - y', 'u = K*e', 'y = G*(u + d)'],
    goals: [
      { norm: 'hinf', from: 'd', to: 'y', weight: '1/s' },
      { norm: 'hinf', from: 'r', to: 'e', max: 1.4 },
    ],
  };
}

const example = (name: string): Diagram =>
  readDiagram(readFileSync(`examples/diagrams/${name}.json`, 'utf8'));

export async function benchTuning(): Promise<void> {
  const notch = '(Kp + Ki/s + Kd*s/(0.01*s + 1))*(s^2 + 2*z*w*s + w^2)/(s + w)^2';
  const diagrams = Object.entries({
    'PI, three lags': singleLoop('1/(s + 1)^3', 'Kp + Ki/s', ['Kp', 'Ki']),
    'PID, an oven with a delay': singleLoop(
      '85*exp(-120*s)/((1800*s + 1)*(240*s + 1))',
      'Kp + Ki/s + Kd*s/(20*s + 1)',
      ['Kp', 'Ki', 'Kd'],
    ),
    'PID and filter, a delay, three goals': example('pid'),
    'PID and filter, a converter in two cases': example('converter'),
    'Cascade with a damping bound': example('servo'),
    'PID and notch, a resonant drive': singleLoop('900/(s*(s + 1)*(s^2 + s + 900))', notch, [
      'Kp',
      'Ki',
      'Kd',
      'z',
      'w',
    ]),
  });
  const row = table('Loop', 'Parameters', 'Status', 'Starts', 'Iterations', 'Time');
  for (const [name, diagram] of diagrams) {
    const { value, seconds } = await afterWarmUp(() => tune(diagram), LEAST_RUNS);
    row(name, value.x.length, value.status, value.restarts + 1, value.iterations, duration(seconds));
  }
}
