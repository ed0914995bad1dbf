import { InputError } from '../../base/errors.js';
import { numberOf } from '../../model/graph/node.js';
import { magnitude } from '../analysis/scalars.js';
import type { FlowGraph, Wire } from './flow-graph.js';
import { joined, type Form } from './formula.js';
import { degreeOf, expanded, isProper, negated, numbersOf, ONE, quotient, rootsOf } from './polynomial.js';
import type { Polynomial, Ratio } from './polynomial.js';

/** Adds the transfer function to the graph, with states of its own, and returns its output. */
export function realize(graph: FlowGraph, form: Form, input: Wire): Wire {
  if (form.delay) {
    const output = graph.wire();
    graph.delays.push({ from: input, to: output, gain: form.delay });
    graph.speeds.push(1 / (numberOf(form.delay) ?? Infinity));
    return output;
  }
  const parts = partsOf(form);
  if (!parts) return realizeRatio(graph, form.ratio!, input);
  if (form.connection === 'series') return parts.reduce((wire, part) => realize(graph, part, wire), input);
  const output = graph.wire();
  for (const part of parts) graph.connect(realize(graph, part, input), output);
  return output;
}

/** The parts as written keep the coefficients accurate. They serve if each is proper and they repeat no pole. */
function partsOf({ ratio, connection, parts }: Form): readonly Form[] | undefined {
  if (!parts) return undefined;
  if (!ratio) {
    const [rational, delayed] = [parts.filter((part) => part.ratio), parts.filter((part) => !part.ratio)];
    return [joined(connection!, rational), ...delayed];
  }
  const order = degreeOf(parts.flatMap((part) => part.ratio!.below));
  return order === degreeOf(ratio.below) && parts.every((part) => isProper(part.ratio!)) ? parts : undefined;
}

function realizeRatio(graph: FlowGraph, ratio: Ratio, input: Wire): Wire {
  if (!isProper(ratio)) {
    throw new InputError(
      graph.sampleTime > 0
        ? 'it is improper: it has more zeros than poles, so it needs future samples'
        : 'it is improper: it has more zeros than poles. Give a derivative a filter, as in Kd*s/(0.01*s + 1)',
    );
  }
  graph.speeds.push(...[...ratio.above, ...ratio.below].flatMap(rootsOf).map(magnitude));
  graph.poles.push(...ratio.below.flatMap(rootsOf));
  graph.zeros.push(...ratio.above.filter((factor) => !numbersOf(factor)));
  const scaled = graph.wire();
  graph.connect(input, scaled, ratio.gain);
  return sectionsOf(ratio).reduce(
    (wire, { above, below }) => realizeSection(graph, expanded(above), expanded(below), wire),
    scaled,
  );
}

interface Section {
  readonly above: Polynomial[];
  readonly below: Polynomial[];
}

/** Proper quotients of low degree, whose product is the ratio without its gain. */
function sectionsOf({ above, below }: Ratio): Section[] {
  const sections = below.map((factor): Section => ({ above: [], below: [factor] }));
  const room = (section: Section): number => degreeOf(section.below) - degreeOf(section.above);
  for (const factor of [...above].sort((a, b) => b.length - a.length)) {
    sections.sort((a, b) => room(b) - room(a));
    while (room(sections[0]) < factor.length - 1) {
      const [next] = sections.splice(1, 1);
      sections[0].above.push(...next.above);
      sections[0].below.push(...next.below);
    }
    sections[0].above.push(factor);
  }
  return sections;
}

/** The controller canonical form, in which each coefficient is the gain of one edge. */
function realizeSection(graph: FlowGraph, above: Polynomial, below: Polynomial, input: Wire): Wire {
  const [balance, output] = [graph.wire(), graph.wire()];
  const derivatives = [graph.wire()];
  while (derivatives.length < below.length) derivatives.unshift(graph.integrate(derivatives[0]));
  graph.connect(input, balance);
  below
    .slice(0, -1)
    .forEach((coefficient, k) => graph.connect(derivatives[k], balance, negated(coefficient)));
  graph.connect(balance, derivatives.at(-1)!, quotient(ONE, below.at(-1)!));
  above.forEach((coefficient, k) => graph.connect(derivatives[k], output, coefficient));
  return output;
}
