import type { Random } from '../../base/random.js';
import { copy, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { inSchurForm, type SchurSystem } from '../analysis/system.js';
import { withTransfer } from '../analysis/transfer.js';
import { EXTREMES, SAMPLING } from './parameters.js';
import type { Specification } from './specification.js';
import { unitsOf, wantedSpeed, type Units } from './units.js';

/** The gains that the pattern and the bound allow. */
export class GainSpace {
  readonly count: number;
  /** For each free entry, a size at which it starts to move the poles. */
  readonly sizes: Float64Array;
  readonly limits: Float64Array;
  /** 1, or less by as much as the plant's poles are too slow to set the scale of a design. */
  readonly speedRatio: number;
  private readonly places: readonly number[];
  private readonly openLoop: SchurSystem;

  constructor(
    private readonly specification: Specification,
    private readonly units: Units,
  ) {
    const { entries, fixed, hinfBound, maxGain, objective, plants } = specification;
    const { A, B, C, sampleTime } = plants[0];
    this.openLoop = inSchurForm({ A, B, C, D: zeros(C.rows, B.columns), sampleTime });
    this.count = entries.length;
    this.places = entries.map(({ row, column }) => row * fixed.columns + column);
    const sizesIn = ({ inputs, measurements }: Units): Float64Array =>
      Float64Array.from(entries, ({ row, column }) => inputs[row] / measurements[column]);
    this.sizes = sizesIn(units);
    const speed = objective === 'stabilize' && hinfBound === undefined ? 0 : wantedSpeed(plants[0]);
    this.speedRatio = Math.min(1, (EXTREMES.slowPoles * units.fastest) / speed || 1);
    const wanted = this.speedRatio < 1 ? sizesIn(unitsOf(plants[0], speed)) : this.sizes;
    this.limits = this.sizes.map(
      (size, i) => maxGain ?? Math.max(EXTREMES.gain * size, EXTREMES.gainAtWantedSpeed * wanted[i] || 0),
    );
  }

  entriesOf(gain: DenseMatrix): Float64Array {
    return Float64Array.from(this.places, (place) => gain.data[place]);
  }

  /** With these free entries, cut to their limits. */
  gainOf(entries: ArrayLike<number>): DenseMatrix {
    const gain = copy(this.specification.fixed);
    this.places.forEach(
      (place, i) => (gain.data[place] = Math.max(-this.limits[i], Math.min(this.limits[i], entries[i]))),
    );
    return gain;
  }

  /** A random gain whose loop gain is near 1 at a random speed among the plant's. */
  draw(random: Random): DenseMatrix {
    const { slowest, fastest } = this.units;
    const speed = slowest * (fastest / slowest) ** random.uniform() * Math.exp(random.normal());
    const size = SAMPLING.maxLoopGain ** (random.uniform() ** 2) * Math.exp(random.normal());
    return this.gainOf(this.crossoverSizes(speed).map((crossover) => size * crossover * random.normal()));
  }

  /** A random gain whose entries are mostly within a factor of a few of the given one's. */
  drawNear(gain: DenseMatrix, random: Random): DenseMatrix {
    const size = Math.exp(random.normal());
    return this.gainOf(this.entriesOf(gain).map((entry) => size * entry * (1 + random.normal())));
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
