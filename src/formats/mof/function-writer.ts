import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { postOrder } from '../../model/post-order.js';
import { Evaluator } from '../../model/tape/evaluator.js';
import type { Plan } from '../../model/tape/plan.js';
import {
  DOT,
  FIRST_FUNCTION,
  FIRST_VARIABLE,
  FUNCTION_NAMES,
  GENERAL,
  INPUT,
  type Tape,
} from '../../model/tape/tape.js';
import { isUnary } from '../../model/scalar-functions.js';

export const NO_INVERSE = 'MathOptFormat has no inverse or linear solve of a matrix of variables';

const OPERATORS = new Map(Object.entries({ divide: '/', power: '^', atan2: 'atan' }));
// About the length of a term, so that a model is refused before it makes a file too large to read back.
const TERM_BYTES = 64;

type Entry = readonly [place: number, value: number];
type Term = string | number | { type: string; args: Term[] } | { type: 'node'; index: number };

/** Turns slots of a model's tape into MathOptFormat functions, of the simplest type that holds them. */
export class FunctionWriter {
  private readonly tape: Tape;
  /** At x = 0, where a polynomial's value and gradient are its coefficients. */
  private readonly origin: Evaluator;
  private termCount = 0;

  constructor(
    plan: Plan,
    parameters: Float64Array,
    private readonly names: readonly string[],
  ) {
    this.tape = plan.tape;
    this.origin = new Evaluator(plan, parameters);
    this.origin.differentiateAt(new Float64Array(names.length));
  }

  /** The part of a polynomial that `scalar` can leave out: solvers want it in the set, not in the function. */
  offset(slot: number): number {
    return this.tape.degrees[slot] === GENERAL ? 0 : finite(this.origin.values[slot]);
  }

  scalar(slot: number, sign: number, constant: number): object {
    const degree = this.tape.degrees[slot];
    if (degree === GENERAL) {
      const { rows, node_list } = this.graph([slot], sign);
      return { type: 'ScalarNonlinearFunction', root: rows[0], node_list };
    }
    const terms = this.linearTerms(slot, sign);
    if (degree <= 1) return { type: 'ScalarAffineFunction', constant, terms };
    const quadratic_terms = this.quadraticTerms(slot, sign);
    return { type: 'ScalarQuadraticFunction', constant, affine_terms: terms, quadratic_terms };
  }

  vector(slots: readonly number[], sign: number): object {
    const degree = slots.reduce((most, slot) => Math.max(most, this.tape.degrees[slot]), 0);
    if (degree === GENERAL) return { type: 'VectorNonlinearFunction', ...this.graph(slots, sign) };
    const inRows = (termsOf: (slot: number) => object[]): object[] =>
      slots.flatMap((slot, row) =>
        termsOf(slot).map((scalar_term) => ({ output_index: row + 1, scalar_term })),
      );
    const constants = slots.map((slot) => sign * this.offset(slot));
    const terms = inRows((slot) => this.linearTerms(slot, sign));
    if (degree <= 1) return { type: 'VectorAffineFunction', constants, terms };
    const quadratic_terms = inRows((slot) => this.quadraticTerms(slot, sign));
    return { type: 'VectorQuadraticFunction', constants, affine_terms: terms, quadratic_terms };
  }

  /** Whether two polynomials add up to zero, coefficient by coefficient. */
  areOpposite(a: number, b: number): boolean {
    if (Math.max(this.tape.degrees[a], this.tape.degrees[b]) === GENERAL) return false;
    const { termCount } = this;
    const coefficients = (slot: number, sign: number): string =>
      JSON.stringify([
        sign * this.offset(slot),
        this.linearTerms(slot, sign),
        this.tape.degrees[slot] === 2 ? this.quadraticTerms(slot, sign) : [],
      ]);
    const areOpposite = coefficients(a, 1) === coefficients(b, -1);
    this.termCount = termCount;
    return areOpposite;
  }

  private linearTerms(slot: number, sign: number): object[] {
    return this.counted(this.slopes(slot)).map(([variable, slope]) => ({
      coefficient: finite(sign * slope),
      variable: this.names[variable],
    }));
  }

  /** The lower triangle of Q in ½xᵀQx. */
  private quadraticTerms(root: number, sign: number): object[] {
    const { degrees } = this.tape;
    const count = this.names.length;
    const weights = new Map([[root, sign]]);
    const entries = new Map<number, number>();
    const quadraticOperands = (slot: number): number[] => this.operands(slot).filter((a) => degrees[a] === 2);
    for (const slot of postOrder([root], quadraticOperands).reverse()) {
      const weight = weights.get(slot) ?? 0;
      for (const pair of this.pairs(slot)) {
        const [low, high] = pair.sort((a, b) => degrees[a] - degrees[b]);
        if (degrees[high] === 2) increase(weights, high, weight * this.origin.values[low]);
        if (degrees[low] !== 1) continue;
        const others = this.slopes(high);
        for (const [i, a] of this.slopes(low)) {
          for (const [j, b] of others)
            increase(entries, Math.max(i, j) * count + Math.min(i, j), (i === j ? 2 : 1) * weight * a * b);
          this.checkSize(entries.size);
        }
      }
    }
    return this.counted(nonzerosInOrder([...entries])).map(([place, value]) => ({
      coefficient: finite(value),
      variable_1: this.names[Math.floor(place / count)],
      variable_2: this.names[place % count],
    }));
  }

  private graph(roots: readonly number[], sign: number): { rows: Term[]; node_list: Term[] } {
    const { steps, degrees } = this.tape;
    const node_list: Term[] = [];
    const references = new Map<number, Term>();
    const termOf = (slot: number): Term => references.get(slot) as Term;
    for (const slot of postOrder(roots, (slot) =>
      degrees[slot] === 0 ? [] : this.counted(this.operands(slot)),
    )) {
      if (degrees[slot] === 0) references.set(slot, finite(this.origin.values[slot]));
      else if (steps[slot] === INPUT) references.set(slot, this.names[slot - FIRST_VARIABLE]);
      else references.set(slot, { type: 'node', index: node_list.push(this.operation(slot, termOf)) });
    }
    return {
      rows: roots.map((slot) => (sign > 0 ? termOf(slot) : { type: '-', args: [termOf(slot)] })),
      node_list,
    };
  }

  private operation(slot: number, termOf: (slot: number) => Term): Term {
    const step = this.tape.steps[slot];
    const pairs = this.pairs(slot).map((pair) => pair.map(termOf));
    if (step === DOT) {
      const products = pairs.map((args) => (args[0] === 1 ? args[1] : { type: '*', args }));
      return products.length === 1 ? products[0] : { type: '+', args: products };
    }
    if (step < FIRST_FUNCTION) throw new InputError(NO_INVERSE);
    const name = FUNCTION_NAMES[step - FIRST_FUNCTION];
    const [a, b] = pairs[0];
    if (name === 'logAddExp') return call('log', call('+', call('exp', a), call('exp', b)));
    if (name === 'relativeEntropy') return call('*', a, call('log', call('/', a, b)));
    return { type: OPERATORS.get(name) ?? name, args: pairs[0].slice(0, isUnary(name) ? 1 : 2) };
  }

  private pairs(slot: number): number[][] {
    const { starts, left, right } = this.tape;
    return Array.from(left.subarray(starts[slot], starts[slot + 1]), (a, k) => [a, right[starts[slot] + k]]);
  }

  private operands(slot: number): number[] {
    return this.pairs(slot).flat();
  }

  /** The variables and nonzero entries of a slot's gradient at the origin. */
  private slopes(slot: number): Entry[] {
    const { starts, variables } = this.origin.plan.sparsity;
    const own = variables.subarray(starts[slot], starts[slot + 1]);
    const all = Array.from(
      own,
      (variable, k) => [variable, this.origin.gradients[starts[slot] + k]] as const,
    );
    return nonzerosInOrder(all);
  }

  private counted<Item>(terms: Item[]): Item[] {
    this.checkSize(terms.length);
    this.termCount += terms.length;
    return terms;
  }

  private checkSize(moreTerms: number): void {
    checkLimit('fileBytes', (this.termCount + moreTerms) * TERM_BYTES, 'the size of the file in bytes');
  }
}

function call(type: string, ...args: Term[]): Term {
  return { type, args };
}

function nonzerosInOrder(entries: readonly Entry[]): Entry[] {
  return entries.filter(([, value]) => value !== 0).sort(([a], [b]) => a - b);
}

function increase(sums: Map<number, number>, key: number, amount: number): void {
  sums.set(key, (sums.get(key) ?? 0) + amount);
}

function finite(value: number): number {
  if (!Number.isFinite(value)) throw new InputError(`a coefficient is ${value}, which JSON cannot hold`);
  return value;
}
