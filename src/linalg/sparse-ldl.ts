import {
  findFronts,
  type FrontTree,
  Multifrontal,
  type SymmetricPattern,
} from '../../bindings/sparse-ldl.js';
import { combine } from '../../bindings/vector.js';
import type { Doubles, Workspace } from '../../bindings/workspace.js';
import type { Budget, Interruption } from '../base/budget.js';
import { checkMemory } from '../base/limits.js';
import type { Inertia } from './ldl.js';

export type { SymmetricPattern };

// No entry of L exceeds the reciprocal of the threshold. A small one keeps the predicted fill, and rises if need be.
const FIRST_THRESHOLD = 1e-8;
const LARGEST_THRESHOLD = 0.1;
// Backward errors at which refinement stops, and above which the pivots are chosen again.
const ROUNDING = 4 * Number.EPSILON;
const POOR_ERROR = 1e-10;
const MOST_REFINEMENTS = 8;
// About 10 ms.
const WORK_BETWEEN_CHECKPOINTS = 3e7;
// Delayed pivots take more room than predicted.
const SPARE_ROOM = 1.25;
// Along a chain, delayed pivots can pile up into one dense front. Past this multiple of the predicted work, and the
// work of about half a second, the threshold comes down by this factor for good.
const OVERRUN = { multiple: 10, least: 1.5e9, relief: 1e-4, leastThreshold: 1e-12 };
// What moving one entry of a front costs, in multiplications of a dense product.
const WORK_PER_ENTRY = 12;

/** The fill-reducing order of a pattern and its predicted costs. Plain memory: keep it as long as the pattern lasts. */
export class SparseAnalysis {
  readonly tree: FrontTree;
  /** Comparable with the order³/6 multiplications of a dense Cholesky factorization. */
  readonly work: number = 0;
  /** The numbers and indices that a factorization holds at its peak. */
  readonly numbers: number = 0;
  readonly indices: number = 0;
  readonly largestFront: number = 0;

  constructor(pattern: SymmetricPattern) {
    const { firstPivot, firstChild, nextSibling, borderSizes } = (this.tree = findFronts(pattern));
    const triangle = (order: number): number => (order * (order + 1)) / 2;
    for (let f = 0, held = 0; f < borderSizes.length; f++) {
      const border = borderSizes[f];
      const size = firstPivot[f + 1] - firstPivot[f] + border;
      this.work += (size ** 3 - border ** 3) / 6 + WORK_PER_ENTRY * size * (size + WORK_PER_ENTRY);
      this.indices += size;
      this.largestFront = Math.max(this.largestFront, size);
      this.numbers = Math.max(this.numbers, held + size * size + triangle(border));
      for (let c = firstChild[f]; c >= 0; c = nextSibling[c]) held -= triangle(borderSizes[c]);
      held += triangle(size);
    }
  }

  get bytes(): number {
    return SPARE_ROOM * (8 * this.numbers + 4 * this.indices);
  }
}

/**
 * PAPᵀ = LDLᵀ for any symmetric A, with pivots of order 1 and 2 that are delayed until they are stable. So a zero
 * diagonal needs no regularization, and the inertia is A's own. Fill `values`, factor, and solve, as often as needed.
 */
export class SparseLdl {
  /** Set to a smaller value where the matrix is known to be quasidefinite. */
  threshold = FIRST_THRESHOLD;
  /** The backward error of the last `solveAccurately`. */
  error = 0;
  private readonly kernel: Multifrontal;
  private readonly solution: Doubles;
  private readonly residual: Doubles;
  private room = SPARE_ROOM;
  private isFinite = false;
  private affordableThreshold = LARGEST_THRESHOLD;

  constructor(
    workspace: Workspace,
    private readonly analysis: SparseAnalysis,
  ) {
    checkMemory(analysis.bytes, 'the sparse factorization');
    const { length } = analysis.tree.originals;
    this.kernel = new Multifrontal(workspace, analysis.tree);
    this.solution = workspace.doubles(length);
    this.residual = workspace.doubles(length);
    this.makeRoom();
  }

  /** One for each position of the pattern. Factoring leaves them as they are. */
  get values(): Doubles {
    return this.kernel.values;
  }

  /** If a value is not finite, every pivot is zero and solutions are NaN. */
  get inertia(): Inertia {
    const { positive, negative } = this.kernel.signs;
    return { positive, negative, zero: this.solution.length - positive - negative };
  }

  factor(): Inertia {
    for (const steps = this.factorInSteps(); !steps.next().done;);
    return this.inertia;
  }

  /** The same, yielding now and then. */
  *factorInSteps(): Generator<void, void> {
    this.isFinite = this.kernel.begin();
    const allowance = OVERRUN.least + OVERRUN.multiple * this.analysis.work;
    for (let work = 0; this.factorSome(); yield) {
      work += WORK_BETWEEN_CHECKPOINTS;
      if (work < allowance || this.usedThreshold <= OVERRUN.leastThreshold) continue;
      this.affordableThreshold = OVERRUN.relief * this.usedThreshold;
      this.kernel.begin();
      work = 0;
    }
  }

  /** After an interruption there are no factors. */
  async factorWithin(budget: Budget): Promise<Interruption | undefined> {
    await budget.stepwise(this.factorInSteps());
    return budget.interruption;
  }

  /** By the factors alone. Overwrites b and returns it. */
  solve(b: Float64Array): Float64Array {
    if (!this.isFinite) return b.fill(NaN);
    this.solution.view.set(b);
    this.kernel.solve(this.solution);
    b.set(this.solution.view);
    return b;
  }

  solveInPlace(b: Doubles): void {
    this.kernel.solve(b);
  }

  /** With iterative refinement. Where that fails, it factors again with a stricter choice of pivots, and keeps that. */
  solveAccurately(b: Float64Array): Float64Array {
    if (!this.isFinite) return b.map(() => NaN);
    for (;;) {
      const x = this.refine(b);
      if (this.error <= POOR_ERROR || this.threshold >= this.affordableThreshold || this.inertia.zero > 0)
        return x;
      this.threshold = Math.min(LARGEST_THRESHOLD, Math.sqrt(Math.max(FIRST_THRESHOLD, this.threshold)));
      this.factor();
    }
  }

  private refine(b: Float64Array): Float64Array {
    const { kernel, solution, residual } = this;
    solution.view.set(b);
    kernel.solve(solution);
    let best: Float64Array | undefined;
    for (let round = 0; ; round++) {
      residual.view.set(b);
      const error = kernel.residual(residual, solution);
      if (best && !(error < this.error)) return best;
      const isSlow = best && error > this.error / 2;
      [best, this.error] = [solution.read(), error];
      if (error <= ROUNDING || isSlow || round === MOST_REFINEMENTS) return best;
      kernel.solve(residual);
      combine(solution, 1, solution, 1, residual);
    }
  }

  private get usedThreshold(): number {
    return Math.min(this.threshold, this.affordableThreshold);
  }

  /** True if there is more to do. */
  private factorSome(): boolean {
    const progress = this.isFinite
      ? this.kernel.factorSome(this.usedThreshold, WORK_BETWEEN_CHECKPOINTS)
      : 'finished';
    if (progress === 'out-of-room') {
      this.room *= 2;
      this.makeRoom();
      this.kernel.begin();
    }
    return progress !== 'finished';
  }

  private makeRoom(): void {
    const { numbers, indices } = this.analysis;
    this.kernel.makeRoom(Math.ceil(this.room * numbers), Math.ceil(this.room * indices));
  }
}
