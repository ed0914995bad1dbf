import { blockOf } from '../../linalg/blocks.js';
import { fromRows, toRows, trace } from '../../linalg/dense.js';
import type { ConstraintResult, Status } from '../../result.js';
import { closeLoop } from '../analysis/feedback.js';
import { h2NormOf, hinfNormOf, slowestPole } from '../analysis/norms.js';
import { inSchurForm, toStateSpace } from '../analysis/system.js';
import type { Designer } from './designer.js';
import type { Design } from './finish.js';
import { describe, warningsOf } from './message.js';
import type { ControlResult } from './options.js';
import type { Specification } from './specification.js';
import type { Trial } from './trial.js';

// An entry within this share of its limit is held by it.
const AT_LIMIT = 1e-4;

export function report(designer: Designer, design: Design): ControlResult {
  const { specification, space, latest } = designer;
  const { trial, solution } = design;
  const status = statusOf(designer, design);
  const hasVerdict = status === 'optimal' || status === 'infeasible';
  const isGlobal = space.count === 0 || designer.isPerfect(trial);
  const isAtLimit = space
    .entriesOf(trial.gain)
    .some((entry, i) => Math.abs(entry) >= (1 - AT_LIMIT) * space.limits[i]);
  const value = valueOf(specification, trial);
  const residuals = isGlobal ? undefined : (solution ?? latest)?.residuals;
  const facts = {
    status,
    scope: hasVerdict ? (isGlobal ? ('global' as const) : ('local' as const)) : null,
    conflicts: status === 'infeasible' ? conflictsOf(specification, trial, isAtLimit) : [],
    restarts: designer.attempt,
  };
  return {
    ...facts,
    stationarity: hasVerdict ? (solution?.stationarity ?? 'kkt') : null,
    message: describe(specification, facts, design),
    gain: toRows(trial.gain),
    controller: controllerOf(specification, trial),
    value: Number.isFinite(value) ? value : null,
    x: Array.from(trial.gain.data),
    variables: { K: toRows(trial.gain) },
    objective: value,
    violation: trial.violation,
    constraints: constraintsOf(specification, design),
    residuals: {
      relativeFeasibility: trial.violation,
      stationarity: 0,
      complementarity: 0,
      akkt: 0,
      cakkt: 0,
      ...residuals,
      feasibility: trial.violation,
    },
    warnings: warningsOf(specification, design, isAtLimit),
    ...designer.work,
    seconds: designer.budget.seconds,
    method: latest?.method ?? 'two-phase',
    subsolver: (solution ?? latest)?.subsolver ?? null,
  };
}

function statusOf(designer: Designer, { trial, solution }: Design): Status {
  if (designer.isPerfect(trial)) return 'optimal';
  if (solution || designer.space.count === 0) return trial.isFeasible ? 'optimal' : 'infeasible';
  return designer.halt ?? 'stalled';
}

/** By the analysis functions, from the gain alone. */
function valueOf({ plants, objective }: Specification, { gain, growth }: Trial): number {
  if (growth === Infinity) return Infinity;
  const measure = { stabilize: slowestPole, h2: h2NormOf, hinf: hinfNormOf }[objective];
  return Math.max(...plants.map((plant) => measure(inSchurForm(closeLoop(plant, gain)))));
}

function controllerOf({ order, plants }: Specification, { gain }: Trial): ControlResult['controller'] {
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

function decayName({ decayRate }: Specification): string {
  return decayRate > 0 ? 'decayRate' : 'stability';
}

function conflictsOf(specification: Specification, trial: Trial, isAtLimit: boolean): string[] {
  const { decayRate, hasPattern, maxGain } = specification;
  const holdsPoles = decayRate > 0 && trial.abscissa > -(1 + Math.sqrt(AT_LIMIT)) * decayRate;
  const isNamed = {
    hinfBound: trial.decays,
    [decayName(specification)]: !trial.decays || holdsPoles,
    maxGain: isAtLimit && maxGain !== undefined,
    fixed: hasPattern,
  };
  return Object.keys(isNamed).filter((name) => isNamed[name]);
}

/** Each multiplier is the fall of the value for a unit by which its constraint is loosened. */
function constraintsOf(
  specification: Specification,
  { trial, solution, weight = 0 }: Design,
): ConstraintResult[] {
  const { allowedGrowth, decayRate, hinfBound, plants } = specification;
  const isOptimized = solution !== undefined && trial.isFeasible;
  const growthPerDecay = plants[0].sampleTime > 0 ? plants[0].sampleTime * (1 + 2 * allowedGrowth) : 1;
  const sensitivity = (): number =>
    -weight * growthPerDecay * trial.barrierAt(allowedGrowth, true).gradient().at(-1)!;
  const decay = {
    name: decayName(specification),
    violation: Math.max(0, trial.abscissa + decayRate),
    multiplier: isOptimized ? trial.objective * sensitivity() : Number(!trial.decays),
  };
  if (hinfBound === undefined) return [decay];
  const share = (solution?.constraints ?? [])
    .filter(({ name }) => name === 'hinfBound')
    .reduce(
      (sum, { multiplier }) => sum + (Array.isArray(multiplier) ? trace(fromRows(multiplier)) : multiplier),
      0,
    );
  const multiplier = isOptimized
    ? (2 * share * trial.objective) / hinfBound
    : Number(trial.decays && trial.excess > 0);
  return [decay, { name: 'hinfBound', violation: trial.excess, multiplier }];
}
