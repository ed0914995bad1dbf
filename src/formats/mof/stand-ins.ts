// The format has no operators on matrices, but cones for some. A new variable in such a cone stands in for the step.
import { InputError } from '../../base/errors.js';
import { Curvatures } from '../../model/analysis/curvature.js';
import { Diagnosis } from '../../model/analysis/diagnosis.js';
import { DIRECTIONS, DOWN, Pressure, UP } from '../../model/analysis/pressure.js';
import { Ranges } from '../../model/analysis/ranges.js';
import { TapeReader } from '../../model/analysis/reader.js';
import { isSymmetric, tabulate } from '../../model/graph/node.js';
import type { ModelData } from '../../model/problem.js';
import { TapeBuilder } from '../../model/tape/builder.js';
import { Evaluator } from '../../model/tape/evaluator.js';
import { makePlan } from '../../model/tape/plan.js';
import { DOT, EIGENVALUES, FIRST_VARIABLE, LOGDET, ONE, SOLVE, ZERO } from '../../model/tape/tape.js';
import { NO_INVERSE } from './function-writer.js';
import {
  outputsOf,
  semidefiniteCone,
  type Statement,
  triangleOf,
  type VectorConstraint,
} from './statement.js';

export function withStandIns(statement: Statement, { compiled, parameters }: ModelData): Statement {
  const { tape, names } = statement;
  const hasCone = (step: number): boolean => step === LOGDET || step === EIGENVALUES;
  if (!tape.steps.some(hasCone)) return statement;
  const plan = makePlan(tape, outputsOf(statement), 'values');
  const replaced = Array.from(plan.nonlinear.filter((slot) => hasCone(tape.steps[slot])));
  if (replaced.length === 0) return statement;
  if (plan.nonlinear.some((slot) => tape.steps[slot] === SOLVE)) throw new InputError(NO_INVERSE);
  const reader = new TapeReader(new Evaluator(compiled.plan, parameters));
  checkDirections(replaced, reader, statement, compiled);

  const constants = new Evaluator(plan, parameters).values;
  const builder = new TapeBuilder(names.length + replaced.length, 0);
  const copies = Int32Array.from(tape.steps, (_, slot) =>
    reader.isConstant(slot) ? builder.constant(constants[slot]) : slot,
  );
  replaced.forEach((slot, k) => (copies[slot] = FIRST_VARIABLE + names.length + k));
  for (const slot of [...plan.affine, ...plan.nonlinear]) {
    const [name, [a, b]] = [reader.functionAt(slot), reader.arguments(slot)];
    if (name) copies[slot] = builder.apply(name, copies[a], copies[b]);
    if (tape.steps[slot] !== DOT) continue;
    for (let t = tape.starts[slot]; t < tape.starts[slot + 1]; t++)
      builder.addProduct(copies[tape.left[t]], copies[tape.right[t]]);
    copies[slot] = builder.endDot();
  }
  const copyOf = (slots: Int32Array): Int32Array => slots.map((slot) => copies[slot]);

  const taken = new Set([...names, ...[...statement.scalars, ...statement.vectors].map(({ name }) => name)]);
  const cones = replaced.map((slot, k): VectorConstraint => {
    const { order, slots, count } = reader.matrix(slot);
    const matrix = { order, slots: copyOf(slots), count };
    const isLogdet = tape.steps[slot] === LOGDET;
    let name = `${isLogdet ? 'logdet' : 'eigenvalues'} #${k + 1}`;
    while (taken.has(name)) name += "'";
    return { name, ...(isLogdet ? logdetCone : eigenvalueCone)(copies[slot], matrix, builder) };
  });
  reader.evaluator.moveTo(statement.start);
  const extended = (values: Float64Array, added: (slot: number) => number): Float64Array =>
    Float64Array.from([...values, ...replaced.map(added)]);
  return {
    tape: builder.build(),
    names: [...names, ...cones.map(({ name }) => name)],
    start: extended(statement.start, (slot) =>
      Number.isFinite(reader.values[slot]) ? reader.values[slot] : 0,
    ),
    lower: extended(statement.lower, () => -Infinity),
    upper: extended(statement.upper, () => Infinity),
    objective: copies[statement.objective],
    scalars: statement.scalars.map((row) => ({ ...row, slot: copies[row.slot] })),
    vectors: [...statement.vectors.map((vector) => ({ ...vector, slots: copyOf(vector.slots) })), ...cones],
  };
}

/** A cone only bounds its variable, so the model must press that variable against the bound. */
function checkDirections(
  slots: number[],
  reader: TapeReader,
  box: Statement,
  compiled: ModelData['compiled'],
): void {
  const isLogdet = (slot: number): boolean => reader.tape.steps[slot] === LOGDET;
  reader.evaluator.differentiateAt(new Float64Array(box.start.length));
  const ranges = new Ranges(reader, box);
  const pressure = new Pressure(compiled, reader, ranges, isLogdet);
  const curvatures = new Curvatures(reader, ranges);
  for (const slot of slots) {
    const fail = (cause: string): never => {
      const name = new Diagnosis(reader, compiled.origins).nameOf(slot);
      throw new InputError(`cannot write ${name}: MathOptFormat has it only as a cone, ${cause}`);
    };
    const allowed = isLogdet(slot) ? UP : DOWN;
    if (DIRECTIONS.some((direction) => direction !== allowed && pressure.isPushed(slot, direction)))
      fail(`so a ${allowed === UP ? 'larger' : 'smaller'} value must be better wherever the model uses it`);
    const matrix = reader.matrix(slot);
    if (isLogdet(slot) && !isSymmetric(matrix.slots, matrix.order) && !curvatures.of(slot).concave)
      fail('of a symmetric matrix');
  }
}

type Matrix = ReturnType<TapeReader['matrix']>;
type Cone = Omit<VectorConstraint, 'name'>;

function logdetCone(bound: number, { order, slots }: Matrix): Cone {
  const set = { type: 'LogDetConeTriangle', side_dimension: order };
  return { set, slots: Int32Array.from([bound, ONE, ...triangleOf(order, slots)]), sign: 1 };
}

/** The eigenvalues of [0, A; Aᵀ, 0] are those of a norm of A. Otherwise the largest is at most t if A − tI ⪯ 0. */
function eigenvalueCone(bound: number, { order, slots, count }: Matrix, builder: TapeBuilder): Cone {
  const width = (most: number, slot: number, k: number): number =>
    slot !== ZERO && k % order < k / order ? Math.max(most, (k % order) + 1) : most;
  const rows = count > 1 ? count : slots.reduce(width, 0);
  const isDilation = slots.every((slot, k) => slot === ZERO || k % order < rows !== k < rows * order);
  if (rows > 0 && isDilation) {
    const type = count > 1 ? 'NormNuclearCone' : 'NormSpectralCone';
    const byColumns = tabulate(
      { rows: order - rows, columns: rows },
      (j, i) => slots[(rows + j) * order + i],
    );
    const set = { type, row_dim: rows, column_dim: order - rows };
    return { set, slots: Int32Array.from([bound, ...byColumns]), sign: 1 };
  }
  const shifted = slots.map((slot, k) => {
    if (k % (order + 1) !== 0) return slot;
    builder.addProduct(builder.constant(-1), bound);
    return builder.times(ONE, slot);
  });
  return { set: semidefiniteCone(order), slots: triangleOf(order, shifted), sign: -1 };
}
