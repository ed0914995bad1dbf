import { kernels, type Pointer } from './module.js';

/** A complex matrix is stored by rows, each entry as its real and its imaginary part. */
export interface ControlKernels {
  /**
   * `system` lists the order, inputs and outputs, then pointers to T, B, C and D. With R = (zI − T)⁻¹, the
   * results are the first `count` of CRB + D, CR²B, CR³B, …
   */
  schurResponse(system: Pointer, re: number, im: number, count: number, results: Pointer): void;
  /** The `count` largest squared singular values at z = i·frequency, each followed by its slope. */
  schurGains(system: Pointer, frequency: number, count: number, results: Pointer): void;
}

export const controlKernels = kernels<ControlKernels>;
