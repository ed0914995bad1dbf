import { InputError } from '../../base/errors.js';
import { checkFields, numberThat } from '../../base/fields.js';
import type { Diagram } from '../../formats/diagram.js';
import { plotFrequencies, settlingTime, stepResponse } from '../analysis/responses.js';
import { magnitude } from '../analysis/scalars.js';
import { toStateSpace } from '../analysis/system.js';
import { PADE } from './parameters.js';
import { TuningProblem, type NormGoal } from './problem.js';
import { largestPower } from './true-norms.js';
import { TunedLoop } from './tuned-loop.js';

/** What a goal's inputs do to its signals, without its weight. */
export interface GoalResponse {
  name: string;
  /** In radians per unit of time. */
  frequencies: number[];
  /** For each case, the largest singular value over the frequencies, with the true delays. */
  gains: number[][];
  /** For each case of an H∞ goal, the curve that the gain stays below: `max`, or else the norm, over the weight. */
  limits: number[][];
  times: number[];
  /** For each case, each pair of an input and a signal: the signal over time, after a unit step on the input. */
  steps: { from: string; to: string; values: number[] }[][];
}

// A step response is drawn until it stays within this share of its range from its end.
const SETTLED = 0.01;
const AFTER_SETTLING = 1.4;

/** The goals' responses at these values of the parameters, such as a result's `variables`. */
export function goalResponses(diagram: Diagram, variables: Readonly<Record<string, number>>): GoalResponse[] {
  const problem = new TuningProblem(diagram);
  const names = problem.parameters.map(({ name }) => name);
  const finite = numberThat('a finite number', Number.isFinite);
  checkFields(variables, Object.fromEntries(names.map((name) => [name, finite])), 'the values', 'parameter');
  const missing = names.find((name) => variables[name] === undefined);
  if (missing !== undefined) throw new InputError(`the parameter ${missing} has no value`);
  const x = Float64Array.from(names, (name) => variables[name]);
  const loopsOf = (order: number): TunedLoop[] =>
    problem.circuits.map((_, k) => new TunedLoop(problem, k, x, order));
  const [rough, fine] = [loopsOf(PADE.firstOrder), loopsOf(PADE.stepOrder)];
  const frequencies = plotFrequencies(rough.map((loop) => loop.approximation()));
  const spectra = problem.goals.map((goal) => rough.map((loop) => spectrumOf(loop, goal, frequencies)));
  const peaks = spectra.map((cases) =>
    Math.max(
      ...cases.map(({ gains, weights }) => Math.max(...gains.map((gain, k) => gain * weights[k] || 0))),
    ),
  );
  const duration = durationOf(fine);
  return problem.goals.map((goal, k) => ({
    name: goal.name,
    frequencies,
    gains: spectra[k].map(({ gains }) => gains),
    limits:
      goal.norm === 'h2'
        ? []
        : spectra[k].map(({ weights }) => weights.map((size) => (goal.max ?? peaks[k]) / size)),
    ...stepsOf(fine, goal, duration),
  }));
}

function spectrumOf(
  loop: TunedLoop,
  goal: NormGoal,
  frequencies: number[],
): { gains: number[]; weights: number[] } {
  return loop.withResponse(goal, (response) => ({
    gains: frequencies.map((frequency) => Math.sqrt(largestPower(response.at(frequency).response))),
    weights: frequencies.map((frequency) =>
      magnitude(goal.weights[loop.index].at(response.point(frequency))),
    ),
  }));
}

function stepsOf(
  loops: TunedLoop[],
  { from, to }: NormGoal,
  duration: number,
): Pick<GoalResponse, 'times' | 'steps'> {
  const { names } = loops[0].problem.circuits[0].graph;
  const responses = loops.map((loop) => stepResponse(toStateSpace(loop.system(from, to)), duration));
  const steps = responses.map(({ outputs }) =>
    outputs.flatMap((row, i) =>
      row.map((values, j) => ({ from: names[from[j]]!, to: names[to[i]]!, values })),
    ),
  );
  return { times: responses[0].times, steps };
}

/** The slowest pole is often all but cancelled, so the time that it needs is cut to what can be seen. */
function durationOf(loops: TunedLoop[]): number {
  let duration = Math.max(...loops.map((loop) => settlingTime(loop.approximation())));
  for (let pass = 0; pass < 2; pass++) {
    const shares = loops[0].problem.goals
      .flatMap((goal) => stepsOf(loops, goal, duration).steps.flat())
      .map(({ values }) => {
        const band = SETTLED * (Math.max(0, ...values) - Math.min(0, ...values));
        return (values.findLastIndex((value) => Math.abs(value - values.at(-1)!) > band) + 2) / values.length;
      });
    duration *= Math.min(1, AFTER_SETTLING * Math.max(...shares, 0) || 1);
  }
  return duration;
}
