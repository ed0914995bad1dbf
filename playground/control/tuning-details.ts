import type { TuningResult } from 'nsdp/control';
import { formatNumber } from '../shared/format.js';
import { table } from '../shared/tables.js';
import type { Figures } from '../shared/verdict.js';

const shown = (value: number | null, digits = 4): string => formatNumber(value ?? Infinity, digits);

export function parametersOf({ variables }: TuningResult): Figures {
  return Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, shown(value)]));
}

export function tablesOf({ goals, constraints, status, margins }: TuningResult): HTMLElement[] {
  const goalRows = goals.map(({ name, value, max }) => {
    const multiplier = constraints.find((constraint) => constraint.name === name)?.multiplier;
    const price = status === 'optimal' && typeof multiplier === 'number' ? shown(multiplier, 3) : '';
    return [name, shown(value), max === null ? 'minimized' : shown(max), price];
  });
  const marginRows = margins.map(({ signal, gain, phase, delay }) => [
    signal,
    gain.map((factor) => shown(factor, 3)).join(' to '),
    `${shown(phase, 3)}°`,
    shown(delay, 3),
  ]);
  return [
    ...(goals.length > 0 ? [table('Goals', ['Goal', 'Value', 'Bound', 'Multiplier'], goalRows)] : []),
    ...(margins.length > 0 ? [table('Stability margins', ['At', 'Gain', 'Phase', 'Delay'], marginRows)] : []),
  ];
}
