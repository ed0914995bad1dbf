import { SparseBuilder, type SparseMatrix } from '../linalg/sparse.js';
import type { SymmetricMap } from '../linalg/symmetric-map.js';
import { linkedMap } from './maps.js';
import type { Structure } from './structure.js';

/** A bar that takes part in a search. Its volume is its share of one variable. */
export interface Member {
  readonly bar: number;
  readonly variable: number;
  readonly share: number;
}

/** The variables of a search: for each group of bars that takes part, their mean volume in a unit of its own. */
export class Linking {
  readonly members: Member[] = [];
  readonly count: number;
  /** The volume of all its bars for a unit of each variable. */
  readonly sizes: Float64Array;
  /** The members' rows of the structure's. */
  readonly strain: SparseMatrix;
  readonly weight: SparseMatrix;
  private readonly maps = new Map<string, SymmetricMap>();

  /** `takesPart` must be true of whole groups. `unitOf` is asked for the first bar of each, and gives that bar's unit. */
  constructor(
    readonly structure: Structure,
    takesPart: (bar: number) => boolean = () => true,
    unitOf?: (bar: number) => number,
  ) {
    const { groupOf, lengths, order } = structure;
    const groups = new Map<number, number[]>();
    groupOf.forEach((group, bar) => {
      if (takesPart(bar)) (groups.get(group) ?? groups.set(group, []).get(group))!.push(bar);
    });
    [...groups.values()].forEach((bars, variable) => {
      const mean = bars.reduce((total, bar) => total + lengths[bar], 0) / bars.length;
      const span = unitOf ? lengths[bars[0]] / unitOf(bars[0]) : mean;
      for (const bar of bars) this.members.push({ bar, variable, share: lengths[bar] / span });
    });
    this.count = groups.size;
    this.sizes = this.gather(() => 1);
    [this.strain, this.weight] = [structure.strain, structure.weight].map((matrix) => {
      const rows = new SparseBuilder(order);
      for (const { bar } of this.members) {
        rows.addRowOf(matrix, bar);
        rows.endRow();
      }
      return rows.build();
    });
  }

  /** For each bar; 0 if it takes no part. */
  volumesAt(x: ArrayLike<number>): Float64Array {
    const volumes = new Float64Array(this.structure.lengths.length);
    for (const { bar, variable, share } of this.members) volumes[bar] = share * x[variable];
    return volumes;
  }

  variablesAt(volumes: Float64Array): Float64Array {
    const x = new Float64Array(this.count);
    for (const { bar, variable } of this.members) x[variable] += volumes[bar] / this.sizes[variable];
    return x;
  }

  /** Turns derivatives by the members' volumes into derivatives by the variables. */
  gather(slopeOf: (bar: number, member: number) => number): Float64Array {
    const slopes = new Float64Array(this.count);
    this.members.forEach(({ bar, variable, share }, m) => (slopes[variable] += share * slopeOf(bar, m)));
    return slopes;
  }

  /** The structure's map, as one of the variables. */
  map(name: 'stiffness' | 'barMass'): SymmetricMap {
    if (!this.maps.has(name)) this.maps.set(name, linkedMap(this.structure[name], this.members));
    return this.maps.get(name)!;
  }
}
