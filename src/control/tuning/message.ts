import type { Design } from '../design/finish.js';
import type { FixedMode } from '../design/fixed-modes.js';
import type { Report } from '../design/report.js';
import { goalsOf } from '../design/specification.js';
import {
  describeFailure,
  describeLocalMinimum,
  describePole,
  describeSlowPoles,
  describeUnfinished,
  round,
  slowPoleWarning,
} from '../design/wording.js';
import type { TuningProblem } from './problem.js';
import type { Finding } from './report.js';
import type { ParameterSpace } from './space.js';

/** One sentence for a person: what was found, how far the verdict reaches, and what to try. */
export function describe(problem: TuningProblem, facts: Report, design: Design, finding: Finding): string {
  const { status, fixedMode } = facts;
  if (fixedMode) return describeFixedMode(problem, fixedMode);
  if (status === 'optimal') return describeOptimal(problem, facts, design);
  if (status === 'infeasible') return describeInfeasible(problem, facts, design, finding);
  if (status !== 'stalled' || finding.isTrue)
    return describeUnfinished(status, finding.truth.isFeasible, 'these values');
  const cause = problem.hasDelays
    ? 'The approximation of the delays is too coarse for this loop; let the controller roll off, or bound the sensitivity'
    : 'Rounding hides the norms of this loop; bound the parameters or set decayRate, so that its poles span fewer decades';
  const { decays, isStable } = finding.truth;
  if (!decays)
    return `${cause}. With the parameters returned, the loop ${isStable ? 'decays too slowly' : 'is not stable'}.`;
  return `${cause}. The goals' values are true, but may not be the best.`;
}

function describeOptimal(
  { parameters, goals }: TuningProblem,
  { scope, restarts }: Report,
  design: Design,
): string {
  const minimized = goals.filter(({ max }) => max === undefined);
  if (parameters.length === 0) return 'The diagram has no parameter, and it is stable and meets the goals.';
  if (minimized.length === 0) return 'Found parameters for which the loop is stable and meets the goals.';
  const subject = minimized.length > 1 ? 'the largest goal without a bound' : `"${minimized[0].name}"`;
  if (scope === 'global') return `Found parameters for which ${subject} is zero but for rounding.`;
  return describeLocalMinimum(subject, design, restarts);
}

function describeFixedMode({ circuits, sampleTime }: TuningProblem, mode: FixedMode): string {
  const owner = circuits.length > 1 ? ` in case ${mode.plant + 1}` : '';
  const need = mode.conflict === 'stability' ? 'is not stable' : `breaks ${mode.conflict}`;
  return (
    `The mode at ${describePole(mode.pole, sampleTime)}${owner} ${need}, and no parameter moves it: it lies outside ` +
    'the tuned loops, or a zero cancels it, or two uses of a block each have a copy of it.'
  );
}

function describeInfeasible(
  { parameters }: TuningProblem,
  { conflicts, restarts }: Report,
  { trial }: Design,
  { specification, truth }: Finding,
): string {
  const missed = specification.goals.flatMap((goal, k) => {
    const [value, max = Infinity] = [truth.values[k], goal.max];
    if (value <= max) return [];
    return goal.measure === 'damping'
      ? `the damping ratio is ${round(1 / value)} against ${round(1 / max)}`
      : `"${goal.name}" is ${round(value)} against ${max}`;
  });
  const subject = goalsOf(specification, 'bounds').length > 1 ? 'meets all the bounds' : 'meets the bound';
  const shortfall: [string, string] = trial.decays
    ? [subject, missed.join(' and ')]
    : describeSlowPoles(specification, trial);
  if (parameters.length === 0) return `The diagram has no parameter, and ${shortfall[1]}.`;
  const loosen = conflicts
    .filter((name) => name !== 'stability')
    .map((name) => (parameters.some((each) => each.name === name) ? `the bound on ${name}` : `"${name}"`));
  const advice = `${loosen.length > 0 ? `relax ${loosen.join(' or ')}, or ` : ''}try a richer controller or more restarts`;
  return describeFailure(shortfall, restarts, advice);
}

export function warningsOf(
  problem: TuningProblem,
  space: ParameterSpace,
  { divergences = [], trial }: Design,
): string[] {
  const { parameters, circuits } = problem;
  const warnings = parameters.flatMap(({ name, isUsed }) =>
    isUsed ? [] : `the parameter ${name} affects no signal`,
  );
  const { signals, isTuned } = circuits[0];
  const inputs = [...signals.keys()].filter((name) => !isTuned.has(name));
  for (const input of inputs) {
    const similar = [...isTuned.keys()].find((name) => name.toLowerCase() === input.toLowerCase());
    if (similar)
      warnings.push(`${input} has no equation, so it is an outside input; did you mean ${similar}?`);
  }
  for (const [name, hasParameter] of isTuned) {
    if (hasParameter && !problem.matters(name))
      warnings.push(
        `${name} is tuned, but is in no loop and affects no goal; check for a misspelt name, ` +
          `since those without an equation count as outside inputs: ${inputs.join(', ')}`,
      );
  }
  if (divergences.includes('pole')) warnings.push(slowPoleWarning(trial));
  if (divergences.includes('gain') || space.atLimits(trial.x, false).length > 0) {
    warnings.push(
      'the result keeps improving as a parameter grows, so the design stops at a large value; ' +
        'bound the parameters, or the response from the measurement to the control signal',
    );
  }
  return warnings;
}
