import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { designController } from '../src/control/index.js';
import { readModel, readMathOptFormat, solve, type Result } from '../src/index.js';
import { designTruss } from '../src/structural/index.js';
import { duration, percent, table } from './measure.js';
import {
  cantilever,
  chainedValley,
  nearestCorrelation,
  outputFeedback,
  randomPlant,
} from './nonlinear-problems.js';
import { PARTS, profiled } from './profile.js';
import { michellCantilever, stressedTower, vibratingTower } from './trusses.js';

type Workload = [name: string, run: () => Promise<Pick<Result, 'status' | 'iterations'>>];

const OPTIONS = { timeLimit: 15 };

const GENERATED: Workload[] = [
  ['chained valley, 100 variables', () => solve(chainedValley(100), OPTIONS)],
  ['nearest correlation matrix, order 30', () => solve(nearestCorrelation(30), OPTIONS)],
  ['output feedback inequality, 12 states', () => solve(outputFeedback(12), OPTIONS)],
  ['H₂ controller, 60 states', () => designController(randomPlant(60), { objective: 'h2', ...OPTIONS })],
  ['H∞ controller, 20 states', () => designController(randomPlant(20), { objective: 'hinf', ...OPTIONS })],
  ['truss, compliance, 9×5 nodes', () => designTruss(cantilever(9, 5), OPTIONS)],
  ['truss, buckling, 6×3 nodes', () => designTruss({ ...cantilever(6, 3), minBucklingFactor: 1 }, OPTIONS)],
  ['truss, 200 bars, stress', () => designTruss(stressedTower(), OPTIONS)],
  ['truss, 200 bars, three frequencies', () => designTruss(vibratingTower(), OPTIONS)],
  ['truss, stress, 107,698 candidates', () => designTruss(michellCantilever(35, 17), OPTIONS)],
];

function fromFolder(folder: string): Workload[] {
  const names = readdirSync(folder).filter((name) => /\.(nsdp|mof\.json)$/i.test(name));
  return names.sort().map((name) => {
    const read = /\.nsdp$/i.test(name) ? readModel : readMathOptFormat;
    return [name, () => solve(read(readFileSync(join(folder, name), 'utf8')), OPTIONS)];
  });
}

export async function benchWorkloads(folder?: string): Promise<void> {
  const row = table('Workload', 'Status', 'Iterations', 'Time', ...PARTS.map((part) => `In ${part}`));
  for (const [name, run] of folder === undefined ? GENERATED : fromFolder(folder)) {
    const { value, seconds, shares } = await profiled(run);
    row(name, value.status, value.iterations, duration(seconds), ...shares.map(percent));
  }
}
