import { blockOf } from '../../linalg/blocks.js';
import { toRows, type DenseMatrix } from '../../linalg/dense.js';
import { closeLoop } from '../analysis/feedback.js';
import { h2NormOf, hinfNormOf, slowestPole } from '../analysis/norms.js';
import { inSchurForm, toStateSpace } from '../analysis/system.js';
import type { Designer } from '../design/designer.js';
import type { Design } from '../design/finish.js';
import { report } from '../design/report.js';
import type { GainSpace } from './gain-space.js';
import { describe, warningsOf } from './message.js';
import type { ControlResult } from './options.js';
import type { ControlSpecification } from './specify.js';

export function reportController(
  specification: ControlSpecification,
  space: GainSpace,
  designer: Designer,
  design: Design,
): ControlResult {
  const { x, growth } = design.trial;
  const gain = specification.plants[0].gainAt(x).matrix;
  const value = growth === Infinity ? Infinity : valueOf(specification, gain);
  const facts = report(designer, design);
  const { fixedMode, unreachable, ...common } = facts;
  return {
    ...common,
    message: describe(specification, facts, design),
    gain: toRows(gain),
    controller: controllerOf(specification, gain),
    value: Number.isFinite(value) ? value : null,
    lowerBound: specification.lowerBound === undefined ? null : Math.min(specification.lowerBound, value),
    variables: { K: toRows(gain) },
    objective: value,
    warnings: warningsOf(specification, design, gain, space.isAtLimit(x)),
  };
}

/** By the analysis functions, from the gain alone. */
function valueOf({ plants, objective }: ControlSpecification, gain: DenseMatrix): number {
  const measure = { stabilize: slowestPole, h2: h2NormOf, hinf: hinfNormOf }[objective];
  return Math.max(...plants.map((plant) => measure(inSchurForm(closeLoop(plant, gain)))));
}

function controllerOf(
  { order, plants }: ControlSpecification,
  gain: DenseMatrix,
): ControlResult['controller'] {
  if (order === 0) return null;
  const [inputs, outputs] = [gain.rows - order, gain.columns - order];
  return toStateSpace({
    A: blockOf(gain, inputs, outputs, order, order),
    B: blockOf(gain, inputs, 0, order, outputs),
    C: blockOf(gain, 0, outputs, inputs, order),
    D: blockOf(gain, 0, 0, inputs, outputs),
    sampleTime: plants[0].sampleTime,
  });
}
