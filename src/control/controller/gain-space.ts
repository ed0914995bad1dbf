import type { Random } from '../../base/random.js';
import { zeros, type DenseMatrix } from '../../linalg/dense.js';
import { inSchurForm, type SchurSystem } from '../analysis/system.js';
import { withTransfer } from '../analysis/transfer.js';
import { EXTREMES, SAMPLING } from '../design/parameters.js';
import { clipped, type Space } from '../design/specification.js';
import type { ControlSpecification } from './specify.js';
import { unitsOf, wantedSpeed, type Units } from '../design/units.js';

// An entry within this share of its limit is held by it.
const AT_LIMIT = 1e-4;

/** The free entries of the gains that the pattern and the bound allow. */
export class GainSpace implements Space {
  readonly sizes: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly speedRatio: number;
  private readonly openLoop: SchurSystem;

  constructor(
    private readonly specification: ControlSpecification,
    private readonly units: Units,
  ) {
    const { entries, goals, maxGain, plants } = specification;
    const { A, B, C, sampleTime } = plants[0];
    this.openLoop = inSchurForm({ A, B, C, D: zeros(C.rows, B.columns), sampleTime });
    const sizesIn = ({ inputs, measurements }: Units): Float64Array =>
      Float64Array.from(entries, ({ row, column }) => inputs[row] / measurements[column]);
    this.sizes = sizesIn(units);
    const speed = goals.every(({ measure }) => measure === 'damping') ? 0 : wantedSpeed(plants[0]);
    this.speedRatio = Math.min(1, (EXTREMES.slowPoles * units.fastest) / speed || 1);
    const wanted = this.speedRatio < 1 ? sizesIn(unitsOf(plants[0], speed)) : this.sizes;
    this.upper = this.sizes.map(
      (size, i) => maxGain ?? Math.max(EXTREMES.gain * size, EXTREMES.gainAtWantedSpeed * wanted[i] || 0),
    );
    this.lower = this.upper.map((limit) => -limit);
  }

  first(random: Random): { x: Float64Array; isGuess: boolean } {
    const { start, order } = this.specification;
    if (start) return { x: clipped(this, this.entriesOf(start)), isGuess: true };
    // A dynamic controller of zeros is a stationary point.
    return { x: order === 0 ? new Float64Array(this.sizes.length) : this.draw(random), isGuess: false };
  }

  isLimited(): boolean {
    return this.specification.maxGain !== undefined;
  }

  isAtLimit(x: Float64Array): boolean {
    return x.some((entry, i) => Math.abs(entry) >= (1 - AT_LIMIT) * this.upper[i]);
  }

  limitsAt(x: Float64Array): string[] {
    return [
      ...(this.isLimited() && this.isAtLimit(x) ? ['maxGain'] : []),
      ...(this.specification.hasPattern ? ['fixed'] : []),
    ];
  }

  shown(x: Float64Array): number[] {
    return Array.from(this.specification.plants[0].gainAt(x).matrix.data);
  }

  private entriesOf({ columns, data }: DenseMatrix): Float64Array {
    return Float64Array.from(this.specification.entries, ({ row, column }) => data[row * columns + column]);
  }

  /** A random gain whose loop gain is near 1 at a random speed among the plant's. */
  draw(random: Random): Float64Array {
    const { slowest, fastest } = this.units;
    const speed = slowest * (fastest / slowest) ** random.uniform() * Math.exp(random.normal());
    const size = SAMPLING.maxLoopGain ** (random.uniform() ** 2) * Math.exp(random.normal());
    return clipped(
      this,
      this.crossoverSizes(speed).map((crossover) => size * crossover * random.normal()),
    );
  }

  /** Scales of inputs times scales of measurements that give every row and column of the response a norm near 1. */
  private crossoverSizes(speed: number): Float64Array {
    const { entries } = this.specification;
    const point = { re: speed + Number(this.openLoop.sampleTime > 0), im: speed };
    const [response] = withTransfer(this.openLoop, (transfer) => transfer.at(point));
    const gains = entries.map(({ row, column }) =>
      Math.hypot(response.re(column, row), response.im(column, row)),
    );
    const sizes = this.sizes.slice();
    for (let sweep = 0; sweep < 2 * SAMPLING.equilibrationSweeps; sweep++) {
      const lines = entries.map(({ row, column }) => (sweep % 2 === 0 ? row : column));
      const squares = new Float64Array(Math.max(response.rows, response.columns));
      lines.forEach((line, i) => (squares[line] += (gains[i] * sizes[i]) ** 2));
      lines.forEach(
        (line, i) => (sizes[i] /= squares[line] > 0 && squares[line] < Infinity ? squares[line] ** 0.25 : 1),
      );
    }
    return sizes;
  }
}
