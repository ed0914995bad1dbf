import { controlKernels } from '../../../bindings/control.js';
import type { Pointer } from '../../../bindings/module.js';
import { withWorkspace, type Doubles, type Workspace } from '../../../bindings/workspace.js';
import { ComplexMatrix, type Complex } from '../../linalg/complex.js';
import type { SchurSystem } from './system.js';

/** A squared singular value of a response, and its derivative in the frequency. */
export interface Sample {
  readonly frequency: number;
  readonly power: number;
  readonly slope: number;
}

/** A system's transfer matrix, ready for evaluation at many points. */
export class Transfer {
  private readonly layout: Pointer;
  private readonly pairs: Doubles;

  constructor(
    readonly system: SchurSystem,
    workspace: Workspace,
  ) {
    const { A, B, C, D } = system;
    const pointers = [A, B, C, D].map(({ data }) => workspace.doubles(data).pointer);
    this.layout = workspace.integers([A.rows, B.columns, C.rows, ...pointers]).pointer;
    this.pairs = workspace.doubles(2 * B.columns);
  }

  /** With R = (zI − A)⁻¹, the first `count` of CRB + D, CR²B, CR³B, … */
  at({ re, im }: Complex, count = 1): ComplexMatrix[] {
    const { rows, columns } = this.system.D;
    const size = 2 * rows * columns;
    return withWorkspace((workspace) => {
      const results = workspace.doubles(count * size);
      controlKernels().schurResponse(this.layout, re, im, count, results.pointer);
      return Array.from({ length: count }, (_, k) => {
        return new ComplexMatrix(rows, columns, results.part(k * size, size).read());
      });
    });
  }

  /** In continuous time; the frequency may be infinite. */
  response(frequency: number): ComplexMatrix {
    if (frequency < Infinity) return this.at({ re: 0, im: frequency })[0];
    const { rows, columns, data } = this.system.D;
    const feedthrough = new ComplexMatrix(rows, columns);
    data.forEach((entry, k) => (feedthrough.parts[2 * k] = entry));
    return feedthrough;
  }

  /** The `count` largest, in continuous time; the frequency may be infinite. */
  samples(frequency: number, count: number): Sample[] {
    if (frequency === Infinity) {
      const { values } = this.response(frequency).gramEigen();
      return Array.from(values.subarray(0, count), (power) => ({ frequency, power, slope: 0 }));
    }
    controlKernels().schurGains(this.layout, frequency, count, this.pairs.pointer);
    const { view } = this.pairs;
    const samples: Sample[] = [];
    for (let k = 0; k < 2 * count; k += 2)
      samples.push({ frequency, power: view[k], slope: frequency === 0 ? 0 : view[k + 1] });
    return samples;
  }
}

export function withTransfer<Result>(system: SchurSystem, compute: (transfer: Transfer) => Result): Result {
  return withWorkspace((workspace) => compute(new Transfer(system, workspace)));
}
