import { checkLimit } from '../../base/limits.js';
import { endToEnd } from '../graph/create.js';
import { isSymmetric, NO_ENTRY, sizeOf, tabulate, type Node, type Shape } from '../graph/node.js';
import { postOrder } from '../post-order.js';
import type { TapeBuilder } from './builder.js';
import { FIRST_VARIABLE, ONE, ZERO } from './tape.js';

type Sum = Extract<Node, { kind: 'sum' }>;

/** Writes the nodes to the tape, and returns a function that gives the slots of any root's entries. */
export function lower(
  roots: readonly Node[],
  tape: TapeBuilder,
  variableCount: number,
): (root: Node) => Int32Array {
  const order = postOrder(roots, (node) => node.args);
  const absorbed = absorbedSums(roots, order);
  const nodes = order.filter((node) => !absorbed.has(node));
  const entryCount = nodes.reduce((count, node) => count + sizeOf(node), 0);
  checkLimit('modelEntries', entryCount, "the size of the model's expressions");
  const lowering = new Lowering(tape, variableCount, absorbed);
  for (const node of nodes) lowering.add(node);
  return lowering.slotsOf;
}

/**
 * The sums that only one other sum uses. They are merged into it: each link of a chain of additions would
 * otherwise carry the gradient of all the terms before it.
 */
function absorbedSums(roots: readonly Node[], order: readonly Node[]): Set<Node> {
  const absorbed = new Set<Node>();
  const used = new Set(roots);
  for (const node of order) {
    for (const arg of node.args) {
      if (arg.kind !== 'sum') continue;
      if (node.kind === 'sum' && !used.has(arg)) absorbed.add(arg);
      else absorbed.delete(arg);
      used.add(arg);
    }
  }
  return absorbed;
}

class Lowering {
  private readonly slots = new Map<Node, Int32Array>();
  /** A model comes from one file at most. */
  private recorded?: (term: number) => number;
  readonly slotsOf = (node: Node): Int32Array => this.slots.get(node) as Int32Array;

  constructor(
    private readonly tape: TapeBuilder,
    private readonly variableCount: number,
    private readonly absorbed: ReadonlySet<Node>,
  ) {}

  add(node: Node): void {
    this.slots.set(node, node.kind === 'sum' ? this.sum(node) : this.operation(node));
  }

  private operation(node: Exclude<Node, Sum>): Int32Array {
    const { tape } = this;
    const args = node.args.map(this.slotsOf);
    const [a, b] = args;
    switch (node.kind) {
      case 'complex':
        return endToEnd(args, Int32Array);
      case 'constant':
        return eachEntry(node, (k) => tape.constant(node.data[k]));
      case 'variable':
        return node.entries.map((entry) => (entry === NO_ENTRY ? ZERO : FIRST_VARIABLE + entry));
      case 'parameter':
        return node.entries.map((entry) => FIRST_VARIABLE + this.variableCount + entry);
      case 'recorded':
        return node.entries.map((this.recorded ??= node.recording.writeTo(tape)));
      case 'select': {
        const source = endToEnd(args, Int32Array);
        return node.entries.map((entry) => (entry === NO_ENTRY ? ZERO : source[entry]));
      }
      case 'times':
        return eachEntry(node, (k) => tape.times(slotAt(a, k), slotAt(b, k)));
      case 'function':
        return eachEntry(node, (k) => tape.apply(node.name, slotAt(a, k), b ? slotAt(b, k) : ZERO));
      case 'product':
        return this.product(node, node.args[0].columns, a, b);
      case 'solve':
        return this.solve(node, a, b);
      case 'logdet':
        return Int32Array.of(tape.logdet(node.args[0].rows, a));
      case 'eigenvalues': {
        const order = node.args[0].rows;
        const mirrored = tabulate(node.args[0], (i, j) => a[Math.max(i, j) * order + Math.min(i, j)]);
        return Int32Array.of(tape.eigenvalues(order, mirrored, node.count));
      }
    }
  }

  private sum(node: Sum): Int32Array {
    const terms: { slots: Int32Array; weight: number }[] = [];
    const open = [{ sum: node, factor: 1 }];
    for (const { sum, factor } of open) {
      sum.args.forEach((arg, i) => {
        const weight = factor * sum.weights[i];
        if (this.absorbed.has(arg)) open.push({ sum: arg as Sum, factor: weight });
        else terms.push({ slots: this.slotsOf(arg), weight });
      });
    }
    return eachEntry(node, (k) => {
      // Sorted and merged, so that equal sums get one slot whatever their order.
      const present = terms.filter(({ slots }) => slotAt(slots, k) !== ZERO);
      present.sort((p, q) => slotAt(p.slots, k) - slotAt(q.slots, k));
      for (let i = 0; i < present.length;) {
        const slot = slotAt(present[i].slots, k);
        let weight = 0;
        while (i < present.length && slotAt(present[i].slots, k) === slot) weight += present[i++].weight;
        this.tape.addProduct(this.tape.constant(weight), slot);
      }
      return this.tape.endDot();
    });
  }

  /** Costs as much as there are pairs of nonzero factors. */
  private product(shape: Shape, inner: number, a: Int32Array, b: Int32Array): Int32Array {
    const { rows, columns } = shape;
    const inRow = nonzeros(rows, inner, (i, k) => a[i * inner + k]);
    const inColumn = nonzeros(columns, inner, (j, k) => b[k * columns + j]);
    this.tape.reserve(inRow.counts.reduce((pairs, count, k) => pairs + count * inColumn.counts[k], 0));
    return tabulate(shape, (i, j) => {
      const shorter = inRow.lists[i].length < inColumn.lists[j].length ? inRow.lists[i] : inColumn.lists[j];
      for (const k of shorter) this.tape.addProduct(a[i * inner + k], b[k * columns + j]);
      return this.tape.endDot();
    });
  }

  private solve(shape: Shape, a: Int32Array, b: Int32Array): Int32Array {
    const { rows: order, columns } = shape;
    const first = this.tape.solve(order, a, b);
    // The inverse of a symmetric matrix must be symmetric to the last bit, however ill-conditioned.
    const isInverse =
      columns === order && b.every((slot, k) => slot === (k % (order + 1) === 0 ? ONE : ZERO));
    const mirrored = isInverse && isSymmetric(a, order);
    return tabulate(shape, (i, j) => first + (mirrored && j > i ? j * columns + i : i * columns + j));
  }
}

function eachEntry(shape: Shape, slotOf: (entry: number) => number): Int32Array {
  const slots = new Int32Array(sizeOf(shape));
  for (let k = 0; k < slots.length; k++) slots[k] = slotOf(k);
  return slots;
}

function slotAt(slots: Int32Array, entry: number): number {
  return slots[slots.length === 1 ? 0 : entry];
}

/** The places that are not zero in each line of a matrix, and in how many lines each place is not zero. */
function nonzeros(
  lines: number,
  length: number,
  slotOf: (line: number, place: number) => number,
): { lists: number[][]; counts: Int32Array } {
  const counts = new Int32Array(length);
  const lists = Array.from({ length: lines }, (_, line) => {
    const places: number[] = [];
    for (let place = 0; place < length; place++) {
      if (slotOf(line, place) === ZERO) continue;
      places.push(place);
      counts[place]++;
    }
    return places;
  });
  return { lists, counts };
}
