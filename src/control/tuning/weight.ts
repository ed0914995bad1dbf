import { InputError } from '../../base/errors.js';
import type { Complex } from '../../linalg/complex.js';
import { zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { numberOf, scalar } from '../../model/graph/node.js';
import { magnitude, ONE, over, plus, times } from '../analysis/scalars.js';
import { inSchurForm, type SchurSystem, type System } from '../analysis/system.js';
import { describePole } from '../design/wording.js';
import { FlowGraph } from '../diagram/flow-graph.js';
import type { Form } from '../diagram/formula.js';
import { expanded, isProper, multiplied, numbersOf, ratioOf, rootsOf } from '../diagram/polynomial.js';
import type { Polynomial, Ratio } from '../diagram/polynomial.js';
import { Ports } from '../diagram/ports.js';
import { realize } from '../diagram/realize.js';

// Rounding moves a double root by about this share of its size.
const ON_AXIS = 1e-7;

/** A scalar weight, as the sum of a stable part and a part whose poles are on the stability boundary. */
export class Weight {
  readonly stable: SchurSystem;
  readonly marginal?: SchurSystem;
  /** Of its poles and zeros, in discrete time per sample. */
  readonly speeds: readonly number[];
  private readonly ratio: Ratio;

  constructor(
    { ratio }: Form,
    private readonly sampleTime: number,
  ) {
    if (!ratio) throw new InputError('it cannot hold a delay, which would not change the norm');
    if (![[ratio.gain], ...ratio.above, ...ratio.below].every(numbersOf))
      throw new InputError('it cannot depend on a parameter; make it a block, with a signal of its own');
    if (numberOf(ratio.gain) === 0) throw new InputError('it is zero');
    if (!isProper(ratio))
      throw new InputError('it is improper: it has more zeros than poles. Give it a fast pole');
    this.ratio = ratio;
    const poles = ratio.below.flatMap(rootsOf);
    this.speeds = [...ratio.above.flatMap(rootsOf), ...poles].map(magnitude).filter(Boolean);
    const growth = (pole: Complex): number =>
      (pole.re + (sampleTime > 0 ? magnitude(pole) ** 2 / 2 : 0)) / (magnitude(pole) || 1);
    const unstable = poles.find((pole) => pole.im >= 0 && growth(pole) > ON_AXIS);
    if (unstable) {
      const place = describePole(plus(unstable, ONE, Number(sampleTime > 0)), sampleTime);
      throw new InputError(`its pole at ${place} is unstable, which makes the norm infinite`);
    }
    const [marginal, stable] = [true, false].map((isMarginal) =>
      factorsWithRoots(poles.filter((pole) => growth(pole) >= -ON_AXIS === isMarginal)),
    );
    const parts = marginal.length > 0 ? partialFractions(ratio, [stable, marginal]) : [ratio];
    [this.stable, this.marginal] = parts.map((part) => inSchurFormIfDynamic(systemOf(part, sampleTime)));
  }

  /** At s, or in discrete time at z. */
  at(point: Complex): Complex {
    const x = plus(point, ONE, -Number(this.sampleTime > 0));
    const valueOf = (factors: readonly Polynomial[]): Complex =>
      factors
        .map((factor) =>
          factor.reduceRight((sum, next) => plus(times(sum, x), ONE, numberOf(next)), { re: 0, im: 0 }),
        )
        .reduce(times, ONE);
    return over(valueOf([[this.ratio.gain], ...this.ratio.above]), valueOf(this.ratio.below));
  }
}

function factorsWithRoots(roots: readonly Complex[]): Polynomial[] {
  return roots
    .filter(({ im }) => im >= 0)
    .map(({ re, im }) => (im > 0 ? [re * re + im * im, -2 * re, 1] : [-re, 1]).map(scalar));
}

/** Over each of two coprime factors of the denominator; the second is strictly proper. */
function partialFractions({ gain, above }: Ratio, factors: Polynomial[][]): Ratio[] {
  const [first, second] = factors.map((each) => numbersOf(expanded(each))!);
  const size = first.length + second.length - 1;
  const [sylvester, numerator] = [zeros(size), zeros(size, 1)];
  for (let j = 0; j < size; j++) {
    const [other, shift] = j < first.length ? [second, j] : [first, j - first.length];
    other.forEach((coefficient, i) => (sylvester.data[(i + shift) * size + j] = coefficient));
  }
  numerator.data.set(numbersOf(expanded(above, gain))!);
  const solution = Array.from(lu(sylvester)!.solveMatrix(numerator).data, scalar);
  return [solution.slice(0, first.length), solution.slice(first.length)].map((part, k) =>
    multiplied(ratioOf(part), { gain: scalar(1), above: [], below: factors[k] }),
  );
}

function systemOf(ratio: Ratio, sampleTime: number): System {
  const graph = new FlowGraph(sampleTime);
  const input = graph.wire();
  const output = realize(graph, { ratio }, input);
  return graph.system(new Ports(graph, 0).fixed, [input], [output]);
}

function inSchurFormIfDynamic(system: System): SchurSystem {
  return system.A.rows > 0 ? inSchurForm(system) : { ...system, poles: [] };
}
