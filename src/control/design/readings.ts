import { inVariables, matrixInVariables, type Chain } from './chain-rule.js';
import { Damping } from './damping.js';
import type { Channel } from './loop.js';
import { PeakTracker, Response } from './peak-tracker.js';
import { QuadraticCost } from './quadratic-cost.js';
import type { Goal } from './specification.js';
import { asMatrix, type MatrixTerm, type Term } from './term.js';

/** One goal's measure of one stable loop. */
export interface Reading {
  /** The square of the measure. */
  readonly power: number;
  /** The same with its derivatives, if it is smooth. */
  readonly term?: Term;
  /** For loops near this one, smooth terms that are all below `level` exactly when the power is. */
  tracker(level: number): Tracker<MatrixTerm[]>;
  /** For loops near this one, a barrier that keeps those terms smooth, if they need one. */
  guard?(level: number): Tracker<Term> | undefined;
}

/** It takes the same goal's reading of another loop, which is of the same class. */
type Tracker<Terms> = { track(other: Reading): Terms }['track'];

/** A `neighbour` is the same reading under a similar gain. */
export function read(
  goal: Goal,
  channel: Channel,
  delay?: number,
  chain?: Chain,
  neighbour?: Reading,
): Reading {
  if (goal.measure === 'h2') return new CostReading(channel, chain);
  if (goal.measure === 'damping') return new DampingReading(new Damping(channel, goal.max!, delay), chain);
  return new PeakReading(
    new Response(channel, (neighbour as PeakReading | undefined)?.response, goal.isRough),
    chain,
  );
}

class CostReading implements Reading {
  readonly power: number;
  readonly term: Term;

  constructor(channel: Channel, chain?: Chain) {
    this.term = inVariables(new QuadraticCost(channel), chain);
    this.power = Math.abs(this.term.value);
  }

  tracker(): (other: this) => MatrixTerm[] {
    return ({ term }) => [asMatrix(term)];
  }
}

class PeakReading implements Reading {
  readonly power: number;

  constructor(
    readonly response: Response,
    readonly chain?: Chain,
  ) {
    this.power = response.power;
  }

  tracker(level: number): (other: this) => MatrixTerm[] {
    const peaks = new PeakTracker(this.response, level);
    return ({ response, chain }) => peaks.terms(response).map((term) => matrixInVariables(term, chain));
  }
}

class DampingReading implements Reading {
  readonly power: number;

  constructor(
    readonly damping: Damping,
    readonly chain?: Chain,
  ) {
    this.power = damping.power;
  }

  tracker(level: number): (other: this) => MatrixTerm[] {
    const modes = this.damping.tracker(level);
    return ({ damping, chain }) => modes(damping).map((term) => asMatrix(inVariables(term, chain)));
  }

  guard(level: number): ((other: this) => Term) | undefined {
    const separation = this.damping.separation(level);
    return separation && (({ damping, chain }) => inVariables(separation(damping), chain));
  }
}
