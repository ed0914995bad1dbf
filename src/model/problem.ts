import type { SparseMatrix } from '../linalg/sparse.js';
import type { SymmetricMap } from '../linalg/symmetric-map.js';
import type { Symmetric } from '../linalg/symmetric.js';
import { scaled } from '../linalg/vector.js';
import type { BlockConstraint, Constraint, Multipliers, NonlinearProblem } from '../problem/problem.js';
import { formulasOf } from './analysis/formulas.js';
import { type CompiledModel, coordinateNames } from './compile.js';
import { namedValues } from './named-values.js';
import type { Block, Outputs, Rows } from './outputs.js';
import { type Box, holdUnused, setUp } from './setup.js';
import { Evaluator } from './tape/evaluator.js';
import { weightedHessian } from './tape/hessian.js';
import { gather } from './tape/int-list.js';

/** A compiled model with values for its parameters. It survives `structuredClone`, so it can go to a worker. */
export interface ModelData {
  readonly compiled: CompiledModel;
  readonly parameters: Float64Array;
}

// So far out, a quadratic's gradient has lost its constant part in rounding. A power of two scales exactly.
const FAR_OUT = 2 ** 200;

const KIND_OF_DEGREE = ['affine', 'affine', 'quadratic', 'general'] as const;

export function problemOf({ compiled, parameters }: ModelData): NonlinearProblem {
  const { warnings, ...box } = setUp(compiled, parameters);
  const evaluator = new Evaluator(compiled.plan, parameters);
  const problem: NonlinearProblem = {
    ...problemOver(compiled, box, evaluator),
    warnings,
    maximize: compiled.maximize,
    formulas: formulasOf(compiled, evaluator, () => problem, problemOver),
    variableName: (index) => coordinateNames(compiled)[index],
    namedValues: (x) => namedValues(compiled.variables, x),
  };
  return problem;
}

function problemOver(
  compiled: Outputs,
  box: Box,
  evaluator = new Evaluator(compiled.plan, new Float64Array(0)),
): NonlinearProblem {
  const { plan, constraints, objective } = compiled;
  holdUnused(box, plan.used);
  const { values, gradients } = evaluator;
  const [equalities, inequalities] = (['equalities', 'inequalities'] as const).map((kind) =>
    onceIfAffine(constraints[kind], () => sparseRows(compiled[kind], evaluator)),
  );
  const blocks = compiled.blocks.map((block, k) =>
    onceIfAffine([constraints.blocks[k]], () => symmetricMap(block, constraints.blocks[k], gradients)),
  );
  return {
    ...box,
    ...constraints,
    objectiveKind: KIND_OF_DEGREE[plan.tape.degrees[objective]],
    zero: new Float64Array(box.start.length),
    values(x) {
      evaluator.moveTo(x);
      return {
        objective: values[objective],
        equalities: gather(values, compiled.equalities.slots),
        inequalities: gather(values, compiled.inequalities.slots),
        blocks: constraints.blocks.map(({ order, secondOrder }, k) => {
          return {
            rows: order,
            columns: secondOrder ? 1 : order,
            data: gather(values, compiled.blocks[k].slots),
          };
        }),
      };
    },
    derivatives(x) {
      evaluator.differentiateAt(x);
      return {
        gradient: denseGradient(objective, evaluator),
        equalities: equalities(),
        inequalities: inequalities(),
        blocks: blocks.map((block) => block()),
      };
    },
    hessian(x, objectiveWeight, multipliers): Symmetric {
      evaluator.differentiateAt(x);
      return weightedHessian(evaluator, slotWeights(compiled, objectiveWeight, multipliers));
    },
    objectiveCurvature(direction) {
      evaluator.differentiateAt(scaled(FAR_OUT, direction));
      return scaled(1 / FAR_OUT, denseGradient(objective, evaluator));
    },
  };
}

function onceIfAffine<Part>(constraints: readonly Constraint[], compute: () => Part): () => Part {
  let known: Part | undefined;
  return constraints.every(({ affine }) => affine) ? () => (known ??= compute()) : compute;
}

function denseGradient(slot: number, { plan, gradients }: Evaluator): Float64Array {
  const { starts, variables } = plan.sparsity;
  const gradient = new Float64Array(plan.tape.variableCount);
  for (let p = starts[slot]; p < starts[slot + 1]; p++) gradient[variables[p]] = gradients[p];
  return gradient;
}

function sparseRows({ slots, jacobian }: Rows, { plan, gradients }: Evaluator): SparseMatrix {
  const { starts, variables: indices, places } = jacobian;
  return {
    rows: slots.length,
    columns: plan.tape.variableCount,
    starts,
    indices,
    values: gather(gradients, places),
  };
}

function symmetricMap(
  { jacobian, rows, columns }: Block,
  { order, secondOrder }: BlockConstraint,
  gradients: Float64Array,
): SymmetricMap {
  const { variables, starts, places } = jacobian;
  return { order, secondOrder, variables, starts, rows, columns, values: gather(gradients, places) };
}

function slotWeights(compiled: Outputs, objectiveWeight: number, multipliers: Multipliers): Float64Array {
  const weights = new Float64Array(compiled.plan.tape.steps.length);
  const add = (slots: Int32Array, amounts: Float64Array): void => {
    for (let k = 0; k < slots.length; k++) weights[slots[k]] += amounts[k];
  };
  weights[compiled.objective] = objectiveWeight;
  add(compiled.equalities.slots, multipliers.equalities);
  add(compiled.inequalities.slots, multipliers.inequalities);
  compiled.blocks.forEach(({ slots }, k) => add(slots, multipliers.blocks[k].data));
  return weights;
}
