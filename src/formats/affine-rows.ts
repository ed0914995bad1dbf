import { groupByKey, IntList } from '../model/tape/int-list.js';
import type { Recording, Term } from '../model/tape/recording.js';

/** In place of a variable, for a row's constant term. */
export const CONSTANT = -1;

/** Affine functions whose coefficients come in any order. */
export class AffineRows {
  private readonly rows = new IntList();
  private readonly variables = new IntList();
  private readonly values: number[] = [];

  add(row: number, variable: number, value: number): void {
    this.rows.push(row);
    this.variables.push(variable);
    this.values.push(value);
  }

  /** Two coefficients in one place, by the order in which they were added. */
  findRepeat(rowCount: number, variableCount: number): [first: number, second: number] | undefined {
    const [rows, variables] = [this.rows.data, this.variables.data];
    const latest = new Int32Array(variableCount + 1).fill(-1);
    for (const k of groupByKey(this.rows.toArray(), rowCount).order) {
      const earlier = latest[variables[k] - CONSTANT];
      if (earlier >= 0 && rows[earlier] === rows[k]) return [earlier, k];
      latest[variables[k] - CONSTANT] = k;
    }
    return undefined;
  }

  /** Coefficients in one place are added up. */
  record(recording: Recording, rowCount: number): Term[] {
    const { starts, order } = groupByKey(this.rows.toArray(), rowCount);
    const [zero, one] = [recording.constant(0), recording.constant(1)];
    return Array.from({ length: rowCount }, (_, row) => {
      for (let p = starts[row]; p < starts[row + 1]; p++) {
        const variable = this.variables.data[order[p]];
        recording.add(variable === CONSTANT ? one : ~variable, this.values[order[p]]);
      }
      return starts[row] === starts[row + 1] ? zero : recording.endSum();
    });
  }
}
