import { checkLimit } from '../../base/limits.js';
import { groupByKey, IntList, pick } from './int-list.js';
import { CONSTANT, DOT, FIRST_VARIABLE, INPUT, SOLUTION, SOLVE, type Tape } from './tape.js';

/** The gradient of slot s has the places `starts[s]` to `starts[s + 1] - 1`, each for one of the `variables`. */
export interface Sparsity {
  readonly starts: Int32Array;
  readonly variables: Int32Array;
}

/** The products of two varying slots, by pivot. The other factor is `partners[k]`, in the dot `owners[k]`. */
export interface Products {
  readonly starts: Int32Array;
  readonly partners: Int32Array;
  readonly owners: Int32Array;
}

/** What has to be computed for a tape's outputs, and when. It holds for any values of the parameters. */
export interface Plan {
  readonly tape: Tape;
  /** Computed once. */
  readonly fixed: Int32Array;
  /** Computed at each point, but differentiated once. */
  readonly affine: Int32Array;
  readonly nonlinear: Int32Array;
  readonly sparsity: Sparsity;
  readonly products: Products;
  /** For each entry of x, whether any output depends on it. */
  readonly used: Uint8Array;
}

/** A plan for `values` alone has empty gradients. */
export function makePlan(
  tape: Tape,
  outputs: readonly Int32Array[],
  purpose: 'values' | 'derivatives',
): Plan {
  const needed = neededSlots(tape, outputs);
  const stages = [new IntList(), new IntList(), new IntList()];
  tape.steps.forEach((step, slot) => {
    if (!needed[slot] || step === CONSTANT || step === INPUT || step === SOLUTION) return;
    stages[Math.min(tape.degrees[slot], 2)].push(slot);
  });
  const [fixed, affine, nonlinear] = stages.map((stage) => stage.toArray());
  const differentiated = purpose === 'derivatives';
  const sparsity = findSparsity(tape, differentiated ? needed : new Uint8Array(needed.length));
  const products = groupProducts(tape, differentiated ? nonlinear : new Int32Array(0), sparsity);
  const used = needed.slice(FIRST_VARIABLE, FIRST_VARIABLE + tape.variableCount);
  return { tape, fixed, affine, nonlinear, sparsity, products, used };
}

function neededSlots({ steps, starts, left, right }: Tape, outputs: readonly Int32Array[]): Uint8Array {
  const needed = new Uint8Array(steps.length);
  for (const slots of outputs) for (const slot of slots) needed[slot] = 1;
  for (let slot = steps.length - 1; slot >= 0; slot--) {
    if (!needed[slot]) continue;
    for (let t = starts[slot]; t < starts[slot + 1]; t++) needed[left[t]] = needed[right[t]] = 1;
    // A system is solved whole.
    if (steps[slot] === SOLVE) for (let next = slot + 1; steps[next] === SOLUTION; next++) needed[next] = 1;
  }
  return needed;
}

function findSparsity(tape: Tape, needed: Uint8Array): Sparsity {
  const starts = new Int32Array(needed.length + 1);
  const variables = new IntList();
  const lastSeenIn = new Int32Array(tape.variableCount);
  const include = (operand: number, slot: number): void => {
    const { data } = variables;
    for (let p = starts[operand], end = starts[operand + 1]; p < end; p++) {
      if (lastSeenIn[data[p]] === slot) continue;
      lastSeenIn[data[p]] = slot;
      variables.push(data[p]);
    }
  };
  for (let slot = 0; slot < needed.length; slot++) {
    if (slot >= FIRST_VARIABLE && slot < FIRST_VARIABLE + tape.variableCount) {
      variables.push(slot - FIRST_VARIABLE);
    } else if (needed[slot]) {
      for (let t = tape.starts[slot]; t < tape.starts[slot + 1]; t++) {
        include(tape.left[t], slot);
        include(tape.right[t], slot);
      }
      checkLimit('modelOperations', variables.length, "the number of the model's partial derivatives");
    }
    starts[slot + 1] = variables.length;
  }
  return { starts, variables: variables.toArray() };
}

/**
 * An entry of A meets a whole row of B in A·B. Summing that row's gradients first leaves one outer product
 * for each entry of A, as in the matrix formula, where term by term there would be one for each product.
 */
function groupProducts(tape: Tape, nonlinear: Int32Array, { starts }: Sparsity): Products {
  const [pivots, partners, owners] = [new IntList(), new IntList(), new IntList()];
  for (const slot of nonlinear) {
    if (tape.steps[slot] !== DOT) continue;
    for (let t = tape.starts[slot]; t < tape.starts[slot + 1]; t++) {
      const a = tape.left[t];
      const b = tape.right[t];
      if (tape.degrees[a] === 0 || tape.degrees[b] === 0) continue;
      const pivot = starts[a + 1] - starts[a] >= starts[b + 1] - starts[b] ? a : b;
      pivots.push(pivot);
      partners.push(a + b - pivot);
      owners.push(slot);
    }
  }
  const groups = groupByKey(pivots.toArray(), tape.steps.length);
  return {
    starts: groups.starts,
    partners: pick(partners.data, groups.order),
    owners: pick(owners.data, groups.order),
  };
}

/** The partial derivatives of a list of slots: which of the list, by which variable, and at which place. */
export interface Jacobian {
  /** Of each group: a slot for `bySlot`, a variable for `byVariable`. */
  readonly starts: Int32Array;
  readonly entries: Int32Array;
  readonly variables: Int32Array;
  readonly places: Int32Array;
}

export function bySlot({ sparsity }: Plan, slots: Int32Array): Jacobian {
  const starts = new Int32Array(slots.length + 1);
  slots.forEach((slot, k) => (starts[k + 1] = starts[k] + sparsity.starts[slot + 1] - sparsity.starts[slot]));
  const count = slots.reduce((sum, slot) => sum + sparsity.starts[slot + 1] - sparsity.starts[slot], 0);
  checkLimit('modelOperations', count, "the number of the model's partial derivatives");
  const entries = new Int32Array(count);
  const places = new Int32Array(count);
  slots.forEach((slot, entry) => {
    for (let k = starts[entry], place = sparsity.starts[slot]; k < starts[entry + 1]; k++, place++) {
      entries[k] = entry;
      places[k] = place;
    }
  });
  return { starts, entries, variables: pick(sparsity.variables, places), places };
}

/** Here `variables` lists each variable that occurs once, in ascending order, and `starts` goes with it. */
export function byVariable(plan: Plan, slots: Int32Array): Jacobian {
  const jacobian = bySlot(plan, slots);
  const variables = Int32Array.from(distinct(jacobian.variables)).sort();
  const ranks = new Map<number, number>();
  variables.forEach((variable, rank) => ranks.set(variable, rank));
  const keys = jacobian.variables.map((variable) => ranks.get(variable) as number);
  const { starts, order } = groupByKey(keys, variables.length);
  return { starts, variables, entries: pick(jacobian.entries, order), places: pick(jacobian.places, order) };
}

function distinct(list: Int32Array): Set<number> {
  const set = new Set<number>();
  for (let k = 0; k < list.length; k++) set.add(list[k]);
  return set;
}
