import type { DenseMatrix } from '../../linalg/dense.js';
import { normInf } from '../../linalg/vector.js';
import type { Design } from '../design/finish.js';
import type { FixedMode } from '../design/fixed-modes.js';
import type { Report } from '../design/report.js';
import { goalsOf } from '../design/specification.js';
import type { Trial } from '../design/trial.js';
import {
  describeFailure,
  describeLocalMinimum,
  describePole,
  describeSlowPoles,
  describeUnfinished,
  round,
  slowPoleWarning,
} from '../design/wording.js';
import type { ControlSpecification } from './specify.js';

const NORM_NAMES = { h2: 'H2 norm', hinf: 'H∞ norm' };

/** One sentence for a person: what was found, how far the verdict reaches, and what to try. */
export function describe(specification: ControlSpecification, facts: Report, design: Design): string {
  if (facts.fixedMode) return describeFixedMode(specification, facts.fixedMode);
  if (facts.unreachable) {
    const { max, floor } = facts.unreachable;
    return `No controller of any order meets the H∞ bound of ${max}, since the least norm is ${round(floor!)}.`;
  }
  if (facts.status === 'optimal') return describeOptimal(specification, facts, design);
  if (facts.status === 'infeasible') return describeInfeasible(specification, facts, design.trial);
  return describeUnfinished(facts.status, design.trial.isFeasible, 'this gain');
}

function describeOptimal(
  { objective, entries, lowerBound }: ControlSpecification,
  { scope, restarts }: Report,
  design: Design,
): string {
  if (entries.length === 0) return 'The gain has no free entry, and it meets the specifications.';
  if (objective === 'stabilize') return 'Found a stabilizing controller that meets the specifications.';
  const norm = NORM_NAMES[objective];
  if (scope !== 'global') return describeLocalMinimum(`the ${norm}`, design, restarts);
  if (lowerBound) return `Found the least ${norm} that a controller of any order has.`;
  return `Found a controller under which the ${norm} is zero but for rounding.`;
}

function describeFixedMode({ plants, hasPattern }: ControlSpecification, mode: FixedMode): string {
  const owner = plants.length > 1 ? ` of plant ${mode.plant + 1}` : '';
  const need = mode.conflict === 'stability' ? 'is not stable' : `breaks ${mode.conflict}`;
  const pattern = hasPattern ? ', or the fixed entries leave no path between the two' : '';
  return (
    `The mode at ${describePole(mode.pole, plants[0].sampleTime)}${owner} ${need}, and no feedback moves it: ` +
    `u does not reach it or y does not show it${pattern}. If it belongs to a weight, move that pole inside the ` +
    'stable region, or state the design for tune.'
  );
}

function describeInfeasible(
  specification: ControlSpecification,
  { conflicts, restarts }: Report,
  trial: Trial,
): string {
  const shortfall = trial.decays
    ? describeBounds(specification, trial)
    : describeSlowPoles(specification, trial);
  if (specification.entries.length === 0)
    return `The gain has no free entry, so none ${shortfall[0]}: ${shortfall[1]}.`;
  const loosen = conflicts.filter((name) => name !== 'stability').join(' or ');
  const advice = `${loosen ? `relax ${loosen}, or ` : ''}try a higher order or more restarts`;
  return describeFailure(shortfall, restarts, advice);
}

function describeBounds(specification: ControlSpecification, trial: Trial): [string, string] {
  const parts = goalsOf(specification, 'bounds').map((goal) =>
    goal.measure === 'damping'
      ? [
          `the damping ratio of ${round(1 / goal.max!)}`,
          `the damping ratio is ${round(1 / trial.measure(goal))}`,
        ]
      : [`the H∞ bound of ${goal.max}`, `the norm is ${round(trial.measure(goal))}`],
  );
  const joined = (k: number): string => parts.map((part) => part[k]).join(' and ');
  return [`meets ${joined(0)}`, joined(1)];
}

export function warningsOf(
  { maxGain }: ControlSpecification,
  { divergences = [], trial }: Design,
  gain: DenseMatrix,
  isAtLimit: boolean,
): string[] {
  const warnings = divergences.includes('pole') ? [slowPoleWarning(trial)] : [];
  if (divergences.includes('gain') || (isAtLimit && maxGain === undefined)) {
    warnings.push(
      `the result keeps improving as the gain grows, so the design stops at entries of up to ${round(normInf(gain.data))}; ` +
        'set maxGain for a gain that suits your actuators',
    );
  }
  return warnings;
}
