import type { Formulas, NonlinearProblem } from '../../problem/problem.js';
import type { CompiledModel } from '../compile.js';
import type { Outputs } from '../outputs.js';
import type { Box } from '../setup.js';
import type { Evaluator } from '../tape/evaluator.js';
import { isConvex } from './convexity.js';
import { Diagnosis } from './diagnosis.js';
import { Epigraphs } from './epigraphs.js';
import { convexDirection, EXACT, Pressure } from './pressure.js';
import { Ranges } from './ranges.js';
import { TapeReader } from './reader.js';

/** What a model's formulas show, for the parameters' present values. Each part is worked out on first use. */
export function formulasOf(
  compiled: CompiledModel,
  evaluator: Evaluator,
  stated: () => NonlinearProblem,
  problemOver: (outputs: Outputs, box: Box) => NonlinearProblem,
): Formulas {
  const reader = new TapeReader(evaluator);
  const diagnosis = new Diagnosis(reader, compiled.origins);
  const ranges = once(() => new Ranges(reader, stated()));
  const pressure = once(() => new Pressure(compiled, reader, ranges()));
  const smoothed: Formulas['smoothed'] = () => {
    const hasKinks = compiled.plan.nonlinear.some((slot) => convexDirection(reader, slot) !== EXACT);
    if (!hasKinks || pressure().kinks.size === 0) return undefined;
    const original = stated();
    const { start, lower, upper, maximize, warnings, namedValues, variableName } = original;
    const epigraphs = new Epigraphs(compiled, original, reader, ranges(), pressure(), (slot) =>
      diagnosis.nameOf(slot),
    );
    const extend = (x: Float64Array): Float64Array => epigraphs.extend(x);
    const inside = start.map((value, i) => Math.min(upper[i], Math.max(lower[i], value)));
    const problem: NonlinearProblem = {
      ...problemOver(epigraphs.outputs, { ...epigraphs.bounds, start: extend(inside) }),
      original,
      maximize,
      warnings,
      namedValues,
      variableName: (i) =>
        i < start.length
          ? variableName!(i)
          : `the argument of ${diagnosis.nameOf(epigraphs.owners[i - start.length])}`,
    };
    return { problem, extend };
  };
  return {
    isConvex: once(() => isConvex(compiled, reader, stated())),
    smoothed: once(smoothed),
    undefinedAt: (x, consequence) => diagnosis.undefinedAt(x, consequence),
    obstacleAt: (x) => diagnosis.obstacleAt(x, pressure),
  };
}

function once<Value>(compute: () => Value): () => Value {
  let known: { value: Value } | undefined;
  return () => (known ??= { value: compute() }).value;
}
