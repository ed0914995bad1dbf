import { postOrder } from '../../model/post-order.js';
import type { Recording, Term } from '../../model/tape/recording.js';
import type { Field } from './field.js';
import { applyOperator } from './operators.js';

export function isVectorFunction(field: Field): boolean {
  return field.type().startsWith('Vector');
}

export class FunctionReader {
  constructor(
    private readonly recording: Recording,
    private readonly indices: ReadonlyMap<unknown, number>,
  ) {}

  /** The places in x of a function that is only a variable or a list of them. `SingleVariable` is from before version 1. */
  plainVariables(field: Field): number[] | undefined {
    const type = field.type();
    if (type === 'VectorOfVariables')
      return field
        .get('variables')
        .list()
        .map((name) => this.indexOf(name));
    if (type === 'SingleVariable') return [this.indexOf(field.get('variable'))];
    return type === 'Variable' ? [this.indexOf(field.get('name'))] : undefined;
  }

  rows(field: Field): Term[] {
    const plain = this.plainVariables(field);
    if (plain) return plain.map((index) => ~index);
    switch (field.type()) {
      case 'ScalarAffineFunction':
        return [this.polynomial(field.get('constant'), field.get('terms').list(), [])];
      case 'ScalarQuadraticFunction':
        return [
          this.polynomial(
            field.get('constant'),
            field.get('affine_terms').list(),
            field.get('quadratic_terms').list(),
          ),
        ];
      case 'VectorAffineFunction':
        return this.polynomials(field, field.get('terms').list(), []);
      case 'VectorQuadraticFunction':
        return this.polynomials(field, field.get('affine_terms').list(), field.get('quadratic_terms').list());
      case 'ScalarNonlinearFunction':
        return this.graph([field.get('root')], field.get('node_list'));
      case 'VectorNonlinearFunction':
        return this.graph(field.get('rows').list(), field.get('node_list'));
      default:
        return field.typeField().expected('a function type of MathOptFormat');
    }
  }

  private indexOf(name: Field): number {
    return this.indices.get(name.value) ?? name.expected('the name of one of the variables');
  }

  private polynomials(field: Field, linear: Field[], quadratic: Field[]): Term[] {
    const constants = field.get('constants').list();
    const [linearByRow, quadraticByRow] = [linear, quadratic].map((items) => {
      const byRow = new Array<Field[] | undefined>(constants.length);
      for (const item of items)
        (byRow[item.get('output_index').count(constants.length) - 1] ??= []).push(item.get('scalar_term'));
      return byRow;
    });
    return constants.map((constant, k) =>
      this.polynomial(constant, linearByRow[k] ?? [], quadraticByRow[k] ?? []),
    );
  }

  private polynomial(constant: Field, linear: Field[], quadratic: Field[]): Term {
    const { recording } = this;
    const products = quadratic.map((term) => {
      const [a, b] = [this.indexOf(term.get('variable_1')), this.indexOf(term.get('variable_2'))];
      // The terms are one triangle of Q in ½xᵀQx.
      return {
        product: recording.times(~a, ~b),
        weight: (a === b ? 0.5 : 1) * term.get('coefficient').number(),
      };
    });
    for (const term of linear)
      recording.add(~this.indexOf(term.get('variable')), term.get('coefficient').number());
    for (const { product, weight } of products) recording.add(product, weight);
    return recording.endSum(constant.number());
  }

  /** Nodes may refer to earlier and to later ones, in chains of any length. Only nesting takes stack. */
  private graph(roots: Field[], nodeList: Field): Term[] {
    const listed = nodeList.list();
    const referencesIn = (term: Field, found: number[] = []): number[] => {
      const type = typeOf(term);
      if (type === 'node') found.push(term.get('index').count(listed.length) - 1);
      else if (!LEAVES.includes(type)) for (const arg of term.get('args').list()) referencesIn(arg, found);
      return found;
    };
    const terms = new Int32Array(listed.length);
    if (listed.length > 0) {
      const first = roots.flatMap((root) => referencesIn(root));
      const order = nodeList.within(() => postOrder(first, (k) => referencesIn(listed[k])));
      for (const k of order) terms[k] = this.expression(listed[k], terms);
    }
    return roots.map((root) => this.expression(root, terms));
  }

  private expression(term: Field, listed: Int32Array): Term {
    const type = typeOf(term);
    const isObject = typeof term.value === 'object';
    if (type === 'real') return this.recording.constant((isObject ? term.get('value') : term).number());
    if (type === 'variable') return ~this.indexOf(isObject ? term.get('name') : term);
    if (type === 'node') return listed[term.get('index').count(listed.length) - 1];
    if (type === 'complex') term.fail('complex numbers are not supported');
    const args = term
      .get('args')
      .list()
      .map((arg) => this.expression(arg, listed));
    return term.within(() => applyOperator(this.recording, type, args));
  }
}

const LEAVES = ['real', 'variable', 'complex'];

function typeOf(term: Field): string {
  if (typeof term.value === 'number') return 'real';
  return typeof term.value === 'string' ? 'variable' : term.type();
}
