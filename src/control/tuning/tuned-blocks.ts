import { scalar } from '../../model/graph/node.js';
import { toStateSpace } from '../analysis/system.js';
import type { ReadBlock } from '../diagram/blocks.js';
import { Coefficients } from '../diagram/coefficients.js';
import { FlowGraph } from '../diagram/flow-graph.js';
import { expanded, sum, type Polynomial } from '../diagram/polynomial.js';
import { Ports } from '../diagram/ports.js';
import { isScalarBlock } from '../diagram/widths.js';
import type { TuningProblem } from './problem.js';
import type { TunedBlock } from './result.js';

export function tunedBlocks(
  { circuits, sampleTime }: TuningProblem,
  x: Float64Array,
): Record<string, TunedBlock> {
  const entries = [...circuits[0].usedBlocks].flatMap(([name, block]): [string, TunedBlock][] => {
    const graph = new FlowGraph(sampleTime);
    const inputs = Array.from({ length: block.inputs }, () => graph.wire());
    const outputs = block.addTo(graph, inputs);
    const ports = new Ports(graph, x.length);
    if (ports.tuned.length === 0 || graph.delays.length > 0) return [];
    const stateSpace = toStateSpace(graph.system(ports.edgesAt(x), inputs, outputs));
    return [[name, { ...coefficientsOf(block, x, sampleTime), stateSpace }]];
  });
  return Object.fromEntries(entries);
}

/** With a monic denominator. */
function coefficientsOf(
  block: ReadBlock,
  x: Float64Array,
  sampleTime: number,
): Omit<TunedBlock, 'stateSpace'> {
  const ratio = isScalarBlock(block) ? block.forms?.[0][0].ratio : undefined;
  if (!ratio) return { numerator: null, denominator: null };
  const [above, below] = [expanded(ratio.above, ratio.gain), expanded(ratio.below)].map((polynomial) =>
    Array.from(new Coefficients(sampleTime > 0 ? inZ(polynomial) : polynomial, x.length).values(x)).reverse(),
  );
  const monic = (coefficients: number[]): number[] => coefficients.map((value) => value / below[0] + 0);
  return { numerator: monic(above), denominator: monic(below) };
}

/** From powers of z − 1, by Horner's rule. */
function inZ(polynomial: Polynomial): Polynomial {
  return polynomial.slice(0, -1).reduceRight<Polynomial>((higher, coefficient) => {
    const [first, ...rest] = expanded([higher, [scalar(-1), scalar(1)]]);
    return [sum(first, coefficient), ...rest];
  }, polynomial.slice(-1));
}
