import type { NonlinearProblem } from '../problem/problem.js';
import type { Result } from '../result.js';

const DATA_FIELDS = [
  'start',
  'lower',
  'upper',
  'objectiveKind',
  'maximize',
  'equalities',
  'inequalities',
  'blocks',
  'affinityIsSampled',
  'zero',
  'unused',
  'warnings',
  'formulas',
  'original',
] as const;
type DataField = (typeof DATA_FIELDS)[number];

/** The same problem, with its evaluations added up in `counts`. */
export function counted(problem: NonlinearProblem, counts: Result['evaluations']): NonlinearProblem {
  const counting =
    <Parameters extends unknown[], Value>(
      key: keyof typeof counts,
      evaluate: (...parameters: Parameters) => Value,
    ) =>
    (...parameters: Parameters): Value => {
      counts[key]++;
      return evaluate.apply(problem, parameters);
    };
  return {
    ...(Object.fromEntries(DATA_FIELDS.map((key) => [key, problem[key]])) as Pick<
      NonlinearProblem,
      DataField
    >),
    values: counting('values', problem.values),
    derivatives: counting('derivatives', problem.derivatives),
    hessian: problem.hessian && counting('hessians', problem.hessian),
    objectiveCurvature: problem.objectiveCurvature?.bind(problem),
    variableName: problem.variableName?.bind(problem),
    settle: problem.settle?.bind(problem),
    namedValues: problem.namedValues?.bind(problem),
  };
}
