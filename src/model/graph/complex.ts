// A complex matrix is a pair of real ones, so nothing after the graph has to know about complex numbers.
import { constant, filled, type Node } from './node.js';

// An imaginary part this much smaller than the real one is rounding, as in exp(1i*pi).
const ROUNDING = 4 * Number.EPSILON;

/** The parts have one shape. The result is real if the imaginary part is a constant zero. */
export function complex(re: Node, given: Node): Node {
  const im =
    re.kind === 'constant' && given.kind === 'constant'
      ? constant({
          ...given,
          data: given.data.map((value, k) => (Math.abs(value) < ROUNDING * Math.abs(re.data[k]) ? 0 : value)),
        })
      : given;
  if (im.kind === 'constant' && im.data.every((value) => value === 0)) return re;
  const { rows, columns } = re;
  return { rows, columns, args: [re, im], hasVariables: re.hasVariables || im.hasVariables, kind: 'complex' };
}

export function isComplex(node: Node): boolean {
  return node.kind === 'complex';
}

export function realPart(node: Node): Node {
  return isComplex(node) ? node.args[0] : node;
}

export function imaginaryPart(node: Node): Node {
  return isComplex(node) ? node.args[1] : filled(node, 0);
}

/** The real part, and the imaginary one if there is one. */
export function partsOf(node: Node): readonly Node[] {
  return isComplex(node) ? node.args : [node];
}
