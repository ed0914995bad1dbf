import { InputError } from '../../base/errors.js';
import { checkFields, type Rule } from '../../base/fields.js';
import { isList } from '../../base/matrix-input.js';
import { readFeedthrough, readMatrix, readStateMatrix, type Extent } from '../../formats/plant.js';
import { fromRows, toRows, type DenseMatrix } from '../../linalg/dense.js';
import { eigenvalues } from '../../linalg/schur.js';
import { numberOf, scalar, type Node } from '../../model/graph/node.js';
import { magnitude } from '../analysis/scalars.js';
import type { FlowGraph, Wire } from './flow-graph.js';
import { within, type Form, type Formulas } from './formula.js';
import { sum, ZERO } from './polynomial.js';
import { realize } from './realize.js';

/** A block in one case. */
export interface ReadBlock {
  readonly inputs: number;
  readonly outputs: number;
  /** Unless it is given in state space. */
  readonly forms?: readonly (readonly Form[])[];
  /** Adds a copy to the graph, and returns its outputs. */
  addTo(graph: FlowGraph, inputs: readonly Wire[]): Wire[];
}

// The matrices are checked as they are read.
const ANY: Rule = { expected: 'a matrix', accepts: () => true };
// An eigenvalue this much smaller than the largest is an integrator's but for rounding.
const INTEGRATOR_SPEED = 1e-7;

export function readBlock(block: unknown, formulas: Formulas): ReadBlock {
  if (typeof block === 'object' && block !== null && !isList(block)) {
    const isQuotient = Object.keys(block).some((key) => /^(num|den)/.test(key));
    return isQuotient ? readBlock(quotientOf(block, formulas), formulas) : readStateSpace(block, formulas);
  }
  const rows = isList(block) ? Array.from(block) : [[block]];
  const width = isList(rows[0]) ? rows[0].length : 0;
  if (width === 0 || !rows.every((row) => isList(row) && row.length === width))
    throw new InputError('a matrix must be a list of rows of one length, as in [["1/s", 0], [0, "1/s"]]');
  const inEntry = <Result>(i: number, j: number, step: () => Result): Result =>
    isList(block) ? within(`entry (${i + 1}, ${j + 1})`, step) : step();
  const forms = (rows as unknown[][]).map((row, i) =>
    Array.from(row, (entry, j) => inEntry(i, j, () => formulas.form(entry))),
  );
  const addTo = (graph: FlowGraph, inputs: readonly Wire[]): Wire[] =>
    forms.map((row, i) => {
      const output = graph.wire();
      row.forEach((form, j) =>
        graph.connect(
          inEntry(i, j, () => realize(graph, form, inputs[j])),
          output,
        ),
      );
      return output;
    });
  return { inputs: width, outputs: rows.length, forms, addTo };
}

/** The formula of a transfer function that is given by its coefficients. */
function quotientOf(block: object, formulas: Formulas): string {
  const rules = { numerator: ANY, denominator: ANY };
  checkFields(block, rules, 'a transfer function', 'key');
  const polynomials = Object.keys(rules).map((key) => {
    const given = (block as Record<string, unknown>)[key] ?? [];
    const coefficients = isList(given) ? Array.from(given) : [given];
    if (coefficients.length === 0) throw new InputError(`it has no ${key}`);
    const terms = coefficients.map((coefficient, k) => {
      within(`${key} ${k + 1}`, () => formulas.coefficient(coefficient));
      // The line break ends a comment in the coefficient.
      return `(${String(coefficient)}\n)*${formulas.variable}^${coefficients.length - 1 - k}`;
    });
    return `(${terms.join(' + ')})`;
  });
  return polynomials.join('/');
}

function readStateSpace(block: object, formulas: Formulas): ReadBlock {
  checkFields(block, { A: ANY, B: ANY, C: ANY, D: ANY, sampleTime: ANY }, 'a system in state space', 'key');
  const given = block as Record<string, unknown>;
  if ((given.sampleTime ?? formulas.sampleTime) !== formulas.sampleTime)
    throw new InputError(`its sampleTime differs from the diagram's, which is ${formulas.sampleTime}`);
  const read = (name: string, reader: (numbers: unknown) => DenseMatrix): Node[][] => {
    // The reader of numeric matrices finds the shape, with each entry's place in `nodes` standing in for it.
    const nodes: Node[] = [ZERO];
    const numbered = (part: unknown, depth: number): unknown => {
      if (isList(part) && depth < 2) return Array.from(part, (item) => numbered(item, depth + 1));
      if (part === 0 || (part === undefined && depth === 0)) return part;
      return nodes.push(within(name, () => formulas.coefficient(part))) - 1;
    };
    const matrix = given[name] as { to2DArray?(): unknown } | undefined;
    return toRows(reader(numbered(matrix?.to2DArray?.() ?? matrix, 0))).map((row) =>
      row.map((k) => nodes[k]),
    );
  };
  const A = read('A', readStateMatrix);
  const states: Extent = { count: A.length, meaning: 'state' };
  const B = read('B', (numbers) => readMatrix(numbers, 'B', states));
  const C = read('C', (numbers) => readMatrix(numbers, 'C', undefined, states));
  const [outputs, inputs] = [
    { count: C.length, meaning: 'row of C' },
    { count: B[0].length, meaning: 'column of B' },
  ];
  const D = read('D', (numbers) => readFeedthrough(numbers, 'D', outputs, inputs));
  if (formulas.sampleTime > 0) A.forEach((row, i) => (row[i] = sum(row[i], scalar(-1))));
  const roots = eigenvalues(fromRows(A.map((row) => row.map((node) => numberOf(node) ?? 0)))) ?? [];
  const least = INTEGRATOR_SPEED * Math.max(...roots.map(magnitude));
  const poles = roots.filter((pole) => magnitude(pole) > least);
  const addTo = (graph: FlowGraph, inputs: readonly Wire[]): Wire[] => {
    const [rates, outputs] = [A, C].map((matrix) => matrix.map(() => graph.wire()));
    const sources = [...rates.map((rate) => graph.integrate(rate)), ...inputs];
    const feed = (to: Wire, gains: Node[]): void =>
      gains.forEach((gain, j) => graph.connect(sources[j], to, gain));
    rates.forEach((to, i) => feed(to, [...A[i], ...B[i]]));
    outputs.forEach((to, i) => feed(to, [...C[i], ...D[i]]));
    graph.speeds.push(...poles.map(magnitude));
    graph.poles.push(...poles);
    return outputs;
  };
  return { inputs: inputs.count, outputs: outputs.count, addTo };
}
