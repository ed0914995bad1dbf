import type { Designer } from '../design/designer.js';
import type { Design } from '../design/finish.js';
import { report } from '../design/report.js';
import type { Specification } from '../design/specification.js';
import { marginsAt } from './margins.js';
import { describe, warningsOf } from './message.js';
import type { TuningProblem } from './problem.js';
import type { TuningResult } from './result.js';
import type { ParameterSpace } from './space.js';
import { tunedBlocks } from './tuned-blocks.js';
import type { Verification } from './verify.js';

export interface Finding {
  /** With the user's bounds. */
  readonly specification: Specification;
  readonly truth: Verification;
  /** Whether the design's verdict carries over to the diagram with its true delays. */
  readonly isTrue: boolean;
}

export function reportTuning(
  problem: TuningProblem,
  space: ParameterSpace,
  designer: Designer,
  design: Design,
  finding: Finding,
): TuningResult {
  const { specification, truth, isTrue } = finding;
  const { x } = design.trial;
  const facts = report(designer, design, {
    goals: specification.goals,
    values: truth.values,
    decays: truth.decays,
    isTrue,
  });
  const { fixedMode, unreachable, ...common } = facts;
  return {
    ...common,
    message: describe(problem, facts, design, finding),
    variables: Object.fromEntries(problem.parameters.map(({ name }, i) => [name, x[i]])),
    objective: truth.objective,
    goals: problem.goals.map(({ name, max = null }, k) => {
      return { name, value: truth.isStable ? truth.values[k] : null, max };
    }),
    blocks: tunedBlocks(problem, x),
    margins: truth.isStable ? problem.loopBreaks.map((wire) => marginsAt(truth.loops, wire)) : [],
    warnings: warningsOf(problem, space, design),
  };
}
