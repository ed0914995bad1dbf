import { kernels, type Pointer } from './module.js';
import { type Doubles, type Integers, withWorkspace, type Workspace } from './workspace.js';

interface SparseLdlKernels {
  sparseAnalyze(analysis: Pointer, rows: Pointer, columns: Pointer, mayStoreZeros: boolean): void;
  sparseFindBorders(analysis: Pointer): void;
  sparseBeginFactoring(state: Pointer): 0 | 1;
  sparseFactorSome(state: Pointer, threshold: number, work: number): 0 | 1 | 2;
  sparseSolve(state: Pointer, b: Pointer): void;
  sparseResidual(state: Pointer, b: Pointer, x: Pointer): number;
}

const ldlKernels = kernels<SparseLdlKernels>;

/** Positions in a symmetric matrix, in either triangle and in any order. Repeated ones are summed. */
export interface SymmetricPattern {
  readonly order: number;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** The arrays of the struct `Analysis` in wasm/sparse-ldl.h, but for the borders. */
export interface FrontTree {
  readonly originals: Int32Array;
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly sources: Int32Array;
  readonly firstPivot: Int32Array;
  readonly firstChild: Int32Array;
  readonly nextSibling: Int32Array;
  readonly borderSizes: Int32Array;
}

// Places in the structs, and the size of a `Front`.
const [FRONT_COUNT, BORDERS] = [2, 11];
const [NUMBERS, POSITIVE, STATE_SIZE, FRONT_SIZE] = [5, 9, 17, 6];

/** Without `mayStoreZeros` the fronts are exactly the cliques of the filled pattern. */
export function findFronts({ order, rows, columns }: SymmetricPattern, mayStoreZeros = true): FrontTree {
  return withWorkspace((workspace) => {
    const lengths = [order, order + 1, rows.length, rows.length, order + 1, order, order, order + 1];
    const arrays = lengths.map((length) => workspace.integers(length));
    const layout = workspace.integers([order, rows.length, 0, ...arrays.map(({ pointer }) => pointer), 0]);
    const positions = [workspace.integers(rows).pointer, workspace.integers(columns).pointer] as const;
    if (order > 0) ldlKernels().sparseAnalyze(layout.pointer, ...positions, mayStoreZeros);
    const count = layout.view[FRONT_COUNT];
    return {
      originals: arrays[0].read(),
      starts: arrays[1].read(),
      rows: arrays[2].read(),
      sources: arrays[3].read(),
      firstPivot: arrays[4].view.slice(0, count + 1),
      firstChild: arrays[5].view.slice(0, count),
      nextSibling: arrays[6].view.slice(0, count),
      borderSizes: arrays[7].view.slice(1, count + 1),
    };
  });
}

/** Copies the tree into the module's memory, and lists there the later indices that each front updates. */
function layOutFronts(workspace: Workspace, tree: FrontTree): { layout: Pointer; borders: Integers } {
  const { originals, starts, rows, sources, firstPivot, firstChild, nextSibling, borderSizes } = tree;
  const borderStarts = new Int32Array(borderSizes.length + 1);
  for (let f = 0; f < borderSizes.length; f++) borderStarts[f + 1] = borderStarts[f] + borderSizes[f];
  const borders = workspace.integers(borderStarts[borderSizes.length]);
  const arrays = [originals, starts, rows, sources, firstPivot, firstChild, nextSibling, borderStarts];
  const pointers = arrays.map((array) => workspace.integers(array).pointer);
  const layout = workspace.integers([originals.length, rows.length, borderSizes.length, ...pointers, 0]);
  layout.view[BORDERS] = borders.pointer;
  ldlKernels().sparseFindBorders(layout.pointer);
  return { layout: layout.pointer, borders };
}

/** The struct `Factorization` of wasm/sparse-ldl.h. */
export class Multifrontal {
  readonly values: Doubles;
  private readonly state: Integers;
  private readonly storage: Workspace;

  constructor(workspace: Workspace, tree: FrontTree) {
    const order = tree.originals.length;
    this.values = workspace.doubles(tree.rows.length);
    this.storage = workspace.child();
    const pointers = [
      layOutFronts(workspace, tree).layout,
      this.values.pointer,
      workspace.uninitialized(order).pointer,
      workspace.integers(order).pointer,
      workspace.integers(FRONT_SIZE * tree.borderSizes.length).pointer,
    ];
    this.state = workspace.integers(STATE_SIZE);
    this.state.view.set(pointers);
  }

  get signs(): { positive: number; negative: number } {
    const { view } = this.state;
    return { positive: view[POSITIVE], negative: view[POSITIVE + 1] };
  }

  /** Discards the factors. */
  makeRoom(numbers: number, indices: number): void {
    const { storage } = this;
    storage.release();
    const pointers = [storage.uninitialized(numbers).pointer, storage.integers(indices).pointer];
    this.state.view.set([...pointers, numbers, indices], NUMBERS);
  }

  /** False if a value is not finite. */
  begin(): boolean {
    return ldlKernels().sparseBeginFactoring(this.state.pointer) === 1;
  }

  factorSome(threshold: number, multiplications: number): 'finished' | 'unfinished' | 'out-of-room' {
    const progress = ldlKernels().sparseFactorSome(this.state.pointer, threshold, multiplications);
    return (['finished', 'unfinished', 'out-of-room'] as const)[progress];
  }

  solve(b: Doubles): void {
    ldlKernels().sparseSolve(this.state.pointer, b.pointer);
  }

  /** Replaces b by b − Ax, and returns the backward error. */
  residual(b: Doubles, x: Doubles): number {
    return ldlKernels().sparseResidual(this.state.pointer, b.pointer, x.pointer);
  }
}
