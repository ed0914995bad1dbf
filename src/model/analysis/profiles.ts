// Where the functions of one varying argument are defined, rise and bend.
import { FUNCTIONS, type FunctionName } from '../scalar-functions.js';
import type { TapeReader } from './reader.js';

export type Interval = readonly [low: number, high: number];

/** A sign to the left of zero and one to the right; 0 where it changes. */
type Signs = readonly [number, number];

export interface Profile {
  readonly argument: number;
  readonly slope: Signs;
  readonly bend: Signs;
  readonly domain: Interval;
  /** At zero. */
  readonly hasPole?: boolean;
  /** If the function is this power of its argument. */
  readonly exponent?: number;
  value(argument: number): number;
}

type Entry = readonly [slope: Signs, bend: Signs, domain?: Interval];

export const REALS: Interval = [-Infinity, Infinity];
export const POSITIVES: Interval = [0, Infinity];
const UNIT: Interval = [-1, 1];

const PLUS: Signs = [1, 1];
const MINUS: Signs = [-1, -1];
const ODD: Signs = [-1, 1];
const MINUS_ODD: Signs = [1, -1];

const LOGARITHM: Entry = [PLUS, MINUS, POSITIVES];
const SIGMOID: Entry = [PLUS, MINUS_ODD];

const ENTRIES: Partial<Record<FunctionName, Entry>> = {
  abs: [ODD, PLUS],
  cosh: [ODD, PLUS],
  exp: [PLUS, PLUS],
  expm1: [PLUS, PLUS],
  sqrt: LOGARITHM,
  log: LOGARITHM,
  log2: LOGARITHM,
  log10: LOGARITHM,
  log1p: [PLUS, MINUS, [-1, Infinity]],
  acosh: [PLUS, MINUS, [1, Infinity]],
  cbrt: SIGMOID,
  atan: SIGMOID,
  tanh: SIGMOID,
  asinh: SIGMOID,
  erf: SIGMOID,
  erfc: [MINUS, ODD],
  sinh: [PLUS, ODD],
  asin: [PLUS, ODD, UNIT],
  atanh: [PLUS, ODD, UNIT],
  acos: [MINUS, MINUS_ODD, UNIT],
};

const ROOTS: Partial<Record<FunctionName, number>> = { sqrt: 1 / 2, cbrt: 1 / 3 };

/** Undefined for a periodic function, and for one of two varying arguments. */
export function profileOf(reader: TapeReader, slot: number): Profile | undefined {
  const name = reader.functionAt(slot);
  if (!name) return undefined;
  const [a, b] = reader.arguments(slot);
  const [first, second] = [reader.values[a], reader.values[b]];
  const entry = ENTRIES[name];
  if (entry) {
    const [slope, bend, domain = REALS] = entry;
    return {
      argument: a,
      slope,
      bend,
      domain,
      exponent: ROOTS[name],
      value: (u) => FUNCTIONS[name].value(u, 0),
    };
  }
  if (name === 'power' && reader.isConstant(b)) return powerProfile(a, second);
  if (!reader.isConstant(a)) return undefined;
  if (name === 'divide') return { ...powerProfile(b, -1, first), exponent: undefined };
  if (name !== 'power' || !(first > 0) || first === 1) return undefined;
  return {
    argument: b,
    slope: first > 1 ? PLUS : MINUS,
    bend: PLUS,
    domain: REALS,
    value: (u) => first ** u,
  };
}

export function powerProfile(argument: number, exponent: number, factor = 1): Profile {
  const slope = Math.sign(factor * exponent);
  const bend = slope * Math.sign(exponent - 1);
  const parity = exponent % 2 === 0 ? 1 : -1;
  return {
    argument,
    slope: [-parity * slope, slope],
    bend: [parity * bend, bend],
    domain: Number.isInteger(exponent) ? REALS : POSITIVES,
    hasPole: exponent < 0,
    exponent,
    value: (u) => factor * u ** exponent,
  };
}

/** The sign of the slope or the bend all over an interval, or 0 if it has none. */
export function signOver(profile: Profile, of: 'slope' | 'bend', [low, high]: Interval): number {
  const [left, right] = profile[of];
  if (Math.max(low, profile.domain[0]) >= 0) return right;
  if (high <= 0) return left;
  return left === right && !profile.hasPole ? right : 0;
}
